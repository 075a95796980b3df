import { filledWith, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { resized, WORD_BYTES } from '../../../shared/disk/words.js';
import type { Media, MediaTable } from '../../common/drive/media.js';
import type { DriveSpec } from '../../common/spec.js';
import type { IdField } from '../links/cable.js';
import { addressWord, FIELD, NO_ALTERNATE } from '../links/table.js';
import { MAX_RECORDS } from '../options.js';
import type { Density } from './track-format.js';

/** What is recorded on a pack. Tracks are numbered `cylinder × heads + head`. */

/** Format fills data fields with ones (3.4.4.20). */
export const FORMATTED_DATA = filledWith(0xff);
/** Under a head that the drive does not have. */
export const NO_TRACK = -1;

export interface RecordFormat {
  readonly id: IdField;
  readonly words: number;
}

export interface TrackFormat {
  /** The data length that spaces its records. */
  readonly dataBytes: number;
  /** Null where there is no readable ID. */
  readonly records: readonly (RecordFormat | null)[];
}

interface OddField {
  readonly data: SectorValue;
  readonly isTorn: boolean;
}

export interface Surface {
  readonly spec: DriveSpec;
  readonly density: Density;
  /** Every linear sector's data, cut or padded to the scenario's size. */
  readonly media: Media;
  /** The tracks whose format is not the one that the pack came with. */
  readonly formats: MediaTable<TrackFormat>;
  /** The data fields that are no linear sector, by their length or number. */
  readonly oddFields: MediaTable<OddField>;
}

export function surfaceOf(spec: DriveSpec, density: Density, media: Media): Surface {
  const [formats, oddFields] = [media.table<TrackFormat>('track formats'), media.table<OddField>('odd-sized records')];
  return { spec, density, media, formats, oddFields };
}

export function oddKey(track: number, record: number): number {
  return track * MAX_RECORDS + record;
}

function originalCount({ spec }: Surface, track: number): number {
  return spec.formatted && track !== NO_TRACK ? spec.geometry.sectorsPerTrack : 0;
}

function originalId({ spec: { geometry } }: Surface, track: number, record: number): IdField {
  const address = addressWord(Math.floor(track / geometry.heads), track % geometry.heads);
  return [record << FIELD.RECORD_SHIFT, address, NO_ALTERNATE];
}

export function originalFormat(surface: Surface, track: number): TrackFormat {
  const dataBytes = surface.spec.sectorBytes;
  const records = Array.from({ length: originalCount(surface, track) }, (_, record) => ({
    id: originalId(surface, track, record),
    words: dataBytes / WORD_BYTES,
  }));
  return { dataBytes, records };
}

export function recordCount(surface: Surface, track: number): number {
  return surface.formats.get(track)?.records.length ?? originalCount(surface, track);
}

export function spacingBytes({ spec, formats }: Surface, track: number): number {
  return formats.get(track)?.dataBytes ?? spec.sectorBytes;
}

/** -1 for a record that has no linear number. */
export function linearOf({ spec: { geometry } }: Surface, track: number, record: number): number {
  return record < geometry.sectorsPerTrack ? track * geometry.sectorsPerTrack + record : -1;
}

export function idAt(surface: Surface, track: number, record: number): IdField | undefined {
  const format = surface.formats.get(track);
  if (format) return format.records[record]?.id;
  return record < originalCount(surface, track) ? originalId(surface, track, record) : undefined;
}

export function wordsAt({ spec, formats }: Surface, track: number, record: number): number {
  return formats.get(track)?.records[record]?.words ?? spec.sectorBytes / WORD_BYTES;
}

/** The first `words` of a data field, and zeros where there is none. */
export function dataAt(surface: Surface, track: number, record: number, words: number): SectorValue {
  const sector = linearOf(surface, track, record);
  const odd = surface.oddFields.get(oddKey(track, record));
  const data = odd ? odd.data : sector < 0 ? ZERO_SECTOR : surface.media.read(sector);
  return resized(data, wordsAt(surface, track, record), words);
}

export function isTorn(surface: Surface, track: number, record: number): boolean {
  return surface.oddFields.get(oddKey(track, record))?.isTorn ?? surface.media.isTorn(linearOf(surface, track, record));
}
