import { addressOf, linearSector } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { STAND_IN_CRC_16, withCheckBytes } from '../../../shared/ecc/index.js';
import { spoilCheckBits } from '../../common/drive/tearing.js';
import { applyFlaws, hasBadId, takeFlaws, type Conditions } from '../../common/drive/conditions.js';
import type { Media, MediaTable } from '../../common/drive/media.js';
import type { DriveSpec } from '../../common/spec.js';
import { BAD_SECTOR, BLOCK_BYTES, TRACK_SECTORS } from '../codes.js';
import type { ReadData } from '../links/cable.js';
import { alternateFor, CONTROL_BLOCK, parseControlBlock } from './control-data.js';

export interface UnitOptions {
  readonly interleave: number;
}

/** What is recorded on a unit. A track has 16 slots, counted from index; a spot is `track × 16 + slot`. */
export interface Surface {
  readonly spec: DriveSpec;
  readonly media: Media;
  readonly conditions: Conditions;
  /** The sector number in each slot's header: as the unit came, and on the tracks that now differ from that. */
  readonly original: readonly number[];
  readonly sequences: MediaTable<readonly number[]>;
}

export const NO_SLOT = -1;
const NO_HEADER = -1;
export const BLANK: readonly number[] = new Array<number>(TRACK_SECTORS).fill(NO_HEADER);

/** Each sector lies `interleave` slots after the one before, or in the next that is free. */
function interleaved(interleave: number): number[] {
  const sequence = [...BLANK];
  for (let sector = 0, slot = 0; sector < TRACK_SECTORS; sector++, slot = (slot + interleave) % TRACK_SECTORS) {
    while (sequence[slot] !== NO_HEADER) slot = (slot + 1) % TRACK_SECTORS;
    sequence[slot] = sector;
  }
  return sequence;
}

export function surfaceOf(spec: DriveSpec<UnitOptions>, media: Media, conditions: Conditions): Surface {
  const original = spec.formatted ? interleaved(spec.options.interleave) : BLANK;
  return { spec, media, conditions, original, sequences: media.table('sector headers') };
}

/** Whether a header names a sector, and is neither missing nor marked bad. */
export function isSector(header: number): boolean {
  return header !== NO_HEADER && header !== BAD_SECTOR;
}

export function headersOn({ sequences, original }: Surface, track: number): readonly number[] {
  return sequences.get(track) ?? original;
}

/** The slot whose header can be read and names this sector. */
export function findHeader(surface: Surface, track: number, sector: number): number {
  const slot = sector === BAD_SECTOR ? NO_SLOT : headersOn(surface, track).indexOf(sector);
  return slot !== NO_SLOT && hasBadId(surface.conditions, track * TRACK_SECTORS + slot) ? NO_SLOT : slot;
}

export function readSector({ media, conditions }: Surface, block: number, spot: number): ReadData {
  const flaws = takeFlaws(conditions, spot);
  const isTorn = media.isTorn(block);
  if (flaws.length === 0 && !isTorn) return { type: 'read-data', data: media.read(block), crc: null };
  const recorded = withCheckBytes(STAND_IN_CRC_16, bytesOf(media.read(block), BLOCK_BYTES));
  if (isTorn) spoilCheckBits(recorded.subarray(BLOCK_BYTES));
  else applyFlaws(recorded, flaws);
  const crc = (recorded[BLOCK_BYTES] << 8) | recorded[BLOCK_BYTES + 1];
  return { type: 'read-data', data: sectorOf(recorded.subarray(0, BLOCK_BYTES)), crc };
}

/**
 * Writes the headers of a track's first `slots`, and zeros in their data fields. An old header further on that names
 * one of the same sectors is dropped, since a block has one place.
 */
export function formatTrack(surface: Surface, track: number, sequence: readonly number[], slots: number): void {
  const { sequences, original, media } = surface;
  const written = sequence.slice(0, slots);
  const kept = headersOn(surface, track)
    .slice(slots)
    .map((sector) => (sector !== BAD_SECTOR && written.includes(sector) ? NO_HEADER : sector));
  const headers = [...written, ...kept];
  media.together(() => {
    if (headers.every((sector, slot) => sector === original[slot])) sequences.delete(track);
    else sequences.set(track, headers);
    for (let sector = 0; sector < TRACK_SECTORS; sector++) {
      if (!kept.includes(sector)) media.write(track * TRACK_SECTORS + sector, ZERO_SECTOR);
    }
  });
}

/** The block that holds this one's data: itself, unless it was formatted bad and the disk's map gives an alternate. */
export function dataBlockOf({ sequences, spec, media }: Surface, block: number): number {
  const sequence = sequences.get(Math.floor(block / TRACK_SECTORS));
  if (!sequence || sequence.includes(block % TRACK_SECTORS)) return block;
  const { geometry } = spec;
  const alternate = alternateFor(parseControlBlock(media.read(CONTROL_BLOCK)), addressOf(geometry, block));
  if (!alternate) return block;
  const { cylinder, head, sector } = alternate;
  const isOnDisk = cylinder < geometry.cylinders && head < geometry.heads && sector < TRACK_SECTORS;
  return isOnDisk ? linearSector(geometry, cylinder, head, sector) : block;
}

/** Where a block lies now. One with no header lies in a slot marked bad or, on a blank track, in the slot of its number. */
export function spotOf(surface: Surface, block: number): number {
  const dataBlock = dataBlockOf(surface, block);
  const sector = dataBlock % TRACK_SECTORS;
  const headers = headersOn(surface, Math.floor(dataBlock / TRACK_SECTORS));
  const slot = headers.indexOf(headers.includes(sector) ? sector : BAD_SECTOR);
  return dataBlock - sector + (slot === NO_SLOT ? sector : slot);
}
