import {
  bitsIf,
  bitUnderHeads,
  hasSeekError,
  isOnCylinder,
  isSpinning,
  type DriveRegisters,
} from '../dcu-5/logic-state.js';
import type { ErrorBits } from '../dcu-5/model.js';

/** The DD-39's general status and its five status words (HR-0077 section 4, parameters 100000 and 07000x). */

const COMMAND_ERROR = 0o000004;

/** General status (table 4-6). */
export const ERRORS: ErrorBits = {
  functionParity: 0o000001,
  busOutParity: 0o000002,
  invalidArgument: COMMAND_ERROR,
  invalidCommand: COMMAND_ERROR,
  functionLost: COMMAND_ERROR,
  eccShift: 3,
  seekError: 0o002000,
  driveFault: 0o004000,
  underrun: 0o010000,
  idNotFound: 0o020000,
  syncTimeOut: 0o040000,
};

/** The bits that every status word has (table 4-2). */
const COMMON_BITS = 0o000377;
/** Status 0, unit status (table 4-3). */
export const UNIT = {
  READY: 0o000400,
  ON_CYLINDER: 0o001000,
  WRITE_PROTECTED: 0o010000,
  INDEX: 0o040000,
  SECTOR: 0o100000,
};
/** Status 2, read/write status (table 4-4). */
export const READ_WRITE = { CONTROL_CHECK: 0o001000, SERVO_OFF_TRACK: 0o100000 };
/** Status 3 (table 4-5). Assumed: a seek that fails has overshot. */
const OVERSHOOT = 0o002000;

/** The drive has eight sector marks to each addressable sector. A mark lasts two bytes of each head. */
const MARKS_PER_SECTOR = 8;
const MARK_BITS = 2 * 8 * 4;
const HIGH_BYTE_SHIFT = 8;

/** The bits that general status and unit status share. */
function unitState(drive: DriveRegisters): number {
  return (
    bitsIf(isSpinning(drive), UNIT.READY) |
    bitsIf(isOnCylinder(drive), UNIT.ON_CYLINDER) |
    bitsIf(hasSeekError(drive), ERRORS.seekError) |
    bitsIf(drive.unit.readWriteFaults, ERRORS.driveFault)
  );
}

export function generalStatus(drive: DriveRegisters): number {
  return drive.errors | unitState(drive);
}

/** The gap and the track header count as one more mark, so the numbers run from 0 to 200. */
function markNumber(drive: DriveRegisters): number {
  const mark = Math.floor((bitUnderHeads(drive) * MARKS_PER_SECTOR) / drive.model.track.sectorBits);
  return Math.min(mark, drive.surface.physicalSectors * MARKS_PER_SECTOR);
}

function unitStatus(drive: DriveRegisters): number {
  const bit = bitUnderHeads(drive);
  const isAtMark = isSpinning(drive) && bit % (drive.model.track.sectorBits / MARKS_PER_SECTOR) < MARK_BITS;
  return (
    unitState(drive) |
    bitsIf(drive.sensedProtect, UNIT.WRITE_PROTECTED) |
    bitsIf(isAtMark && bit < MARK_BITS, UNIT.INDEX) |
    bitsIf(isAtMark && markNumber(drive) < drive.surface.physicalSectors * MARKS_PER_SECTOR, UNIT.SECTOR)
  );
}

function idStatus({ search, transferErrors }: DriveRegisters): number {
  if ((transferErrors & ERRORS.idNotFound) === 0) return 0;
  return search.reduce((bits, { mismatched }, slip) => bits | (mismatched << (HIGH_BYTE_SHIFT + 4 * slip)), 0);
}

const HIGH_BYTES: readonly ((drive: DriveRegisters) => number)[] = [
  unitStatus,
  (drive) => (markNumber(drive) & 0xff) << HIGH_BYTE_SHIFT,
  ({ unit }) => unit.readWriteFaults,
  ({ unit }) => bitsIf(unit.position.seekError, OVERSHOOT),
  idStatus,
];

export const STATUSES = HIGH_BYTES.map((high) => (drive: DriveRegisters) => high(drive) | (drive.errors & COMMON_BITS));
