import * as z from 'zod';
import { flag, oneOf, whole } from '../common/keys.js';

/** The family's own scenario keys. */

export interface FormatterOptions {
  readonly table: 'loaded' | 'blank';
  /** In bytes. */
  readonly buffer: number;
  readonly autoCorrect: boolean;
  readonly rps: boolean;
}

export interface DriveOptions {
  readonly rpsSectors: number;
  readonly recordBytes: number;
}

/** The limits of a track's format (4.4.3). */
export const MAX_RECORDS = 128;
const MAX_RPS_SECTORS = 128;
const MAX_RECORD_BYTES = 4096;
export const DEFAULT_RECORD_BYTES = 512;
/** The sizes in which the data buffer was sold (1.7.1). */
const BUFFER_STEP_BYTES = 512;
const MAX_BUFFER_BYTES = 4096;

function multipleOf(step: number, min: number, max: number): z.ZodNumber {
  const error = `a multiple of ${step} from ${min} to ${max}`;
  return z.number({ error }).refine((value) => value % step === 0 && value >= min && value <= max, { error });
}

export const FORMATTER_OPTIONS = {
  table: oneOf(['loaded', 'blank'])
    .default('loaded')
    .describe('The configuration table at power-on: as a bootstrap would load it, or zeros'),
  buffer: multipleOf(BUFFER_STEP_BYTES, 0, MAX_BUFFER_BYTES)
    .default(0)
    .describe("Bytes of data buffer, through which workloads' data then goes"),
  autoCorrect: flag().default(false).describe('The formatter repairs buffered reads itself'),
  rps: flag().default(true).describe('Rotational position sensing'),
};

export const DRIVE_OPTIONS = {
  rpsSectors: whole(1, MAX_RPS_SECTORS).default(MAX_RPS_SECTORS).describe('Sector pulses in a revolution'),
  recordBytes: multipleOf(2, 2, MAX_RECORD_BYTES).default(DEFAULT_RECORD_BYTES).describe('Bytes of data in a record'),
};
