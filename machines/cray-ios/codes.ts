import { MODE, type Register } from '../common/parallel-head-drive/cable.js';

// The DCU-4's functions and parameters (HR-0077 section 2 and appendix D).

export const DKA_FUNCTIONS = [
  ...['DKA:0', 'DKA:1', 'DKA:2', 'DKA:3', 'DKA:4', 'DKA:5', 'DKA:6', 'DKA:7'],
  ...['DKA:10', 'DKA:11', 'DKA:12', 'DKA:13', 'DKA:14', 'DKA:15', 'DKA:16', 'DKA:17'],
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
export const DKA_TRANSFER = { SECTOR: 0o037, FORMAT: 0o040, CODE: 0o100, EARLY: 0o200, LATE: 0o400 };

export function readModeOf(acc: number): number {
  return (
    (acc & DKA_TRANSFER.FORMAT ? MODE.FORMAT : 0) |
    (acc & DKA_TRANSFER.CODE ? MODE.CHECK_CODE : 0) |
    (acc & DKA_TRANSFER.EARLY ? MODE.EARLY : 0) |
    (acc & DKA_TRANSFER.LATE ? MODE.LATE : 0)
  );
}

export function writeModeOf(acc: number): number {
  return (acc & DKA_TRANSFER.FORMAT ? MODE.FORMAT : 0) | (acc & DKA_TRANSFER.CODE ? MODE.ZERO_CHECK : 0);
}

export const HEAD_BITS = 0o17;
export const CYLINDER_BITS = 0o1777;

/** The interface's own error flags (table 2-3). Bits 0-8 are the drive's. */
export const ERROR = { DATA_SHIFT: 9, DATA: 0o017000, LOST_DATA: 0o020000, LOST_FUNCTION: 0o040000 };

/** The Head register, beside the head group (parameter 007001). */
export const HEAD_STATUS = { RESERVED: 0o040, CAPACITY_600_MB: 0o100 };

/** After DKA:5 the Status Response register has the ID's top 16 bits, and so its cylinder from bit 5 up. */
export const VERIFICATION = { ID_SHIFT: 8, CYLINDER_SHIFT: 5 };

// The DCU-5's (sections 3 and 4).

export const DIA_FUNCTIONS = [
  ...['DIA:0', 'DIA:1', 'DIA:2', 'DIA:3', 'DIA:4', 'DIA:5', 'DIA:6', 'DIA:7'],
  ...['DIA:10', 'DIA:11', 'DIA:12', 'DIA:13', 'DIA:14', 'DIA:15', 'DIA:16', 'DIA:17'],
] as const;

/** The diagnostic modes of DIA:17 (table 3-14). Bit 0 is only a test point. */
export const DIA_MODE = { BUFFER_ECHO: 0o02, FUNCTION_PARITY: 0o04, BUS_OUT_PARITY: 0o10, DATA_PARITY: 0o20 };

/** DIA:1 by accumulator bits 15-12 (table 3-1). The other twelve bits go to the drive as bus-out. */
export const DRIVE_CONTROL = {
  select: 0o010000,
  'head-select': 0o040000,
  'select-status': 0o070000,
  'general-status': 0o100000,
  'diagnostic-select': 0o110000,
  reset: 0o130000,
  'clear-faults': 0o140000,
  'return-to-zero': 0o150000,
  'release-opposite': 0o160000,
  release: 0o170000,
} as const;

export const CONTROL_CODE = 0o170000;
export const CONTROL_BUS_OUT = 0o007777;

export type DriveFunctionName = keyof typeof DRIVE_CONTROL | 'invalid' | 'read' | 'write' | 'echo' | 'seek';

const CONTROL_NAMES = new Map(
  Object.entries(DRIVE_CONTROL).map(([name, code]) => [code as number, name as DriveFunctionName]),
);

export function controlName(acc: number): DriveFunctionName {
  return CONTROL_NAMES.get(acc & CONTROL_CODE) ?? 'invalid';
}

/** The parameter of DIA:2, DIA:3 and DIA:16. */
export const DIA_TRANSFER = {
  SECTOR: 0o000077,
  NEXT_HEAD: 0o003400,
  HEAD_SHIFT: 8,
  OPTION: 0o170000,
  UNUSED: 0o004300,
};

/** The read options (tables 3-11 and 4-7). Only the DD-39 has track headers. */
export const READ = {
  DATA: 0o000000,
  ID: 0o010000,
  ABSOLUTE: 0o020000,
  BUFFER: 0o030000,
  SYNDROMES: 0o040000,
  VECTORS: 0o050000,
  TRACK_HEADER: 0o100000,
};

/** The write options (tables 3-12 and 4-8). */
export const WRITE = {
  DATA: 0o000000,
  ID: 0o010000,
  DEFECTIVE_ID: 0o020000,
  BUFFER: 0o030000,
  ZERO_ECC: 0o040000,
  TRACK_HEADER: 0o100000,
};

/** Data crosses the cable this much at a time. It is the length of all but a data record or a track header. */
export const PACKET_PARCELS = 16;

/** The cylinder in the parameter of DIA:5. */
export const CYLINDER = 0o001777;

/** Status Register 0 (table 3-13). */
export const SR0 = {
  DRIVE_READY: 0o001,
  STATUS_AVAILABLE: 0o002,
  DRIVE_BUSY: 0o004,
  DRIVE_ERROR: 0o010,
  STATUS_PARITY: 0o020,
  BUS_IN_PARITY: 0o040,
  ERROR_FLAG: 0o200,
  PARAMETER_SHIFT: 8,
};
