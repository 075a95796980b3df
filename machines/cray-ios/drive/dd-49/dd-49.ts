import { STAND_IN_48_BURST_7 } from '../../../../shared/ecc/index.js';
import { MS } from '../../../../shared/sim/time.js';
import { FUNCTION_TIME_NS } from '../dcu-5/answers.js';
import { dcu5DriveType } from '../dcu-5/drive-type.js';
import { bitsIf, hasSeekError } from '../dcu-5/logic-state.js';
import type { DriveModel } from '../dcu-5/model.js';
import { diagnostic } from './diagnostics.js';
import { PACKETS } from './packets.js';
import { ERRORS, generalStatus, isCylinderProtected, STATUSES } from './status.js';

/** Guards select and release against an open cable (parameter 012524). */
const PORT_PATTERN = 0o2524;

/** The parameter of DIA:5. A direction bit that is set means toward the spindle. */
const SEEK = { UNUSED: 0o006000, DIRECTION_A: 0o010000, ENABLE_A: 0o020000, DIRECTION_B: 0o040000, ENABLE_B: 0o100000 };
const SERVO_A = SEEK.DIRECTION_A | SEEK.ENABLE_A;
const SERVO_B = SEEK.DIRECTION_B | SEEK.ENABLE_B;
const [CHANNELS_A, CHANNELS_B] = [0b0011, 0b1100];

/** HR-0077 section 3. Its two actuators move as one arm. */
export const DD_49: DriveModel = {
  units: 1,
  // The fields of a sector, from figure 3-1.
  track: {
    idSyncBit: 1792,
    idEndBit: 1792 + 32 + 128,
    eccEndBit: 36160 - 288,
    sectorBits: 36160,
    spares: 2,
    endGapBits: 6400,
    headerBits: 0,
  },
  // 887 and 889.
  ceCylinders: [1, 3],
  flawTableSectors: 4,
  code: STAND_IN_48_BURST_7,
  errors: ERRORS,
  seek: {
    overlapped: 0,
    onCylinder: 0,
    offsetNs: FUNCTION_TIME_NS,
    failsOnIllegalCylinder: false,
    offsetOf: (parameter) =>
      parameter & SEEK.UNUSED
        ? -1
        : parameter & (bitsIf(parameter & SEEK.ENABLE_A, SERVO_A) | bitsIf(parameter & SEEK.ENABLE_B, SERVO_B)),
    offsetFor: (channels, towardSpindle) =>
      bitsIf(channels & CHANNELS_A, towardSpindle ? SERVO_A : SEEK.ENABLE_A) |
      bitsIf(channels & CHANNELS_B, towardSpindle ? SERVO_B : SEEK.ENABLE_B),
  },
  // The time is assumed.
  reset: { needsReservation: false, restartNs: 100 * MS },
  packets: PACKETS,
  answersWithoutReady: true,
  sensesProtectAtSelect: false,
  portBusOut: () => PORT_PATTERN,
  generalStatus,
  statuses: STATUSES,
  isCylinderProtected,
  inhibit(drive, cause) {
    drive.errors |= cause === 'protected' ? ERRORS.invalidArgument : bitsIf(!hasSeekError(drive), ERRORS.driveFault);
  },
  diagnostic,
};

export const dd49 = dcu5DriveType(DD_49, {
  description: 'Cray DD-49 Disk Storage Unit',
  source: 'Cray HR-0077, table 1-1 and section 3',
  geometry: { cylinders: 886, heads: 8, sectorsPerTrack: 42 },
  rpm: 3600,
  seek: { minNs: 2.5 * MS, averageNs: 16 * MS, maxNs: 30 * MS },
});
