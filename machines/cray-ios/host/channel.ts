import { setup } from 'xstate';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { FUNCTION_NS, type ChannelFunction, type Flags, type FromChannel, type ToChannel } from '../links/channel.js';

/** What the channel tells the program that works it. */
export type ProgramEvent =
  { readonly type: 'interrupt' } | { readonly type: 'reply'; readonly values: readonly number[] };

/** The IOP's end of an accumulator channel. */
export interface IopChannel {
  readonly port: Port<ToChannel>;
  /** The flags as last heard from the DCU, or as the last function issued must have left them. */
  readonly flags: Flags;
  /** The driver, if a workload uses this channel. */
  program: Mailbox<ProgramEvent> | null;
  /** The latest reply, and how many have come, for the console. */
  values: readonly number[];
  replies: number;
}

/** Issues functions back to back. With `reply`, the program is told what they loaded into the accumulator. */
export function issue(channel: IopChannel, list: readonly ChannelFunction[], reply = false): void {
  channel.flags.interrupt = false;
  channel.port.send({ type: 'functions', list, reply }, (list.length - 1) * FUNCTION_NS);
}

/** Likewise, where one of the functions sets Busy and clears Done. */
export function start(channel: IopChannel, list: readonly ChannelFunction[]): void {
  channel.flags.busy = true;
  channel.flags.done = false;
  issue(channel, list);
}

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
