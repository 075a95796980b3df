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

export interface Pack {
  readonly spec: DriveSpec;
  readonly density: Density;
  /** Holds the data of tracks that still have the format that the pack came with. */
  readonly media: Media;
  /** The others. */
  readonly changed: Map<number, Track>;
}

export function recordCount({ spec, changed }: Pack, track: number): number {
  return (
    changed.get(track)?.records.length ?? (spec.formatted && track !== NO_TRACK ? spec.geometry.sectorsPerTrack : 0)
  );
}

export function spacingBytes({ spec, changed }: Pack, track: number): number {
  return changed.get(track)?.dataBytes ?? spec.sectorBytes;
}

/** -1 for a record that has no linear number. */
export function linearOf({ spec: { geometry } }: Pack, track: number, record: number): number {
  return record < geometry.sectorsPerTrack ? track * geometry.sectorsPerTrack + record : -1;
}

export function idAt(pack: Pack, track: number, record: number): IdField | undefined {
  const changed = pack.changed.get(track);
  if (changed) return changed.records[record]?.id;
  if (record >= recordCount(pack, track)) return undefined;
  const { heads } = pack.spec.geometry;
  return [record << FIELD.RECORD_SHIFT, addressWord(Math.floor(track / heads), track % heads), NO_ALTERNATE];
}

export function wordsAt({ spec, changed }: Pack, track: number, record: number): number {
  return changed.get(track)?.records[record]?.words ?? spec.sectorBytes / WORD_BYTES;
}

/** The first `words` of a data field, and zeros where there is none. */
export function dataAt(pack: Pack, track: number, record: number, words: number): SectorValue {
  const changed = pack.changed.get(track);
  const data = changed ? changed.records[record]?.data : pack.media.read(linearOf(pack, track, record));
  return resized(data ?? ZERO_SECTOR, wordsAt(pack, track, record), words);
}

/** Writes as many of the records as fit before index. */
export function formatTrack(
  pack: Pack,
  track: number,
  [flags, address, alternate]: IdField,
  words: number,
  count: number,
): void {
  const dataBytes = words * WORD_BYTES;
  const records = Array.from(
    { length: Math.min(count, maxRecords(pack.density, dataBytes)) },
    (_, record): Recorded => {
      return { id: [(record << FIELD.RECORD_SHIFT) | flags, address, alternate], words, data: FORMATTED_DATA };
    },
  );
  pack.changed.set(track, { dataBytes, records });
}

function changeTrack(pack: Pack, track: number, wordsIfBlank: number): Track {
  let changed = pack.changed.get(track);
  if (changed) return changed;
  const words = pack.spec.sectorBytes / WORD_BYTES;
  const records = Array.from({ length: recordCount(pack, track) }, (_, record): Recorded => {
    return { id: idAt(pack, track, record) as IdField, words, data: dataAt(pack, track, record, words) };
  });
  changed = { dataBytes: (records.length > 0 ? words : wordsIfBlank) * WORD_BYTES, records };
  pack.changed.set(track, changed);
  return changed;
}

/** Writes a data field, and the ID too if one is given. A field that is too long runs over the records after it. */
export function writeRecord(
  pack: Pack,
  track: number,
  record: number,
  { id, words, data }: { readonly id: IdField | null; readonly words: number; readonly data: SectorValue },
  cutShort: boolean,
): void {
  if (id === null && words * WORD_BYTES === pack.spec.sectorBytes && !pack.changed.has(track)) {
    return pack.media.write(linearOf(pack, track, record), data);
  }
  const { dataBytes, records } = changeTrack(pack, track, words);
  records[record] = { id: id ?? (idAt(pack, track, record) as IdField), words: cutShort ? 0 : words, data };
  const overrun = Math.ceil((words * WORD_BYTES - dataBytes) / (dataBytes + pack.density.recordOverhead));
  if (overrun > 0) records.fill(null, record + 1, record + 1 + overrun);
}

export function userSector(pack: Pack, sector: number): SectorValue {
  const { geometry, sectorBytes } = pack.spec;
  const track = Math.floor(sector / geometry.sectorsPerTrack);
  return dataAt(pack, track, sector % geometry.sectorsPerTrack, sectorBytes / WORD_BYTES);
}
