import { and, not, setup } from 'xstate';
import type { DriverReport } from './driver.js';
import type { PowerEvent, QueueRequest } from './piece.js';
import * as queue from './queue-state.js';
import type { QueueContext, QueueInput } from './queue-state.js';
import { isFixed } from './route.js';
import { writesBack } from './workload.js';

export type QueueEvent = DriverReport | QueueRequest | PowerEvent | { readonly type: 'watchdog' };

const NO_PORT = 'gave up waiting for the port';
const NO_ANSWER = 'gave up waiting for an answer';
const TURNED_AWAY = 'the other port has the drive';
const BROKEN_UPDATE = 'the reservation was lost between the read and the write';
const CRASHED = 'the host crashed';

const queueSetup = setup({
  types: {} as { context: QueueContext; input: QueueInput; events: QueueEvent },
  guards: {
    hasWaiting: ({ context }) => context.waiting.count > 0 || context.closing.length > 0,
    hasAdmitted: ({ context }) => queue.admittedIndex(context) >= 0,
    isInTransaction: ({ context }) => context.opener !== null,
    endsOwnTransaction: ({ context, event }) => event.type === 'transaction-ended' && event.read === context.opener,
    wantsOtherPort: ({ context: { routes, route, piece, opener } }) =>
      routes.length > 1 && opener === null && isFixed(piece.workload) && piece.workload.path !== route.port,
    // Asking again would write back what the other port may since have changed.
    needsUnbrokenHold: ({ context: { piece } }) =>
      piece.follows?.target === piece.target && piece.target.reserve === 'transaction',
    failsWhenBusy: ({ context }) => context.piece.workload.onBusy === 'fail',
    isTimeToSteal: ({ context }) => context.io.nowNs >= queue.stealNs(context, queue.thiefOf(context)),
    isTimeToGiveUp: ({ context }) => context.io.nowNs >= queue.giveUpNs(context, context.piece),
    isSilent: ({ context }) => context.io.nowNs >= queue.silenceDeadlineNs(context, context.route.line.silentFromNs),
    isUnreachable: ({ event }) => event.type === 'failed' && event.unreachable,
    hasUntriedPath: ({ context }) => queue.hasUntriedPath(context),
    shouldRelease: ({ context }) => context.mayHold && queue.shouldLetGo(context),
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
        context.opener = piece;
    },
    closeTransaction: ({ context }) => void (context.opener = null),
    countSteal: ({ context }) => queue.count(context, 'steals', queue.thiefOf(context)),
    countRetry: ({ context }) => queue.count(context, 'retries'),
    countCorrection: ({ context }) => queue.count(context, 'corrected'),
    finish: ({ context, event }) => queue.finish(context, event.type === 'failed' ? event.reason : null),
    fail: ({ context }, failure: string) => queue.finish(context, failure),
    failOverdue: ({ context }, failure: string) => queue.failOverdue(context, failure),
    failImpatient: ({ context }) => queue.failImpatient(context, TURNED_AWAY),
    halt: ({ context }) => queue.halt(context, CRASHED),
    resetWatchdog: ({ context }) => void (context.watchdogNs = Infinity),
    keepWatching: ({ context }) => queue.keepWatching(context),
  },
});

const RELEASED = '#drive-queue.released';
const TRANSFERRING = '#drive-queue.serving.transferring';

