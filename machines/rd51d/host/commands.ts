import { InputError } from '../../../shared/errors.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import { quoted } from '../../../shared/text/nearest.js';
import {
  DEFAULT_TIMEOUT_NS,
  numberOf,
  type Arguments,
  type ConsoleClock,
  type ConsoleCommand,
  type MemoryView,
} from '../../common/console.js';
import { FIRST_IOT, IOT, IOT_NAMES, WORD_MASK } from '../codes.js';
import type { Processor } from '../driver/host-interface.js';
import { IOT_NS, listOf } from '../links/bus.js';
import type { ProcessorEvent } from './processor.js';

const MNEMONICS = new Map<string, number>(Object.entries(IOT));
const DIRECTIONS = new Map(['in', 'out'].map((direction) => [direction, direction]));

function iotCodeOf(args: Arguments): number {
  const word = args.word('CODE');
  const code = /^\d/.test(word) ? numberOf(word, 'CODE', Infinity) : MNEMONICS.get(word.toUpperCase());
  if (code !== undefined && code >= FIRST_IOT && code < FIRST_IOT + IOT_NAMES.length) return code;
  const mnemonics = [...MNEMONICS.keys()].join(', ');
  throw new InputError(`CODE must be from 0o6700 to 0o6707, or one of ${mnemonics}, not ${quoted(word)}`);
}

/** The console commands of a `decmate-ii`. `controller` is its RD51D's name, if it has one. */
export function decmateCommands(
  processor: Processor,
  chart: Mailbox<ProcessorEvent>,
  memory: MemoryView,
  controller: string | undefined,
): Record<string, ConsoleCommand> {
  const { flags } = processor;
  const controllers = new Map(controller === undefined ? [] : [[controller, controller]]);

  function execute(clock: ConsoleClock, code: number, ac: number): { ac: number; skip: boolean } {
    clock.inject(chart, { type: 'console', iot: { code, ac } });
    clock.runUntil(() => processor.consoleReply !== null, IOT_NS + 1);
    const { words = [], skips = [] } = processor.consoleReply ?? {};
    return { ac: listOf(words)[0] ?? 0, skip: skips[0] ?? false };
  }

  function awaitFlag(clock: ConsoleClock, timeoutNs: number): boolean {
    return clock.runUntil(() => flags.dataRequest || flags.done, timeoutNs);
  }

  return {
    iot: {
      usage: 'iot CODE [AC]',
      parse(args) {
        const [code, ac] = [iotCodeOf(args), args.number('AC', WORD_MASK, 0)];
        if (controller === undefined) throw new InputError('this decmate-ii has no rd51d; give it one in the scenario');
        return (clock) => execute(clock, code, ac);
      },
    },
    wait: {
      usage: 'wait CONTROLLER [TIMEOUT]',
      parse(args) {
        args.choice('CONTROLLER', controllers);
        const timeoutNs = args.timeout();
        return (clock) => {
          const timedOut = !awaitFlag(clock, timeoutNs);
          return { ...flags, timedOut };
        };
      },
    },
    transfer: {
      usage: 'transfer CONTROLLER in|out ADDRESS COUNT',
      parse(args) {
        args.choice('CONTROLLER', controllers);
        const isIn = args.choice('the direction', DIRECTIONS) === 'in';
        const [address, count] = [args.number('ADDRESS', memory.size - 1), args.number('COUNT', memory.size)];
        if (address + count > memory.size)
          throw new InputError(`${count} words from ${address} run past the end of memory, which has ${memory.size}`);
        return (clock) => {
          // Nothing else uses memory meanwhile, so one access does for all the words.
          const values = isIn ? [] : memory.peek(address, count);
          try {
            for (let words = 0; words < count; words++) {
              if (!awaitFlag(clock, DEFAULT_TIMEOUT_NS)) return { words, timedOut: true };
              if (flags.done) return { words, timedOut: false };
              execute(clock, IOT.RDSR, 0);
              const { ac } = execute(clock, IOT.RDTD, isIn ? 0 : values[words]);
              if (isIn) values.push(ac);
            }
            return { words: count, timedOut: false };
          } finally {
            if (isIn) memory.poke(address, values);
          }
        };
      },
    },
  };
}
