import { and, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { CHANNEL_NS, IDLE_NS, type Input as InputMessage, type ToController } from '../links/channel.js';
import type { Buffers, ChannelNews, Line, PendingFunction, SequencerNews } from './buffers.js';

/** The controller's side of its channels: taking requests, choosing between two computers, and moving parcels. */

interface LineContext {
  readonly io: Io;
  readonly index: number;
  readonly buffers: Buffers;
  readonly arbiter: Mailbox<ArbiterEvent>;
  readonly mover: Mailbox<MoverEvent>;
  readonly sequencer: Mailbox<ChannelNews>;
}

/** Latches one computer's requests. A function withdraws those before it. */
export const lineMachine = setup({
  types: {} as { context: LineContext; input: LineContext; events: ToController },
  guards: {
    isSender: ({ context: { buffers, index } }) => buffers.sender === buffers.lines[index],
    isForAnotherRequest: ({ context: { buffers, io } }) => io.request !== buffers.sender.request,
    hasInput: ({ context }) => context.buffers.inputs.length > 0,
  },
  actions: {
    latch: ({ context: { buffers, index, io }, event }) => {
      const line = buffers.lines[index];
      line.request = io.request;
      line.activeNs = io.nowNs;
      const sentNs = io.nowNs - CHANNEL_NS;
      line.inputUntilNs = event.type === 'input-request' ? sentNs + event.timeoutNs : 0;
      line.outputUntilNs = event.type === 'output' ? sentNs + event.timeoutNs : 0;
      if (event.type === 'output') line.output = event.data;
    },
    offerFunction: ({ context: { arbiter, index, io }, event }) => {
      if (event.type !== 'function') return;
      arbiter.post({
        type: 'function',
        pending: { line: index, message: event, request: io.request, arrivedNs: io.nowNs },
      });
    },
    breakOff: ({ context }) => context.mover.post({ type: 'mode-ended' }),
    startMoving: ({ context }) => context.mover.post({ type: 'buffers-changed' }),
    askForInput: ({ context }) => context.sequencer.post({ type: 'input-requested' }),
  },
}).createMachine({
  id: 'cray-819-line',
  context: ({ input }) => ({ ...input }),
  initial: 'listening',
  states: {
    listening: {
      on: {
        function: [
          { guard: 'isSender', actions: ['latch', 'breakOff', 'offerFunction'] },
          { actions: ['latch', 'offerFunction'] },
        ],
        'input-request': [
          { guard: and(['isSender', 'isForAnotherRequest']), actions: ['latch', 'startMoving', 'askForInput'] },
          { guard: and(['isSender', 'hasInput']), actions: ['latch', 'startMoving'] },
          { actions: 'latch' },
        ],
        output: { actions: ['latch', 'startMoving'] },
      },
    },
  },
});

interface ArbiterEvent {
  readonly type: 'function';
  readonly pending: PendingFunction;
}

interface ArbiterInput {
  readonly io: Io;
  readonly buffers: Buffers;
  readonly sequencer: Mailbox<ChannelNews>;
}

interface ArbiterContext extends ArbiterInput {
  /** The line whose function was let through last, or -1. */
  holder: number;
}

function otherLine({ buffers, holder }: ArbiterContext): Line {
  return buffers.lines[1 - holder];
}

function idleSinceNs({ buffers, holder, io }: ArbiterContext): number {
  if (buffers.due !== null || buffers.block !== null) return io.nowNs;
  const { activeNs, inputUntilNs, outputUntilNs } = buffers.lines[holder];
  return Math.min(Math.max(activeNs, inputUntilNs, outputUntilNs), io.nowNs);
}

function letThrough(context: ArbiterContext, pending: PendingFunction): void {
  context.buffers.lines[pending.line].waiting = null;
  context.buffers.due = pending;
  context.holder = pending.line;
  context.sequencer.post({ type: 'function-due' });
}

/** Shares the controller function by function: one computer's waits until the other sends its next, or falls idle. */
export const arbiterMachine = setup({
  types: {} as { context: ArbiterContext; input: ArbiterInput; events: ArbiterEvent },
  guards: {
    isFromHolder: ({ context, event }) => context.holder === event.pending.line,
    isUnclaimed: ({ context }) => context.holder < 0,
    isHolderIdle: ({ context }) => context.io.nowNs - idleSinceNs(context) >= IDLE_NS,
    isHolderUnserved: ({ context }) => context.buffers.due !== null,
    hasOtherLapsed: ({ context }) => (otherLine(context).waiting?.message.untilNs ?? 0) <= context.io.nowNs,
  },
  delays: { idleTime: ({ context }) => Math.max(idleSinceNs(context) + IDLE_NS - context.io.nowNs, 0) },
  actions: {
    letThrough: ({ context, event }) => letThrough(context, event.pending),
    hold: ({ context, event }) => void (context.buffers.lines[event.pending.line].waiting = event.pending),
    letOtherThrough: ({ context }) => letThrough(context, otherLine(context).waiting as PendingFunction),
  },
}).createMachine({
  id: 'cray-819-arbiter',
  context: ({ input }) => ({ ...input, holder: -1 }),
  initial: 'uncontended',
  states: {
    uncontended: {
      on: {
        function: [
          { guard: 'isFromHolder', actions: 'letThrough' },
          { guard: 'isUnclaimed', actions: 'letThrough' },
          { guard: 'isHolderIdle', actions: 'letThrough' },
          { target: 'contended', actions: 'hold' },
        ],
      },
    },
    contended: {
      on: {
        function: [
          { guard: and(['isFromHolder', 'hasOtherLapsed']), target: 'uncontended', actions: 'letThrough' },
          { guard: and(['isFromHolder', 'isHolderUnserved']), actions: 'letThrough' },
          { guard: 'isFromHolder', target: 'contended', reenter: true, actions: ['letOtherThrough', 'hold'] },
          { actions: 'hold' },
        ],
      },
      after: {
        idleTime: [
          { guard: 'hasOtherLapsed', target: 'uncontended' },
          { guard: 'isHolderIdle', target: 'uncontended', actions: 'letOtherThrough' },
          { target: 'contended', reenter: true },
        ],
      },
    },
  },
});

type MoverEvent = SequencerNews;

interface MoverContext {
  readonly io: Io;
  readonly buffers: Buffers;
  readonly sequencer: Mailbox<ChannelNews>;
}

function inputNs({ inputs: [input], sender }: Buffers): number {
  return (input.type === 'block' ? input.parcels : input.values.length) * sender.computer.parcelNs;
}

function outputNs({ sender }: Buffers): number {
  return SECTOR_PARCELS * sender.computer.parcelNs;
}

/** Moves a message or block between a buffer and the computer that sent the last function. */
export const moverMachine = setup({
  types: {} as { context: MoverContext; input: MoverContext; events: MoverEvent },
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
