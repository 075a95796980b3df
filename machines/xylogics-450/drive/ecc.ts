import { bytesOf, type SectorValue } from '../../../shared/disk/sector.js';
import { checkBytes, type Diagnosis, locateBurst, STAND_IN_32_BURST_11, syndrome } from '../../../shared/ecc/index.js';
import { SECTOR_BYTES } from '../codes.js';

/** The manual does not give the polynomial. This stand-in has its strength; bytes go to the disk low bit first. */
export const ECC = STAND_IN_32_BURST_11;
export const CHECK_BYTES = 4;
/** Inverts every check bit, which the code never takes for a short burst. */
export const UNCORRECTABLE = 0xffffffff | 0;
const WORD_BITS = 16;

/** A data field and its check bytes. `wrongBits` inverts bits of those, read as a little-endian word. */
export function recordedField(data: SectorValue, wrongBits: number): Buffer {
  const field = bytesOf(data, SECTOR_BYTES + CHECK_BYTES);
  field.set(checkBytes(ECC, field.subarray(0, SECTOR_BYTES), 'low-first'), SECTOR_BYTES);
  field.writeInt32LE(field.readInt32LE(SECTOR_BYTES) ^ wrongBits, SECTOR_BYTES);
  return field;
}

/** `check` is the four check bytes as read, as a little-endian word. */
export function diagnose(data: SectorValue, check: number): Diagnosis {
  const field = bytesOf(data, SECTOR_BYTES + CHECK_BYTES);
  field.writeUInt32LE(check, SECTOR_BYTES);
  return locateBurst(ECC, syndrome(ECC, field, 'low-first'), 8 * SECTOR_BYTES);
}

/** The ECC Pattern word has the burst's first bit at the top (2.4.16). */
export function patternWord(pattern: number, lengthBits: number): number {
  return pattern << (WORD_BITS - lengthBits);
}

export function reverseBits(value: number, bits: number): number {
  let reversed = 0;
  for (let bit = 0; bit < bits; bit++) reversed = (reversed << 1) | ((value >> bit) & 1);
  return reversed;
}

/** The byte procedure of 2.6.3.7, with the third mask byte that it needs. Gives the bytes that it mended, and where. */
export function correction(data: SectorValue, pattern: number, bitAddress: number): { at: number; values: number[] } {
  const at = (bitAddress - 1) >> 3;
  const mask = reverseBits(pattern, WORD_BITS) << ((bitAddress - 1) & 7);
  const wrong = [...bytesOf(data, SECTOR_BYTES).subarray(at, at + 3)];
  return { at, values: wrong.map((byte, i) => byte ^ ((mask >> (8 * i)) & 0xff)) };
}
