import { bytesOf, sectorOf, type SectorValue } from '../../shared/disk/sector.js';
import { PARCEL_BYTES } from './links/channel.js';

/** The first `count` parcels of a block. */
export function parcelsOf(block: SectorValue, count: number): number[] {
  const bytes = bytesOf(block, count * PARCEL_BYTES);
  return Array.from({ length: count }, (_, i) => bytes.readUInt16BE(i * PARCEL_BYTES));
}

/** A block of `count` parcels: these, then zeros. */
export function blockOf(parcels: readonly number[], count: number): SectorValue {
  const bytes = Buffer.alloc(count * PARCEL_BYTES);
  parcels.forEach((parcel, i) => bytes.writeUInt16BE(parcel, i * PARCEL_BYTES));
  return sectorOf(bytes);
}
