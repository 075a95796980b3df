import { addressOf, linearSector } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { STAND_IN_CRC_16, withCheckBytes } from '../../../shared/ecc/index.js';
import { applyFlaws, hasBadId, takeFlaws, type Conditions } from '../../common/drive/conditions.js';
import type { Media } from '../../common/drive/media.js';
import type { DriveSpec } from '../../common/spec.js';
import type { ReadData } from '../links/cable.js';
import { BAD_SECTOR, BLOCK_BYTES, TRACK_SECTORS } from '../codes.js';
import { alternateFor, CONTROL_BLOCK, parseControlBlock } from './control-data.js';

/** What is recorded on a unit. A track has 16 slots, counted from index; a spot is `track × 16 + slot`. */
export interface Surface {
  readonly spec: DriveSpec;
  readonly media: Media;
  readonly conditions: Conditions;
  /** The sector number in each slot's header, for the tracks that FORMAT has written. */
  readonly sequences: Map<number, readonly number[]>;
}

export const NO_SLOT = -1;
const IN_ORDER = Array.from({ length: TRACK_SECTORS }, (_, sector) => sector);
const BLANK: readonly number[] = [];

function headersOn({ sequences, spec }: Surface, track: number): readonly number[] {
  return sequences.get(track) ?? (spec.formatted ? IN_ORDER : BLANK);
}

/** The slot whose header can be read and names this sector. */
export function findHeader(surface: Surface, track: number, sector: number): number {
  const slot = sector === BAD_SECTOR ? NO_SLOT : headersOn(surface, track).indexOf(sector);
  return slot !== NO_SLOT && hasBadId(surface.conditions, track * TRACK_SECTORS + slot) ? NO_SLOT : slot;
}

export function readSector({ media, conditions }: Surface, block: number, spot: number): ReadData {
  const flaws = takeFlaws(conditions, spot);
  if (flaws.length === 0) return { type: 'read-data', data: media.read(block), crc: null };
  const recorded = withCheckBytes(STAND_IN_CRC_16, bytesOf(media.read(block), BLOCK_BYTES));
  applyFlaws(recorded, flaws);
  const crc = (recorded[BLOCK_BYTES] << 8) | recorded[BLOCK_BYTES + 1];
  return { type: 'read-data', data: sectorOf(recorded.subarray(0, BLOCK_BYTES)), crc };
}

export function formatTrack({ sequences, media }: Surface, track: number, sequence: readonly number[]): void {
  sequences.set(track, sequence);
  for (const sector of IN_ORDER) media.write(track * TRACK_SECTORS + sector, ZERO_SECTOR);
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
