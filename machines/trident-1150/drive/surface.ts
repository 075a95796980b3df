import { filledWith, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Media } from '../../common/drive/media.js';
import type { DriveSpec } from '../../common/spec.js';
import type { IdField } from '../links/cable.js';
import { addressWord, FIELD, NO_ALTERNATE } from '../links/table.js';
import { maxRecords, type Density } from './track-format.js';
import { resized, WORD_BYTES } from '../../../shared/disk/words.js';

/** What is recorded on a pack. Tracks are numbered `cylinder × heads + head`. */

/** Format fills data fields with ones (3.4.4.20). */
export const FORMATTED_DATA = filledWith(0xff);
/** Under a head that the drive does not have. */
export const NO_TRACK = -1;

interface Recorded {
  readonly id: IdField;
  /** 0 where index cut the field short. */
  readonly words: number;
  readonly data: SectorValue;
}

interface Track {
  /** The data length that spaces its records. */
  readonly dataBytes: number;
  /** Null where a record has been written over. */
  readonly records: (Recorded | null)[];
}

export interface Surface {
  readonly spec: DriveSpec;
  readonly density: Density;
  /** Holds the data of tracks that still have the format that the pack came with. */
  readonly media: Media;
  /** The others. */
  readonly changed: Map<number, Track>;
}

export function recordCount({ spec, changed }: Surface, track: number): number {
  return (
    changed.get(track)?.records.length ?? (spec.formatted && track !== NO_TRACK ? spec.geometry.sectorsPerTrack : 0)
  );
}

export function spacingBytes({ spec, changed }: Surface, track: number): number {
  return changed.get(track)?.dataBytes ?? spec.sectorBytes;
}

/** -1 for a record that has no linear number. */
export function linearOf({ spec: { geometry } }: Surface, track: number, record: number): number {
  return record < geometry.sectorsPerTrack ? track * geometry.sectorsPerTrack + record : -1;
}

export function idAt(surface: Surface, track: number, record: number): IdField | undefined {
  const changed = surface.changed.get(track);
  if (changed) return changed.records[record]?.id;
  if (record >= recordCount(surface, track)) return undefined;
  const { heads } = surface.spec.geometry;
  return [record << FIELD.RECORD_SHIFT, addressWord(Math.floor(track / heads), track % heads), NO_ALTERNATE];
}

export function wordsAt({ spec, changed }: Surface, track: number, record: number): number {
  return changed.get(track)?.records[record]?.words ?? spec.sectorBytes / WORD_BYTES;
}

/** The first `words` of a data field, and zeros where there is none. */
export function dataAt(surface: Surface, track: number, record: number, words: number): SectorValue {
  const changed = surface.changed.get(track);
  const data = changed ? changed.records[record]?.data : surface.media.read(linearOf(surface, track, record));
  return resized(data ?? ZERO_SECTOR, wordsAt(surface, track, record), words);
}

/** Writes as many of the records as fit before index. */
export function formatTrack(
  surface: Surface,
  track: number,
  [flags, address, alternate]: IdField,
  words: number,
  count: number,
): void {
  const dataBytes = words * WORD_BYTES;
  const records = Array.from(
    { length: Math.min(count, maxRecords(surface.density, dataBytes)) },
    (_, record): Recorded => {
      return { id: [(record << FIELD.RECORD_SHIFT) | flags, address, alternate], words, data: FORMATTED_DATA };
    },
  );
  surface.changed.set(track, { dataBytes, records });
}

function changeTrack(surface: Surface, track: number, wordsIfBlank: number): Track {
  let changed = surface.changed.get(track);
  if (changed) return changed;
  const words = surface.spec.sectorBytes / WORD_BYTES;
  const records = Array.from({ length: recordCount(surface, track) }, (_, record): Recorded => {
    return { id: idAt(surface, track, record) as IdField, words, data: dataAt(surface, track, record, words) };
  });
  changed = { dataBytes: (records.length > 0 ? words : wordsIfBlank) * WORD_BYTES, records };
  surface.changed.set(track, changed);
  return changed;
}

/** Writes a data field, and the ID too if one is given. A field that is too long runs over the records after it. */
export function writeRecord(
  surface: Surface,
  track: number,
  record: number,
  { id, words, data }: { readonly id: IdField | null; readonly words: number; readonly data: SectorValue },
  cutShort: boolean,
): void {
  if (id === null && words * WORD_BYTES === surface.spec.sectorBytes && !surface.changed.has(track)) {
    return surface.media.write(linearOf(surface, track, record), data);
  }
  const { dataBytes, records } = changeTrack(surface, track, words);
  records[record] = { id: id ?? (idAt(surface, track, record) as IdField), words: cutShort ? 0 : words, data };
  const overrun = Math.ceil((words * WORD_BYTES - dataBytes) / (dataBytes + surface.density.recordOverhead));
  if (overrun > 0) records.fill(null, record + 1, record + 1 + overrun);
}

export function userSector(surface: Surface, sector: number): SectorValue {
  const { geometry, sectorBytes } = surface.spec;
  const track = Math.floor(sector / geometry.sectorsPerTrack);
  return dataAt(surface, track, sector % geometry.sectorsPerTrack, sectorBytes / WORD_BYTES);
}
