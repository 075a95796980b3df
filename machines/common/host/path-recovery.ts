import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { SECOND } from '../../../shared/sim/time.js';
import type { DriverReport, Progress } from './driver.js';
import type { RecoveryEvent, Route } from './route.js';

interface Input {
  readonly io: Io<{ type: 'watchdog' }>;
  readonly route: Route;
  readonly queue: Mailbox<DriverReport | Progress>;
  /** Whether the host reaches the drive's other port too. */
  readonly hasSpare: boolean;
  /** How long sound hardware may take to answer. */
  readonly answerNs: number;
}

type Event = RecoveryEvent | DriverReport | Progress | { readonly type: 'watchdog' };

/** A lost path is tried for this long after the drive was last wanted, so that a run with a cable cut for good ends. */
const PROBE_FOR_NS = 24 * 3600 * SECOND;
/** The pause between probes grows to this share of the time since then, which keeps them to a few hundred. */
const PROBE_SHARE = 1 / 60;

const SETTLED = { target: '#path-recovery.idle', actions: ['markUp', 'markFree', 'returnDriver'] } as const;

/**
 * Sees to it in the background that a path keeps no reservation which the host meant to give up: after a cut cable, or a
 * release that the drive did not answer. It asks for the drive until the path answers, and releases it if it gets it.
 */
export const pathRecoveryMachine = setup({
  types: {} as { context: Input; input: Input; events: Event },
  guards: {
    hasSpare: ({ context }) => context.hasSpare,
    isStillWanted: ({ context: { io, route } }) => io.nowNs < route.wantedNs + PROBE_FOR_NS,
    isSilent: ({ context: { io, route, answerNs } }) => io.nowNs >= route.line.silentFromNs + answerNs,
    isAboutAccess: ({ event }) => 'access' in event && event.access !== undefined,
  },
  delays: {
    probeInterval: ({ context: { io, route, answerNs } }) =>
      Math.max(route.probeEveryNs, answerNs, Math.floor((io.nowNs - route.wantedNs) * PROBE_SHARE)),
  },
  actions: {
    command: ({ context: { io, route, answerNs } }, type: 'acquire' | 'release') => {
      if (!route.recovering) return;
      io.request = 0;
      route.probing = true;
      route.mayHold ||= type === 'acquire';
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
    markFree: ({ context: { route } }) => {
      if (route.recovering) route.mayHold = false;
    },
    returnDriver: ({ context: { route, queue } }) => {
      route.recovering = false;
      route.listening.chart = queue;
    },
    // The queue may have handed the driver over again since it asked for it.
    stopListening: ({ context: { route, queue } }) => {
      if (!route.recovering) route.listening.chart = queue;
    },
  },
}).createMachine({
  id: 'path-recovery',
  context: ({ input }) => ({ ...input }),
  initial: 'idle',
  on: { reclaim: { target: '.idle', actions: 'stopListening' } },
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
        failed: [{ guard: 'isAboutAccess' }, { target: 'waiting' }],
        watchdog: [{ guard: 'isSilent', target: 'waiting', actions: 'abort' }, { actions: 'keepWatching' }],
      },
      states: {
        releasingBlind: { entry: { type: 'command', params: 'release' }, on: { released: '#path-recovery.waiting' } },
        probing: {
          entry: { type: 'command', params: 'acquire' },
          on: { acquired: 'releasing', busy: SETTLED },
        },
        releasing: { entry: { type: 'command', params: 'release' }, on: { released: SETTLED } },
      },
    },
  },
});
