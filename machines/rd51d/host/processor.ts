import { setup } from 'xstate';
import type { Io } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import type { Processor } from '../driver/host-interface.js';
import type { FromController, Iot, Reply } from '../links/bus.js';

export type ProcessorEvent = FromController | { readonly type: 'console'; readonly iot: Iot } | PowerEvent;

/** The handler's tags count from 1. */
const CONSOLE_TAG = 0;

interface Context {
  readonly io: Io;
  readonly processor: Processor;
}

/** Follows the controller's flags, and carries out the console's IOTs. No other 6120 instruction is modelled. */
export const processorMachine = setup({
  types: {} as { context: Context; input: Context; events: ProcessorEvent },
  guards: {
    answersConsole: ({ event }) => event.type === 'reply' && event.tag === CONSOLE_TAG,
  },
  actions: {
    latchFlags: ({ context, event }) => {
      if (event.type !== 'flags' && event.type !== 'reply') return;
      const { flags, handler } = context.processor;
      flags.dataRequest = event.dataRequest;
      flags.done = event.done;
      flags.error = event.error;
      flags.interrupt = event.interrupt;
      handler?.post(event);
    },
    clearFlags: ({
      context: {
        processor: { flags },
      },
    }) => {
      flags.dataRequest = flags.done = flags.error = flags.interrupt = false;
    },
    issue: ({ context: { processor }, event }) => {
      processor.consoleReply = null;
      if (event.type === 'console') processor.bus.send({ type: 'iots', tag: CONSOLE_TAG, list: [event.iot] });
    },
    keepReply: ({ context, event }) => void (context.processor.consoleReply = event as Reply),
  },
}).createMachine({
  id: 'decmate-ii-processor',
  context: ({ input }) => ({ ...input }),
  initial: 'running',
  on: {
    flags: { actions: 'latchFlags' },
    reply: { actions: 'latchFlags' },
    console: { target: '.executingConsoleIot', actions: 'issue' },
    'power-lost': { target: '.unpowered', actions: 'clearFlags' },
  },
  states: {
    running: {},
    unpowered: { on: { 'power-restored': 'running', flags: {}, reply: {} } },
    executingConsoleIot: {
      on: { reply: { guard: 'answersConsole', target: 'running', actions: ['latchFlags', 'keepReply'] } },
    },
  },
});
