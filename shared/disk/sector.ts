import { seededRandom, nextBelow } from '../sim/random.js';
import type { SectorValue } from '../sim/sector-value.js';

export type { SectorValue };

export const ZERO_SECTOR: SectorValue = 0;
const STAMP_BYTES = 8;

export function filledWith(byte: number): SectorValue {
  return 0 - byte;
}

export function sectorOf(bytes: Uint8Array): SectorValue {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.length === 0) return ZERO_SECTOR;
  const uniform = buffer.compare(buffer, 0, buffer.length - 1, 1) === 0;
  return uniform ? filledWith(buffer[0]) : buffer.toString('base64');
}

/** A fresh copy of the first `length` bytes; a shorter value is padded with zeros. */
export function bytesOf(value: SectorValue, length: number): Buffer {
  const bytes = Buffer.alloc(Math.max(length, STAMP_BYTES));
  if (typeof value === 'string') bytes.write(value, 'base64');
  else if (value <= 0) bytes.fill(-value);
  else {
    bytes.writeBigUInt64BE(BigInt(value));
    const random = seededRandom(value, 'stamp');
    for (let at = STAMP_BYTES; at < length; at += 4) {
      const size = Math.min(4, length - at);
      bytes.writeUIntBE(Math.floor(nextBelow(random, 2 ** 32) / 256 ** (4 - size)), at, size);
    }
  }
  return bytes.subarray(0, length);
}

export function sameSector(a: SectorValue, b: SectorValue, length: number): boolean {
  return a === b || ((typeof a === 'string' || typeof b === 'string') && bytesOf(a, length).equals(bytesOf(b, length)));
}
