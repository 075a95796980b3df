import { setup } from 'xstate';
import type { DriverReport } from './driver.js';
import type { PowerEvent, QueueRequest } from './piece.js';
import * as queue from './queue-state.js';
import type { QueueContext, QueueInput } from './queue-state.js';
import { isFixed } from './route.js';
import { writesBack } from './workload.js';

export type QueueEvent = DriverReport | QueueRequest | PowerEvent | { readonly type: 'watchdog' };

export const NO_PORT = 'gave up waiting for the port';
export const NO_ANSWER = 'gave up waiting for an answer';
export const TURNED_AWAY = 'the other port has the drive';
export const BROKEN_UPDATE = 'the reservation was lost between the read and the write';
export const CRASHED = 'the host crashed';

export const queueSetup = setup({
  types: {} as { context: QueueContext; input: QueueInput; events: QueueEvent },
  guards: {
    hasWaiting: ({ context }) => context.waiting.count > 0 || context.transactionWrites.length > 0,
    hasAdmitted: ({ context }) => queue.admittedIndex(context) >= 0,
    isInTransaction: ({ context }) => context.transactionRead !== null,
    endsOwnTransaction: ({ context, event }) =>
      event.type === 'transaction-ended' && event.read === context.transactionRead,
    wantsOtherPort: ({ context: { routes, route, piece, transactionRead } }) =>
      routes.length > 1 && transactionRead === null && isFixed(piece.workload) && piece.workload.path !== route.port,
    // Asking again would write back what the other port may since have changed.
    needsUnbrokenHold: ({ context: { piece } }) =>
      piece.follows?.target === piece.target && piece.target.reserve === 'transaction',
    failsWhenBusy: ({ context }) => context.piece.workload.onBusy === 'fail',
    isTimeToSteal: ({ context }) => context.io.nowNs >= queue.stealNs(context, queue.firstToSteal(context)),
    isTimeToGiveUp: ({ context }) => context.io.nowNs >= queue.giveUpNs(context, context.piece),
    isSilent: ({ context }) => context.io.nowNs >= queue.silenceDeadlineNs(context, context.route.line.silentFromNs),
    isUnreachable: ({ event }) => event.type === 'failed' && event.unreachable,
    hasUntriedPath: ({ context }) => queue.hasUntriedPath(context),
    shouldRelease: ({ context }) => context.mayHold && queue.shouldReleaseIfUnsure(context),
    holdsForGood: ({ context }) => context.piece.target.reserve === 'hold',
    mayServeMore: ({ context: { piece, served } }) =>
      typeof piece.target.reserve === 'number' && served < piece.target.reserve,
    yields: ({ context }) => context.piece.workload.yieldNs > 0,
  },
  delays: {
    retryDelay: ({ context }) => queue.retryDelayNs(context),
    yieldTime: ({ context }) => context.piece.workload.yieldNs,
    // Long enough for a stream that has no think time to issue its next request.
    sameInstant: 0,
  },
  actions: {
    add: ({ context, event }) => void (event.type === 'enqueue' && queue.add(context, event.piece)),
    take: ({ context, event }) => void (event.type === 'enqueue' && queue.begin(context, event.piece)),
    takeNext: ({ context }) => queue.takeNext(context),
    choosePath: ({ context }) => queue.choosePath(context),
    losePath: ({ context }) => queue.losePath(context),
    ask: ({ context }, type: 'acquire' | 'steal') => {
      context.mayHold = true;
      context.askedNs = context.io.nowNs;
      queue.command(context, { type });
    },
    transfer: ({ context }) => queue.transfer(context),
    endAccess: ({ context, event }) => queue.endAccess(context, event.type === 'transferred'),
    release: ({ context }) => queue.command(context, { type: 'release' }),
    abort: ({ context }) => context.route.driver.post({ type: 'abort' }),
    noteAcquired: ({ context }) => {
      context.route.down = false;
      queue.endPortWait(context);
    },
    noteReleased: ({ context }) => void (context.mayHold = false),
    noteRefusal: ({ context }) => queue.noteRefusal(context),
    beginPortWait: ({ context }) => queue.beginPortWait(context),
    noteSilence: ({ context: { io, piece, route } }) => {
      io.request = piece.request;
      io.observe({ type: 'wait', kind: 'pathWait', durationNs: io.nowNs - route.line.silentFromNs });
    },
    noteProgress: ({ context }) => {
      context.progressNs = context.io.nowNs;
      context.served++;
    },
    restartClock: ({ context }) => void (context.askedNs = context.io.nowNs),
    addPortWait: ({ context }) => {
      context.portWaitNs += context.io.nowNs - context.askedNs;
      context.askedNs = context.io.nowNs;
    },
    openTransaction: ({ context }) => {
      const { piece } = context;
      if (piece.target.reserve === 'transaction' && piece.op === 'read' && writesBack(piece.workload))
        context.transactionRead = piece;
    },
    closeTransaction: ({ context }) => void (context.transactionRead = null),
    countSteal: ({ context }) => queue.count(context, 'steals', queue.firstToSteal(context)),
    countRetry: ({ context }) => queue.count(context, 'retries'),
    countCorrection: ({ context }) => queue.count(context, 'corrected'),
    finish: ({ context, event }) => queue.finish(context, event.type === 'failed' ? event.reason : null),
    fail: ({ context }, failure: string) => queue.finish(context, failure),
    failOverdue: ({ context }, failure: string) => queue.failOverdue(context, failure),
    failNonWaiting: ({ context }) => queue.failNonWaiting(context, TURNED_AWAY),
    halt: ({ context }) => queue.halt(context, CRASHED),
    resetWatchdog: ({ context }) => void (context.watchdogNs = Infinity),
    keepWatching: ({ context }) => queue.keepWatching(context),
  },
});
