import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';

export interface Granted {
  readonly type: 'granted';
}

/** `leave` gives up the controller, or the wait for it. */
export interface TurnsEvent {
  readonly type: 'ask' | 'leave';
  readonly driver: Mailbox<Granted>;
}

interface Context {
  readonly io: Io;
  /** The first has the controller. */
  line: Mailbox<Granted>[];
}

/** The two units' drivers take turns, a request at a time, since the controller has one buffer and one address. */
export const turnsMachine = setup({
  types: {} as { context: Context; input: { io: Io }; events: TurnsEvent },
  guards: {
    isAlone: ({ context, event }) => context.line.length === 1 && context.line[0] === event.driver,
    hasController: ({ context, event }) => context.line[0] === event.driver,
  },
  actions: {
    join: ({ context, event }) => void context.line.push(event.driver),
    leave: ({ context, event }) => void (context.line = context.line.filter((driver) => driver !== event.driver)),
    grant: ({ context }) => context.line[0].post({ type: 'granted' }),
  },
}).createMachine({
  id: 'rd51d-turns',
  context: ({ input }) => ({ ...input, line: [] }),
  initial: 'free',
  states: {
    free: { on: { ask: { target: 'taken', actions: ['join', 'grant'] } } },
    taken: {
      on: {
        ask: { actions: 'join' },
        leave: [
          { guard: 'isAlone', target: 'free', actions: 'leave' },
          { guard: 'hasController', actions: ['leave', 'grant'] },
          { actions: 'leave' },
        ],
      },
    },
  },
});
