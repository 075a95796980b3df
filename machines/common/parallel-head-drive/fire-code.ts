import { bytesOf, sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import {
  applyChannelBurst,
  channelCheckBytes,
  channelSyndromes,
  EVERY_FOURTH_BIT,
  FIRE_32_BURST_11,
  locateBurst,
} from '../../../shared/ecc/index.js';
import { SECTOR_BYTES } from './cable.js';

/** The Fire code on four heads (HR-0077 section 2, "DD-29 disk error correction"). */

const HEAD_DATA_BITS = (8 * SECTOR_BYTES) / 4;

export function checkParcelsOf(data: Uint8Array): Uint8Array {
  return channelCheckBytes(FIRE_32_BURST_11, EVERY_FOURTH_BIT, data);
}

/** Each head's generator after the data and its check parcels: appendix A's GENERATE. */
export function syndromesOf(field: Uint8Array): number[] {
  return channelSyndromes(FIRE_32_BURST_11, EVERY_FOURTH_BIT, field).map(Number);
}

/** Appendix A's CORRECT. Null if a head's error is no burst of 11 bits or less, or if no head shows an error to correct. */
export function corrected(data: SectorValue, syndromes: readonly number[]): SectorValue | null {
  if (syndromes.every((syndrome) => syndrome === 0)) return null;
  const bytes = bytesOf(data, SECTOR_BYTES);
  for (const [head, syndrome] of syndromes.entries()) {
    const diagnosis = locateBurst(FIRE_32_BURST_11, BigInt(syndrome), HEAD_DATA_BITS);
    if (diagnosis.kind === 'uncorrectable') return null;
    if (diagnosis.kind === 'correctable') applyChannelBurst(EVERY_FOURTH_BIT, bytes, head, diagnosis);
  }
  return sectorOf(bytes);
}
