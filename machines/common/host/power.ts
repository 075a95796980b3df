import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { FaultEvent } from '../spec.js';
import type { PowerEvent } from './piece.js';

interface Input {
  readonly io: Io;
  /** Streams come first, so that none answers a failed request with a new one. */
  readonly programs: readonly Mailbox<PowerEvent>[];
}

interface Context extends Input {
  /** Crashes may overlap. */
  crashes: number;
}

/** Stops a host's software for the length of a `host-crash`. Its controllers carry on with what they were given. */
export const powerMachine = setup({
  types: {} as { context: Context; input: Input; events: FaultEvent },
  guards: {
    isLastCrash: ({ context }) => context.crashes === 1,
  },
  actions: {
    count: ({ context }, change: number) => void (context.crashes += change),
    announce: ({ context: { io, programs } }, type: PowerEvent['type']) => {
      io.observe({ type: 'host', up: type === 'restart' });
      for (const program of programs) program.post({ type });
    },
  },
}).createMachine({
  id: 'host-power',
  context: ({ input }) => ({ ...input, crashes: 0 }),
  initial: 'running',
  states: {
    running: { on: { 'fault-began': { target: 'crashed', actions: { type: 'count', params: 1 } } } },
    crashed: {
      entry: { type: 'announce', params: 'crash' },
      exit: { type: 'announce', params: 'restart' },
      on: {
        'fault-began': { actions: { type: 'count', params: 1 } },
        'fault-ended': [
          { guard: 'isLastCrash', target: 'running', actions: { type: 'count', params: -1 } },
          { actions: { type: 'count', params: -1 } },
        ],
      },
    },
  },
});
