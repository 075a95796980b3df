import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { resized, WORD_BYTES } from '../../../shared/disk/words.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { tearSector } from '../../common/drive/tearing.js';
import type { IdField } from '../links/cable.js';
import { FIELD } from '../links/table.js';
import { CHECK_BYTES } from './ecc.js';
import {
  dataAt,
  FORMATTED_DATA,
  linearOf,
  oddKey,
  originalFormat,
  type RecordFormat,
  type Surface,
} from './surface.js';
import { ID_SHARE, maxRecords, PAD_BYTES, recordStart } from './track-format.js';

/** What a write or a format does to a track, whether it ends or is cut short. */

/** One opening of the write gate. */
export interface Recording {
  readonly io: Io;
  readonly port: PortName;
  readonly surface: Surface;
  readonly track: number;
  /** How far from index it stopped, or `TO_THE_END`. */
  readonly stopByte: number;
}

export const TO_THE_END = Infinity;

/** With no `id`, the one on the track stays. */
interface NewRecord {
  readonly id: IdField | null;
  readonly words: number;
  readonly data: SectorValue;
}

interface Draft {
  dataBytes: number;
  readonly records: (RecordFormat | null)[];
}

function changeFormat({ surface, track }: Recording, change: (draft: Draft) => void): void {
  const original = originalFormat(surface, track);
  const { dataBytes, records } = surface.formats.get(track) ?? original;
  const draft = { dataBytes, records: [...records] };
  surface.media.together(() => {
    change(draft);
    const count = draft.records.findLastIndex(Boolean) + 1;
    const format = { ...draft, records: Array.from({ length: count }, (_, record) => draft.records[record] ?? null) };
    if (JSON.stringify(format) === JSON.stringify(original)) surface.formats.delete(track);
    else surface.formats.set(track, format);
  });
}

function erase({ surface, track }: Recording, { records }: Draft, record: number): void {
  if (!records[record]) return;
  const sector = linearOf(surface, track, record);
  records[record] = null;
  surface.oddFields.delete(oddKey(track, record));
  if (sector >= 0) surface.media.write(sector, ZERO_SECTOR);
}

/** `bytes` is how much of the field was recorded, or `TO_THE_END` if its check bits were too. */
function putField(
  recording: Recording,
  record: number,
  { words, data }: NewRecord,
  bytes: number,
  old: SectorValue,
): void {
  const { io, port, surface, track } = recording;
  const { media, oddFields, spec } = surface;
  const [sector, isTorn] = [linearOf(surface, track, record), bytes !== TO_THE_END];
  if (sector >= 0 && words * WORD_BYTES === spec.sectorBytes) {
    oddFields.delete(oddKey(track, record));
    return isTorn ? tearSector(io, media, { port, key: sector, sector, data, bytes }) : media.write(sector, data);
  }
  let field = data;
  if (isTorn) {
    const mixed = bytesOf(old, words * WORD_BYTES);
    mixed.set(bytesOf(data, bytes));
    field = sectorOf(mixed);
    io.observe({ type: 'torn', port, sector, bytes });
  }
  oddFields.set(oddKey(track, record), { data: field, isTorn });
  if (sector >= 0) media.write(sector, resized(field, words, spec.sectorBytes / WORD_BYTES));
}

function putRecord(recording: Recording, draft: Draft, record: number, next: NewRecord): void {
  const { surface, track, stopByte } = recording;
  const { density } = surface;
  const [old, length] = [draft.records[record], next.words * WORD_BYTES];
  const passed = stopByte - recordStart(density, draft.dataBytes, record);
  if (next.id && passed < ID_SHARE * density.recordOverhead)
    return passed > 0 ? erase(recording, draft, record) : undefined;
  const id = next.id ?? (old as RecordFormat).id;
  const bytes = Math.floor(passed - (density.recordOverhead - PAD_BYTES - CHECK_BYTES));
  if (bytes <= 0 && old) return void (draft.records[record] = { id, words: old.words });
  const oldData = old ? dataAt(surface, track, record, next.words) : ZERO_SECTOR;
  const recorded = bytes >= length + CHECK_BYTES ? TO_THE_END : Math.min(Math.max(bytes, 0), length);
  putField(recording, record, next, recorded, oldData);
  draft.records[record] = { id, words: next.words };
  // A field that is too long runs over the records after it.
  const overrun = Math.ceil((Math.min(bytes, length) - draft.dataBytes) / (draft.dataBytes + density.recordOverhead));
  for (let i = 1; i <= overrun; i++) erase(recording, draft, record + i);
}

export function writeRecord(recording: Recording, record: number, next: NewRecord): void {
  const { surface, track, stopByte } = recording;
  const isPlain = next.id === null && stopByte === TO_THE_END && next.words * WORD_BYTES === surface.spec.sectorBytes;
  if (isPlain && !surface.formats.has(track)) return surface.media.write(linearOf(surface, track, record), next.data);
  changeFormat(recording, (draft) => {
    if (draft.records.length === 0) draft.dataBytes = next.words * WORD_BYTES;
    putRecord(recording, draft, record, next);
  });
}

/**
 * Writes as many of the records as fit before index, and zeros after them. A track has one spacing, so a format for
 * another length that is cut short loses all the old records, and not only those that it reached.
 */
export function formatTrack(
  recording: Recording,
  [flags, address, alternate]: IdField,
  words: number,
  count: number,
): void {
  const { stopByte, surface } = recording;
  const { density } = surface;
  const dataBytes = words * WORD_BYTES;
  const fitting = Math.min(count, maxRecords(density, dataBytes));
  if (stopByte <= density.trackOverhead) return;
  changeFormat(recording, (draft) => {
    for (const record of draft.records.keys()) {
      const isPaddedOver = record >= fitting && recordStart(density, dataBytes, record) < stopByte;
      if (isPaddedOver || draft.dataBytes !== dataBytes) erase(recording, draft, record);
    }
    draft.dataBytes = dataBytes;
    for (let record = 0; record < fitting; record++) {
      const id = [(record << FIELD.RECORD_SHIFT) | flags, address, alternate] as const;
      putRecord(recording, draft, record, { id, words, data: FORMATTED_DATA });
    }
  });
}
