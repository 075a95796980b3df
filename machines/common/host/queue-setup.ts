import { setup } from 'xstate';
import type { Counter } from '../../../shared/sim/facts.js';
import type { Access, DriverReport, PlainReport, Progress } from './driver.js';
import { CRASHED, failureIn, TURNED_AWAY, type Failure } from './failures.js';
import { enclosingReservation, type PowerEvent, type QueueRequest, type Reservation } from './piece.js';
import * as accesses from './queue-accesses.js';
import * as deadlines from './queue-deadlines.js';
import * as paths from './queue-paths.js';
import * as pieces from './queue-pieces.js';
import { count, type PieceAccess, type QueueContext, type QueueInput } from './queue-state.js';
import { isFixed } from './route.js';

export type QueueEvent =
  DriverReport | Progress | QueueRequest | PowerEvent | { readonly type: 'watchdog' | 'drive-lost-power' };

function tagOf(event: QueueEvent): Access | undefined {
  return (event as PlainReport).access;
}

function endAccess(context: QueueContext, event: QueueEvent): void {
  accesses.endAccess(context, accesses.accessOf(context, tagOf(event)) as PieceAccess, event.type === 'transferred');
}

export const queueSetup = setup({
  types: {} as { context: QueueContext; input: QueueInput; events: QueueEvent },
  guards: {
    needsNoReservation: ({ event }) => event.type === 'enqueue' && enclosingReservation(event.piece) === null,
    hasWaiting: ({ context }) => context.waiting.count > 0 || context.copyWrites.length > 0,
    hasAdmitted: ({ context }) => pieces.hasAdmitted(context),
    hasReservation: ({ context }) => context.reservation !== null,
    isExplicit: ({ context }) => context.reservation?.isExplicit === true,
    isReleased: ({ context }) => context.reservation?.isReleased === true,
    isLost: ({ context: { reservation } }) => reservation === null || reservation.failure !== null,
    isHoldInDoubt: ({ context }) => context.isHoldInDoubt,
    isReserve: ({ context }) => context.piece.sectors === 0,
    needsOtherPort: ({ context }) => context.reservation === null && paths.needsOtherPort(context, context.piece),
    needsUnbrokenHold: ({ context }) => enclosingReservation(context.piece) !== null,
    isStale: ({ context, event }) => tagOf(event) !== undefined && !accesses.accessOf(context, tagOf(event)),
    isOneOfSeveral: ({ context }) => context.underWay.length > 1,
    failsWhenBusy: ({ context }) => context.piece.workload.onBusy === 'fail',
    isTimeToSteal: ({ context }) => context.io.nowNs >= deadlines.stealNs(context, deadlines.firstToSteal(context)),
    isTimeToGiveUp: ({ context }) => context.io.nowNs >= deadlines.giveUpNs(context, context.piece),
    isSilent: ({ context }) =>
      context.io.nowNs >= deadlines.silenceDeadlineNs(context, context.route.line.silentFromNs),
    isUnreachable: ({ event }) => event.type === 'failed' && event.unreachable,
    hasUntriedPath: ({ context: { losses, routes, piece } }) => losses < routes.length && !isFixed(piece.workload),
    shouldRelease: ({ context }) => context.route.mayHold && paths.shouldReleaseIfUnsure(context),
    holdsForGood: ({ context }) => context.piece.target.reserve === 'hold',
    mayServeMore: ({ context: { piece, served } }) =>
      typeof piece.target.reserve === 'number' && served < piece.target.reserve,
    yields: ({ context }) => context.piece.workload.yieldNs > 0,
  },
  delays: {
    retryDelay: ({ context }) => deadlines.retryDelayNs(context),
    yieldTime: ({ context }) => context.piece.workload.yieldNs,
    // Long enough for a stream that has no think time to issue its next request.
    sameInstant: 0,
  },
  actions: {
    add: ({ context, event }) => {
      if (event.type === 'enqueue') pieces.add(context, event.piece);
      else if (event.type === 'reserve') pieces.addReserve(context, event.reservation);
    },
    take: ({ context, event }) => void (event.type === 'enqueue' && pieces.begin(context, event.piece)),
    takeNext: ({ context }) => pieces.takeNext(context),
    finish: ({ context, event }) => pieces.finish(context, event.type === 'failed' ? failureIn(event) : null),
    grant: ({ context }) => pieces.finish(context, null),
    fail: ({ context }, failure: Failure) => pieces.finish(context, failure),
    failAsLost: ({ context }) => pieces.finish(context, pieces.lossOf(context.piece.reservation as Reservation)),
    failOverdue: ({ context }, failure: Failure) => pieces.failOverdue(context, failure),
    failNonWaiting: ({ context }) => pieces.failNonWaiting(context, TURNED_AWAY),
    failAll: ({ context }) => pieces.failAll(context, CRASHED),

    noteRelease: ({ context, event }) => {
      if (event.type === 'release') pieces.noteRelease(context, event.reservation);
    },
    closeReservation: ({ context }) => {
      context.releasing = context.reservation;
      context.reservation = null;
    },
    answerRelease: ({ context }) => {
      pieces.answerRelease(context.releasing);
      context.releasing = null;
    },
    doubtHold: ({ context }) => {
      context.isHoldInDoubt = true;
      pieces.loseReservation(context);
    },

    choosePath: ({ context }) => paths.choosePath(context),
    losePath: ({ context }) => paths.losePath(context),
    ask: ({ context }, type: 'acquire' | 'steal') => paths.ask(context, type),
    release: ({ context }) => paths.command(context, { type: 'release' }),
    abort: ({ context }) => context.route.driver.post({ type: 'abort' }),
    abortAll: ({ context }) => paths.abortAll(context),
    recoverOtherRoute: ({ context }) => paths.recoverOtherRoute(context),
    noteAcquired: ({ context }) => {
      context.route.down = false;
      pieces.endPortWait(context);
    },
    noteNotHeld: ({ context }) => void (context.route.mayHold = false),
    noteRefusal: ({ context }) => paths.noteRefusal(context),
    beginPortWait: ({ context }) => paths.beginPortWait(context),

    startAccess: ({ context }) => accesses.startAccess(context, context.piece, context.queueNs, context.portWaitNs),
    startOverlapping: ({ context }) => accesses.startOverlapping(context),
    endAccess: ({ context, event }) => endAccess(context, event),
    turnToOldest: ({ context }) => accesses.turnToOldest(context),
    withdrawAccesses: ({ context }) => accesses.withdrawAccesses(context),
    reportProgress: ({ context, event }) => {
      const access = accesses.accessOf(context, tagOf(event));
      if (access === undefined) return;
      context.io.request = access.piece.request;
      const { sectors } = event as Progress;
      context.io.observe({ type: 'access-progress', drive: context.drive, sectors });
      context.uplink?.post({ type: 'moved', piece: access.piece, sectors });
    },
    noteServed: ({ context }) => {
      context.progressNs = context.io.nowNs;
      context.served++;
    },

    noteSilence: ({ context: { io, piece, route } }) => {
      io.request = piece.request;
      io.observe({ type: 'wait', kind: 'pathWait', durationNs: io.nowNs - route.line.silentFromNs });
    },
    restartClock: ({ context }) => void (context.askedNs = context.io.nowNs),
    addPortWait: ({ context }) => {
      context.portWaitNs += context.io.nowNs - context.askedNs;
      context.askedNs = context.io.nowNs;
    },
    countSteal: ({ context }) => count(context, 'steals', deadlines.firstToSteal(context)),
    count: ({ context, event }, counter: Counter) =>
      count(context, counter, (tagOf(event) as PieceAccess | undefined)?.piece ?? context.piece),
    resetWatchdog: ({ context }) => void (context.watchdogNs = Infinity),
    keepWatching: ({ context }) => deadlines.keepWatching(context),
    postponeDeadlines: ({ context, event }) => {
      if (event.type === 'resume') deadlines.postponeDeadlines(context, event.pausedNs);
    },
  },
});
