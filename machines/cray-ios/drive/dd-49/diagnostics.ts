import { DIAGNOSTIC } from '../dcu-5/controls.js';
import type { DriveRegisters } from '../dcu-5/logic-state.js';

/** The DD-49's diagnostic select (HR-0077 section 3, parameter 11xxxx). */

/** The write enable and write protect modes (table 3-10). */
export const MAINTENANCE = { ENABLE_CE1: 0o04, ENABLE_CE2: 0o10, PROTECT_DATA: 0o20 };
const MAINTENANCE_BITS = MAINTENANCE.ENABLE_CE1 | MAINTENANCE.ENABLE_CE2 | MAINTENANCE.PROTECT_DATA;
const MODE_BITS = MAINTENANCE_BITS | DIAGNOSTIC.BUS_IN_PARITY | DIAGNOSTIC.STATUS_PARITY;

const SPINDLE = { REQUEST_UP: 0o4001, CONFIRM_UP: 0o2002, REQUEST_DOWN: 0o4002, CONFIRM_DOWN: 0o2004 };

/** Status 9, errors in the 68000's memory (table 3-4). */
const MEMORY_ERROR = { SINGLE_BIT: 0o1, CHECK_BIT: 0o2, MULTIPLE_BIT: 0o4 };

/** The other functions, and the errors that each forces. Calibration and the two memory tests simply pass. */
const FORCED_ERRORS = new Map([
  [0o4003, 0],
  [0o4004, 0],
  [0o4005, 0],
  [0o4006, MEMORY_ERROR.SINGLE_BIT],
  [0o4007, MEMORY_ERROR.SINGLE_BIT],
  [0o4010, MEMORY_ERROR.CHECK_BIT],
  [0o4011, MEMORY_ERROR.CHECK_BIT],
  [0o4012, MEMORY_ERROR.MULTIPLE_BIT],
  [0o4013, MEMORY_ERROR.MULTIPLE_BIT],
  [0o4014, MEMORY_ERROR.MULTIPLE_BIT],
  [0o4015, MEMORY_ERROR.MULTIPLE_BIT],
]);

export function diagnostic(
  { spindleRequest }: DriveRegisters,
  busOut: number,
): ((drive: DriveRegisters) => void) | undefined {
  if ((busOut & ~MODE_BITS) === 0) return (drive) => void (drive.maintenance = busOut & MAINTENANCE_BITS);
  if (busOut === SPINDLE.REQUEST_UP || busOut === SPINDLE.REQUEST_DOWN) {
    return (drive) => void (drive.spindleRequest = busOut);
  }
  if (
    (busOut === SPINDLE.CONFIRM_UP && spindleRequest === SPINDLE.REQUEST_UP) ||
    (busOut === SPINDLE.CONFIRM_DOWN && spindleRequest === SPINDLE.REQUEST_DOWN)
  ) {
    return (drive) => {
      drive.spindleStopped = busOut === SPINDLE.CONFIRM_DOWN;
      drive.spindleRequest = 0;
    };
  }
  const errors = FORCED_ERRORS.get(busOut);
  return errors === undefined ? undefined : (drive) => void (drive.memoryErrors |= errors);
}
