import { and, not, setup } from 'xstate';
import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Cpu } from '../../common/host/cpu.js';
import { COMMAND, IOT, type Command } from '../codes.js';
import { IOT_NS, listOf, WORD_NS, type FromController, type Iot, type Words } from '../links/bus.js';
import type { Processor } from './host-interface.js';

/** `synchronise` sends a harmless command to a controller that may be in the middle of another, and sees either out. */
export type HandlerCommand =
  | {
      readonly type: 'execute' | 'synchronise';
      readonly command: Command;
      readonly words: Words;
      readonly caller: Mailbox<HandlerReport>;
    }
  | { readonly type: 'abandon' | 'power-lost' };

export type HandlerReport =
  | { readonly type: 'command-done'; readonly words: Words }
  | { readonly type: 'command-failed'; readonly error: number };

/** Not one of the controller's codes: its flags did not follow the command, so something else has worked them. */
export const OUT_OF_STEP = -1;

interface Input {
  readonly io: Io;
  readonly processor: Processor;
  readonly cpu: Cpu;
}

interface Context extends Input {
  caller: Mailbox<HandlerReport> | null;
  request: number;
  command: Command;
  /** What is to go out, or has come in. */
  words: Words;
  wordsLeft: number;
  outOfStep: boolean;
  /** Marks the reply that is awaited. */
  tag: number;
  loopStartNs: number;
  /** When the last instruction that was issued ends. */
  freeAtNs: number;
}

const TEST_FLAGS = [IOT.RDSD, IOT.RDSE].map((code) => ({ code, ac: 0 }));
const MOVE_ZERO = [IOT.RDSR, IOT.RDTD].map((code) => ({ code, ac: 0 }));
/** The RDTD is for a word whose DATA REQUEST was cleared but not answered. */
const TAKE_OVER = [
  { code: IOT.RDTD, ac: 0 },
  { code: IOT.RDWE, ac: 1 },
];

function issue(context: Context, list: readonly Iot[]): void {
  const { io } = context;
  io.request = context.request;
  context.freeAtNs = Math.max(io.nowNs, context.freeAtNs) + list.length * IOT_NS;
  context.processor.bus.send({ type: 'iots', tag: ++context.tag, list }, context.freeAtNs - IOT_NS - io.nowNs);
}

function prepare(context: Context, command: Command, words: Words): void {
  context.command = command;
  context.words = words;
  context.wordsLeft = command.words;
}

/** How long from now until the loop's RDTD for word number `count` begins. */
function untilTransferNs({ loopStartNs, io }: Context, count: number): number {
  return loopStartNs + (count - 1) * WORD_NS + IOT_NS - io.nowNs;
}

function sendLoop(context: Context, count: number): void {
  const { io, words } = context;
  // After a pause of the host, the transfer's time may be past already.
  const afterNs = Math.max(untilTransferNs(context, count), 0);
  io.request = context.request;
  context.freeAtNs = io.nowNs + afterNs + IOT_NS;
  context.processor.bus.send({ type: 'word-loop', tag: ++context.tag, count, words }, afterNs);
}

/**
 * Command execution as page 7 has it: send the command, move its words, take the interrupt, test ERROR, and if it is set
 * ask for the code. The words move in a loop that spins on DATA REQUEST, so only DONE waits for `interruptLatency`.
 */
