import { addressOf } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { applyFlaws, hasBadId, takeFlaws, type Conditions } from '../drive/conditions.js';
import type { Media, MediaTable } from '../drive/media.js';
import { spoilCheckBits, tearSector } from '../drive/tearing.js';
import type { DriveSpec } from '../spec.js';
import { CHECK_BYTES, MODE, SECTOR_BYTES, type ReadData } from './cable.js';
import { checkParcelsOf, syndromesOf } from './fire-code.js';

/** The 24-bit sector ID (HR-0077 figure 2-2). The 819 has its unit number in the top two bits. */
export const ID = { BYTES: 3, CYLINDER_SHIFT: 13, HEAD_SHIFT: 9, SECTOR_SHIFT: 4, UNIT_SHIFT: 22, ADDRESS: 0x3ffff0 };
export const NO_ID = -1;
const ID_BITS = 0xffffff;

/** From the start of the ID to the data: the ID, delay, preamble and sync of HR-0077 figure 2-1. */
const ID_TO_DATA_BYTES = (24 + 304 + 912 + 8) / 8;
/** Assumed: the preamble is zeros, and the sync ones. */
const SYNC = 0xff;
const CLEAR: readonly number[] = [];

export interface IdRules {
  /** The unit number in the IDs that the drive came with. */
  readonly unit: number;
  /** Whether a bad ID reads with every bit inverted, rather than not at all. */
  readonly readsBadIds: boolean;
}

/** What is recorded on a drive, by linear sector. The tables hold only what differs from the drive as it came. */
export interface Surface extends IdRules {
  readonly spec: DriveSpec;
  readonly media: Media;
  readonly conditions: Conditions;
  readonly ids: MediaTable<number>;
  /** What format mode wrote after the ID, if not zeros, where no data has been written since. */
  readonly formatBlocks: MediaTable<SectorValue>;
  readonly zeroChecks: MediaTable<true>;
}

/** One write of a sector. */
export interface Recording {
  readonly port: PortName;
  readonly spot: number;
  readonly mode: number;
  readonly data: SectorValue;
}

export function surfaceOf(spec: DriveSpec, media: Media, conditions: Conditions, rules: IdRules): Surface {
  return {
    spec,
    media,
    conditions,
    unit: rules.unit,
    readsBadIds: rules.readsBadIds,
    ids: media.table('sector IDs'),
    formatBlocks: media.table('format blocks'),
    zeroChecks: media.table('zero check bits'),
  };
}

/** The ID that belongs on a sector. Each parity bit covers every fourth bit (HR-0077 table 2-1); odd is assumed. */
function properId({ spec, unit }: Surface, spot: number): number {
  const { cylinder, head, sector } = addressOf(spec.geometry, spot);
  const id =
    (unit << ID.UNIT_SHIFT) | (cylinder << ID.CYLINDER_SHIFT) | (head << ID.HEAD_SHIFT) | (sector << ID.SECTOR_SHIFT);
  return id | (~((id >> 4) ^ (id >> 8) ^ (id >> 12) ^ (id >> 16) ^ (id >> 20)) & 0xf);
}

function initialId(surface: Surface, spot: number): number {
  return surface.spec.formatted ? properId(surface, spot) : NO_ID;
}

export function idAt(surface: Surface, spot: number): number {
  const id = surface.ids.get(spot) ?? initialId(surface, spot);
  if (id === NO_ID || !hasBadId(surface.conditions, spot)) return id;
  return surface.readsBadIds ? id ^ ID_BITS : NO_ID;
}

function isIdVerified(surface: Surface, spot: number): boolean {
  if (surface.ids.size === 0) return surface.spec.formatted && !hasBadId(surface.conditions, spot);
  const id = idAt(surface, spot);
  return id !== NO_ID && ((id ^ properId(surface, spot)) & ID.ADDRESS) === 0;
}

/** A write needs only the servo counter, unless it verifies the ID. */
export function canWrite(surface: Surface, spot: number, mode: number): boolean {
  return !(mode & MODE.VERIFY) || isIdVerified(surface, spot);
}

/** A read also needs a sync at the start of its field, and so one that has been recorded. */
export function canRead(surface: Surface, spot: number, mode: number): boolean {
  if (mode & MODE.UNCHECKED) return true;
  if (mode & MODE.VERIFY) return isIdVerified(surface, spot);
  if (mode & MODE.FORMAT) return idAt(surface, spot) !== NO_ID;
  return surface.spec.formatted || surface.ids.has(spot);
}

function setId(surface: Surface, spot: number, id: number): void {
  if (surface.spec.formatted && id === properId(surface, spot)) surface.ids.delete(spot);
  else surface.ids.set(spot, id);
}

