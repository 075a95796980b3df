import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { DriverReport } from './driver.js';
import type { RecoveryEvent, Route } from './route.js';

interface Input {
  readonly io: Io<{ type: 'watchdog' }>;
  readonly route: Route;
  readonly queue: Mailbox<DriverReport>;
  /** Whether the host reaches the drive's other port too. */
  readonly hasSpare: boolean;
  /** How long sound hardware may take to answer. */
  readonly answerNs: number;
}

type Event = RecoveryEvent | DriverReport | { readonly type: 'watchdog' };

/**
 * Looks after a path that has failed, so that a mended cable does not leave the drive reserved for good. A driver
 * reports `released` whether or not the drive heard, so only an answer to `acquire` shows that the path is back.
 */
export const pathRecoveryMachine = setup({
  types: {} as { context: Input; input: Input; events: Event },
  guards: {
    hasSpare: ({ context }) => context.hasSpare,
    isStillWanted: ({ context: { io, route } }) => io.nowNs < route.probeUntilNs,
    isSilent: ({ context: { io, route, answerNs } }) => io.nowNs >= route.line.silentFromNs + answerNs,
  },
  delays: {
    probeInterval: ({ context }) => Math.max(context.route.probeEveryNs, context.answerNs),
  },
  actions: {
    command: ({ context: { io, route, answerNs } }, type: 'acquire' | 'release') => {
      if (!route.recovering) return;
      io.request = 0;
      route.probing = true;
      route.line.silentFromNs = route.line.giveUpNs = io.nowNs;
      route.driver.post({ type });
      io.setTimer({ type: 'watchdog' }, answerNs);
    },
    keepWatching: ({ context }) => context.io.setTimer({ type: 'watchdog' }, context.answerNs),
    abort: ({ context }) => context.route.driver.post({ type: 'abort' }),
    endCommand: ({ context }) => {
      context.route.probing = false;
      context.io.clearTimer('watchdog');
    },
    markUp: ({ context }) => void (context.route.down = false),
    returnDriver: ({ context: { route, queue } }) => {
      route.recovering = false;
      route.listening.chart = queue;
    },
  },
}).createMachine({
  id: 'path-recovery',
  context: ({ input }) => ({ ...input }),
  initial: 'idle',
  on: { reclaim: { target: '.idle', actions: 'returnDriver' } },
  states: {
    idle: { on: { recover: [{ guard: 'hasSpare', target: 'asking.releasingBlind' }, 'waiting'] } },
    waiting: {
      after: {
        probeInterval: [
          { guard: 'isStillWanted', target: 'asking.probing' },
          { target: 'idle', actions: 'returnDriver' },
        ],
      },
    },
    asking: {
      initial: 'probing',
      exit: 'endCommand',
      on: {
        failed: 'waiting',
        watchdog: [{ guard: 'isSilent', target: 'waiting', actions: 'abort' }, { actions: 'keepWatching' }],
      },
      states: {
        releasingBlind: { entry: { type: 'command', params: 'release' }, on: { released: '#path-recovery.waiting' } },
        probing: {
          entry: { type: 'command', params: 'acquire' },
          on: { acquired: 'releasing', busy: { target: '#path-recovery.idle', actions: ['markUp', 'returnDriver'] } },
        },
        releasing: {
          entry: { type: 'command', params: 'release' },
          on: { released: { target: '#path-recovery.idle', actions: ['markUp', 'returnDriver'] } },
        },
      },
    },
  },
});
