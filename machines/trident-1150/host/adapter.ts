import { and, not, setup } from 'xstate';
import type { Memory } from '../../../shared/disk/memory.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { commandOf } from '../codes.js';
import { STATUS } from '../links/status.js';
import { SYSINT_NS, type FromFormatter, type StatusMessage, type ToFormatter } from '../links/user-bus.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';

export type Issuer = 'console' | 'driver';

/** What the adapter tells the drivers' dispatcher. */
export type AdapterReport =
  | { readonly type: 'completed'; readonly status: number }
  /** An unsolicited status is on offer; the console has finished with the formatter; it has pulsed SYSINT/. */
  | { readonly type: 'offered' | 'freed' | 'reset' };

/** A host adapter's registers. */
export interface Adapter {
  /** The interface lines of 4.2, true when active. STATUS/ is active while there is an `offer`. */
  ready: boolean;
  input: boolean;
  lastWord: boolean;
  offer: StatusMessage | null;
  /** Whose command has not yet had its status taken. */
  issuer: Issuer | null;
  /** Where the last command's data begins, and how many words of it have moved. */
  address: number;
  words: number;
  /** The attention bits of the latest status word that had them. */
  attention: number;
  /** How many commands and resets have come from the console. */
  consoleActs: number;
  dispatcher: Mailbox<AdapterReport> | null;
}

export function idleAdapter(): Adapter {
  return {
    ready: true,
    input: false,
    lastWord: false,
    offer: null,
    issuer: null,
    address: 0,
    words: 0,
    attention: 0,
    consoleActs: 0,
    dispatcher: null,
  };
}

export interface Issue {
  readonly type: 'issue';
  readonly issuer: Issuer;
  readonly word: number;
  readonly address: number;
  readonly queuedNs: number;
}

export type AdapterEvent = FromFormatter | Issue | { readonly type: 'take-status' | 'initialize' };

interface Context {
  readonly io: Io;
  readonly adapter: Adapter;
  readonly bus: Port<ToFormatter>;
  readonly memory: Memory;
}

/** Gives the byte address of the next `words` of data, and counts them. */
function advance({ adapter, memory }: Context, words: number): number {
  const address = ((adapter.address + adapter.words) * WORD_BYTES) % memory.sizeBytes;
  adapter.words += words;
  return address;
}

/** A host adapter with DMA, after the sequences of 5.3. The manual leaves its design to the user. */
export const adapterMachine = setup({
  types: {} as { context: Context; input: Context; events: AdapterEvent },
  guards: {
    isBite: ({ event }) => event.type === 'issue' && commandOf(event.word) === 'bite',
    isUnsolicited: ({ event }) => event.type === 'status' && (event.kind === 'attention' || event.kind === 'rps'),
    isForDriver: ({ context }) => context.adapter.issuer === 'driver',
  },
  delays: { pulseWidth: SYSINT_NS },
  actions: {
    dropLines: ({ context: { adapter } }) => {
      adapter.ready = adapter.input = adapter.lastWord = false;
      adapter.offer = null;
    },
    becomeReady: ({ context: { adapter } }) => {
      adapter.ready = true;
      adapter.input = false;
      adapter.offer = adapter.issuer = null;
    },
    sendCommand: ({ context: { adapter, bus }, event }) => {
      if (event.type !== 'issue') return;
      adapter.issuer = event.issuer;
      adapter.address = event.address;
      adapter.words = 0;
      if (event.issuer === 'console') adapter.consoleActs++;
      bus.send({ type: 'command', word: event.word, queuedNs: event.queuedNs });
    },
    pulseSysint: ({ context: { adapter, bus } }) => {
      adapter.issuer = 'console';
      adapter.consoleActs++;
      bus.send({ type: 'sysint' });
    },
    store: ({ context, event }) => {
      if (event.type === 'data-in')
        context.memory.putBlock(advance(context, event.words), event.words * WORD_BYTES, event.data);
    },
    fetch: ({ context, event }) => {
      if (event.type !== 'data-wanted') return;
      const data = context.memory.getBlock(advance(context, event.words), event.words * WORD_BYTES);
      context.bus.send({ type: 'data-out', words: event.words, data });
    },
    seeInput: ({ context }) => void (context.adapter.input = true),
    seeLastWord: ({ context }) => void (context.adapter.lastWord = true),
    latchAttention: ({ context, event }) => {
      if (event.type !== 'status' || (event.kind !== 'attention' && event.kind !== 'completion')) return;
      context.adapter.attention = event.word & STATUS.UNITS;
    },
    clearAttention: ({ context }) => void (context.adapter.attention = 0),
    holdOffer: ({ context: { adapter }, event }) => {
      adapter.offer = event as StatusMessage;
      adapter.input = true;
      adapter.ready = adapter.lastWord = false;
    },
    acknowledge: ({ context }) => context.bus.send({ type: 'acknowledge' }),
    tell: ({ context }, type: 'offered' | 'freed' | 'reset') => context.adapter.dispatcher?.post({ type }),
    tellCompleted: ({ context, event }) =>
      context.adapter.dispatcher?.post({ type: 'completed', status: (event as StatusMessage).word }),
  },
}).createMachine({
  id: 'trident-host-adapter',
  context: ({ input }) => ({ ...input }),
  initial: 'free',
  on: {
    initialize: { target: '.initializing', actions: ['dropLines', 'pulseSysint', { type: 'tell', params: 'reset' }] },
  },
  states: {
    free: {
      initial: 'ready',
      on: {
        issue: [
          { guard: 'isBite', target: 'awaitingReady', actions: ['dropLines', 'sendCommand'] },
          { target: 'executing', actions: ['dropLines', 'sendCommand'] },
        ],
      },
      states: {
        ready: {
          on: {
            status: {
              target: 'interrupted',
              actions: ['holdOffer', 'latchAttention', { type: 'tell', params: 'offered' }],
            },
          },
        },
        interrupted: {
          on: {
            'take-status': { target: 'ready', actions: ['acknowledge', 'becomeReady'] },
            withdrawn: { target: 'ready', actions: 'becomeReady' },
          },
        },
      },
    },
    executing: {
      on: {
        input: { actions: 'seeInput' },
        'last-word': { actions: 'seeLastWord' },
        'data-in': { actions: 'store' },
        'data-wanted': { actions: 'fetch' },
        status: [
          {
            guard: and([not('isUnsolicited'), 'isForDriver']),
            target: 'free',
            actions: ['holdOffer', 'latchAttention', 'acknowledge', 'becomeReady', 'tellCompleted'],
          },
          { guard: not('isUnsolicited'), target: 'holdingStatus', actions: ['holdOffer', 'latchAttention'] },
          // It crossed the command on the bus, and the formatter has dropped it.
          { actions: 'latchAttention' },
        ],
      },
    },
    holdingStatus: {
      on: {
        'take-status': { target: 'free', actions: ['acknowledge', 'becomeReady', { type: 'tell', params: 'freed' }] },
      },
    },
    initializing: { after: { pulseWidth: 'awaitingReady' } },
    awaitingReady: {
      on: { ready: { target: 'free', actions: ['clearAttention', 'becomeReady', { type: 'tell', params: 'freed' }] } },
    },
  },
});