/** On a drive that came blank, a sector with data but no ID is listed with `NO_ID`. */
function beginDataField(surface: Surface, spot: number): void {
  if (!surface.spec.formatted && !surface.ids.has(spot)) surface.ids.set(spot, NO_ID);
  surface.formatBlocks.delete(spot);
  surface.zeroChecks.delete(spot);
}

export function record(surface: Surface, { spot, mode, data }: Recording): void {
  const { spec, media, formatBlocks, zeroChecks } = surface;
  const isPlain = !(mode & (MODE.FORMAT | MODE.ZERO_CHECK)) && formatBlocks.size + zeroChecks.size === 0;
  if (isPlain && spec.formatted) return media.write(spot, data);
  media.together(() => {
    beginDataField(surface, spot);
    if (mode & MODE.ZERO_CHECK) zeroChecks.set(spot, true);
    media.write(spot, mode & MODE.FORMAT ? ZERO_SECTOR : data);
    if (!(mode & MODE.FORMAT)) return;
    const block = bytesOf(data, SECTOR_BYTES);
    setId(surface, spot, block.readUIntBE(0, ID.BYTES));
    const rest = sectorOf(block.fill(0, 0, ID.BYTES));
    if (rest !== ZERO_SECTOR) formatBlocks.set(spot, rest);
  });
}

/** Records only the first `bytes` of a write. A format reaches the data field after the ID and the gap behind it. */
export function recordPart(
  io: Io<never>,
  surface: Surface,
  { port, spot, mode, data }: Recording,
  bytes: number,
): void {
  const isFormat = (mode & MODE.FORMAT) !== 0;
  const dataBytes = isFormat ? bytes - ID_TO_DATA_BYTES : bytes;
  surface.media.together(() => {
    if (isFormat) setId(surface, spot, bytes < ID.BYTES ? NO_ID : bytesOf(data, ID.BYTES).readUIntBE(0, ID.BYTES));
    if (dataBytes < 0) return;
    beginDataField(surface, spot);
    tearSector(io, surface.media, {
      port,
      key: spot,
      sector: spot,
      data: isFormat ? ZERO_SECTOR : data,
      bytes: dataBytes,
    });
  });
}

function withCheck(data: Buffer, isZero: boolean): Buffer {
  return Buffer.concat([data, isZero ? Buffer.alloc(CHECK_BYTES) : checkParcelsOf(data)]);
}

function dataField({ media, zeroChecks, formatBlocks }: Surface, spot: number): Buffer {
  const field = withCheck(bytesOf(media.read(spot), SECTOR_BYTES), zeroChecks.has(spot) && !formatBlocks.has(spot));
  if (media.isTorn(spot)) spoilCheckBits(field.subarray(SECTOR_BYTES));
  return field;
}

/** The 2048 + 8 parcels that begin at the ID. On a sector that holds data they run on into it, and so do not check. */
function formatField(surface: Surface, spot: number): Buffer {
  const { formatBlocks, media } = surface;
  const data = media.read(spot);
  const field = bytesOf(formatBlocks.get(spot) ?? ZERO_SECTOR, SECTOR_BYTES + CHECK_BYTES);
  field.writeUIntBE(idAt(surface, spot), 0, ID.BYTES);
  if (data === ZERO_SECTOR && !media.isTorn(spot)) {
    return withCheck(field.subarray(0, SECTOR_BYTES), surface.zeroChecks.has(spot));
  }
  field[ID_TO_DATA_BYTES - 1] = SYNC;
  bytesOf(data, SECTOR_BYTES).copy(field, ID_TO_DATA_BYTES);
  return field;
}

/** Reads a sector once. Check bits are worked out only where something could make them matter. */
export function playBack(surface: Surface, spot: number, mode: number, tag: number): ReadData {
  const { media, zeroChecks } = surface;
  const flaws = takeFlaws(surface.conditions, spot);
  const isRaw = (mode & (MODE.FORMAT | MODE.CHECK_CODE)) !== 0;
  const isTorn = media.isTorn(spot);
  if (!isRaw && !isTorn && flaws.length === 0 && !(zeroChecks.size > 0 && zeroChecks.has(spot))) {
    return { type: 'read-data', tag, data: media.read(spot), syndromes: CLEAR };
  }
  const field = mode & MODE.FORMAT ? formatField(surface, spot) : dataField(surface, spot);
  if (!isTorn) applyFlaws(field.subarray(mode & MODE.FORMAT ? ID_TO_DATA_BYTES : 0), flaws);
  const syndromes = mode & MODE.UNCHECKED ? CLEAR : syndromesOf(field);
  const data = sectorOf(mode & MODE.CHECK_CODE ? field.subarray(SECTOR_BYTES) : field.subarray(0, SECTOR_BYTES));
  return { type: 'read-data', tag, data, syndromes: syndromes.some(Boolean) ? syndromes : CLEAR };
}
