import { setup } from 'xstate';
import type { Memory } from '../../../shared/disk/memory.js';
import type { Io, Port } from '../../../shared/sim/actor.js';
import { PARCEL_BYTES, type FromMemory, type ToMemory } from '../links/channel.js';

interface Context {
  readonly io: Io;
  readonly memory: Memory;
  readonly dma: Port<FromMemory>;
}

/** Local Memory's side of one DMA port. The DCU's side keeps the time. */
export const localMemoryMachine = setup({
  types: {} as { context: Context; input: Context; events: ToMemory },
  actions: {
    store: ({ context, event }) => {
      if (event.type !== 'dma-store') return;
      context.memory.putBlock(event.address * PARCEL_BYTES, event.parcels * PARCEL_BYTES, event.data);
    },
    fetch: ({ context, event }) => {
      if (event.type !== 'dma-fetch') return;
      const data = context.memory.getBlock(event.address * PARCEL_BYTES, event.parcels * PARCEL_BYTES);
      context.dma.send({ type: 'dma-data', slot: event.slot, data });
    },
  },
}).createMachine({
  id: 'cray-iop-local-memory',
  context: ({ input }) => ({ ...input }),
  initial: 'ready',
  states: { ready: { on: { 'dma-store': { actions: 'store' }, 'dma-fetch': { actions: 'fetch' } } } },
});
