import { DIA_TRANSFER, DRIVE_CONTROL, type DriveFunctionName } from '../../codes.js';
import { PARCEL_MASK } from '../../links/channel.js';
import {
  bitsIf,
  bitUnderHeads,
  hasSeekError,
  isOnCylinder,
  isReady,
  isSpinning,
  type DriveRegisters,
} from '../dcu-5/logic-state.js';
import { ALL_CHANNELS, type ErrorBits } from '../dcu-5/model.js';
import { ceNumberOf } from '../dcu-5/surface.js';
import { MAINTENANCE } from './diagnostics.js';

/** The DD-49's general status and its 24 status words (HR-0077 section 3, parameters 100000 and 0700xx). */

/** General status (table 3-9). */
export const ERRORS: ErrorBits = {
  functionParity: 0o000001,
  busOutParity: 0o000002,
  underrun: 0o000004,
  seekError: 0o000010,
  invalidArgument: 0o000020,
  eccShift: 5,
  idNotFound: 0o001000,
  syncTimeOut: 0o002000,
  functionLost: 0o004000,
  invalidCommand: 0o010000,
  driveFault: 0o040000,
};
const GENERAL = { SEQUENCING: 0o020000, MAINTENANCE_MODE: 0o100000 };

/** Status 7, drive sense (table 3-2). */
const SENSE = {
  SPINDLE_ENABLED: 0o100000,
  LOGIC_POWER: 0o040000,
  RUN_SWITCH: 0o000100,
  PORT_B_ENABLED: 0o000040,
  PORT_A_ENABLED: 0o000020,
  PROTECT_SWITCH_OFF: 0o000010,
  CYLINDER_WRITABLE: 0o000004,
  PORT_B_SELECTED: 0o000002,
  BLOWER_AIR: 0o000001,
};
/** Status 8 (table 3-3). */
const NOT_UP_TO_SPEED = 0o100000;
/** Status 12, the supervisor's faults (table 3-5). */
const SUPERVISOR = { SYNC: 0o100000, NO_COMPARE: 0o040000, PARITY: 0o002000, ARGUMENT: 0o001000, UNEXPECTED: 0o000100 };
/** Status 16, and table 3-6 for all four channels. */
const EXTENDED_3 = { BUS_OUT_PARITY: 0o200, READ_COMPLETED: 0o040, WRITE_COMPLETED: 0o020 };
const EXTENDED_4 = { WRITE_PATH_PARITY: 0o030060, WRITE_UNDERRUN: 0o001403 };
/** Table 3-7 and status 19, for servo A; servo B has the same in the high byte. */
const SERVO = { NOT_READY: 0o200, PHASE_LOCKED: 0o100, ON_TRACK: 0o040, EVEN_TRACK: 0o020, CE2: 0o010, CE1: 0o004 };
const EXTRANEOUS_CROSSING = 0o100;
/** Statuses 20 to 22, one for each ID compared (table 3-8). */
const ID_STATUS = { SYNC_SHIFT: 12, MISMATCH_SHIFT: 8, DATA_SYNC_SHIFT: 4, UPDATED: 0o1 };
const COMMAND_FAILED = 0o20;

/** Assumed: version 01, revision 00; both servos calibrated, with scale factors of 8. */
const MICROCODE_REVISION = 0x0100;
const VELOCITY_SCALE = 0o1400 | 0x88;

/** DIA:1's codes are its top four bits. Assumed: the rest have their DIA numbers, and echo the one code left over. */
const OTHER_CODES: Partial<Record<DriveFunctionName, number>> = { echo: 0, read: 2, write: 3, seek: 5, invalid: 0o12 };
const CODE_SHIFT = 12;

export function generalStatus(drive: DriveRegisters): number {
  return (
    drive.errors |
    bitsIf(hasSeekError(drive), ERRORS.seekError) |
    bitsIf(!isReady(drive), GENERAL.SEQUENCING) |
    bitsIf(drive.maintenance, GENERAL.MAINTENANCE_MODE)
  );
}

/** Status 13: a bit of table 3-10 for each kind of cylinder that is protected. */
function protectedCylinders({ maintenance }: DriveRegisters): number {
  return maintenance ^ (MAINTENANCE.ENABLE_CE1 | MAINTENANCE.ENABLE_CE2);
}

export function isCylinderProtected(drive: DriveRegisters): boolean {
  const ce = ceNumberOf(drive.surface, drive.unit.position.cylinder);
  const bit = ce === 0 ? MAINTENANCE.PROTECT_DATA : ce === 1 ? MAINTENANCE.ENABLE_CE1 : MAINTENANCE.ENABLE_CE2;
  return (protectedCylinders(drive) & bit) !== 0;
}

function lastCommand({ lastFunction, lastFailed }: DriveRegisters): number {
  if (lastFunction === null) return 0;
  const code = OTHER_CODES[lastFunction] ?? DRIVE_CONTROL[lastFunction as keyof typeof DRIVE_CONTROL] >> CODE_SHIFT;
  return code | bitsIf(lastFailed, COMMAND_FAILED);
}

