import { revolutionNs } from '../../../../shared/disk/rotation.js';
import { bytesOf, filledWith, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import { channelCheckBytes, channelSyndromes, NIBBLE_EACH, type Four } from '../../../../shared/ecc/index.js';
import { applyFlaws, hasBadId, type Conditions, type Flaw } from '../../../common/drive/conditions.js';
import type { Media, MediaTable } from '../../../common/drive/media.js';
import { spoilCheckBits } from '../../../common/drive/tearing.js';
import type { DriveSpec } from '../../../common/spec.js';
import { PARCEL_MASK, SECTOR_BYTES } from '../../links/channel.js';
import { ALL_CHANNELS, CHANNELS, type DriveModel } from './model.js';

/**
 * What is recorded on a DD-49 or DD-39. Tracks are numbered through the cabinet, CE cylinders included, and a spot is
 * a physical sector of a track. Only what differs from the factory's format is stored.
 */
export interface Surface {
  readonly spec: DriveSpec;
  readonly model: DriveModel;
  readonly media: Media;
  readonly conditions: Conditions;
  /** Spares included. */
  readonly physicalSectors: number;
  readonly trackBits: number;
  readonly bitNs: number;
  readonly tracksPerUnit: number;
  readonly dataTracksPerUnit: number;
  /** These are by spot. A defective ID is null. */
  readonly ids: MediaTable<readonly number[] | null>;
  readonly zeroEcc: MediaTable<true>;
  /** On a drive that came blank, the spots that have a data field. */
  readonly dataFields: MediaTable<true>;
  /** By track. */
  readonly headers: MediaTable<SectorValue>;
}

/** What the drive made of one ID field: a bit for each channel. */
export interface IdComparison {
  readonly synced: number;
  readonly mismatched: number;
}

/** An empty flaw table is all -1's. */
const EMPTY_FLAW_TABLE = filledWith(0xff);

function trackBitsOf({ geometry }: DriveSpec, { track }: DriveModel): number {
  return (geometry.sectorsPerTrack + track.spares) * track.sectorBits + track.endGapBits + track.headerBits;
}

export function sectorNsOf(spec: DriveSpec, model: DriveModel): number {
  return Math.round((revolutionNs(spec.rpm) * model.track.sectorBits) / trackBitsOf(spec, model));
}

export function surfaceOf(spec: DriveSpec, model: DriveModel, media: Media, conditions: Conditions): Surface {
  const { cylinders, heads, sectorsPerTrack } = spec.geometry;
  const trackBits = trackBitsOf(spec, model);
  return {
    spec,
    model,
    media,
    conditions,
    physicalSectors: sectorsPerTrack + model.track.spares,
    trackBits,
    bitNs: revolutionNs(spec.rpm) / trackBits,
    tracksPerUnit: (cylinders + model.ceCylinders[1] + 1) * heads,
    dataTracksPerUnit: cylinders * heads,
    ids: media.table('sector IDs'),
    zeroEcc: media.table('zero check bits'),
    dataFields: media.table('recorded data fields'),
    headers: media.table('track headers'),
  };
}

/** 1 or 2 for a CE cylinder, else 0. */
export function ceNumberOf({ spec, model }: Surface, cylinder: number): number {
  return model.ceCylinders.indexOf(cylinder - spec.geometry.cylinders) + 1;
}

export function trackOf(surface: Surface, unit: number, cylinder: number, head: number): number {
  return unit * surface.tracksPerUnit + cylinder * surface.spec.geometry.heads + head;
}

export function spotOf(surface: Surface, track: number, physical: number): number {
  return track * surface.physicalSectors + physical;
}

/** The linear number of a logical sector, or -1 if it holds no user data. */
export function linearOf({ spec, tracksPerUnit, dataTracksPerUnit }: Surface, track: number, sector: number): number {
  const { sectorsPerTrack } = spec.geometry;
  const unit = track < tracksPerUnit ? 0 : Math.floor(track / tracksPerUnit);
  const inUnit = track - unit * tracksPerUnit;
  if (inUnit >= dataTracksPerUnit || sector >= sectorsPerTrack) return -1;
  return (unit * dataTracksPerUnit + inUnit) * sectorsPerTrack + sector;
}

function cameFormatted({ spec, tracksPerUnit, dataTracksPerUnit }: Surface, track: number): boolean {
  return spec.formatted || track % tracksPerUnit >= dataTracksPerUnit;
}

function properId({ spec, model, tracksPerUnit }: Surface, track: number, sector: number): number[] {
  const { heads } = spec.geometry;
  return model.packets.id(Math.floor((track % tracksPerUnit) / heads), track % heads, sector);
}

function initialId(surface: Surface, track: number, physical: number): readonly number[] | null {
  return cameFormatted(surface, track) ? properId(surface, track, physical) : null;
}

function recordedId(surface: Surface, track: number, physical: number): readonly number[] | null {
  const id = surface.ids.get(spotOf(surface, track, physical));
  return id === undefined ? initialId(surface, track, physical) : id;
}

/** An ID field as it reads, or null if it has no sync byte. Assumed: a bad ID has every bit inverted. */
export function readId(surface: Surface, track: number, physical: number): readonly number[] | null {
  const id = recordedId(surface, track, physical);
  return id && hasBadId(surface.conditions, spotOf(surface, track, physical)) ? id.map((p) => p ^ PARCEL_MASK) : id;
}

function compareId(id: readonly number[] | null, wanted: readonly number[]): IdComparison {
  if (id === null) return { synced: 0, mismatched: ALL_CHANNELS };
  const wrong = wanted.reduce((bits, parcel, i) => bits | (parcel ^ id[i]), 0);
  const mismatched = CHANNELS.reduce<number>((bits, n) => bits | (Number(((wrong >> (4 * n)) & 0xf) > 0) << n), 0);
  return { synced: ALL_CHANNELS, mismatched };
}

/** Logical sector n is sought at physical sector n and at one more for each spare, until an ID matches. */
export function searchIds(surface: Surface, track: number, sector: number, idOf = readId): IdComparison[] {
  const wanted = properId(surface, track, sector);
  const last = Math.min(sector + surface.model.track.spares, surface.physicalSectors - 1);
  const search: IdComparison[] = [];
  for (let physical = sector; physical <= last && search.at(-1)?.mismatched !== 0; physical++) {
    search.push(compareId(idOf(surface, track, physical), wanted));
  }
  return search;
}

/** Whether every sector is certain to lie at its own number, so that no ID need be made or compared. */
export function hasFactoryIds({ spec, ids, conditions }: Surface): boolean {
  return spec.formatted && ids.size === 0 && conditions.badIds.length === 0;
}

/** Where the recorded IDs put a logical sector, or -1. */
function physicalOf(surface: Surface, track: number, sector: number): number {
  const found = searchIds(surface, track, sector, recordedId).findIndex(({ mismatched }) => mismatched === 0);
  return found < 0 ? -1 : sector + found;
}

/** A data field's key in the media: the linear sector that is found there, if one is. */
export function keyOf(surface: Surface, track: number, physical: number): number {
  let linear = -1;
  if (surface.ids.size === 0 && surface.spec.formatted) linear = linearOf(surface, track, physical);
  else {
    for (let sector = Math.max(physical - surface.model.track.spares, 0); sector <= physical; sector++) {
      if (physicalOf(surface, track, sector) === physical) linear = linearOf(surface, track, sector);
    }
  }
  return linear >= 0 ? linear : surface.media.extraKey(spotOf(surface, track, physical));
}

/** Where a linear sector lies now; its own place, if no ID claims it. */
export function placeOf(surface: Surface, linear: number): { track: number; physical: number } {
  const { sectorsPerTrack } = surface.spec.geometry;
  const [userTrack, sector] = [Math.floor(linear / sectorsPerTrack), linear % sectorsPerTrack];
  const unit = Math.floor(userTrack / surface.dataTracksPerUnit);
  const track = userTrack + unit * (surface.tracksPerUnit - surface.dataTracksPerUnit);
  return { track, physical: Math.max(physicalOf(surface, track, sector), sector) };
}

function hasDataField(surface: Surface, track: number, physical: number): boolean {
  return cameFormatted(surface, track) || surface.dataFields.has(spotOf(surface, track, physical));
}

/** A physical sector's data field, or undefined if none was ever recorded. */
export function dataAt(
  surface: Surface,
  track: number,
  physical: number,
  key = keyOf(surface, track, physical),
): SectorValue | undefined {
  const { spec, model, media } = surface;
  if (!hasDataField(surface, track, physical)) return undefined;
  if (key < spec.sectors || media.isWritten(key)) return media.read(key);
  const tablesTrack = trackOf(surface, 0, spec.geometry.cylinders + model.ceCylinders[0], 0);
  const isTable = track % surface.tracksPerUnit === tablesTrack && physical < model.flawTableSectors;
  return isTable ? EMPTY_FLAW_TABLE : ZERO_SECTOR;
}

export function recordData(
  surface: Surface,
  track: number,
  physical: number,
  data: SectorValue,
  withZeroEcc: boolean,
): void {
  const { spec, media, zeroEcc, dataFields } = surface;
  const key = keyOf(surface, track, physical);
  if (spec.formatted && !withZeroEcc && zeroEcc.size === 0) return media.write(key, data);
  const spot = spotOf(surface, track, physical);
  media.together(() => {
    media.write(key, data);
    if (!hasDataField(surface, track, physical)) dataFields.set(spot, true);
    if (withZeroEcc) zeroEcc.set(spot, true);
    else zeroEcc.delete(spot);
  });
}

/** Data fields stay where they are, so this one and those that a search reaches past it may become other sectors. */
export function recordId(surface: Surface, track: number, physical: number, id: readonly number[] | null): void {
  const { media, ids, model, physicalSectors } = surface;
  const reach = Math.min(model.track.spares + 1, physicalSectors - physical);
  const fields = Array.from({ length: reach }, (_, i) => physical + i).filter((at) => hasDataField(surface, track, at));
  const oldKeys = fields.map((at) => keyOf(surface, track, at));
  const spot = spotOf(surface, track, physical);
  media.together(() => {
    if (String(id) === String(initialId(surface, track, physical))) ids.delete(spot);
    else ids.set(spot, id);
    media.rekey(fields.map((at, i) => [oldKeys[i], keyOf(surface, track, at)]));
  });
}

export function recordHeader({ headers }: Surface, track: number, header: SectorValue): void {
  if (header === ZERO_SECTOR) headers.delete(track);
  else headers.set(track, header);
}

/** By model. The code is linear, so inverted check bits give the same syndromes whatever the data. */
const tornSyndromes = new WeakMap<DriveModel, Four<number>>();

/** Reads a data field bit by bit, through its flaws and the four ECC shifters. */
export function readThroughEcc(
  { model, zeroEcc }: Surface,
  spot: number,
  data: SectorValue,
  flaws: readonly Flaw[],
  isTorn: boolean,
): { data: SectorValue; syndromes: Four<number> } {
  const { code } = model;
  const isInverted = isTorn && !zeroEcc.has(spot);
  const known = isInverted && tornSyndromes.get(model);
  if (known) return { data, syndromes: known };
  const field = bytesOf(data, SECTOR_BYTES);
  const recorded = new Uint8Array(SECTOR_BYTES + (CHANNELS.length * code.checkBits) / 8);
  recorded.set(field);
  if (!zeroEcc.has(spot)) recorded.set(channelCheckBytes(code, NIBBLE_EACH, field), SECTOR_BYTES);
  if (isTorn) spoilCheckBits(recorded.subarray(SECTOR_BYTES));
  else applyFlaws(recorded, flaws);
  const [s0, s1, s2, s3] = channelSyndromes(code, NIBBLE_EACH, recorded).map(Number);
  if (isInverted) tornSyndromes.set(model, [s0, s1, s2, s3]);
  return { data: isTorn ? data : sectorOf(recorded.subarray(0, SECTOR_BYTES)), syndromes: [s0, s1, s2, s3] };
}
