import { bytesOf, ZERO_SECTOR, type SectorValue } from '../disk/sector.js';

const COUNTER_BYTES = 4;
/** The length in base64 of a sector that holds nothing but a counter. */
const BARE_CHARS = 8;

/** A sector with one added to its first four bytes, high byte first. Trailing zeros are left off, to save memory. */
export function incremented(value: SectorValue, sectorBytes: number): SectorValue {
  const isBare = value === ZERO_SECTOR || (typeof value === 'string' && value.length <= BARE_CHARS);
  const bytes = bytesOf(value, isBare ? BARE_CHARS : sectorBytes);
  bytes.writeUInt32BE((bytes.readUInt32BE() + 1) >>> 0);
  let length = bytes.length;
  while (length > COUNTER_BYTES && bytes[length - 1] === 0) length--;
  return bytes.toString('base64', 0, length);
}
