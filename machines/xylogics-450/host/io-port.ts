import { setup } from 'xstate';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { FromBoard, Lines, RegisterAccess, ToBoard } from '../links/multibus.js';

/** The processor's view of one board. */
export interface IoPort {
  readonly port: Port<ToBoard>;
  /** As last heard. */
  readonly lines: Lines;
  /** For each list not yet answered, whether the console sent it. */
  readonly askers: boolean[];
  /** The driver, if a workload uses this board. */
  program: Mailbox<FromBoard> | null;
  /** The console's answer, or null while it waits. */
  answer: number | null;
}

/** Makes accesses for the driver, which gets `xack` after the last. */
export function access(board: IoPort, accesses: readonly RegisterAccess[]): void {
  board.askers.push(false);
  board.port.send({ type: 'io', accesses });
}

export type IoPortEvent = FromBoard | { readonly type: 'console'; readonly message: ToBoard };

interface Context {
  readonly io: Io;
  readonly board: IoPort;
}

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
      if (event.type === 'xack' && board.askers.shift()) board.answer = event.value;
      else board.program?.post(event);
    },
    sendForConsole: ({ context: { board }, event }) => {
      if (event.type !== 'console') return;
      board.answer = null;
      board.askers.push(true);
      board.port.send(event.message);
    },
  },
}).createMachine({
  id: 'multibus-io-port',
  context: ({ input }) => ({ ...input }),
  initial: 'quiet',
  on: {
    console: { actions: 'sendForConsole' },
    '*': [
      { guard: 'isLineUp', target: '.interrupting', actions: 'latchLines' },
      { target: '.quiet', actions: 'latchLines' },
    ],
  },
  states: { quiet: {}, interrupting: {} },
});
