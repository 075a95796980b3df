import { and, not, setup } from 'xstate';
import type { Memory } from '../../../shared/disk/memory.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import type { Io, Port } from '../../../shared/sim/actor.js';
import { commandOf, commandWord, OPERAND } from '../codes.js';
import type { Adapter, AdapterEvent } from '../driver/host-interface.js';
import { STATUS } from '../links/status.js';
import { SYSINT_NS, type StatusMessage, type ToFormatter } from '../links/user-bus.js';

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
    consoleCommands: 0,
    releasedUnits: 0,
    dispatcher: null,
  };
}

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

function noteOutsideCommand(adapter: Adapter, word: number): void {
  const command = commandOf(word);
  adapter.consoleCommands++;
  if (command === 'bite') adapter.releasedUnits = STATUS.UNITS;
  if (command === 'select' && word & OPERAND.RELEASE) adapter.releasedUnits |= 1 << (word & OPERAND.UNIT);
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
      if (event.issuer === 'console') noteOutsideCommand(adapter, event.word);
      bus.send({ type: 'command', word: event.word, queuedNs: event.queuedNs });
    },
    pulseSysint: ({ context: { adapter, bus } }) => {
      adapter.issuer = 'console';
      noteOutsideCommand(adapter, commandWord('bite'));
      bus.send({ type: 'sysint' });
    },
    losePower: ({ context: { adapter } }) => {
      adapter.issuer = 'power';
      adapter.words = 0;
      noteOutsideCommand(adapter, commandWord('bite'));
    },
    notifyMoved: ({ context: { adapter } }) => {
      if (adapter.words > 0 && adapter.issuer === 'driver')
        adapter.dispatcher?.post({ type: 'moved', words: adapter.words });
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
    notify: ({ context }, type: 'offered' | 'freed' | 'reset') => context.adapter.dispatcher?.post({ type }),
    notifyCompleted: ({ context, event }) =>
      context.adapter.dispatcher?.post({ type: 'completed', status: (event as StatusMessage).word }),
  },
}).createMachine({
  id: 'trident-host-adapter',
  context: ({ input }) => ({ ...input }),
  initial: 'free',
  on: {
    initialize: { target: '.initializing', actions: ['dropLines', 'pulseSysint', { type: 'notify', params: 'reset' }] },
    'power-lost': { target: '.unpowered', actions: ['dropLines', 'losePower', { type: 'notify', params: 'reset' }] },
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
              actions: ['holdOffer', 'latchAttention', { type: 'notify', params: 'offered' }],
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
        // The next record's data, in or out, shows that the one before was good.
        'data-in': { actions: ['notifyMoved', 'store'] },
        'data-wanted': { actions: ['notifyMoved', 'fetch'] },
        status: [
          {
            guard: and([not('isUnsolicited'), 'isForDriver']),
            target: 'free',
            actions: ['holdOffer', 'latchAttention', 'acknowledge', 'becomeReady', 'notifyCompleted'],
          },
          { guard: not('isUnsolicited'), target: 'holdingStatus', actions: ['holdOffer', 'latchAttention'] },
          // It crossed the command on the bus, and the formatter has dropped it.
          { actions: 'latchAttention' },
        ],
      },
    },
    holdingStatus: {
      on: {
        'take-status': { target: 'free', actions: ['acknowledge', 'becomeReady', { type: 'notify', params: 'freed' }] },
      },
    },
    // Power-on has the effect of SYSINT/ (4.2).
    unpowered: { on: { 'power-restored': { target: 'initializing', actions: { type: 'notify', params: 'reset' } } } },
    initializing: { after: { pulseWidth: 'awaitingReady' } },
    awaitingReady: {
      on: {
        ready: { target: 'free', actions: ['clearAttention', 'becomeReady', { type: 'notify', params: 'freed' }] },
      },
    },
  },
});
