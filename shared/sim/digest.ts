import { createHash } from 'node:crypto';

const TWO_TO_32 = 2 ** 32;
const [ARRAY, OBJECT, TRUE, FALSE, NULL] = [0x5bd1e995, 0x1b873593, 0x68e31da4, 0x3c6ef372, 0x510e527f];
const SHORT_TEXT = 40;

/** Hashes of the words that messages use over and over, in a table that is quicker to probe than a Map. */
const WORD_SLOTS = 1024;
const cachedWords = new Array<string>(WORD_SLOTS).fill('');
const cachedHashes = new Int32Array(WORD_SLOTS);
const bits = new DataView(new ArrayBuffer(8));

/** A running 64-bit hash. It gives the same answer for a value and for that value after a trip through JSON. */
export class RunningHash {
  low = 0x243f6a88;
  high = 0x13198a2e;

  word(word: number): void {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul((this.high + low) | 0, 0x85ebca6b);
    this.low = low ^ (high >>> 15);
    this.high = (high << 13) | (high >>> 19);
  }

  number(value: number): void {
    if ((value | 0) === value) return this.word(value | 0);
    bits.setFloat64(0, value);
    this.word(bits.getInt32(0));
    this.word(bits.getInt32(4));
  }

  time(ns: number): void {
    const upper = Math.floor(ns / TWO_TO_32);
    this.word(upper);
    this.word((ns - upper * TWO_TO_32) | 0);
  }

  text(text: string): void {
    if (text.length <= SHORT_TEXT) return this.word(shortTextHash(text));
    this.characters(text);
  }

  characters(text: string): void {
    for (let i = 0; i < text.length; i += 2) this.word(text.charCodeAt(i) | (text.charCodeAt(i + 1) << 16));
    this.word(text.length);
  }

  fields(record: object): void {
    for (const key in record) {
      const value = (record as Record<string, unknown>)[key];
      if (typeof value === 'number') this.number(value);
      else this.value(value);
    }
  }

  private value(value: unknown): void {
    if (typeof value === 'string') this.text(value);
    else if (typeof value === 'boolean') this.word(value ? TRUE : FALSE);
    else if (typeof value === 'number') this.number(value);
    else if (value === null) this.word(NULL);
    else if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) this.value(value[i]);
      this.word(ARRAY);
    } else if (typeof value === 'object') {
      this.fields(value);
      this.word(OBJECT);
    }
  }

  hex(): string {
    return [this.high, this.low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
  }
}

export function shortTextHash(text: string): number {
  const { length } = text;
  if (length === 0) return 0;
  const slot = (length * 131 + text.charCodeAt(length >> 1) * 29 + text.charCodeAt(length - 1)) & (WORD_SLOTS - 1);
  if (cachedWords[slot] !== text) {
    const hash = new RunningHash();
    hash.characters(text);
    cachedWords[slot] = text;
    cachedHashes[slot] = hash.low;
  }
  return cachedHashes[slot];
}

/** What one actor has received. */
export interface Receipt {
  readonly actor: string;
  readonly messages: number;
  readonly hash: string;
}

export function compareNames(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Joins the actors' hashes in name order. */
export function digestOf(receipts: readonly Receipt[]): string {
  const sha = createHash('sha256');
  for (const { actor, messages, hash } of receipts.toSorted((a, b) => compareNames(a.actor, b.actor))) {
    sha.update(`${actor} ${messages} ${hash}\n`);
  }
  return sha.digest('hex');
}
