import { MODE, type Register } from '../common/parallel-head-drive/cable.js';

/** The DCU-4's functions and parameters (HR-0077 section 2 and appendix D). */

export const DKA_FUNCTIONS = [
  ...['DKA:0', 'DKA:1', 'DKA:2', 'DKA:3', 'DKA:4', 'DKA:5', 'DKA:6', 'DKA:7'],
  ...['DKA:10', 'DKA:11', 'DKA:14', 'DKA:15'],
] as const;

/** DKA:1 (table 2-2). The bits that the table does not show are assumed not to be decoded. */
export const SELECT = {
  RELEASE: 0o000000,
  RESERVE: 0o001000,
  CLEAR_FAULTS: 0o002000,
  RETURN_TO_ZERO: 0o003000,
  MARGIN: 0o004000,
  SECTOR_NUMBER: 0o005000,
  ERROR_FLAGS: 0o006000,
  CYLINDER: 0o007000,
  HEAD: 0o007001,
  DIFFERENCE: 0o007002,
  INTERLOCK: 0o007003,
};

/** One of `SELECT`. */
export function selectionOf(acc: number): number {
  return acc & ((acc & 0o007000) === 0o007000 ? 0o007003 : 0o007000);
}

export const STATUS_REGISTERS = new Map<number, Register>([
  [SELECT.SECTOR_NUMBER, 'sector'],
  [SELECT.ERROR_FLAGS, 'fault'],
  [SELECT.CYLINDER, 'cylinder'],
  [SELECT.HEAD, 'head'],
  [SELECT.DIFFERENCE, 'difference'],
  [SELECT.INTERLOCK, 'interlock'],
]);

/** The parameter of DKA:2 and DKA:3. Bit 6 reads the correction code, or writes a zero one. */
export const TRANSFER = { SECTOR: 0o037, FORMAT: 0o040, CODE: 0o100, EARLY: 0o200, LATE: 0o400 };

export function readModeOf(acc: number): number {
  return (
    (acc & TRANSFER.FORMAT ? MODE.FORMAT : 0) |
    (acc & TRANSFER.CODE ? MODE.CHECK_CODE : 0) |
    (acc & TRANSFER.EARLY ? MODE.EARLY : 0) |
    (acc & TRANSFER.LATE ? MODE.LATE : 0)
  );
}

export function writeModeOf(acc: number): number {
  return (acc & TRANSFER.FORMAT ? MODE.FORMAT : 0) | (acc & TRANSFER.CODE ? MODE.ZERO_CHECK : 0);
}

export const HEAD_BITS = 0o17;
export const CYLINDER_BITS = 0o1777;

/** The interface's own error flags (table 2-3). Bits 0-8 are the drive's. */
export const ERROR = { DATA_SHIFT: 9, DATA: 0o017000, LOST_DATA: 0o020000, LOST_FUNCTION: 0o040000 };

/** Parameter 007001. */
export const HEAD_STATUS = { RESERVED: 0o040, CAPACITY_600_MB: 0o100 };

/** After DKA:5 the Status Response register has the ID's top 16 bits, and so its cylinder from bit 5 up. */
export const VERIFICATION = { ID_SHIFT: 8, CYLINDER_SHIFT: 5 };
