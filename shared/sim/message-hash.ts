import type { SectorValue } from './sector-value.js';

/** 32-bit hashes of messages, each folded onto the `hash` that it is given. A trip through JSON changes none. */

export type Fold<M> = (hash: number, message: M) => number;

const [ARRAY, OBJECT, TRUE, FALSE, NULL] = [0x5bd1e995, 0x1b873593, 0x68e31da4, 0x3c6ef372, 0x510e527f];
const SHORT_TEXT = 40;

/** Hashes of the words that messages use over and over, in a table that is quicker to probe than a Map. */
const cachedWords = new Array<string>(1024).fill('');
const cachedHashes = new Int32Array(1024);
const bits = new DataView(new ArrayBuffer(8));

/** One to one in each argument, so that a change to a single word always shows. */
export function foldWord(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** For a whole number below 2^53, such as a time. */
export function foldWhole(hash: number, value: number): number {
  return foldWord(foldWord(hash, value | 0), (value / 2 ** 32) | 0);
}

export function foldCharacters(hash: number, text: string): number {
  for (let i = 0; i + 1 < text.length; i += 2)
    hash = foldWord(hash, text.charCodeAt(i) | (text.charCodeAt(i + 1) << 16));
  if (text.length % 2 === 1) hash = foldWord(hash, text.charCodeAt(text.length - 1));
  return foldWord(hash, text.length);
}

/** The word that stands for a short text. */
export function textWord(text: string): number {
  return foldCharacters(0, text);
}

export function foldText(hash: number, text: string): number {
  const { length } = text;
  if (length === 0 || length > SHORT_TEXT) return foldCharacters(hash, text);
  const slot = (length * 131 + text.charCodeAt(length >> 1) * 29 + text.charCodeAt(length - 1)) & 1023;
  if (cachedWords[slot] !== text) {
    cachedWords[slot] = text;
    cachedHashes[slot] = textWord(text);
  }
  return foldWord(hash, cachedHashes[slot]);
}

export function foldBoolean(hash: number, value: boolean): number {
  return foldWord(hash, value ? TRUE : FALSE);
}

export function foldSector(hash: number, value: SectorValue): number {
  return typeof value === 'number' && (value | 0) === value ? foldWord(hash, value) : foldValue(hash, value);
}

export function foldRecordEnd(hash: number): number {
  return foldWord(hash, OBJECT);
}

export function foldListEnd(hash: number): number {
  return foldWord(hash, ARRAY);
}

export function foldFields(hash: number, record: object): number {
  for (const key in record) {
    const value = (record as Record<string, unknown>)[key];
    // The usual values are dealt with here, without a call.
    if (typeof value === 'number' && (value | 0) === value) hash = foldWord(hash, value);
    else if (typeof value === 'string') hash = foldText(hash, value);
    else if (typeof value === 'boolean') hash = foldBoolean(hash, value);
    else hash = foldValue(hash, value) | 0;
  }
  return hash;
}

function foldValue(hash: number, value: unknown): number {
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) hash = foldValue(hash, value[i]) | 0;
    return foldListEnd(hash);
  }
  if (typeof value === 'number') {
    if ((value | 0) === value) return foldWord(hash, value);
    bits.setFloat64(0, value);
    return foldWord(foldWord(hash, bits.getInt32(0)), bits.getInt32(4));
  }
  if (typeof value === 'object') return value ? foldRecordEnd(foldFields(hash, value)) : foldWord(hash, NULL);
  if (typeof value === 'boolean') return foldBoolean(hash, value);
  return typeof value === 'string' ? foldText(hash, value) : hash;
}
