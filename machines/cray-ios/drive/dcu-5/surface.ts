import { revolutionNs } from '../../../../shared/disk/rotation.js';
import { bytesOf, filledWith, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import { channelCheckBytes, channelSyndromes, NIBBLE_EACH, type Four } from '../../../../shared/ecc/index.js';
import { applyFlaws, hasBadId, type Conditions, type Flaw } from '../../../common/drive/conditions.js';
import type { Media } from '../../../common/drive/media.js';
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
  /** By spot; null for a defective ID. */
  readonly ids: Map<number, readonly number[] | null>;
  readonly zeroEcc: Set<number>;
  /** Whether it came formatted, and no ID or zero ECC field has been written since. */
  asFormatted: boolean;
  /** By track. */
  readonly headers: Map<number, SectorValue>;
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
    ids: new Map(),
    zeroEcc: new Set(),
    asFormatted: spec.formatted,
    headers: new Map(),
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

function recordedId(surface: Surface, track: number, physical: number): readonly number[] | null {
  const id = surface.ids.get(spotOf(surface, track, physical));
  if (id !== undefined) return id;
  return cameFormatted(surface, track) ? properId(surface, track, physical) : null;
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
export function hasFactoryIds({ asFormatted, conditions }: Surface): boolean {
  return asFormatted && conditions.badIds.length === 0;
}

/** Where a linear sector lies now; its own place, if no ID claims it. */
export function placeOf(surface: Surface, linear: number): { track: number; physical: number } {
  const { sectorsPerTrack } = surface.spec.geometry;
  const [userTrack, sector] = [Math.floor(linear / sectorsPerTrack), linear % sectorsPerTrack];
  const unit = Math.floor(userTrack / surface.dataTracksPerUnit);
  const track = userTrack + unit * (surface.tracksPerUnit - surface.dataTracksPerUnit);
  if (surface.ids.size === 0) return { track, physical: sector };
  const found = searchIds(surface, track, sector, recordedId).findIndex(({ mismatched }) => mismatched === 0);
  return { track, physical: sector + Math.max(found, 0) };
}

/** A physical sector's data field, or undefined if none was ever recorded. */
export function dataAt(surface: Surface, track: number, physical: number): SectorValue | undefined {
  const { spec, model, media } = surface;
  const written = media.written.get(spotOf(surface, track, physical));
  if (written !== undefined || !cameFormatted(surface, track)) return written;
  const linear = linearOf(surface, track, physical);
  if (linear >= 0) return media.initial(linear);
  const tablesTrack = trackOf(surface, 0, spec.geometry.cylinders + model.ceCylinders[0], 0);
  const isTable = track % surface.tracksPerUnit === tablesTrack && physical < model.flawTableSectors;
  return isTable ? EMPTY_FLAW_TABLE : ZERO_SECTOR;
}

export function recordData(surface: Surface, spot: number, data: SectorValue, withZeroEcc: boolean): void {
  surface.media.written.set(spot, data);
  if (withZeroEcc) {
    surface.asFormatted = false;
    surface.zeroEcc.add(spot);
  } else if (!surface.asFormatted) surface.zeroEcc.delete(spot);
}

export function recordId(surface: Surface, spot: number, id: readonly number[] | null): void {
  surface.asFormatted = false;
  surface.ids.set(spot, id);
}

/** Reads a data field bit by bit, through its flaws and the four ECC shifters. */
export function readThroughEcc(
  { model: { code }, zeroEcc }: Surface,
  spot: number,
  data: SectorValue,
  flaws: readonly Flaw[],
): { data: SectorValue; syndromes: Four<number> } {
  const field = bytesOf(data, SECTOR_BYTES);
  const recorded = new Uint8Array(SECTOR_BYTES + (CHANNELS.length * code.checkBits) / 8);
  recorded.set(field);
  if (!zeroEcc.has(spot)) recorded.set(channelCheckBytes(code, NIBBLE_EACH, field), SECTOR_BYTES);
  applyFlaws(recorded, flaws);
  const [s0, s1, s2, s3] = channelSyndromes(code, NIBBLE_EACH, recorded).map(Number);
  return { data: sectorOf(recorded.subarray(0, SECTOR_BYTES)), syndromes: [s0, s1, s2, s3] };
}
