import { setup } from 'xstate';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { CODE } from '../codes.js';
import { type DmaRequest, type FromMemory, onEachBlock, type ToMemory } from '../links/multibus.js';
import type { Board } from './board.js';

export type DmaCommand = DmaRequest | { readonly type: 'reset' };

/** The completion code for a DMA that ran out of time (2.4.4.1, code 0E). */
export function timeoutCode(event: { readonly type: string }): number {
  return (event as Extract<FromMemory, { type: 'dma-timeout' }>).master
    ? CODE.SLAVE_ACK_ERROR
    : CODE.DISK_SEQUENCER_ERROR;
}

interface Input {
  readonly io: Io;
  readonly board: Board;
  readonly memory: Port<ToMemory>;
  readonly firmware: Mailbox<FromMemory>;
  readonly sequencer: Mailbox<FromMemory>;
}

interface Context extends Input {
  /** The block on the bus, then those behind it. */
  readonly blocks: DmaRequest[];
}

const NEXT_BLOCK = [
  { guard: 'hasAnother', actions: ['forwardReply', 'askForBus'] },
  { target: 'idle', actions: 'forwardReply' },
] as const;

/** The DMA sequencer: one block at a time, in order. A timeout drops those that wait. */
export const dmaMachine = setup({
  types: {} as { context: Context; input: Input; events: DmaCommand | FromMemory },
  guards: {
    hasAnother: ({ context }) => context.blocks.length > 1,
  },
  actions: {
    enqueue: ({ context, event }) => void context.blocks.push(event as DmaRequest),
    askForBus: ({ context }) => context.memory.send(context.blocks[0]),
    forwardReply: ({ context, event }) => {
      context.blocks.shift();
      (context.board.transferring ? context.sequencer : context.firmware).post(event as FromMemory);
    },
    dropAll: ({ context }) => void (context.blocks.length = 0),
    releaseBus: ({ context }) => context.memory.send({ type: 'dma-cancel' }),
  },
}).createMachine({
  id: 'xylogics-450-dma',
  context: ({ input }) => ({ ...input, blocks: [] }),
  initial: 'idle',
  states: {
    idle: { on: onEachBlock({ target: 'moving', actions: ['enqueue', 'askForBus'] } as const) },
    moving: {
      on: {
        iopb: NEXT_BLOCK,
        fetched: NEXT_BLOCK,
        stored: NEXT_BLOCK,
        'dma-timeout': { target: 'idle', actions: ['forwardReply', 'dropAll'] },
        reset: { target: 'idle', actions: ['releaseBus', 'dropAll'] },
        ...onEachBlock({ actions: 'enqueue' } as const),
      },
    },
  },
});
