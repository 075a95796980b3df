import { addressOf } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { applyFlaws, hasBadId, takeFlaws, type Conditions } from '../drive/conditions.js';
import type { Media } from '../drive/media.js';
import type { DriveSpec } from '../spec.js';
import { CHECK_BYTES, MODE, SECTOR_BYTES, type ReadData } from './cable.js';
import { checkParcelsOf, syndromesOf } from './fire-code.js';

/** The 24-bit sector ID (HR-0077 figure 2-2). The 819 has its unit number in the top two bits. */
export const ID = { BYTES: 3, CYLINDER_SHIFT: 13, HEAD_SHIFT: 9, SECTOR_SHIFT: 4, UNIT_SHIFT: 22, ADDRESS: 0x3ffff0 };
export const NO_ID = -1;

/** From the start of the ID to the data: the ID, delay, preamble and sync of HR-0077 figure 2-1. */
const ID_TO_DATA_BYTES = (24 + 304 + 912 + 8) / 8;
/** Assumed: the preamble is zeros, and the sync ones. */
const SYNC = 0xff;
const CLEAR: readonly number[] = [];

/** What is recorded on a drive, by linear sector. It holds only what differs from a plainly formatted one. */
export interface Surface {
  readonly spec: DriveSpec;
  readonly media: Media;
  readonly conditions: Conditions;
  /** The unit number in the IDs that it came with. */
  readonly unit: number;
  readonly ids: Map<number, number>;
  /** What format mode wrote after the ID, where no data has been written since. */
  readonly formatBlocks: Map<number, SectorValue>;
  readonly zeroChecks: Set<number>;
}

export function surfaceOf(spec: DriveSpec, media: Media, conditions: Conditions, unit: number): Surface {
  return { spec, media, conditions, unit, ids: new Map(), formatBlocks: new Map(), zeroChecks: new Set() };
}

/** The ID that belongs on a sector. Each parity bit covers every fourth bit (HR-0077 table 2-1); odd is assumed. */
function properId({ spec, unit }: Surface, spot: number): number {
  const { cylinder, head, sector } = addressOf(spec.geometry, spot);
  const id =
    (unit << ID.UNIT_SHIFT) | (cylinder << ID.CYLINDER_SHIFT) | (head << ID.HEAD_SHIFT) | (sector << ID.SECTOR_SHIFT);
  return id | (~((id >> 4) ^ (id >> 8) ^ (id >> 12) ^ (id >> 16) ^ (id >> 20)) & 0xf);
}

export function idAt(surface: Surface, spot: number): number {
  if (hasBadId(surface.conditions, spot)) return NO_ID;
  return surface.ids.get(spot) ?? (surface.spec.formatted ? properId(surface, spot) : NO_ID);
}

/** Whether a transfer in `mode` finds the ID that it needs. */
export function findsId(surface: Surface, spot: number, mode: number): boolean {
  if (mode & MODE.UNCHECKED) return true;
  if (surface.ids.size === 0) return surface.spec.formatted && !hasBadId(surface.conditions, spot);
  const id = idAt(surface, spot);
  return id !== NO_ID && (!(mode & MODE.VERIFY) || ((id ^ properId(surface, spot)) & ID.ADDRESS) === 0);
}

export function record(surface: Surface, spot: number, mode: number, data: SectorValue): void {
  if (mode & MODE.ZERO_CHECK) surface.zeroChecks.add(spot);
  else if (surface.zeroChecks.size > 0) surface.zeroChecks.delete(spot);
  if (mode & MODE.FORMAT) {
    const block = bytesOf(data, SECTOR_BYTES);
    surface.ids.set(spot, block.readUIntBE(0, ID.BYTES));
    surface.formatBlocks.set(spot, sectorOf(block.fill(0, 0, ID.BYTES)));
  } else if (surface.formatBlocks.size > 0) surface.formatBlocks.delete(spot);
  surface.media.write(spot, mode & MODE.FORMAT ? ZERO_SECTOR : data);
}

function withCheck(data: Buffer, isZero: boolean): Buffer {
  return Buffer.concat([data, isZero ? Buffer.alloc(CHECK_BYTES) : checkParcelsOf(data)]);
}

function dataField({ media, zeroChecks, formatBlocks }: Surface, spot: number): Buffer {
  return withCheck(bytesOf(media.read(spot), SECTOR_BYTES), zeroChecks.has(spot) && !formatBlocks.has(spot));
}

/** The 2048 + 8 parcels that begin at the ID. On a sector that holds data they run on into it, and so do not check. */
function formatField(surface: Surface, spot: number): Buffer {
  const { formatBlocks, media, spec } = surface;
  const isAsFormatted = formatBlocks.has(spot) || (spec.image === null && media.written.get(spot) === undefined);
  const field = bytesOf(formatBlocks.get(spot) ?? ZERO_SECTOR, SECTOR_BYTES + CHECK_BYTES);
  field.writeUIntBE(idAt(surface, spot), 0, ID.BYTES);
  if (isAsFormatted) return withCheck(field.subarray(0, SECTOR_BYTES), surface.zeroChecks.has(spot));
  field[ID_TO_DATA_BYTES - 1] = SYNC;
  bytesOf(media.read(spot), SECTOR_BYTES).copy(field, ID_TO_DATA_BYTES);
  return field;
}

/** Reads a sector once. Check bits are worked out only where something could make them matter. */
export function playBack(surface: Surface, spot: number, mode: number, tag: number): ReadData {
  const flaws = takeFlaws(surface.conditions, spot);
  const isRaw = (mode & (MODE.FORMAT | MODE.CHECK_CODE)) !== 0;
  if (!isRaw && flaws.length === 0 && !(surface.zeroChecks.size > 0 && surface.zeroChecks.has(spot))) {
    return { type: 'read-data', tag, data: surface.media.read(spot), syndromes: CLEAR };
  }
  const field = mode & MODE.FORMAT ? formatField(surface, spot) : dataField(surface, spot);
  applyFlaws(field.subarray(mode & MODE.FORMAT ? ID_TO_DATA_BYTES : 0), flaws);
  const syndromes = mode & MODE.UNCHECKED ? CLEAR : syndromesOf(field);
  const data = sectorOf(mode & MODE.CHECK_CODE ? field.subarray(SECTOR_BYTES) : field.subarray(0, SECTOR_BYTES));
  return { type: 'read-data', tag, data, syndromes: syndromes.some(Boolean) ? syndromes : CLEAR };
}
