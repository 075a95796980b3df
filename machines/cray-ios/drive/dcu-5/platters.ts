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
export interface Platters {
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

export function plattersOf(spec: DriveSpec, model: DriveModel, media: Media, conditions: Conditions): Platters {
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
export function ceNumberOf({ spec, model }: Platters, cylinder: number): number {
  return model.ceCylinders.indexOf(cylinder - spec.geometry.cylinders) + 1;
}

export function trackOf(platters: Platters, unit: number, cylinder: number, head: number): number {
  return unit * platters.tracksPerUnit + cylinder * platters.spec.geometry.heads + head;
}

export function spotOf(platters: Platters, track: number, physical: number): number {
  return track * platters.physicalSectors + physical;
}

/** The linear number of a logical sector, or -1 if it holds no user data. */
export function linearOf({ spec, tracksPerUnit, dataTracksPerUnit }: Platters, track: number, sector: number): number {
  const { sectorsPerTrack } = spec.geometry;
  const unit = track < tracksPerUnit ? 0 : Math.floor(track / tracksPerUnit);
  const inUnit = track - unit * tracksPerUnit;
  if (inUnit >= dataTracksPerUnit || sector >= sectorsPerTrack) return -1;
  return (unit * dataTracksPerUnit + inUnit) * sectorsPerTrack + sector;
}

function cameFormatted({ spec, tracksPerUnit, dataTracksPerUnit }: Platters, track: number): boolean {
  return spec.formatted || track % tracksPerUnit >= dataTracksPerUnit;
}

function properId({ spec, model, tracksPerUnit }: Platters, track: number, sector: number): number[] {
  const { heads } = spec.geometry;
  return model.packets.id(Math.floor((track % tracksPerUnit) / heads), track % heads, sector);
}

function recordedId(platters: Platters, track: number, physical: number): readonly number[] | null {
  const id = platters.ids.get(spotOf(platters, track, physical));
  if (id !== undefined) return id;
  return cameFormatted(platters, track) ? properId(platters, track, physical) : null;
}

/** An ID field as it reads, or null if it has no sync byte. Assumed: a bad ID has every bit inverted. */
export function readId(platters: Platters, track: number, physical: number): readonly number[] | null {
  const id = recordedId(platters, track, physical);
  return id && hasBadId(platters.conditions, spotOf(platters, track, physical)) ? id.map((p) => p ^ PARCEL_MASK) : id;
}

function compareId(id: readonly number[] | null, wanted: readonly number[]): IdComparison {
  if (id === null) return { synced: 0, mismatched: ALL_CHANNELS };
  const wrong = wanted.reduce((bits, parcel, i) => bits | (parcel ^ id[i]), 0);
  const mismatched = CHANNELS.reduce<number>((bits, n) => bits | (Number(((wrong >> (4 * n)) & 0xf) > 0) << n), 0);
  return { synced: ALL_CHANNELS, mismatched };
}

/** Logical sector n is sought at physical sector n and at one more for each spare, until an ID matches. */
export function searchIds(platters: Platters, track: number, sector: number, idOf = readId): IdComparison[] {
  const wanted = properId(platters, track, sector);
  const last = Math.min(sector + platters.model.track.spares, platters.physicalSectors - 1);
  const search: IdComparison[] = [];
  for (let physical = sector; physical <= last && search.at(-1)?.mismatched !== 0; physical++) {
    search.push(compareId(idOf(platters, track, physical), wanted));
  }
  return search;
}

/** Whether every sector is certain to lie at its own number, so that no ID need be made or compared. */
export function hasFactoryIds({ asFormatted, conditions }: Platters): boolean {
  return asFormatted && conditions.badIds.length === 0;
}

/** Where a linear sector lies now; its own place, if no ID claims it. */
export function placeOf(platters: Platters, linear: number): { track: number; physical: number } {
  const { sectorsPerTrack } = platters.spec.geometry;
  const [userTrack, sector] = [Math.floor(linear / sectorsPerTrack), linear % sectorsPerTrack];
  const unit = Math.floor(userTrack / platters.dataTracksPerUnit);
  const track = userTrack + unit * (platters.tracksPerUnit - platters.dataTracksPerUnit);
  if (platters.ids.size === 0) return { track, physical: sector };
  const found = searchIds(platters, track, sector, recordedId).findIndex(({ mismatched }) => mismatched === 0);
  return { track, physical: sector + Math.max(found, 0) };
}

/** A physical sector's data field, or undefined if none was ever recorded. */
export function dataAt(platters: Platters, track: number, physical: number): SectorValue | undefined {
  const { spec, model, media } = platters;
  const written = media.written.get(spotOf(platters, track, physical));
  if (written !== undefined || !cameFormatted(platters, track)) return written;
  const linear = linearOf(platters, track, physical);
  if (linear >= 0) return media.initial(linear);
  const tablesTrack = trackOf(platters, 0, spec.geometry.cylinders + model.ceCylinders[0], 0);
  const isTable = track % platters.tracksPerUnit === tablesTrack && physical < model.flawTableSectors;
  return isTable ? EMPTY_FLAW_TABLE : ZERO_SECTOR;
}

export function recordData(platters: Platters, spot: number, data: SectorValue, withZeroEcc: boolean): void {
  platters.media.written.set(spot, data);
  if (withZeroEcc) {
    platters.asFormatted = false;
    platters.zeroEcc.add(spot);
  } else if (!platters.asFormatted) platters.zeroEcc.delete(spot);
}

export function recordId(platters: Platters, spot: number, id: readonly number[] | null): void {
  platters.asFormatted = false;
  platters.ids.set(spot, id);
}

/** Reads a data field bit by bit, through its flaws and the four ECC shifters. */
export function readThroughEcc(
  { model: { code }, zeroEcc }: Platters,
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
