import { setup } from 'xstate';
import type { Io } from '../../../shared/sim/actor.js';
import type { Cpu } from '../../common/host/cpu.js';
import { unexpected } from '../../common/unexpected.js';
import type { IopChannel } from '../driver/channel.js';
import type { FromChannel, ToChannel } from '../links/channel.js';

export type IopChannelEvent =
  FromChannel | { readonly type: 'console'; readonly message: ToChannel } | { readonly type: 'power-changed' };

interface Context {
  readonly io: Io;
  readonly channel: IopChannel;
  readonly cpu: Cpu;
}

/** Follows a channel's flags, and runs the program's interrupt routine when the processor gets to it. */
export const iopChannelMachine = setup({
  types: {} as { context: Context; input: Context; events: IopChannelEvent },
  guards: {
    interruptsProgram: ({ context, event }) =>
      'interrupt' in event && event.interrupt && context.channel.program !== null,
  },
  delays: {
    interruptLatency: ({ context }) => context.cpu.takeInterrupt(context.io),
  },
  actions: {
    latchFlags: ({ context: { channel }, event }) => {
      if (event.type !== 'flags' && event.type !== 'reply') return;
      channel.flags.busy = event.busy;
      channel.flags.done = event.done;
      channel.flags.interrupt = event.interrupt;
    },
    clearFlags: ({
      context: {
        channel: { flags },
      },
    }) => void (flags.busy = flags.done = flags.interrupt = false),
    unexpected,
    loadAccumulator: ({ context: { channel }, event }) => {
      if (event.type !== 'reply') return;
      channel.values = event.values;
      channel.replies++;
      channel.program?.post(event);
    },
    interruptProgram: ({ context: { channel } }) => {
      if (channel.flags.interrupt) channel.program?.post({ type: 'interrupt' });
    },
    sendForConsole: ({ context, event }) => {
      if (event.type === 'console') context.channel.port.send(event.message);
    },
  },
}).createMachine({
  id: 'cray-iop-channel',
  context: ({ input }) => ({ ...input }),
  initial: 'quiet',
  on: {
    flags: { actions: 'latchFlags' },
    reply: { actions: ['latchFlags', 'loadAccumulator'] },
    console: { actions: 'sendForConsole' },
    'power-changed': { target: '.quiet', actions: 'clearFlags' },
    '*': { actions: 'unexpected' },
  },
  states: {
    quiet: { on: { flags: { guard: 'interruptsProgram', target: 'interruptPending', actions: 'latchFlags' } } },
    interruptPending: { after: { interruptLatency: { target: 'quiet', actions: 'interruptProgram' } } },
  },
});