export const handlerMachine = setup({
  types: {} as { context: Context; input: Input; events: HandlerCommand | FromController },
  guards: {
    isAwaited: ({ context, event }) => event.type === 'reply' && event.tag === context.tag,
    isDone: ({ context }) => context.processor.flags.done,
    isDataRequested: ({ context }) => context.processor.flags.dataRequest,
    hasWordsLeft: ({ context }) => context.wordsLeft > 0,
    isInStep: ({ context, event }) =>
      event.type === 'reply' && event.skips[0] && !context.outOfStep && context.wordsLeft === 0,
    skippedOnError: ({ event }) => event.type === 'reply' && event.skips[1],
    isGettingError: ({ context }) => context.command.name === 'GET ERROR',
  },
  delays: {
    loopTime: ({ context }) => untilTransferNs(context, context.wordsLeft),
    interruptLatency: ({ context }) => context.cpu.takeInterrupt(context.io),
  },
  actions: {
    begin: ({ context, event }) => {
      if (event.type !== 'execute' && event.type !== 'synchronise') return;
      context.caller = event.caller;
      context.request = context.io.request;
      context.outOfStep = false;
      prepare(context, event.command, event.words);
    },
    askForError: ({ context }) => prepare(context, COMMAND['GET ERROR'], ZERO_SECTOR),
    sendCommand: ({ context, event }) => {
      const rdsc = { code: IOT.RDSC, ac: context.command.code };
      issue(context, event.type === 'synchronise' ? [...TAKE_OVER, rdsc] : [rdsc]);
    },
    startLoop: ({ context }) => void (context.loopStartNs = context.io.nowNs),
    endLoop: ({ context }) => sendLoop(context, context.wordsLeft),
    // The loop stops with the word that it is on.
    cutLoopShort: ({ context }) =>
      sendLoop(context, Math.min(1 + Math.ceil(-untilTransferNs(context, 1) / WORD_NS), context.wordsLeft)),
    takeWords: ({ context, event }) => {
      if (event.type !== 'reply') return;
      if (event.count !== context.wordsLeft) context.outOfStep = true;
      context.words = event.words;
      context.wordsLeft = 0;
    },
    moveZero: ({ context }) => {
      context.outOfStep = true;
      issue(context, MOVE_ZERO);
    },
    testFlags: ({ context }) => issue(context, TEST_FLAGS),
    reportDone: ({ context: { caller, words } }) => caller?.post({ type: 'command-done', words }),
    reportError: ({ context: { caller, words } }) => caller?.post({ type: 'command-failed', error: listOf(words)[0] }),
    reportOutOfStep: ({ context }) => context.caller?.post({ type: 'command-failed', error: OUT_OF_STEP }),
  },
}).createMachine({
  id: 'rd51d-handler',
  context: ({ input }) => ({
    ...input,
    caller: null,
    request: 0,
    command: COMMAND['TEST ERROR'],
    words: ZERO_SECTOR,
    wordsLeft: 0,
    outOfStep: false,
    tag: 0,
    loopStartNs: 0,
    freeAtNs: 0,
  }),
  initial: 'idle',
  on: { abandon: '.idle', 'power-lost': '.idle' },
  states: {
    idle: {
      on: {
        execute: { target: 'sendingCommand', actions: 'begin' },
        synchronise: { target: 'sendingCommand', actions: 'begin' },
      },
    },
    sendingCommand: { entry: 'sendCommand', on: { reply: { guard: 'isAwaited', target: 'watchingFlags' } } },
    watchingFlags: {
      always: [
        { guard: 'isDone', target: 'interruptPending' },
        { guard: and(['isDataRequested', 'hasWordsLeft']), target: 'movingWords' },
        { guard: 'isDataRequested', target: 'movingUnwantedWord' },
      ],
    },
    movingWords: {
      entry: 'startLoop',
      on: { abandon: { target: 'idle', actions: 'cutLoopShort' } },
      after: { loopTime: 'movingLastWord' },
    },
    movingLastWord: {
      entry: 'endLoop',
      on: { reply: { guard: 'isAwaited', target: 'watchingFlags', actions: 'takeWords' } },
    },
    movingUnwantedWord: { entry: 'moveZero', on: { reply: { guard: 'isAwaited', target: 'watchingFlags' } } },
    interruptPending: { after: { interruptLatency: 'testingFlags' } },
    testingFlags: {
      entry: 'testFlags',
      on: {
        reply: [
          { guard: not('isAwaited') },
          { guard: not('isInStep'), target: 'idle', actions: 'reportOutOfStep' },
          { guard: 'isGettingError', target: 'idle', actions: 'reportError' },
          { guard: 'skippedOnError', target: 'sendingCommand', actions: 'askForError' },
          { target: 'idle', actions: 'reportDone' },
        ],
      },
    },
  },
});
