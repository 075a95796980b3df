import { and, not, setup } from 'xstate';
import type { DriverReport } from './driver.js';
import { addPiece, emptyLanes, takePiece } from './lanes.js';
import { takeStamps, type Piece } from './piece.js';
import * as queue from './queue-state.js';
import type { QueueContext, QueueInput } from './queue-state.js';

export type QueueEvent =
  DriverReport | { readonly type: 'enqueue'; readonly piece: Piece } | { readonly type: 'watchdog' };

const MAX_BACKOFF_DOUBLINGS = 6;
const PORT_WAIT_FAILURE = 'gave up waiting for the port';

/** A host's queue for one drive. All policy is here: when to reserve, retry, steal, release and give up. */
export const queueMachine = setup({
  types: {} as { context: QueueContext; input: QueueInput; events: QueueEvent },
  guards: {
    hasWaiting: ({ context }) => context.waiting.count > 0,
    failsWhenBusy: ({ context }) => context.piece.workload.onBusy === 'fail',
    isTimeToSteal: ({ context: { piece } }) =>
      piece.workload.onBusy === 'steal' && piece.portWaitNs >= piece.workload.stealAfterNs,
    isTimeToGiveUp: ({ context }) => context.io.nowNs >= queue.giveUpNs(context, context.piece),
    isSilent: ({ context }) => context.io.nowNs >= queue.silenceDeadlineNs(context),
    holdsForGood: ({ context }) => queue.reservePolicy(context) === 'hold',
    mayServeMore: ({ context }) => {
      const policy = queue.reservePolicy(context);
      return typeof policy === 'number' && context.served < policy;
    },
    yields: ({ context }) => context.piece.workload.yieldNs > 0,
  },
  delays: {
    retryDelay: ({ context }) => {
      const { piece, rejections, io } = context;
      const doublings = piece.workload.onBusy === 'backoff' ? Math.min(rejections - 1, MAX_BACKOFF_DOUBLINGS) : 0;
      return Math.min(piece.workload.retryDelayNs * 2 ** doublings, queue.giveUpNs(context, piece) - io.nowNs);
    },
    yieldTime: ({ context }) => context.piece.workload.yieldNs,
    // Long enough for a stream that has no think time to issue its next request.
    sameInstant: 0,
  },
  actions: {
    add: ({ context, event }) => {
      if (event.type === 'enqueue') addPiece(context.waiting, event.piece);
    },
    takeNext: ({ context }) => {
      const piece = (context.piece = takePiece(context.waiting));
      piece.queueNs = context.io.nowNs - piece.arrivedNs;
      piece.port = context.route.port;
      context.rejections = 0;
    },
    choosePath: ({ context }) => {
      context.route = queue.routeFor(context, context.piece.workload);
      context.piece.port = context.route.port;
      context.served = 0;
    },
    acquire: ({ context }) => queue.command(context, { type: 'acquire' }),
    steal: ({ context }) => queue.command(context, { type: 'steal' }),
    release: ({ context }) => queue.command(context, { type: 'release' }),
    abort: ({ context }) => context.route.driver.post({ type: 'abort' }),
    startPortWait: ({ context }) => void (context.askedNs = context.io.nowNs),
    addPortWait: ({ context }) => {
      context.piece.portWaitNs += context.io.nowNs - context.askedNs;
      context.askedNs = context.io.nowNs;
    },
    countRejection: ({ context }) => {
      context.rejections++;
      queue.count(context, 'busyRejections');
    },
    countSteal: ({ context }) => queue.count(context, 'steals'),
    countRetry: ({ context }) => queue.count(context, 'retries'),
    countCorrection: ({ context }) => queue.count(context, 'corrected'),
    failOverdue: ({ context }) => {
      if (context.waiting.count === 0) return;
      queue.failWaiting(context, PORT_WAIT_FAILURE, (piece) => context.io.nowNs >= queue.giveUpNs(context, piece));
    },
    transfer: ({ context }) => {
      const { piece, io, drive } = context;
      const { op, sector, sectors } = piece;
      const data = (piece.data = op === 'read' ? [] : (piece.data ?? takeStamps(context.serials, sectors)));
      queue.command(context, { type: 'transfer', access: { op, sector, sectors, data } });
      io.observe({
        type: 'access-began',
        drive: drive.name,
        op,
        sector,
        sectors,
        data: op === 'read' ? queue.NO_DATA : data,
      });
    },
    endAccess: ({ context: { io, piece, drive }, event }) => {
      const ok = event.type === 'transferred';
      io.request = piece.request;
      io.observe({
        type: 'access-ended',
        drive: drive.name,
        ok,
        data: (ok && piece.op === 'read' && piece.data) || queue.NO_DATA,
      });
    },
    noteProgress: ({ context }) => {
      context.progressNs = context.io.nowNs;
      context.served++;
    },
    finish: ({ context, event }) =>
      queue.endPiece(context, context.piece, event.type === 'failed' ? event.reason : null),
    fail: ({ context }, failure: string) => queue.endPiece(context, context.piece, failure),
    resetWatchdog: ({ context }) => void (context.watchdogNs = Infinity),
    keepWatching: ({ context }) => queue.watchUntil(context, queue.silenceDeadlineNs(context)),
  },
}).createMachine({
  id: 'drive-queue',
  context: ({ input }) => ({
    ...input,
    waiting: emptyLanes(),
    piece: undefined as unknown as Piece,
    route: input.routes[0],
    served: 0,
    progressNs: 0,
    askedNs: 0,
    rejections: 0,
    watchdogNs: Infinity,
  }),
  initial: 'idle',
  on: {
    enqueue: { actions: 'add' },
    retried: { actions: 'countRetry' },
    corrected: { actions: 'countCorrection' },
    watchdog: { actions: 'resetWatchdog' },
  },
  states: {
    idle: { on: { enqueue: { target: 'released', actions: 'add' } } },
    released: { always: [{ guard: 'hasWaiting', target: 'serving', actions: 'takeNext' }, 'idle'] },
    serving: {
      initial: 'reserving',
      on: {
        watchdog: [
          {
            guard: and(['isSilent', 'isTimeToGiveUp']),
            target: 'releasing',
            actions: ['resetWatchdog', 'abort', { type: 'fail', params: 'gave up waiting for an answer' }],
          },
          { guard: 'isSilent', target: '.reserving', actions: ['resetWatchdog', 'abort', 'countRetry'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
      states: {
        reserving: {
          entry: 'choosePath',
          initial: 'asking',
          on: {
            acquired: 'transferring',
            failed: { target: '#drive-queue.released', actions: 'finish' },
            busy: { target: '.rejected', actions: ['addPortWait', 'countRejection', 'failOverdue'] },
          },
          states: {
            asking: { entry: ['startPortWait', 'acquire'] },
            rejected: {
              always: [
                {
                  guard: 'failsWhenBusy',
                  target: '#drive-queue.released',
                  actions: { type: 'fail', params: 'the other port has the drive' },
                },
                {
                  guard: 'isTimeToGiveUp',
                  target: '#drive-queue.released',
                  actions: { type: 'fail', params: PORT_WAIT_FAILURE },
                },
                { guard: 'isTimeToSteal', target: 'stealing' },
                'pausing',
              ],
            },
            pausing: {
              exit: 'addPortWait',
              after: { retryDelay: 'asking' },
              on: { watchdog: { actions: 'resetWatchdog' } },
            },
            stealing: {
              entry: 'steal',
              on: { acquired: { target: '#drive-queue.serving.transferring', actions: ['addPortWait', 'countSteal'] } },
            },
          },
        },
        transferring: {
          entry: 'transfer',
          exit: 'endAccess',
          on: {
            transferred: { target: '#drive-queue.served', actions: ['noteProgress', 'finish'] },
            failed: { target: '#drive-queue.served', actions: ['noteProgress', 'finish'] },
            busy: { target: 'reserving.rejected', actions: ['startPortWait', 'countRejection'] },
          },
        },
      },
    },
    served: {
      always: [
        { guard: 'holdsForGood', target: 'holding' },
        { guard: 'mayServeMore', target: 'lingering' },
        'releasing',
      ],
    },
    holding: { always: { guard: 'hasWaiting', target: 'serving.transferring', actions: 'takeNext' } },
    lingering: {
      always: { guard: 'hasWaiting', target: 'serving.transferring', actions: 'takeNext' },
      after: { sameInstant: 'releasing' },
    },
    releasing: {
      entry: 'release',
      on: {
        released: [{ guard: 'yields', target: 'yielding' }, 'released'],
        watchdog: [
          { guard: not('isSilent'), actions: ['resetWatchdog', 'keepWatching'] },
          {
            guard: and([not('hasWaiting'), not('isTimeToGiveUp')]),
            target: 'releasing',
            reenter: true,
            actions: ['resetWatchdog', 'abort'],
          },
          { target: 'released', actions: ['resetWatchdog', 'abort'] },
        ],
      },
    },
    yielding: { after: { yieldTime: 'released' } },
  },
});
