import { hex } from '../../shared/text/numbers.js';
import type { Register } from '../common/parallel-head-drive/cable.js';

/** The words of "Cray Research 819 Disk Controller" (1975), in hex. */

export const UNITS = 4;

/** A function message's top four bits. */
export const FUNCTION = {
  READ: 0x0000,
  WRITE: 0x1000,
  RESERVE: 0x2000,
  RELEASE: 0x3000,
  CLEAR_FAULT: 0x4000,
  CYLINDER: 0x5000,
  MARGIN: 0x6000,
  STATUS: 0x7000,
};

/** As the paper's table names them, by code. */
const FUNCTION_NAMES = [
  'begin-disk-read',
  'begin-disk-write',
  'unit-reservation',
  'unit-release',
  'clear-fault-and-return-to-zero',
  'cylinder-selection',
  'margin-selection',
  'status-readout',
] as const;

export type FunctionName = (typeof FUNCTION_NAMES)[number] | 'undefined-function';

export function functionOf(word: number): FunctionName {
  return FUNCTION_NAMES.at(word >> FIELD.CODE_SHIFT) ?? 'undefined-function';
}

export const FIELD = {
  CODE: 0xf000,
  CODE_SHIFT: 12,
  UNIT_SHIFT: 9,
  HEAD_SHIFT: 5,
  HEAD: 0xf,
  SECTOR: 0x1f,
  CYLINDER: 0x1ff,
  MARGIN: 0xff,
  STATUS: 0x3f,
};

export function unitOf(word: number): number {
  return (word >> FIELD.UNIT_SHIFT) & (UNITS - 1);
}

export function headOf(word: number): number {
  return (word >> FIELD.HEAD_SHIFT) & FIELD.HEAD;
}

/** The f field of a status readout. */
export const READOUT = {
  FLAGS: 0,
  FAULT: 0x01,
  CYLINDER: 0x02,
  HEAD: 0x04,
  OFFSET: 0x08,
  INTERLOCK: 0x10,
  CORRECTION: 0x20,
};

/** Assumed: the highest bit wins. */
export function readoutOf(word: number): number {
  return word & FIELD.STATUS ? 1 << (31 - Math.clz32(word & FIELD.STATUS)) : READOUT.FLAGS;
}

export const READOUT_REGISTERS = new Map<number, Register>([
  [READOUT.FAULT, 'fault'],
  [READOUT.CYLINDER, 'cylinder'],
  [READOUT.HEAD, 'head'],
  [READOUT.OFFSET, 'offset'],
  [READOUT.INTERLOCK, 'interlock'],
]);

/** The controller's error flags for each unit. */
export const FLAG = { RESERVATION: 0x01, VERIFICATION: 0x02, CELL_COUNTER: 0x04, PARITY: 0x08, CHECKWORD: 0x10 };

/** The response to a read or write: the error flag, then the unit, cylinder and head group of an ID. */
export const RESPONSE = { ERROR: 0x8000, UNIT_SHIFT: 13, CYLINDER_SHIFT: 4, TRACK: 0x1fff };

export function hexParcel(value: unknown): string {
  return `0x${hex(value)}`;
}
