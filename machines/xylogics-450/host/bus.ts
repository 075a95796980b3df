import { setup } from 'xstate';
import { bytesOf, sectorOf } from '../../../shared/disk/sector.js';
import type { Io, Port } from '../../../shared/sim/actor.js';
import { type Backplane, noteSectorMoved } from '../driver/backplane.js';
import { type DmaRequest, type FromMemory, onEachBlock, type ToMemory } from '../links/multibus.js';
import type { Arbitration, BoardSpec } from '../options.js';
import type { BusState, Tenure } from './arbitration.js';
import { advanceTo, arbitrate, creditIdleTime, isMoved, nextChangeNs, tenureOf, unanswered } from './arbitration.js';

export const BUS_RESOURCE = 'multibus';

/** A board that may ask for the bus. */
export interface Master {
  readonly board: BoardSpec;
  readonly port: Port<FromMemory>;
}

interface Input {
  readonly io: Io;
  readonly backplane: Backplane;
  readonly masters: readonly Master[];
  readonly arbitration: Arbitration;
}

interface Context extends Input {
  readonly bus: BusState;
  /** The start of the busy time that observers have not been told of. */
  unreportedNs: number;
}

function reachOf({ masters }: Context, master: number): number {
  return 1 << masters[master].board.options.addressing;
}

/** How many of a block's bytes memory answers for, before the first that it does not. */
function answeredBytes(context: Context, master: number, { address, bytes }: DmaRequest): number {
  const { fittedBytes } = context.backplane;
  return fittedBytes >= reachOf(context, master) ? bytes : Math.min(Math.max(fittedBytes - address, 0), bytes);
}

const STORED: FromMemory = { type: 'stored' };

/** Moves a block that wraps at the top of the board's addresses, or runs out of memory, in one or two parts. */
function moveParts(context: Context, { master, message }: Tenure): FromMemory {
  const { memory } = context.backplane;
  const length = answeredBytes(context, master, message);
  const isStore = message.type === 'store-bytes' || message.type === 'store-data';
  const bytes = new Uint8Array(length);
  if (message.type === 'store-bytes') bytes.set(message.values.slice(0, length));
  if (message.type === 'store-data') bytes.set(bytesOf(message.data, length));
  const reach = reachOf(context, master);
  for (let done = 0; done < length && (done === 0 || !memory.wasRefused);) {
    const address = (message.address + done) % reach;
    const part = bytes.subarray(done, done + reach - address);
    if (isStore) memory.write(address, part);
    else part.set(memory.read(address, part.length));
    done += part.length;
  }
  if (isStore) return STORED;
  if (message.type === 'fetch-iopb') return { type: 'iopb', values: Array.from(bytes) };
  return { type: 'fetched', data: sectorOf(bytes) };
}

function moveWhole(context: Context, tenure: Tenure): FromMemory {
  const { memory } = context.backplane;
  const { message } = tenure;
  const { address, bytes } = message;
  if (address + bytes > reachOf(context, tenure.master)) return moveParts(context, tenure);
  if (message.type === 'fetch-data') return { type: 'fetched', data: memory.getBlock(address, bytes) };
  if (message.type === 'fetch-iopb') return { type: 'iopb', values: Array.from(memory.read(address, bytes)) };
  if (message.type === 'store-data') memory.putBlock(address, bytes, message.data);
  else memory.write(address, message.values);
  return STORED;
}

/** The board's answer for a block whose time is up, or undefined if an emulator's memory has just refused it. */
function move(context: Context, tenure: Tenure): FromMemory | undefined {
  if (tenure.isUnanswered) {
    moveParts(context, tenure);
    return { type: 'dma-timeout', master: true };
  }
  if (!isMoved(tenure)) return { type: 'dma-timeout', master: false };
  const answer = moveWhole(context, tenure);
  return context.backplane.memory.wasRefused ? undefined : answer;
}

