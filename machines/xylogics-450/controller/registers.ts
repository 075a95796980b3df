import { and, not, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import { CODE, CSR, REGISTER } from '../codes.js';
import { ACCESS_NS, type RegisterAccess, type ToBoard } from '../links/multibus.js';
import { DEFAULT_SIZES, isSet, latchLines, readCsr, type Board } from './board.js';

/** How long the next access is held off. 2.3.3 allows 20 µs for the first; 2.3.2.3 gives the others. */
const ADDRESS_NS = 10 * US;
const CSR_NS = 30 * US;
export const RESET_NS = 80 * US;

/** What the registers tell the firmware. */
export interface RegisterEvent {
  readonly type: 'go' | 'update' | 'reset' | 'attention' | 'conflict';
}

interface Input {
  readonly io: Io;
  readonly board: Board;
  readonly firmware: Mailbox<RegisterEvent>;
}

interface Context extends Input {
  /** Lists of accesses that wait for XACK, and how far the first has got. */
  readonly lists: (readonly RegisterAccess[])[];
  at: number;
  /** What the data lines carry. */
  value: number;
  holdOffNs: number;
}

/** INIT/ acts as a Controller Reset does, and more. */
const INIT: RegisterAccess = { register: -1, value: null };

function accessOf({ lists, at }: Context): RegisterAccess {
  return lists[0][at];
}

const settle = (holdOffNs: number) => ({ type: 'acknowledge', params: holdOffNs }) as const;

/** The six I/O registers (2.3). */
export const registersMachine = setup({
  types: {} as { context: Context; input: Input; events: ToBoard },
  guards: {
    hasAccess: ({ context }) => context.lists.length > 0,
    isInit: ({ context }) => accessOf(context) === INIT,
    isRead: ({ context }) => accessOf(context).value === null,
    isCsr: ({ context }) => accessOf(context).register === REGISTER.CSR,
    isResetUpdate: ({ context }) => accessOf(context).register === REGISTER.RESET,
    setsGo: ({ context }) => ((accessOf(context).value ?? 0) & CSR.GBSY) !== 0,
    isBusy: ({ context }) => isSet(context.board, CSR.GBSY),
  },
  delays: {
    holdOff: ({ context }) => context.holdOffNs,
  },
  actions: {
    enqueue: ({ context, event }) => void context.lists.push(event.type === 'io' ? event.accesses : [INIT]),
    read: ({ context }) => {
      const { register } = accessOf(context);
      context.value = register === REGISTER.CSR ? readCsr(context.board) : context.board.pointer[register];
    },
    writePointer: ({ context }) => {
      const { register, value } = accessOf(context);
      context.board.pointer[register] = value as number;
    },
    writeCsr: ({ context }) => {
      const { board, firmware } = context;
      const value = accessOf(context).value as number;
      const isBusy = isSet(board, CSR.GBSY);
      const changesRequest = ((board.csr ^ value) & CSR.AREQ) !== 0;
      board.csr &= ~(value & CSR.IPND);
      if (value & CSR.ERR && !isBusy) board.csr &= ~(CSR.ERR | CSR.DERR);
      if (value & CSR.AREQ) board.csr |= isBusy ? CSR.AREQ : CSR.AREQ | CSR.AACK;
      else board.csr &= ~(CSR.AREQ | CSR.AACK);
      if (isBusy && changesRequest) firmware.post({ type: 'attention' });
    },
    go: ({ context: { board, firmware } }) => {
      board.csr |= CSR.GBSY;
      board.doom = isSet(board, CSR.IPND) ? CODE.INTERRUPT_PENDING : 0;
      firmware.post({ type: 'go' });
    },
    update: ({ context: { board, firmware } }) => {
      board.csr |= CSR.GBSY;
      firmware.post({ type: 'update' });
    },
    conflict: ({ context: { board, firmware } }) => {
      board.doom ||= CODE.BUSY_CONFLICT;
      firmware.post({ type: 'conflict' });
    },
    reset: ({ context }) => {
      context.value = 0;
      context.board.csr = CSR.GBSY;
      context.board.pointer.fill(0);
      context.firmware.post({ type: 'reset' });
    },
    restoreDefaults: ({ context: { board } }) => {
      board.sizes = DEFAULT_SIZES;
      board.unit = 0;
      for (const view of board.units) view.isTimed = false;
    },
    acknowledge: ({ context }, holdOffNs: number) => {
      const { board, lists } = context;
      const value = accessOf(context).value ?? context.value;
      context.holdOffNs = holdOffNs;
      if (++context.at < lists[0].length) return;
      lists.shift();
      context.at = 0;
      latchLines(board);
      board.host.send({ type: 'xack', value, busy: board.shown.busy, irq: board.shown.irq });
    },
  },
}).createMachine({
  id: 'xylogics-450-registers',
  context: ({ input }) => ({ ...input, lists: [], at: 0, value: 0, holdOffNs: 0 }),
  initial: 'ready',
  states: {
    ready: { on: { '*': { target: 'decoding', actions: 'enqueue' } } },
    decoding: {
      always: [
        { guard: not('hasAccess'), target: 'ready' },
        { guard: 'isInit', target: 'holdingOff', actions: ['restoreDefaults', 'reset', settle(RESET_NS)] },
        { guard: and(['isRead', 'isResetUpdate']), target: 'holdingOff', actions: ['reset', settle(RESET_NS)] },
        { guard: 'isRead', target: 'holdingOff', actions: ['read', settle(ACCESS_NS)] },
        { guard: and(['isCsr', not('setsGo')]), target: 'holdingOff', actions: ['writeCsr', settle(CSR_NS)] },
        { guard: 'isBusy', target: 'holdingOff', actions: ['conflict', settle(ADDRESS_NS)] },
        { guard: 'isCsr', target: 'holdingOff', actions: ['writeCsr', 'go', settle(CSR_NS)] },
        { guard: 'isResetUpdate', target: 'holdingOff', actions: ['update', settle(CSR_NS)] },
        { target: 'holdingOff', actions: ['writePointer', settle(ADDRESS_NS)] },
      ],
    },
    holdingOff: {
      on: { io: { actions: 'enqueue' }, init: { actions: 'enqueue' } },
      after: { holdOff: 'decoding' },
    },
  },
});
