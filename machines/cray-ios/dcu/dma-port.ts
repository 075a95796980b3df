import { setup } from 'xstate';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Assembly, Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { dcuPort, FUNCTION_NS, type FromMemory, type ToMemory } from '../iop/channel-messages.js';

/** Assumed: four parcels every six clock periods, 853 Mbit/s. */
const BURST_PARCELS = 4;
const BURST_NS = FUNCTION_NS;
/** A DCU-5's buffers hold a quarter of a sector each (HR-0077 table 3-14). */
const BUFFER_PARCELS = 512;

export const DMA_RESOURCE = 'dma';

/** A channel's turn at the port. It comes back to the channel as `dma-ended`; fetched data follows as `dma-data`. */
export interface DmaJob {
  readonly slot: number;
  readonly address: number;
  readonly parcels: number;
  /** What to store, or null to fetch. */
  readonly data: SectorValue | null;
  readonly request: number;
  readonly askedNs: number;
  /** Set by the port: how long other channels held it up. */
  waitNs: number;
}

export interface DmaEnded<J extends DmaJob = DmaJob> {
  readonly type: 'dma-ended';
  readonly job: J;
}

export interface DmaRequest {
  readonly type: 'dma-request';
  readonly job: DmaJob;
}

/** Drops a channel's jobs: they move nothing and never come back, though the one under way keeps its time. */
export interface DmaCancel {
  readonly type: 'dma-cancel';
  readonly slot: number;
}

interface Input {
  readonly io: Io;
  readonly memory: Port<ToMemory>;
  readonly channels: readonly Mailbox<DmaEnded>[];
}

interface Context extends Input {
  /** The first is under way. */
  jobs: DmaJob[];
  cancelled: boolean;
  freeAtNs: number;
}

function movingNs(parcels: number): number {
  return Math.ceil(parcels / BURST_PARCELS) * BURST_NS;
}

/**
 * The DMA port that a DCU's four channels share, first come first served. A sector is one message, but all except its
 * last buffer could have gone while it was being read, so a store may use time during which the port stood idle.
 */
export const dmaPortMachine = setup({
  types: {} as { context: Context; input: Input; events: DmaRequest | DmaCancel },
  guards: {
    isAnotherWaiting: ({ context }) => context.jobs.length > 1,
  },
  delays: {
    movingTime: ({ context }) => context.freeAtNs - context.io.nowNs,
  },
  actions: {
    enqueue: ({ context, event }) => void context.jobs.push((event as DmaRequest).job),
    cancel: ({ context, event }) => {
      const { slot } = event as DmaCancel;
      context.jobs = context.jobs.filter((job, at) => at === 0 || job.slot !== slot);
      context.cancelled ||= context.jobs[0].slot === slot;
    },
    grant: ({ context }) => {
      const { io } = context;
      const job = context.jobs[0];
      const readyNs = job.askedNs - (job.data === null ? 0 : movingNs(Math.max(job.parcels - BUFFER_PARCELS, 0)));
      const busyNs = movingNs(job.parcels);
      const waitNs = (job.waitNs = Math.max(context.freeAtNs - readyNs, 0));
      context.freeAtNs = readyNs + waitNs + busyNs;
      context.cancelled = false;
      io.request = job.request;
      io.observe({ type: 'resource', name: DMA_RESOURCE, waitNs, busyNs, endsInNs: context.freeAtNs - io.nowNs });
    },
    complete: ({ context: { jobs, cancelled, memory, channels } }) => {
      const job = jobs.shift() as DmaJob;
      if (cancelled) return;
      const { slot, address, parcels, data } = job;
      if (data === null) memory.send({ type: 'dma-fetch', address, parcels, slot });
      else memory.send({ type: 'dma-store', address, parcels, data });
      channels[slot].post({ type: 'dma-ended', job });
    },
  },
}).createMachine({
  id: 'dcu-dma-port',
  context: ({ input }) => ({ ...input, jobs: [], cancelled: false, freeAtNs: 0 }),
  initial: 'idle',
  states: {
    idle: { on: { 'dma-request': { target: 'moving', actions: 'enqueue' } } },
    moving: {
      entry: 'grant',
      on: { 'dma-request': { actions: 'enqueue' }, 'dma-cancel': { actions: 'cancel' } },
      after: {
        movingTime: [
          { guard: 'isAnotherWaiting', target: 'moving', reenter: true, actions: 'complete' },
          { target: 'idle', actions: 'complete' },
        ],
      },
    },
  },
});

/** Gives a DCU its DMA port. `channels` is by slot. */
export function addDmaPort(
  actor: Assembly,
  channels: readonly Mailbox<DmaEnded | FromMemory>[],
): Mailbox<DmaRequest | DmaCancel> {
  const port = dcuPort(actor.name, 'dma');
  actor.listen<FromMemory>(port, ({ slot }) => channels[slot]);
  return actor.chart('dma', dmaPortMachine, { memory: actor.port(port), channels });
}