/** Takes a block off the bus, and tells observers how long other masters held it up. */
function endTenure(context: Context, at: number): Tenure {
  const { io, bus } = context;
  const tenure = (at === 0 ? bus.tenures.shift() : bus.tenures.splice(at, 1)[0]) as Tenure;
  const waitNs = Math.max(Math.round(io.nowNs - tenure.askedNs - tenure.heldNs), 0);
  io.request = tenure.request;
  io.observe({ type: 'resource', name: BUS_RESOURCE, waitNs, busyNs: io.nowNs - context.unreportedNs, endsInNs: 0 });
  if (waitNs > 0) io.observe({ type: 'wait', kind: 'pathWait', durationNs: waitNs });
  context.unreportedNs = io.nowNs;
  return tenure;
}

function deliver({ masters, backplane }: Context, { master, message }: Tenure, answer: FromMemory): void {
  masters[master].port.send(answer);
  if (backplane.watchers.length === 0 || answer.type === 'dma-timeout') return;
  if (message.type === 'store-data' || message.type === 'fetch-data') noteSectorMoved(backplane, message.address);
}

const ASK_FOR_BUS = { target: 'sharing', actions: ['advance', 'admit'] } as const;

/**
 * The Multibus as DMA masters find it, and the memory behind it. The processor's own cycles take no bus time from them.
 * A block reaches or leaves memory at the instant that its last burst ends.
 */
export const multibusMachine = setup({
  types: {} as { context: Context; input: Input; events: ToMemory },
  guards: {
    isWanted: ({ context }) => context.bus.tenures.length > 0,
  },
  delays: {
    nextChange: ({ context }) => nextChangeNs(context.bus),
  },
  actions: {
    advance: ({ context }) => advanceTo(context.bus, context.io.nowNs),
    arbitrate: ({ context }) => arbitrate(context.bus),
    admit: ({ context, event }) => {
      if (event.type === 'dma-cancel') return;
      const { io, bus, backplane } = context;
      const master = backplane.sender;
      const isUnanswered = answeredBytes(context, master, event) < event.bytes;
      const request = event.type === 'fetch-iopb' ? (backplane.iopbRequests.get(event.address) ?? 0) : io.request;
      const tenure = tenureOf(
        master,
        event,
        context.masters[master].board.options.cbrq,
        isUnanswered,
        request,
        io.nowNs,
      );
      if (bus.tenures.length === 0) {
        context.unreportedNs = io.nowNs - creditIdleTime(tenure, io.nowNs - context.unreportedNs);
      }
      bus.tenures.push(tenure);
    },
    cancelBlock: ({ context }) => {
      const at = context.bus.tenures.findIndex(({ master }) => master === context.backplane.sender);
      if (at >= 0) endTenure(context, at);
    },
    finishBlocks: ({ context }) => {
      const { tenures } = context.bus;
      for (let at = tenures.length - 1; at >= 0; at--) {
        if (!isMoved(tenures[at]) && context.io.nowNs < tenures[at].deadlineNs) continue;
        const answer = move(context, tenures[at]);
        if (answer) deliver(context, endTenure(context, at), answer);
        else tenures[at] = unanswered(tenures[at], context.io.nowNs);
      }
    },
  },
}).createMachine({
  id: 'multibus',
  context: ({ input }) => ({
    ...input,
    bus: { arbitration: input.arbitration, tenures: [], updatedNs: 0 },
    unreportedNs: 0,
  }),
  initial: 'idle',
  states: {
    idle: { on: onEachBlock(ASK_FOR_BUS) },
    sharing: {
      entry: 'arbitrate',
      on: {
        'dma-cancel': { target: 'arbitrating', actions: ['advance', 'cancelBlock'] },
        ...onEachBlock({ ...ASK_FOR_BUS, reenter: true }),
      },
      after: { nextChange: { target: 'arbitrating', actions: ['advance', 'finishBlocks'] } },
    },
    arbitrating: { always: [{ guard: 'isWanted', target: 'sharing' }, 'idle'] },
  },
});
