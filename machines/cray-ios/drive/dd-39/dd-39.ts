import { STAND_IN_32_BURST_8 } from '../../../../shared/ecc/index.js';
import { MS } from '../../../../shared/sim/time.js';
import { DIAGNOSTIC } from '../dcu-5/controls.js';
import { dcu5DriveType } from '../dcu-5/drive-type.js';
import type { DriveModel } from '../dcu-5/model.js';
import { PACKETS } from './packets.js';
import { ERRORS, generalStatus, READ_WRITE, STATUSES, UNIT } from './status.js';

/** The parameter of DIA:5. */
const SEEK = { UNUSED: 0o006000, OFFSET_IN: 0o010000, OFFSET_OUT: 0o020000, OVERLAPPED: 0o040000 };
const OFFSETS = SEEK.OFFSET_IN | SEEK.OFFSET_OUT;

/** The manual gives the gap and the header in bytes of each of the four heads. */
const BITS_PER_BYTE_OF_TRACK = 8 * 4;

/** HR-0077 section 4: three drives behind one interface, which is reserved as a whole. */
export const DD_39: DriveModel = {
  units: 3,
  // The fields of a sector, from figure 4-1.
  track: {
    idSyncBit: 544,
    idEndBit: 544 + 32 + 128,
    eccEndBit: 35840 - 1312,
    sectorBits: 35840,
    spares: 1,
    endGapBits: 20 * BITS_PER_BYTE_OF_TRACK,
    headerBits: 140 * BITS_PER_BYTE_OF_TRACK,
  },
  // 840 and 841.
  ceCylinders: [0, 1],
  flawTableSectors: 2,
  code: STAND_IN_32_BURST_8,
  errors: ERRORS,
  seek: {
    overlapped: SEEK.OVERLAPPED,
    onCylinder: UNIT.ON_CYLINDER,
    // How long table 4-3 says that On Cylinder drops.
    offsetNs: 3 * MS,
    failsOnIllegalCylinder: true,
    offsetOf: (parameter) => (parameter & SEEK.UNUSED || (parameter & OFFSETS) === OFFSETS ? -1 : parameter & OFFSETS),
    offsetFor: (_channels, towardSpindle) => (towardSpindle ? SEEK.OFFSET_IN : SEEK.OFFSET_OUT),
  },
  reset: { needsReservation: true, restartNs: 0 },
  packets: PACKETS,
  answersWithoutReady: false,
  sensesProtectAtSelect: true,
  portBusOut: (unit) => unit,
  generalStatus,
  statuses: STATUSES,
  isCylinderProtected: () => false,
  inhibit({ unit }, cause) {
    unit.readWriteFaults |= cause === 'protected' ? READ_WRITE.CONTROL_CHECK : READ_WRITE.SERVO_OFF_TRACK;
  },
  // It can force the two parity errors, which leave nothing behind.
  diagnostic: (_drive, busOut) =>
    busOut & ~(DIAGNOSTIC.BUS_IN_PARITY | DIAGNOSTIC.STATUS_PARITY) ? undefined : () => undefined,
};

export const dd39 = dcu5DriveType(DD_39, {
  description: 'Cray DD-39 Disk Storage Unit: three drives of this geometry in one cabinet',
  source: 'Cray HR-0077, table 1-1 and section 4',
  geometry: { cylinders: 840, heads: 5, sectorsPerTrack: 24 },
  rpm: 3961,
  seek: { minNs: 5.5 * MS, averageNs: 18 * MS, maxNs: 35 * MS },
});
