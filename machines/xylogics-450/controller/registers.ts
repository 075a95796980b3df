import { setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import { unexpected } from '../../common/unexpected.js';
import { CODE, CSR, REGISTER } from '../codes.js';
import { ACCESS_NS, type RegisterAccess, type ToBoard } from '../links/multibus.js';
import { type Board, isSet, latchLines, readCsr, restoreDefaults } from './board.js';

/** How long the next access is held off. 2.3.3 allows 20 µs for the first; 2.3.2.3 gives the others. */
const ADDRESS_NS = 10 * US;
const CSR_NS = 30 * US;
export const RESET_NS = 80 * US;

/** What the registers tell the firmware. */
export interface RegisterEvent {
  readonly type: 'go' | 'update' | 'reset' | 'attention' | 'conflict';
}

export interface PowerEvent {
  readonly type: 'power-off' | 'power-on';
}

/** What an access does, by its register, its direction and the GO bit (table 2-1). */
interface AccessEvent {
  readonly type:
    'read-register' | 'write-address' | 'write-csr' | 'go' | 'update-iopb' | 'controller-reset' | 'bus-init';
}

interface Input {
  readonly io: Io;
  readonly self: Mailbox<AccessEvent>;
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

function decode(access: RegisterAccess): AccessEvent['type'] {
  const { register, value } = access;
  if (access === INIT) return 'bus-init';
  if (register === REGISTER.RESET) return value === null ? 'controller-reset' : 'update-iopb';
  if (value === null) return 'read-register';
  if (register !== REGISTER.CSR) return 'write-address';
  return value & CSR.GBSY ? 'go' : 'write-csr';
}

const acknowledge = (holdOffNs: number) => ({ type: 'acknowledge', params: holdOffNs }) as const;
const CONFLICT = { guard: 'isBusy', target: 'holdingOff', actions: ['conflict', acknowledge(ADDRESS_NS)] } as const;

/** The six I/O registers (2.3). */
export const registersMachine = setup({
  types: {} as { context: Context; input: Input; events: ToBoard | AccessEvent | PowerEvent },
  guards: {
    hasAccess: ({ context }) => context.lists.length > 0,
    isBusy: ({ context }) => isSet(context.board, CSR.GBSY),
  },
  delays: {
    holdOff: ({ context }) => context.holdOffNs,
  },
  actions: {
    unexpected,
    enqueue: ({ context, event }) => void context.lists.push(event.type === 'io' ? event.accesses : [INIT]),
    decode: ({ context }) => context.self.post({ type: decode(accessOf(context)) }),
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
      board.accessError = isSet(board, CSR.IPND) ? CODE.INTERRUPT_PENDING : 0;
      firmware.post({ type: 'go' });
    },
    update: ({ context: { board, firmware } }) => {
      board.csr |= CSR.GBSY;
      firmware.post({ type: 'update' });
    },
    conflict: ({ context: { board, firmware } }) => {
      board.accessError ||= CODE.BUSY_CONFLICT;
      firmware.post({ type: 'conflict' });
    },
    reset: ({ context }) => {
      context.value = 0;
      context.board.csr = CSR.GBSY;
      context.board.pointer.fill(0);
      context.firmware.post({ type: 'reset' });
    },
    restoreDefaults: ({ context }) => restoreDefaults(context.board),
    // With no board to answer, each access ends in the processor's bus timeout.
    timeOutAccesses: ({ context }) => {
      while (context.lists.pop()) context.board.host.send({ type: 'xack', value: 0, busy: false, irq: false });
      context.at = 0;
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
  on: {
    io: { actions: 'enqueue' },
    init: { actions: 'enqueue' },
    '*': { actions: 'unexpected' },
    'power-off': { target: '.unpowered', actions: 'timeOutAccesses' },
  },
  states: {
    ready: { on: { io: { target: 'decoding', actions: 'enqueue' }, init: { target: 'decoding', actions: 'enqueue' } } },
    decoding: {
      entry: 'decode',
      on: {
        'read-register': { target: 'holdingOff', actions: ['read', acknowledge(ACCESS_NS)] },
        'write-address': [CONFLICT, { target: 'holdingOff', actions: ['writePointer', acknowledge(ADDRESS_NS)] }],
        'write-csr': { target: 'holdingOff', actions: ['writeCsr', acknowledge(CSR_NS)] },
        go: [CONFLICT, { target: 'holdingOff', actions: ['writeCsr', 'go', acknowledge(CSR_NS)] }],
        'update-iopb': [CONFLICT, { target: 'holdingOff', actions: ['update', acknowledge(CSR_NS)] }],
        'controller-reset': { target: 'holdingOff', actions: ['reset', acknowledge(RESET_NS)] },
        'bus-init': { target: 'holdingOff', actions: ['restoreDefaults', 'reset', acknowledge(RESET_NS)] },
      },
    },
    unpowered: {
      on: {
        io: { actions: ['enqueue', 'timeOutAccesses'] },
        init: { actions: ['enqueue', 'timeOutAccesses'] },
        'power-on': 'ready',
      },
    },
    holdingOff: { after: { holdOff: [{ guard: 'hasAccess', target: 'decoding' }, { target: 'ready' }] } },
  },
});
