import type { SectorValue } from '../../../shared/disk/sector.js';

/** What passes between a DCU-5 and a drive (HR-0077 section 3). */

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
export const TRANSFER = { SECTOR: 0o000077, NEXT_HEAD: 0o003400, HEAD_SHIFT: 8, OPTION: 0o070000, UNUSED: 0o104300 };

/** Status Register 0 (table 3-13). */
export const SR0 = {
  DRIVE_READY: 0o001,
  STATUS_AVAILABLE: 0o002,
  DRIVE_BUSY: 0o004,
  DRIVE_ERROR: 0o010,
  ERROR_FLAG: 0o200,
  PARAMETER_SHIFT: 8,
};

export interface DriveFunction {
  readonly type: DriveFunctionName;
  readonly busOut: number;
}

export type ToDrive =
  | DriveFunction
  | { readonly type: 'write-data'; readonly data: SectorValue }
  /** The Ready line is a level. The controller samples it by asking; a drive that is not there says nothing. */
  | { readonly type: 'sense-ready' };

/** Drive Done. `lines` is the low byte of Status Register 0, and `busIn` is for Status Register 1. */
export interface DriveDone {
  readonly type: 'drive-done';
  readonly lines: number;
  readonly busIn: number;
}

export type FromDrive =
  | DriveDone
  | (Omit<DriveDone, 'type'> & { readonly type: 'read-data'; readonly parcels: number; readonly data: SectorValue })
  | { readonly type: 'ready' };
