import { setup } from 'xstate';
import type { Io } from '../../../shared/sim/actor.js';
import type { IoPort } from '../driver/backplane.js';
import type { FromBoard, ToBoard } from '../links/multibus.js';

export type IoPortEvent = FromBoard | { readonly type: 'console'; readonly message: ToBoard };

interface Context {
  readonly io: Io;
  readonly board: IoPort;
}

const FOLLOW_LINE = [
  { guard: 'isLineUp', target: '.interrupting', actions: 'latchLines' },
  { target: '.idle', actions: 'latchLines' },
] as const;

/** Follows a board's interrupt line, and hands each XACK to whoever made the access. */
export const ioPortMachine = setup({
  types: {} as { context: Context; input: Context; events: IoPortEvent },
  guards: {
    isLineUp: ({ event }) => event.type !== 'console' && event.irq,
  },
  actions: {
    latchLines: ({ context: { board }, event }) => {
      if (event.type === 'console') return;
      board.lines.busy = event.busy;
      board.lines.irq = event.irq;
      if (event.type === 'xack' && board.isFromConsole.shift()) board.answer = event.value;
      else board.driver?.post(event);
    },
    sendForConsole: ({ context: { board }, event }) => {
      if (event.type !== 'console') return;
      board.answer = null;
      board.isFromConsole.push(true);
      board.port.send(event.message);
    },
  },
}).createMachine({
  id: 'multibus-io-port',
  context: ({ input }) => ({ ...input }),
  initial: 'idle',
  on: {
    console: { actions: 'sendForConsole' },
    lines: FOLLOW_LINE,
    xack: FOLLOW_LINE,
  },
  states: { idle: {}, interrupting: {} },
});
