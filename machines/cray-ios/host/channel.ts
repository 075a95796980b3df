import { setup } from 'xstate';
import type { Io } from '../../../shared/sim/actor.js';
import type { IopChannel } from '../driver/channel.js';
import type { FromChannel, ToChannel } from '../links/channel.js';

export type IopChannelEvent = FromChannel | { readonly type: 'console'; readonly message: ToChannel };

interface Context {
  readonly io: Io;
  readonly channel: IopChannel;
  readonly interruptLatencyNs: number;
}

/** Follows a channel's flags, and runs the program's interrupt routine `interruptLatency` after it is asked for. */
export const iopChannelMachine = setup({
  types: {} as { context: Context; input: Context; events: IopChannelEvent },
  guards: {
    interruptsProgram: ({ context, event }) =>
      'interrupt' in event && event.interrupt && context.channel.program !== null,
  },
  delays: {
    interruptLatency: ({ context }) => context.interruptLatencyNs,
  },
  actions: {
    latchFlags: ({ context: { channel }, event }) => {
      if (event.type === 'console') return;
      channel.flags.busy = event.busy;
      channel.flags.done = event.done;
      channel.flags.interrupt = event.interrupt;
    },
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
  },
  states: {
    quiet: { on: { flags: { guard: 'interruptsProgram', target: 'interruptPending', actions: 'latchFlags' } } },
    interruptPending: { after: { interruptLatency: { target: 'quiet', actions: 'interruptProgram' } } },
  },
});