/** A host's queue for one drive. All policy is here: when to reserve, retry, steal, fail over, release and give up. */
export const queueMachine = queueSetup.createMachine({
  id: 'drive-queue',
  context: ({ input }) => queue.queueContext(input),
  initial: 'idle',
  on: {
    enqueue: { actions: 'add' },
    'transaction-ended': { guard: 'endsOwnTransaction', actions: 'closeTransaction' },
    retried: { actions: 'countRetry' },
    corrected: { actions: 'countCorrection' },
    watchdog: { actions: 'resetWatchdog' },
    crash: '.crashed',
  },
  states: {
    idle: { on: { enqueue: { target: 'serving', actions: 'take' } } },
    released: { always: [{ guard: 'hasWaiting', target: 'serving', actions: 'takeNext' }, 'idle'] },
    serving: {
      initial: 'reserving',
      on: {
        crash: { target: 'crashed', actions: { type: 'fail', params: CRASHED } },
        failed: [
          {
            guard: and(['isUnreachable', 'hasUntriedPath', not('needsUnbrokenHold')]),
            target: '.reserving',
            actions: 'losePath',
          },
          { guard: 'isUnreachable', target: 'released', actions: ['losePath', 'finish'] },
          { target: 'unsure', actions: 'finish' },
        ],
        watchdog: [
          { guard: 'isSilent', target: '.unanswered', actions: ['resetWatchdog', 'abort', 'noteSilence', 'losePath'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
      states: {
        reserving: {
          entry: 'choosePath',
          initial: 'asking',
          states: {
            asking: {
              entry: { type: 'ask', params: 'acquire' },
              on: {
                acquired: { target: TRANSFERRING, actions: 'noteAcquired' },
                busy: { target: 'rejected', actions: 'addPortWait' },
              },
            },
            rejected: {
              entry: ['noteRefusal', { type: 'failOverdue', params: NO_PORT }],
              always: [
                { guard: 'failsWhenBusy', target: RELEASED, actions: { type: 'fail', params: TURNED_AWAY } },
                { guard: 'isTimeToGiveUp', target: RELEASED, actions: { type: 'fail', params: NO_PORT } },
                { guard: 'isTimeToSteal', target: 'stealing' },
                'pausing',
              ],
            },
            pausing: {
              entry: ['beginPortWait', 'failImpatient'],
              exit: 'addPortWait',
              after: { retryDelay: 'asking' },
              on: { watchdog: { actions: 'resetWatchdog' } },
            },
            stealing: {
              entry: { type: 'ask', params: 'steal' },
              on: {
                acquired: { target: TRANSFERRING, actions: ['addPortWait', 'countSteal', 'noteAcquired'] },
                busy: [
                  { guard: 'isTimeToGiveUp', target: 'rejected', actions: 'addPortWait' },
                  { target: 'pausing', actions: ['addPortWait', 'noteRefusal'] },
                ],
              },
            },
          },
        },
        reserved: { always: [{ guard: 'wantsOtherPort', target: 'changingPort' }, 'transferring'] },
        changingPort: { entry: 'release', on: { released: 'reserving' } },
        transferring: {
          entry: 'transfer',
          exit: 'endAccess',
          on: {
            transferred: { target: '#drive-queue.served', actions: ['noteProgress', 'openTransaction', 'finish'] },
            failed: { guard: not('isUnreachable'), target: '#drive-queue.served', actions: ['noteProgress', 'finish'] },
            busy: [
              {
                guard: 'needsUnbrokenHold',
                target: RELEASED,
                actions: ['noteRefusal', { type: 'fail', params: BROKEN_UPDATE }],
              },
              { target: 'reserving.rejected', actions: 'restartClock' },
            ],
          },
        },
        unanswered: {
          entry: { type: 'failOverdue', params: NO_ANSWER },
          always: [
            { guard: 'needsUnbrokenHold', target: RELEASED, actions: { type: 'fail', params: BROKEN_UPDATE } },
            { guard: 'isTimeToGiveUp', target: RELEASED, actions: { type: 'fail', params: NO_ANSWER } },
            { target: 'reserving', actions: 'countRetry' },
          ],
        },
      },
    },
    served: {
      always: [
        { guard: 'isInTransaction', target: 'inTransaction' },
        { guard: 'holdsForGood', target: 'holding' },
        { guard: 'mayServeMore', target: 'lingering' },
        'releasing',
      ],
    },
    inTransaction: {
      always: [
        { guard: not('isInTransaction'), target: 'served' },
        { guard: 'hasAdmitted', target: 'serving.reserved', actions: 'takeNext' },
      ],
    },
    holding: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      on: { enqueue: { target: 'serving.reserved', actions: 'take' } },
    },
    lingering: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      after: { sameInstant: 'releasing' },
    },
    // After a crash, or a failure to reserve, the host cannot tell whether it has the drive.
    unsure: { always: [{ guard: 'shouldRelease', target: 'releasing' }, 'released'] },
    releasing: {
      entry: 'release',
      on: {
        released: [
          { guard: 'yields', target: 'yielding', actions: 'noteReleased' },
          { target: 'released', actions: 'noteReleased' },
        ],
        watchdog: [
          { guard: 'isSilent', target: 'released', actions: ['resetWatchdog', 'abort', 'losePath'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
    },
    yielding: { after: { yieldTime: 'released' } },
    crashed: { entry: 'halt', on: { restart: 'unsure' } },
  },
});
