import { bytesOf, sectorOf, type SectorValue } from './sector.js';

/** Blocks of 16-bit words (to Cray, parcels), each lying high byte first, as sector values. */

export const WORD_BYTES = 2;
export const WORD_MASK = 0xffff;

/** A block of `count` words: these, then zeros. */
export function blockOf(words: readonly number[], count = words.length): SectorValue {
  const bytes = Buffer.alloc(count * WORD_BYTES);
  words.forEach((word, i) => bytes.writeUInt16BE(word & WORD_MASK, i * WORD_BYTES));
  return sectorOf(bytes);
}

export function wordsOf(block: SectorValue, count: number): number[] {
  const bytes = bytesOf(block, count * WORD_BYTES);
  const words: number[] = [];
  for (let i = 0; i < count; i++) words.push(bytes.readUInt16BE(i * WORD_BYTES));
  return words;
}

/** Cut short, or padded with zeros. */
export function resized(block: SectorValue, fromWords: number, toWords: number): SectorValue {
  if (fromWords === toWords) return block;
  const bytes = new Uint8Array(toWords * WORD_BYTES);
  bytes.set(bytesOf(block, Math.min(fromWords, toWords) * WORD_BYTES));
  return sectorOf(bytes);
}
