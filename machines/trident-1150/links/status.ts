import { hex } from '../../../shared/text/numbers.js';

/** Formatter status (figures 3.6 and 3.7). */
export const STATUS = {
  UNSOLICITED: 0x8000,
  /** With `UNSOLICITED`. */
  RPS: 0x4000,
  BUSY: 0x4000,
  ERROR: 0x2000,
  SECTOR_COUNT: 0x1000,
  SECTOR_VALID: 0x0080,
  SECTOR: 0x007f,
  UNIT_SHIFT: 8,
  /** A bit for each logical unit: its attention, or that its RPS target compares. */
  UNITS: 0x00ff,
  DIAGNOSTIC_PASSED: 0x00ff,
} as const;

export function unitIn(status: number): number {
  return (status >> STATUS.UNIT_SHIFT) & 7;
}

/** A drive's status lines: the low byte of unit status (figure 3.8). Address Mark Found, bit 0, is never set. */
export const LINE = {
  READY: 0x80,
  ON_LINE: 0x40,
  END_OF_CYLINDER: 0x20,
  OFFSET: 0x10,
  READ_ONLY: 0x08,
  SEEK_INCOMPLETE: 0x04,
  DEVICE_CHECK: 0x02,
} as const;

export const FAULT_LINES = LINE.SEEK_INCOMPLETE | LINE.DEVICE_CHECK;

/** The heads are in motion, or the other port has the drive. */
export function showsBusy(lines: number): boolean {
  return (lines & (LINE.ON_LINE | LINE.READY)) === LINE.ON_LINE;
}

/** The high byte of unit status (figure 3.9). Codes that nothing here provokes are left out. */
export const ERROR = {
  NONE: 0x00,
  LOAD_TABLE_COUNT: 0x01,
  READ_STROBE: 0x02,
  NO_LOGICAL_DEVICE: 0x03,
  COMMAND_REJECT: 0x05,
  FORMAT_INDEX: 0x06,
  WRITE_PROTECT: 0x08,
  CYLINDER_MISCOMPARE: 0x09,
  HEAD_MISCOMPARE: 0x0a,
  DATA_TRANSFER: 0x11,
  REORIENTATION: 0x12,
  NO_RECORD_FOUND: 0x13,
  WRITE_ID_COUNT: 0x15,
  DEFECTIVE_TRACK: 0x16,
  ALTERNATE_TRACK: 0x17,
  BUFFER_OVERFLOW: 0x18,
  ID_ECC: 0x21,
  UNCORRECTABLE_ID: 0x23,
  UNCORRECTABLE_DATA: 0x24,
  CORRECTABLE_CHECK_BITS: 0x25,
  CORRECTABLE_DATA: 0x26,
  DEVICE_ERROR: 0x40,
  DEVICE_STATUS: 0x41,
  DEVICE_OFFLINE: 0x42,
  AUTO_SEEK_TIMEOUT: 0x43,
  AUTO_SEEK: 0x48,
  READ_ONLY: 0x49,
} as const;

const ERROR_NAMES = new Map<number, string>([
  [ERROR.LOAD_TABLE_COUNT, 'load table count error'],
  [ERROR.READ_STROBE, 'read strobe error'],
  [ERROR.NO_LOGICAL_DEVICE, 'no logical device found'],
  [ERROR.COMMAND_REJECT, 'command reject'],
  [ERROR.FORMAT_INDEX, 'format index error'],
  [ERROR.WRITE_PROTECT, 'write protect error'],
  [ERROR.CYLINDER_MISCOMPARE, 'cylinder miscompare'],
  [ERROR.HEAD_MISCOMPARE, 'head miscompare'],
  [ERROR.DATA_TRANSFER, 'data transfer error'],
  [ERROR.REORIENTATION, 're-orientation error'],
  [ERROR.NO_RECORD_FOUND, 'no record found'],
  [ERROR.WRITE_ID_COUNT, 'write ID/data count error'],
  [ERROR.DEFECTIVE_TRACK, 'defective track'],
  [ERROR.ALTERNATE_TRACK, 'alternate track'],
  [ERROR.BUFFER_OVERFLOW, 'data buffer overflow'],
  [ERROR.ID_ECC, 'ID ECC error'],
  [ERROR.UNCORRECTABLE_ID, 'uncorrectable ECC error in ID field'],
  [ERROR.UNCORRECTABLE_DATA, 'uncorrectable ECC error in data field'],
  [ERROR.CORRECTABLE_CHECK_BITS, 'correctable ECC error in the ECC bits'],
  [ERROR.CORRECTABLE_DATA, 'correctable ECC error in the data record'],
  [ERROR.DEVICE_ERROR, 'device error'],
  [ERROR.DEVICE_STATUS, 'device status error'],
  [ERROR.DEVICE_OFFLINE, 'device offline'],
  [ERROR.AUTO_SEEK_TIMEOUT, 'auto seek timeout'],
  [ERROR.AUTO_SEEK, 'auto seek error'],
  [ERROR.READ_ONLY, 'read only'],
]);

/** These have a second code, 40 higher, for when the drive's status was wrong too. */
const HAVE_DEVICE_FORM = new Set<number>([
  ERROR.NONE,
  ERROR.FORMAT_INDEX,
  ERROR.DATA_TRANSFER,
  ERROR.REORIENTATION,
  ERROR.NO_RECORD_FOUND,
  ERROR.ID_ECC,
  ERROR.UNCORRECTABLE_ID,
  ERROR.UNCORRECTABLE_DATA,
  ERROR.CORRECTABLE_CHECK_BITS,
  ERROR.CORRECTABLE_DATA,
]);

export function withDeviceError(code: number): number {
  return HAVE_DEVICE_FORM.has(code) ? code | ERROR.DEVICE_ERROR : code;
}

/** As `error 13, no record found`. */
export function errorInWords(code: number): string {
  const plain = ERROR_NAMES.get(code - ERROR.DEVICE_ERROR);
  return `error ${hex(code, 2)}, ${ERROR_NAMES.get(code) ?? (plain ? `${plain} and a device error` : 'undefined')}`;
}
