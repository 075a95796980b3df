import { bytesOf, sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { locateBurst, STAND_IN_48_BURST_12, syndrome } from '../../../shared/ecc/index.js';
import { WORD_BYTES, WORD_MASK } from '../../../shared/disk/words.js';

/** The manual gives the code's strength (1.5.7) but not its polynomial, so this one is a stand-in. */
export const DATA_CODE = STAND_IN_48_BURST_12;
export const CHECK_BYTES = DATA_CODE.checkBits / 8;
/** The longest burst that the formatter corrects in an ID field (1.5.7). */
export const ID_BURST_BITS = 4;

/** The two words that Request ECC gives (3.4.4.26): shift and word count, then the pattern. */
export type Correction = readonly [number, number];

export const NO_CORRECTION: Correction = [0, 0];

const WORD_BITS = 16;
const SHIFT_AT = 12;
const WORD_COUNT = 0x0fff;
/** The word count of a burst that ends in the check bits. */
const IN_CHECK_BITS = WORD_COUNT;

/** How to repair a record as it was read, or null if it cannot be done. */
export function correctionFor(data: SectorValue, words: number, check: readonly number[]): Correction | null {
  const dataBits = words * WORD_BITS;
  const recorded = Buffer.concat([bytesOf(data, words * WORD_BYTES), Uint8Array.from(check)]);
  const burst = locateBurst(DATA_CODE, syndrome(DATA_CODE, recorded), dataBits);
  if (burst.kind !== 'correctable') return burst.kind === 'clean' ? NO_CORRECTION : null;
  if (burst.firstBit >= dataBits) return [IN_CHECK_BITS, burst.pattern];
  const lastBit = burst.firstBit + burst.lengthBits - 1;
  const shift = WORD_BITS - 1 - (lastBit % WORD_BITS);
  const count = lastBit >= dataBits ? IN_CHECK_BITS : words - Math.floor(lastBit / WORD_BITS);
  return [(shift << SHIFT_AT) | count, burst.pattern];
}

export function touchesData([place]: Correction): boolean {
  return place !== IN_CHECK_BITS;
}

/** Applies the words of Request ECC to a record, as 3.4.4.26 tells the user to. */
export function corrected(data: SectorValue, words: number, [place, pattern]: Correction): SectorValue {
  const bytes = bytesOf(data, words * WORD_BYTES);
  const count = place & WORD_COUNT;
  const last = count === IN_CHECK_BITS ? words : words - count;
  const mask = pattern << (place >> SHIFT_AT);
  for (const [word, bits] of [
    [last - 1, mask >> WORD_BITS],
    [last, mask & WORD_MASK],
  ]) {
    if (word >= 0 && word < words) bytes.writeUInt16BE(bytes.readUInt16BE(word * WORD_BYTES) ^ bits, word * WORD_BYTES);
  }
  return sectorOf(bytes);
}
