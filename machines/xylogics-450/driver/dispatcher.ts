import { and, not, or, setup } from 'xstate';
import type { Cpu } from '../../common/host/cpu.js';
import { CSR, REGISTER, relocationOf } from '../codes.js';
import type { RegisterAccess } from '../links/multibus.js';
import { access, type DispatcherEvent, type IoPort } from './backplane.js';
import type { ChainState } from './chain.js';
import * as chain from './chain.js';

interface Input extends Pick<ChainState, 'io' | 'spec' | 'backplane'> {
  readonly board: IoPort;
  readonly cpu: Cpu;
}

interface Context extends Input, ChainState {
  /** As last read. */
  csr: number;
}

const READ_CSR: RegisterAccess = { register: REGISTER.CSR, value: null };
const CLEAR = CSR.IPND | CSR.ERR;

function writeCsr(value: number): RegisterAccess {
  return { register: REGISTER.CSR, value };
}

const shows = (bit: number) => ({ type: 'csrShows', params: bit }) as const;

/**
 * The part of the driver that owns a controller's registers (2.6.2). It starts a chain of whatever its units have asked
 * for, adds to a running one by the attention protocol, and answers interrupts. IPND is always cleared before the IOPBs
 * are looked at, so that none ends unnoticed.
 */
export const dispatcherMachine = setup({
  types: {} as { context: Context; input: Input; events: DispatcherEvent },
  guards: {
    csrShows: ({ context }, bit: number) => (context.csr & bit) !== 0,
    // An earlier answer is to an access that was made before an abort.
    isLastAnswer: ({ context }) => !context.board.isFromConsole.includes(false),
    isInterrupting: ({ context }) => context.board.lines.irq,
    hasClient: ({ context }) => chain.hasClient(context),
    hasAborted: ({ context }) => context.chained.some((job) => job.isAborted),
    hasChain: ({ context }) => context.chained.length > 0,
    wantsAttention: ({ context }) => chain.wantsAttention(context),
  },
  delays: {
    interruptLatency: ({ context }) => context.cpu.takeInterrupt(context.io),
    // Long enough for the units that have just been answered to ask again.
    sameInstant: 0,
  },
  actions: {
    enqueue: ({ context, event }) => {
      if (event.type !== 'submit') return;
      chain.addWaiting(context, event.job);
      chain.extendDeadlines(context);
    },
    readCsr: ({ context }) => access(context.board, [READ_CSR]),
    takeCompleted: ({ context, event }) => {
      if (event.type === 'xack') context.csr = event.value;
      chain.takeCompleted(context);
      chain.extendDeadlines(context);
    },
    dropAborted: ({ context }) => {
      context.waiting = chain.withoutAborted(context.waiting);
      if (!(context.csr & CSR.GBSY)) context.chained = chain.withoutAborted(context.chained);
    },
    dropWaiting: ({ context }) => void (context.waiting = chain.withoutAborted(context.waiting)),
    forgetChain: ({ context }) => {
      context.chained = [];
      context.sizes.fill(null);
    },
    start: ({ context }) => {
      const address = chain.relink(context);
      const relocation = relocationOf(context.spec.options.addressing, address);
      context.io.request = context.chained[0].request;
      chain.extendDeadlines(context);
      access(context.board, [
        { register: REGISTER.RELOCATION_LOW, value: relocation & 0xff },
        { register: REGISTER.RELOCATION_HIGH, value: relocation >> 8 },
        { register: REGISTER.ADDRESS_LOW, value: address & 0xff },
        { register: REGISTER.ADDRESS_HIGH, value: (address >> 8) & 0xff },
        writeCsr(CSR.GBSY | CLEAR),
      ]);
      context.csr = CSR.GBSY;
    },
    extendChain: ({ context }) => {
      chain.relink(context);
      chain.extendDeadlines(context);
    },
    resume: ({ context }) => access(context.board, [writeCsr(CSR.IPND), READ_CSR]),
    acknowledge: ({ context }) =>
      access(context.board, [writeCsr(CSR.IPND | (chain.wantsAttention(context) ? CSR.AREQ : 0)), READ_CSR]),
    clearFlags: ({ context }) => {
      access(context.board, [writeCsr(CLEAR)]);
      context.csr = 0;
    },
  },
}).createMachine({
  id: 'xylogics-450-dispatcher',
  context: ({ input }) => ({ ...input, waiting: [], chained: [], sizes: [null, null, null, null], csr: 0 }),
  initial: 'idle',
  on: {
    submit: { actions: 'enqueue' },
    aborted: [
      { guard: 'hasClient', actions: 'dropWaiting' },
      { target: '.idle', actions: 'dropWaiting' },
    ],
    'power-off': { target: '.idle', actions: 'forgetChain' },
  },
  states: {
    idle: { on: { submit: { target: 'examining', actions: ['enqueue', 'readCsr'] } } },
    examining: { on: { xack: { guard: 'isLastAnswer', target: 'collecting', actions: 'takeCompleted' } } },
    collecting: { after: { sameInstant: 'deciding' } },
    deciding: {
      entry: 'dropAborted',
      always: [
        { guard: and([not(shows(CSR.GBSY)), 'hasClient']), target: 'writing', actions: 'start' },
        { guard: and([not(shows(CSR.GBSY)), shows(CLEAR | CSR.AREQ)]), target: 'writing', actions: 'clearFlags' },
        { guard: and([not('hasClient'), or(['hasChain', not(shows(CSR.GBSY))])]), target: 'idle' },
        // With nothing left to link to, the chain is allowed to end, and a new one is started.
        { guard: and([shows(CSR.AACK), 'hasChain']), target: 'examining', actions: ['extendChain', 'resume'] },
        { guard: shows(CSR.AACK), target: 'examining', actions: 'resume' },
        { guard: shows(CSR.IPND), target: 'examining', actions: 'acknowledge' },
        'running',
      ],
    },
    writing: { on: { xack: [{ guard: shows(CSR.GBSY), target: 'running' }, 'deciding'] } },
    running: {
      always: [
        { guard: 'isInterrupting', target: 'interrupted' },
        { guard: and(['wantsAttention', not(shows(CSR.AREQ))]), target: 'examining', actions: 'acknowledge' },
      ],
      // A unit that asks again after an abort may have been left waiting for an interrupt that will never come.
      on: { submit: { guard: 'hasAborted', target: 'examining', actions: ['enqueue', 'readCsr'] } },
    },
    interrupted: {
      after: {
        interruptLatency: [
          { guard: and(['hasChain', not('hasClient')]), target: 'idle' },
          { target: 'examining', actions: 'readCsr' },
        ],
      },
    },
  },
});
