import type { ExternalMemory } from '../../shared/disk/memory.js';
import { InputError } from '../../shared/errors.js';
import type { Mailbox, Message } from '../../shared/sim/actor.js';
import { parseDuration, SECOND } from '../../shared/sim/time.js';
import { quoted } from '../../shared/text/nearest.js';

/** What a family needs to give its host console commands. */

export type ReplyFields = Readonly<Record<string, number | boolean | string | null | readonly number[]>>;

export interface ConsoleClock {
  readonly nowNs: number;
  /** Refuses if the host has crashed, is paused or has no power. `inject` does so too. */
  requireRunning(): void;
  /** Gives one of the host's charts an event, now. */
  inject<E extends Message>(to: Mailbox<E>, event: E): void;
  /** Runs until the instant that `isDone`, which may be so already. False if the time ran out first. */
  runUntil(isDone: () => boolean, timeoutNs: number): boolean;
  advance(durationNs: number): void;
}

export interface ConsoleCommand {
  /** As `wait CHANNEL [TIMEOUT]`. */
  readonly usage: string;
  /** It neither moves time nor runs a chart, so it may be used in the middle of an event. */
  readonly instant?: boolean;
  /** Reads the arguments, changing nothing, and gives what to run once all have proved good. Either may throw `InputError`. */
  parse(args: Arguments): (clock: ConsoleClock) => ReplyFields;
}

/** A host's memory in its own unit, for `peek` and `poke`, which check the range. */
export interface MemoryView {
  readonly unit: string;
  readonly size: number;
  readonly bits: number;
  /** Whether its bus has an error for an address at which nothing answers. */
  readonly hasBusError?: boolean;
  peek(address: number, count: number): number[];
  poke(address: number, values: readonly number[]): void;
  /** Sends every access from now on to an emulator's memory, whose bytes lie in the order that `peek` shows. */
  replace(external: ExternalMemory): void;
}

/** What a host's processor can see of a controller, or of one of its channels, without asking it. */
export interface HostLines {
  readonly controller: string;
  readonly slot?: number;
  /** A live object, always with the same keys. */
  readonly flags: { readonly interrupt: boolean };
}

export const DEFAULT_TIMEOUT_NS = 10 * SECOND;
const NUMBER = /^(\d+|0o[0-7]+|0x[\da-f]+|0b[01]+)$/i;

/** The words after a command's name, read from left to right. `what` is the word's name in the usage. */
export class Arguments {
  /** Numbers such as `0123` that have been read. They are decimal, which may not be what was meant. */
  readonly leadingZeros: string[] = [];
  private readonly words: string[];
  private at = 0;

  constructor(readonly text: string) {
    this.words = text.split(/[\s,]+/).filter((word) => word !== '');
  }

  get remaining(): number {
    return this.words.length - this.at;
  }

  word(what: string): string {
    const word = this.next(what);
    if (/^0\d+$/.test(word)) this.leadingZeros.push(word);
    return word;
  }

  /** All the rest, as typed, for a command that takes no other argument. */
  whole(): string {
    this.at = this.words.length;
    return this.text;
  }

  number(what: string, max: number, fallback?: number): number {
    if (this.remaining === 0 && fallback !== undefined) return fallback;
    return numberOf(this.word(what), what, max);
  }

  duration(what: string, fallbackNs?: number): number {
    if (this.remaining === 0 && fallbackNs !== undefined) return fallbackNs;
    const word = this.next(what);
    return parseDuration(/^[\d.]+$/.test(word) && this.remaining > 0 ? word + this.next(what) : word);
  }

  timeout(): number {
    return this.duration('TIMEOUT', DEFAULT_TIMEOUT_NS);
  }

  /** One of `choices`, by name. */
  choice<T>(what: string, choices: ReadonlyMap<string, T>): T {
    const word = this.next(what);
    const choice = choices.get(word) ?? choices.get(word.toLowerCase()) ?? choices.get(word.toUpperCase());
    if (choice !== undefined) return choice;
    const names = [...choices.keys()];
    const known = names.length === 0 ? 'there is none here' : `use ${names.slice(0, 20).join(', ')}`;
    throw new InputError(`${what} cannot be ${quoted(word)}; ${known}`);
  }

  end(): void {
    if (this.remaining > 0) throw new InputError(`${quoted(this.words[this.at])} is one argument too many`);
  }

  private next(what: string): string {
    if (this.remaining === 0) throw new InputError(`${what} is missing`);
    return this.words[this.at++];
  }
}

export function numberOf(word: string, what: string, max: number): number {
  if (!NUMBER.test(word))
    throw new InputError(`${what} must be a decimal, 0o octal or 0x hex number, not ${quoted(word)}`);
  if (Number(word) > max) throw new InputError(`${what} must be from 0 to ${max}, not ${quoted(word)}`);
  return Number(word);
}
