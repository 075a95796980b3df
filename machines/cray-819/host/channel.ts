import { setup } from 'xstate';
import { bytesOf } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import type { Cpu } from '../../common/host/cpu.js';
import { SECTOR_BYTES } from '../../common/parallel-head-drive/cable.js';
import type { ChannelEvent, HostChannel, Operation } from '../driver/host-interface.js';
import { PARCEL_BYTES, type FromController } from '../links/channel.js';

export type HostChannelEvent = Operation | FromController | PowerEvent;

interface Context {
  readonly io: Io;
  readonly channel: HostChannel;
  readonly cpu: Cpu;
  /** Then a driver spins for messages too, or a late one would lose every mode before its first block. */
  readonly isShared: boolean;
}

/** One operation at a time: a function, or a message or block to or from memory. A new one replaces the last. */
export const hostChannelMachine = setup({
  types: {} as { context: Context; input: Context; events: HostChannelEvent },
  guards: {
    isShared: ({ context }) => context.isShared,
    isSenderWaiting: ({ context: { channel } }) => channel.sender === channel.users[0],
    isLastFunction: ({ context, event }) => event.type === 'accepted' && event.serial === context.channel.serial,
  },
  delays: {
    // The console's operations have no driver to interrupt.
    interruptLatency: ({ context: { channel, cpu, io } }) => (channel.sender === null ? 0 : cpu.takeInterrupt(io)),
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
    noteBlockWaiting: ({ context }) => void (context.channel.isBlockWaiting = true),
    noteStreaming: ({ context: { channel, io } }) => {
      channel.isBlockWaiting = false;
      channel.streamedNs = io.nowNs;
    },
    forgetOperation: ({ context: { channel } }) => {
      channel.serial++;
      channel.isAccepted = channel.isMoved = channel.isBlockWaiting = false;
    },
    countMasterClear: ({ context }) => void context.channel.masterClears++,
    withdraw: ({ context }) => context.channel.port.send({ type: 'withdrawn' }),
    noteMoved: ({ context }) => void (context.channel.isMoved = true),
    store: ({ context: { channel }, event }) => {
      if (event.type === 'block') {
        channel.memory.putBlock(channel.address, event.parcels * PARCEL_BYTES, event.data);
        channel.parcels = event.parcels;
        channel.overflow = event.overflow;
        // Only the console looks at a block's last parcel, and making its bytes is slow.
        const bytes = event.parcels * PARCEL_BYTES;
        if (channel.sender === null) channel.value = bytesOf(event.data, bytes).readUInt16BE(bytes - PARCEL_BYTES);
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
    // Progress for one unit puts off the timeouts of those that wait for the channel.
    notify: ({ context: { channel, io } }, type: ChannelEvent['type']) => {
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
    'output-ready': { actions: 'noteStreaming' },
    'power-lost': { target: '.idle', actions: ['forgetOperation', 'withdraw'] },
    'master-clear': [
      {
        guard: 'isSenderWaiting',
        target: '.idle',
        actions: ['forgetOperation', 'countMasterClear', { type: 'notify', params: 'timed-out' }],
      },
      { target: '.idle', actions: ['forgetOperation', 'countMasterClear'] },
    ],
  },
  states: {
    idle: {},
    sendingFunction: {
      on: {
        accepted: {
          guard: 'isLastFunction',
          target: 'idle',
          actions: ['noteAccepted', { type: 'notify', params: 'accepted' }],
        },
      },
    },
    active: {
      initial: 'inputting',
      after: { timeout: { target: 'idle', actions: { type: 'notify', params: 'timed-out' } } },
      states: {
        inputting: {
          on: {
            response: [
              {
                guard: 'isShared',
                target: '#cray-819-host-channel.idle',
                actions: ['store', 'noteMoved', { type: 'notify', params: 'interrupt' }],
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
              actions: ['noteMoved', 'noteBlockWaiting'],
            },
          },
        },
        awaitingOutputReady: {
          on: { 'output-ready': { target: '#cray-819-host-channel.interrupting', actions: 'noteStreaming' } },
        },
      },
    },
    interrupting: { after: { interruptLatency: { target: 'idle', actions: { type: 'notify', params: 'interrupt' } } } },
  },
});
