import { not, setup } from 'xstate';
import type { Io, Mailbox, Suspendable } from '../../../shared/sim/actor.js';
import type { HostState } from '../../../shared/sim/facts.js';
import type { FaultEvent } from '../spec.js';
import type { PowerEvent } from './piece.js';

export interface PowerInput {
  readonly io: Io;
  readonly host: string;
  /** These hear of a pause themselves, since an open loop's requests still arrive during one. */
  readonly streams: readonly Mailbox<PowerEvent>[];
  /** Charts that a pause suspends. Queues come last, so that nothing answers a failed request with a new one. */
  readonly listeners: readonly Mailbox<PowerEvent>[];
  /** By drive. */
  readonly queues: ReadonlyMap<string, Mailbox<{ type: 'drive-lost-power' }>>;
  readonly software: Suspendable;
  readonly setPower: (isOn: boolean) => void;
  readonly setBooted: (isBooted: boolean) => void;
}

export interface PowerContext extends PowerInput {
  state: HostState;
  /** How many faults of each type are in force. */
  readonly faults: Record<string, number>;
  pausedSinceNs: number;
  /** Drives that lost power during the pause. Their queues must hear of it before any driver goes on. */
  readonly lostDrives: Set<string>;
}

function announce({ streams, listeners }: PowerContext, event: PowerEvent): void {
  for (const listener of [...streams, ...listeners]) listener.post(event);
}

function warnQueues({ lostDrives, queues }: PowerContext): void {
  for (const drive of lostDrives) queues.get(drive)?.post({ type: 'drive-lost-power' });
  lostDrives.clear();
}

const enter = (state: HostState) => ({ type: 'enter', params: state }) as const;
const has = (fault: string) => ({ type: 'hasFault', params: fault }) as const;
const RUNNING = { guard: 'hasNoFault', target: '#host-power.running', actions: enter('running') } as const;
const GOING_DOWN = [
  { guard: has('power-loss'), target: 'down.unpowered' },
  { guard: has('host-crash'), target: 'down.crashed' },
] as const;

/**
 * Stops a host's software for the length of a pause, a crash or a loss of power. Faults may overlap: a host that has
 * gone down starts again when the last of them has ended.
 */
export const powerMachine = setup({
  types: {} as { context: PowerContext; input: PowerInput; events: FaultEvent },
  guards: {
    isOwn: ({ context, event }) => event.fault.target === context.host,
    hasFault: ({ context }, type: string) => context.faults[type] > 0,
    hasNoFault: ({ context }) => Object.values(context.faults).every((count) => count === 0),
  },
  actions: {
    count: ({ context: { faults }, event }) => {
      faults[event.fault.type] = (faults[event.fault.type] ?? 0) + (event.type === 'fault-began' ? 1 : -1);
    },
    noteLostDrive: ({ context, event }) => {
      context.lostDrives.add(event.fault.target);
      if (context.state !== 'paused') warnQueues(context);
    },
    enter: ({ context }, state: HostState) => {
      context.state = state;
      context.io.observe({ type: 'host', up: state === 'running' || state === 'paused', state });
    },
    announce: ({ context }, type: 'crash' | 'restart') => {
      context.setBooted(type === 'restart');
      announce(context, { type });
    },
    setPower: ({ context }, isOn: boolean) => context.setPower(isOn),
    pause: ({ context }) => {
      context.pausedSinceNs = context.io.nowNs;
      context.software.suspend();
      for (const stream of context.streams) stream.post({ type: 'pause' });
    },
    resume: ({ context }) => {
      context.software.resume();
      announce(context, { type: 'resume', pausedNs: context.io.nowNs - context.pausedSinceNs });
      warnQueues(context);
    },
  },
}).createMachine({
  id: 'host-power',
  context: ({ input }) => ({ ...input, state: 'running', faults: {}, pausedSinceNs: 0, lostDrives: new Set() }),
  initial: 'running',
  on: {
    'fault-began': [{ guard: 'isOwn', actions: 'count' }, { actions: 'noteLostDrive' }],
    'fault-ended': { guard: 'isOwn', actions: 'count' },
  },
  states: {
    running: { on: { 'fault-began': { guard: 'isOwn', target: 'stopping', actions: 'count' } } },
    stopping: { always: [...GOING_DOWN, 'paused'] },
    paused: { entry: [enter('paused'), 'pause'], exit: 'resume', always: [...GOING_DOWN, RUNNING] },
    down: {
      entry: { type: 'announce', params: 'crash' },
      exit: { type: 'announce', params: 'restart' },
      initial: 'crashed',
      states: {
        crashed: { entry: enter('crashed'), always: [RUNNING, { guard: has('power-loss'), target: 'unpowered' }] },
        unpowered: {
          entry: [enter('unpowered'), { type: 'setPower', params: false }],
          exit: { type: 'setPower', params: true },
          always: [RUNNING, { guard: not(has('power-loss')), target: 'crashed' }],
        },
      },
    },
  },
});