function driveSense(drive: DriveRegisters): number {
  const { portEnable } = drive.spec.options;
  return (
    SENSE.LOGIC_POWER |
    SENSE.BLOWER_AIR |
    bitsIf(isSpinning(drive), SENSE.SPINDLE_ENABLED) |
    bitsIf(isReady(drive), SENSE.RUN_SWITCH) |
    bitsIf(portEnable.b, SENSE.PORT_B_ENABLED) |
    bitsIf(portEnable.a, SENSE.PORT_A_ENABLED) |
    bitsIf(drive.ports.conditions.writeProtected === 0, SENSE.PROTECT_SWITCH_OFF) |
    bitsIf(!isCylinderProtected(drive), SENSE.CYLINDER_WRITABLE) |
    bitsIf(drive.ports.owner === 'b', SENSE.PORT_B_SELECTED)
  );
}

function supervisorFaults({ errors, transferErrors }: DriveRegisters): number {
  return (
    bitsIf(transferErrors & ERRORS.syncTimeOut, SUPERVISOR.SYNC) |
    bitsIf(transferErrors & ERRORS.idNotFound, SUPERVISOR.NO_COMPARE) |
    bitsIf(errors & ERRORS.functionParity, SUPERVISOR.PARITY) |
    bitsIf(errors & ERRORS.invalidArgument, SUPERVISOR.ARGUMENT) |
    bitsIf(errors & ERRORS.functionLost, SUPERVISOR.UNEXPECTED)
  );
}

function bothServos(bits: number): number {
  return (bits << 8) | bits;
}

function servoSense(drive: DriveRegisters): number {
  if (!isOnCylinder(drive)) return bothServos(SERVO.NOT_READY | bitsIf(isSpinning(drive), SERVO.PHASE_LOCKED));
  const { cylinder } = drive.unit.position;
  const area = [0, SERVO.CE1, SERVO.CE2][ceNumberOf(drive.surface, cylinder)];
  return bothServos(SERVO.PHASE_LOCKED | SERVO.ON_TRACK | bitsIf(cylinder % 2 === 0, SERVO.EVEN_TRACK) | area);
}

function idStatus({ search, transferred }: DriveRegisters, slip: number): number {
  if (slip >= search.length) return 0;
  const { synced, mismatched } = search[slip];
  return (
    (synced << ID_STATUS.SYNC_SHIFT) |
    (mismatched << ID_STATUS.MISMATCH_SHIFT) |
    bitsIf(mismatched === 0 && transferred === 'read', ALL_CHANNELS << ID_STATUS.DATA_SYNC_SHIFT) |
    ID_STATUS.UPDATED
  );
}

const none = (): number => 0;

export const STATUSES: readonly ((drive: DriveRegisters) => number)[] = [
  /* 0 */ () => MICROCODE_REVISION,
  /* 1 */ ({ echoed }) => echoed,
  /* 2 */ (drive) => (isOnCylinder(drive) ? drive.unit.position.cylinder | drive.unit.offset : PARCEL_MASK),
  /* 3 */ ({ head }) => head << DIA_TRANSFER.HEAD_SHIFT,
  /* 4 */ (drive) =>
    Math.min(Math.floor(bitUnderHeads(drive) / drive.model.track.sectorBits), drive.surface.physicalSectors - 1),
  /* 5 */ lastCommand,
  /* 6 */ ({ lastBusOut }) => lastBusOut,
  /* 7 */ driveSense,
  /* 8 */ (drive) => bitsIf(!isSpinning(drive), NOT_UP_TO_SPEED),
  /* 9 */ ({ memoryErrors }) => memoryErrors,
  /* 10: the 68000's fault code */ none,
  /* 11: its parameter */ none,
  /* 12 */ supervisorFaults,
  /* 13 */ protectedCylinders,
  /* 14: warm-up is over */ () => PARCEL_MASK,
  /* 15 */ () => VELOCITY_SCALE,
  /* 16 */ ({ errors, transferred }) =>
    bitsIf(errors & ERRORS.busOutParity, EXTENDED_3.BUS_OUT_PARITY) |
    bitsIf(transferred === 'read', EXTENDED_3.READ_COMPLETED) |
    bitsIf(transferred === 'write', EXTENDED_3.WRITE_COMPLETED),
  /* 17 */ ({ transferErrors }) =>
    bitsIf(transferErrors & ERRORS.busOutParity, EXTENDED_4.WRITE_PATH_PARITY) |
    bitsIf(transferErrors & ERRORS.underrun, EXTENDED_4.WRITE_UNDERRUN),
  /* 18 */ servoSense,
  /* 19 */ ({ unit }) => bitsIf(unit.position.seekError, bothServos(EXTRANEOUS_CROSSING)),
  /* 20 */ (drive) => idStatus(drive, 0),
  /* 21 */ (drive) => idStatus(drive, 1),
  /* 22 */ (drive) => idStatus(drive, 2),
  /* 23: no diagnostic has a published result */ none,
];
