import type { DriveSpec } from '../../common/spec.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';

/** The configuration table (figures 3.3 and 3.4): eight words for each physical unit. */

export const SLOTS = 8;
export const DEVICE_WORDS = 8;
export const TABLE_WORDS = SLOTS * DEVICE_WORDS;

/** A word's table address is this plus its slot. */
export const ROW = {
  RECORD_AND_FLAGS: 8,
  ADDRESS: 16,
  ALTERNATE: 24,
  RECORD_WORDS: 32,
  STROBE_AND_RECORDS: 40,
  USER_WORDS: 48,
  LOGICAL_UNIT: 56,
} as const;

export const FIELD = {
  FLAGS: 0x00ff,
  RECORD_SHIFT: 8,
  CYLINDER_LOW: 0xff00,
  CYLINDER_HIGH: 0x00c0,
  HEAD: 0x001f,
  RECORD_WORDS: 0x07ff,
  RECORDS: 0x007f,
  STROBE: 0x0300,
  STROBE_SHIFT: 8,
  USER_WORDS: 0xffff,
  UNIT_SHIFT: 8,
} as const;

export const TRACK_ADDRESS = FIELD.CYLINDER_LOW | FIELD.CYLINDER_HIGH | FIELD.HEAD;

/** ID flags. Figure 3.2 is lost, so their places are assumed. */
export const FLAG = { WRITE_PROTECT: 0x01, DEFECTIVE: 0x02, ALTERNATE: 0x04 } as const;

/** ID word 3 where there is no alternate track (3.4.4.20). */
export const NO_ALTERNATE = 0xffff;

/** Words 2 and 3 of the table and of an ID field. */
export function addressWord(cylinder: number, head: number): number {
  return ((cylinder << 8) & FIELD.CYLINDER_LOW) | ((cylinder >> 2) & FIELD.CYLINDER_HIGH) | (head & FIELD.HEAD);
}

export function cylinderIn(address: number): number {
  return (address >> 8) | ((address & FIELD.CYLINDER_HIGH) << 2);
}

/** The table address of the nth word that Load Table or Read Table moves: they go device by device. */
export function addressInSequence(n: number): number {
  return (n % DEVICE_WORDS) * SLOTS + (Math.floor(n / DEVICE_WORDS) % SLOTS);
}

/** A slot's eight words as a bootstrap would load them. */
export function deviceWords(slot: number, drive: DriveSpec | undefined): number[] {
  const words = (drive?.sectorBytes ?? 0) / WORD_BYTES;
  const records = drive?.geometry.sectorsPerTrack ?? 0;
  return [0, 0, 0, 0, words & FIELD.RECORD_WORDS, records & FIELD.RECORDS, words, slot << FIELD.UNIT_SHIFT];
}
