import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { CHANNEL_NS, type Input as InputMessage } from '../links/channel.js';
import type { Buffers, ChannelReport, MoverEvent } from './buffers.js';

interface Context {
  readonly io: Io;
  readonly buffers: Buffers;
  readonly sequencer: Mailbox<ChannelReport>;
}

function inputNs({ inputs: [input], sender }: Buffers): number {
  return (input.type === 'block' ? input.parcels : input.values.length) * sender.computer.parcelNs;
}

function outputNs({ sender }: Buffers): number {
  return SECTOR_PARCELS * sender.computer.parcelNs;
}

/** Moves a message or block between a buffer and the computer that sent the last function. */
export const moverMachine = setup({
  types: {} as { context: Context; input: Context; events: MoverEvent },
  guards: {
    canSend: ({ context: { buffers, io } }) =>
      buffers.inputs.length > 0 && io.nowNs + inputNs(buffers) + CHANNEL_NS < buffers.sender.inputUntilNs,
    canReceive: ({ context: { buffers, io } }) =>
      buffers.takesOutput &&
      buffers.block === null &&
      io.nowNs + outputNs(buffers) + CHANNEL_NS < buffers.sender.outputUntilNs,
  },
  delays: {
    inputTime: ({ context }) => inputNs(context.buffers),
    outputTime: ({ context }) => outputNs(context.buffers),
  },
  actions: {
    beginSending: ({ context: { buffers, io, sequencer } }) => {
      io.request = buffers.sender.request;
      buffers.isSending = true;
      sequencer.post({ type: 'input-requested' });
    },
    endSending: ({ context }) => void (context.buffers.isSending = false),
    deliver: ({ context: { buffers, io, sequencer } }) => {
      const { sender } = buffers;
      sender.inputUntilNs = 0;
      sender.activeNs = io.nowNs;
      const input = buffers.inputs.shift() as InputMessage;
      sender.port.send(input);
      if (input.type === 'response') sequencer.post({ type: 'responded' });
    },
    fillBuffer: ({ context: { buffers, io, sequencer } }) => {
      const { sender } = buffers;
      io.request = sender.request;
      sender.outputUntilNs = 0;
      sender.activeNs = io.nowNs;
      buffers.block = { data: sender.output, request: sender.request };
      sender.port.send({ type: 'buffered' });
      sequencer.post({ type: 'block-buffered' });
    },
  },
}).createMachine({
  id: 'cray-819-mover',
  context: ({ input }) => ({ ...input }),
  initial: 'quiet',
  on: { 'mode-ended': '.quiet' },
  states: {
    quiet: {
      on: {
        'buffers-changed': [
          { guard: 'canSend', target: 'sending' },
          { guard: 'canReceive', target: 'receiving' },
        ],
      },
    },
    sending: {
      entry: 'beginSending',
      exit: 'endSending',
      after: { inputTime: { target: 'quiet', actions: 'deliver' } },
    },
    receiving: { after: { outputTime: { target: 'quiet', actions: 'fillBuffer' } } },
  },
});
