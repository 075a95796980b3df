import { setup } from 'xstate';
import type { Io, Mailbox } from '../../shared/sim/actor.js';

export interface Granted {
  readonly type: 'granted';
}

const GRANTED: Granted = { type: 'granted' };

export interface TurnTaker {
  readonly driver: Mailbox<Granted>;
}

/** `leave` gives up the controller, or the wait for it. */
export interface TurnsEvent {
  readonly type: 'ask' | 'leave';
  readonly taker: TurnTaker;
}

interface Context {
  readonly io: Io;
  /** The first has the controller. */
  readonly queue: TurnTaker[];
}

const turnsSetup = setup({
  types: {} as { context: Context; input: Context; events: TurnsEvent },
  guards: {
    isAlone: ({ context: { queue }, event }) => queue.length === 1 && queue[0] === event.taker,
    hasController: ({ context, event }) => context.queue[0] === event.taker,
    isQueued: ({ context, event }) => context.queue.includes(event.taker),
  },
  actions: {
    join: ({ context, event }) => void context.queue.push(event.taker),
    leave: ({ context: { queue }, event }) => void queue.splice(queue.indexOf(event.taker), 1),
    grant: ({ context }) => context.queue[0].driver.post(GRANTED),
  },
});

/** For a controller that does one unit's work at a time: its drivers have it in the order in which they ask. */
export function turnsChart(id: string): ReturnType<typeof turnsSetup.createMachine> {
  return turnsSetup.createMachine({
    id,
    context: ({ input }) => ({ ...input }),
    initial: 'free',
    states: {
      free: { on: { ask: { target: 'taken', actions: ['join', 'grant'] } } },
      taken: {
        on: {
          ask: { actions: 'join' },
          leave: [
            { guard: 'isAlone', target: 'free', actions: 'leave' },
            { guard: 'hasController', actions: ['leave', 'grant'] },
            { guard: 'isQueued', actions: 'leave' },
          ],
        },
      },
    },
  });
}

/** Charges the time since a driver asked for its turn to its request, and gives that time. */
export function countTurnWait(io: Io, request: number, askedNs: number): number {
  const durationNs = io.nowNs - askedNs;
  io.request = request;
  if (durationNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs });
  return durationNs;
}
