import { setup } from 'xstate';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import { BLOCK_BYTES, FIRST_IOT, IOT_NAMES, type IotName } from '../codes.js';
import { DATA_REQUEST_NS, listOf, type FromController, type ToController, type Words } from '../links/bus.js';

/** What the firmware asks of the interface: data words from the 6120, data words to it, and the end of the command. */
export type InterfaceCommand =
  | { readonly type: 'take'; readonly count: number }
  | { readonly type: 'give'; readonly words: Words }
  | { readonly type: 'finish'; readonly error: boolean };

export type InterfaceReport =
  { readonly type: 'command'; readonly code: number } | { readonly type: 'words-moved'; readonly words: Words };

export type InterfaceEvent =
  | ToController
  | InterfaceCommand
  | PowerEvent
  | { readonly type: IotName; readonly ac: number }
  | { readonly type: 'answer'; readonly tag: number };

interface Input {
  readonly io: Io;
  readonly self: Mailbox<InterfaceEvent>;
  readonly bus: Port<FromController>;
  readonly firmware: Mailbox<InterfaceReport>;
}

type FlagName = 'dataRequest' | 'done' | 'error';

interface Context extends Input, Record<FlagName, boolean> {
  interruptEnabled: boolean;
  /** The soonest that DATA REQUEST can be set again. */
  requestAtNs: number;
  /** The data words of the command: their direction, their number, how many have moved, and the words themselves. */
  giving: boolean;
  wanted: number;
  moved: number;
  words: Words;
  /** The reply that is being gathered. */
  skips: boolean[];
  replyCount: number;
  replyWords: Words;
}

const NO_WORDS: Words = [];
const NO_SKIPS: boolean[] = [];

function sendFlags({ bus, dataRequest, done, error, interruptEnabled }: Context): void {
  bus.send({ type: 'flags', dataRequest, done, error, interrupt: done && interruptEnabled });
}

/** Moves the words of `count` RDTDs. When all move at once, a block stays a sector value. */
function moveWords(context: Context, count: number, acs: Words): void {
  const { moved, wanted } = context;
  const taken = Math.min(count, wanted - moved);
  if (moved === 0 && count === wanted) {
    if (context.giving) context.replyWords = context.words;
    else context.words = acs;
  } else if (context.giving) {
    context.words = listOf(context.words);
    context.replyWords = context.words.slice(moved, moved + taken);
  } else context.words = listOf(context.words).concat(listOf(acs).slice(0, taken));
  context.moved += taken;
  context.replyCount = taken;
  context.dataRequest = false;
  context.requestAtNs = context.io.nowNs + DATA_REQUEST_NS;
}

/** The RD51D's side of the 6120's bus: six instructions, three flags and the interrupt mask (section 3). */
export const interfaceMachine = setup({
  types: {} as { context: Context; input: Input; events: InterfaceEvent },
  guards: {
    hasMoreWords: ({ context }) => context.moved < context.wanted,
  },
  delays: {
    requestTime: ({ context }) => Math.max(context.requestAtNs - context.io.nowNs, 0),
  },
  actions: {
    decode: ({ context, event }) => {
      if (event.type !== 'iots') return;
      for (const { code, ac } of event.list) context.self.post({ type: IOT_NAMES[code - FIRST_IOT], ac });
      context.self.post({ type: 'answer', tag: event.tag });
    },
    answer: ({ context, event }) => {
      if (event.type !== 'answer' && event.type !== 'word-loop') return;
      const { dataRequest, done, error, skips, replyCount: count, replyWords: words } = context;
      const interrupt = done && context.interruptEnabled;
      context.bus.send({ type: 'reply', tag: event.tag, skips, count, words, dataRequest, done, error, interrupt });
      context.skips = NO_SKIPS;
      context.replyCount = 0;
      context.replyWords = NO_WORDS;
    },
    skipAndClear: ({ context }, flag: FlagName) => {
      context.skips = [...context.skips, context[flag]];
      context[flag] = false;
    },
    clearFlagsAndMask: ({ context }) => {
      context.dataRequest = context.done = context.error = context.interruptEnabled = false;
    },
    writeMask: ({ context, event }) => void (context.interruptEnabled = event.type === 'RDWE' && (event.ac & 1) === 1),
    startCommand: ({ context, event }) => {
      if (event.type !== 'RDSC') return;
      context.dataRequest = context.done = context.error = false;
      context.requestAtNs = context.io.nowNs + DATA_REQUEST_NS;
      context.firmware.post({ type: 'command', code: event.ac });
    },
    prepareWords: ({ context, event }) => {
      const words = (context.words = event.type === 'give' ? event.words : NO_WORDS);
      context.giving = event.type === 'give';
      context.wanted = event.type === 'take' ? event.count : typeof words === 'object' ? words.length : BLOCK_BYTES;
      context.moved = 0;
    },
    setDataRequest: ({ context }) => {
      context.dataRequest = true;
      sendFlags(context);
    },
    moveWords: ({ context, event }) => {
      if (event.type === 'RDTD') moveWords(context, 1, [event.ac]);
      if (event.type === 'word-loop') moveWords(context, event.count, event.words);
    },
    reportWords: ({ context }) => context.firmware.post({ type: 'words-moved', words: context.words }),
    setDone: ({ context, event }) => {
      context.done = true;
      context.error = event.type === 'finish' && event.error;
      sendFlags(context);
    },
  },
}).createMachine({
  id: 'rd51d-interface',
  context: ({ input }) => ({
    ...input,
    dataRequest: false,
    done: false,
    error: false,
    interruptEnabled: false,
    requestAtNs: 0,
    giving: false,
    wanted: 0,
    moved: 0,
    words: NO_WORDS,
    skips: NO_SKIPS,
    replyCount: 0,
    replyWords: NO_WORDS,
  }),
  // The power-on self-test is a command like any other (page 8).
  initial: 'executing',
  on: {
    'power-lost': { target: '.unpowered', actions: 'clearFlagsAndMask' },
    iots: { actions: 'decode' },
    answer: { actions: 'answer' },
    'word-loop': { actions: 'answer' },
    RDSR: { actions: { type: 'skipAndClear', params: 'dataRequest' } },
    RDSD: { actions: { type: 'skipAndClear', params: 'done' } },
    RDSE: { actions: { type: 'skipAndClear', params: 'error' } },
    RDWE: { actions: 'writeMask' },
  },
  states: {
    unpowered: { on: { 'power-restored': 'executing', iots: {}, 'word-loop': {} } },
    ready: { on: { RDSC: { target: 'executing', actions: 'startCommand' } } },
    executing: {
      on: {
        take: { target: 'preparingWord', actions: 'prepareWords' },
        give: { target: 'preparingWord', actions: 'prepareWords' },
        finish: { target: 'ready', actions: 'setDone' },
      },
    },
    preparingWord: { after: { requestTime: 'requestingWord' } },
    requestingWord: {
      entry: 'setDataRequest',
      on: {
        RDTD: { target: 'wordMoved', actions: 'moveWords' },
        'word-loop': { target: 'wordMoved', actions: ['moveWords', 'answer'] },
      },
    },
    wordMoved: {
      always: [
        { guard: 'hasMoreWords', target: 'preparingWord' },
        { target: 'executing', actions: 'reportWords' },
      ],
    },
  },
});
