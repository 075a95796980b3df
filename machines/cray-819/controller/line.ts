import { and, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import { CHANNEL_NS, STATION, type ToController } from '../links/channel.js';
import type { ArbiterEvent } from './arbiter.js';
import type { Buffers, ChannelReport, MoverEvent } from './buffers.js';

interface Context {
  readonly io: Io;
  readonly index: number;
  readonly buffers: Buffers;
  readonly arbiter: Mailbox<ArbiterEvent>;
  readonly mover: Mailbox<MoverEvent>;
  readonly sequencer: Mailbox<ChannelReport>;
}

/** Latches one computer's requests. A function withdraws those before it. */
export const lineMachine = setup({
  types: {} as { context: Context; input: Context; events: ToController | PowerEvent },
  guards: {
    isSender: ({ context: { buffers, index } }) => buffers.sender === buffers.lines[index],
    isForAnotherRequest: ({ context: { buffers, io } }) => io.request !== buffers.sender.request,
    isStation: ({ context }) => context.index === STATION,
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
    dropFunction: ({ context: { buffers, index } }) => void (buffers.lines[index].waiting = null),
    signalMasterClear: ({ context: { buffers, index } }) => buffers.lines[index].port.send({ type: 'master-clear' }),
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
        withdrawn: [
          { guard: 'isSender', actions: ['latch', 'dropFunction', 'breakOff'] },
          { actions: ['latch', 'dropFunction'] },
        ],
        'power-lost': { target: 'unpowered', actions: ['latch', 'dropFunction'] },
      },
    },
    unpowered: {
      on: {
        'power-restored': [{ guard: 'isStation', target: 'listening', actions: 'signalMasterClear' }, 'listening'],
      },
    },
  },
});
