import { setup } from 'xstate';
import type { Memory } from '../../../shared/disk/memory.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { SECTOR_BYTES } from '../../common/parallel-head-drive/cable.js';
import type { DriverLine } from '../../common/host/driver.js';
import { PARCEL_BYTES, type Computer, type FromController, type ToController } from '../links/channel.js';

/** What the channel tells the driver whose function it last sent. A driver spins for `accepted`; the rest interrupt. */
export interface ChannelEvent {
  readonly type: 'accepted' | 'interrupt' | 'timed-out' | 'turn';
}

/** A unit's driver. */
export interface User {
  readonly driver: Mailbox<ChannelEvent>;
  readonly line: DriverLine;
}

/** A computer's end of its channels to one controller. */
export interface HostChannel {
  readonly port: Port<ToController>;
  readonly computer: Computer;
  readonly memory: Memory;
  /** The drivers that want the channel, in order. The first has it. */
  readonly users: User[];
  /** Who sent the last function; null for the console. */
  sender: User | null;
  /** The operation that has been started, and whether it has ended. */
  serial: number;
  address: number;
  timeoutNs: number;
  isAccepted: boolean;
  isMoved: boolean;
  /** The last block is in a buffer, and has not begun to stream to the disk. */
  isBlockWaiting: boolean;
  /** What the last input stored. */
  parcels: number;
  value: number;
  overflow: boolean;
}

export type Operation =
  | {
      readonly type: 'send';
      readonly word: number;
      readonly untilNs: number;
      readonly queuedNs: number;
      readonly user: User | null;
    }
  | { readonly type: 'input' | 'output'; readonly address: number; readonly timeoutNs: number };

export type HostChannelEvent = Operation | FromController;

interface Context {
  readonly io: Io;
  readonly channel: HostChannel;
  readonly interruptLatencyNs: number;
  /** Then a driver spins for messages too, or a late one would lose every mode before its first block. */
  readonly isShared: boolean;
}

const STREAMING = { type: 'noteBlockWaiting', params: false } as const;

/** One operation at a time: a function, or a message or block to or from memory. A new one replaces the last. */
export const hostChannelMachine = setup({
  types: {} as { context: Context; input: Context; events: HostChannelEvent },
  guards: {
    isShared: ({ context }) => context.isShared,
    isLastFunction: ({ context, event }) => event.type === 'accepted' && event.serial === context.channel.serial,
  },
  delays: {
    interruptLatency: ({ context }) => context.interruptLatencyNs,
    timeout: ({ context }) => context.channel.timeoutNs,
  },
  actions: {
    sendFunction: ({ context: { channel }, event }) => {
      if (event.type !== 'send') return;
      const { word, untilNs, queuedNs } = event;
      channel.sender = event.user;
      channel.isAccepted = false;
      const wordNs = channel.computer.wordParcels * channel.computer.parcelNs;
      channel.port.send({ type: 'function', word, serial: ++channel.serial, untilNs, queuedNs }, wordNs);
    },
    openChannel: ({ context: { channel }, event }) => {
      if (event.type !== 'input' && event.type !== 'output') return;
      const { timeoutNs } = event;
      channel.address = event.address * PARCEL_BYTES;
      channel.timeoutNs = timeoutNs;
      channel.isMoved = false;
      if (event.type === 'input') channel.port.send({ type: 'input-request', timeoutNs });
      else
        channel.port.send({ type: 'output', data: channel.memory.getBlock(channel.address, SECTOR_BYTES), timeoutNs });
    },
    noteAccepted: ({ context: { channel } }) => {
      channel.isAccepted = true;
      channel.isBlockWaiting = false;
    },
    noteBlockWaiting: ({ context }, isWaiting: boolean) => void (context.channel.isBlockWaiting = isWaiting),
    noteMoved: ({ context }) => void (context.channel.isMoved = true),
    store: ({ context: { channel }, event }) => {
      if (event.type === 'block') {
        channel.memory.putBlock(channel.address, event.parcels * PARCEL_BYTES, event.data);
        channel.parcels = event.parcels;
        channel.overflow = event.overflow;
      } else if (event.type === 'response') {
        channel.memory.write(
          channel.address,
          event.values.flatMap((value) => [value >> 8, value & 0xff]),
        );
        channel.parcels = event.values.length;
        channel.value = event.values[event.values.length - 1];
        channel.overflow = false;
      }
    },
    // While the controller works for one unit, the paths to the others are not silent either.
    tell: ({ context: { channel, io } }, type: ChannelEvent['type']) => {
      const { nowNs } = io;
      for (const user of channel.users) if (user.line.silentFromNs < nowNs) user.line.silentFromNs = nowNs;
      channel.sender?.driver.post({ type });
    },
  },
}).createMachine({
  id: 'cray-819-host-channel',
  context: ({ input }) => ({ ...input }),
  initial: 'idle',
  on: {
    send: { target: '.sendingFunction', actions: 'sendFunction' },
    input: { target: '.active.inputting', actions: 'openChannel' },
    output: { target: '.active.outputting', actions: 'openChannel' },
    'output-ready': { actions: STREAMING },
  },
  states: {
    idle: {},
    sendingFunction: {
      on: {
        accepted: {
          guard: 'isLastFunction',
          target: 'idle',
          actions: ['noteAccepted', { type: 'tell', params: 'accepted' }],
        },
      },
    },
    active: {
      initial: 'inputting',
      after: { timeout: { target: 'idle', actions: { type: 'tell', params: 'timed-out' } } },
      states: {
        inputting: {
          on: {
            response: [
              {
                guard: 'isShared',
                target: '#cray-819-host-channel.idle',
                actions: ['store', 'noteMoved', { type: 'tell', params: 'interrupt' }],
              },
              { target: '#cray-819-host-channel.interrupting', actions: ['store', 'noteMoved'] },
            ],
            block: { target: '#cray-819-host-channel.interrupting', actions: ['store', 'noteMoved'] },
          },
        },
        outputting: {
          on: {
            buffered: {
              target: 'awaitingOutputReady',
              actions: ['noteMoved', { type: 'noteBlockWaiting', params: true }],
            },
          },
        },
        awaitingOutputReady: {
          on: { 'output-ready': { target: '#cray-819-host-channel.interrupting', actions: STREAMING } },
        },
      },
    },
    interrupting: { after: { interruptLatency: { target: 'idle', actions: { type: 'tell', params: 'interrupt' } } } },
  },
});
