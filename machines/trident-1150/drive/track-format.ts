import { MAX_RECORDS } from '../options.js';

/** Where records lie on a track (3.2). Lengths are in bytes. */
export interface Density {
  readonly trackBytes: number;
  readonly trackOverhead: number;
  /** Including the ID field. */
  readonly recordOverhead: number;
}

export const DENSITY_4040: Density = { trackBytes: 13_440, trackOverhead: 39.69, recordOverhead: 82.38 };
/** The table of 3.2 misprints the length as 10,160; its example has it right. */
export const DENSITY_6060: Density = { trackBytes: 20_160, trackOverhead: 31.63, recordOverhead: 116.15 };

/** Assumed, since figure 3.2 is lost: how much of a record's overhead comes before its ID ends, and after its check bits. */
export const ID_SHARE = 0.5;
export const PAD_BYTES = 4;

export function maxRecords({ trackBytes, trackOverhead, recordOverhead }: Density, dataBytes: number): number {
  return Math.min(Math.floor((trackBytes - trackOverhead) / (dataBytes + recordOverhead)), MAX_RECORDS);
}

/** From index to the start of a record, on a track formatted for `dataBytes`. */
export function recordStart({ trackOverhead, recordOverhead }: Density, dataBytes: number, record: number): number {
  return trackOverhead + record * (dataBytes + recordOverhead);
}
