import type { SectorValue } from '../../../shared/disk/sector.js';

/** What passes between a DCU-5 and a drive (HR-0077 sections 3 and 4). */

export const CABLE = { kind: 'dcu5-cable', latencyNs: 50 };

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
export const TRANSFER = { SECTOR: 0o000077, NEXT_HEAD: 0o003400, HEAD_SHIFT: 8, OPTION: 0o170000, UNUSED: 0o004300 };

/** Tables 3-11 and 4-7. Only the DD-39 has track headers. */
export const READ = {
  DATA: 0o000000,
  ID: 0o010000,
  ABSOLUTE: 0o020000,
  BUFFER: 0o030000,
  SYNDROMES: 0o040000,
  VECTORS: 0o050000,
  TRACK_HEADER: 0o100000,
};

/** Tables 3-12 and 4-8. */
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

/**
 * `serial` is no signal of the real cable. It pairs a function with its data and its answer, so that a message that is
 * in flight when a program clears the channel or starts afresh is not taken for the next function's.
 */
export interface Numbered {
  readonly serial: number;
}

export interface DriveFunction extends Numbered {
  readonly type: DriveFunctionName;
  readonly busOut: number;
}

/** A function sent in one of the modes of DIA:17 that force a parity error. */
export interface GarbledFunction extends Numbered {
  readonly type: 'garbled';
  readonly sent: DriveFunctionName;
  readonly busOut: number;
  readonly badFunctionParity: boolean;
  readonly badBusOutParity: boolean;
}

export type ToDrive =
  | DriveFunction
  | GarbledFunction
  | (Numbered & { readonly type: 'write-data' | 'garbled-data'; readonly data: SectorValue })
  /** The Ready line is a level. The controller samples it by asking; a drive that is not ready says nothing. */
  | { readonly type: 'sense-ready' };

/** Drive Done. `lines` is the low byte of Status Register 0, and `busIn` is for Status Register 1. */
export interface DriveDone extends Numbered {
  readonly type: 'drive-done';
  readonly lines: number;
  readonly busIn: number;
}

export interface ReadData extends Omit<DriveDone, 'type'> {
  readonly type: 'read-data';
  readonly parcels: number;
  readonly data: SectorValue;
}

export type FromDrive = DriveDone | ReadData | { readonly type: 'ready' };
