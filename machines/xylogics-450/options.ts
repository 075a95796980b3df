import * as z from 'zod';
import { flag, oneOf, whole } from '../common/keys.js';
import type { ControllerSpec } from '../common/spec.js';
import type { Addressing } from './codes.js';

/** The scenario keys of a `multibus` and a `xylogics-450`. */

export function numberAmong<const T extends readonly number[]>(values: T): z.ZodType<T[number]> {
  return z.literal(values, { error: `one of ${values.join(', ')}` });
}

export const ADDRESS_SPACE_BYTES = 2 ** 24;

/** How the bus picks a master (3.3.2). The circuits for `parallel` and `rotating` are the system's, and assumed. */
const ARBITRATIONS = ['parallel', 'serial', 'rotating'] as const;
export type Arbitration = (typeof ARBITRATIONS)[number];

export interface HostOptions {
  readonly byteOrder: 'intel' | 'sun';
  readonly memory: number;
  readonly arbitration: Arbitration;
}

export const HOST_OPTIONS = {
  byteOrder: oneOf(['intel', 'sun']).default('intel'),
  memory: whole(2, ADDRESS_SPACE_BYTES)
    .refine((bytes) => bytes % 2 === 0, { error: 'an even number of bytes' })
    .default(ADDRESS_SPACE_BYTES),
  arbitration: oneOf(ARBITRATIONS).default('parallel'),
};

/** The 450-standard or the 440-compatible media format (2.8). */
export type Format = 440 | 450;
export const FORMAT_KEY = numberAmong([440, 450]).default(450);

export interface ControllerOptions {
  /** Null leaves it to the board's place on the bus. */
  readonly address: number | null;
  readonly portBits: 8 | 16;
  readonly addressing: Addressing;
  readonly fifo: number;
  readonly cbrq: boolean;
  readonly format: Format;
  /** The rest are what the driver puts in its IOPBs. */
  readonly throttle: number;
  readonly byteMode: boolean;
  readonly eccMode: number;
  readonly overlapSeeks: boolean;
}

const FIRST_ADDRESS = 0xee40;
/** The jumpers set address bits 3 and up (4.2.1). */
export const PORTS_DECODED = 8;

export const CONTROLLER_OPTIONS = {
  address: whole(0, 0x10000 - PORTS_DECODED)
    .refine((port) => port % PORTS_DECODED === 0, { error: 'a multiple of 8, as 0xEE40' })
    .nullable()
    .default(null),
  portBits: numberAmong([8, 16]).default(16),
  addressing: numberAmong([20, 24]).default(20),
  fifo: numberAmong([2048, 8192]).default(2048),
  cbrq: flag().default(false),
  format: FORMAT_KEY,
  throttle: numberAmong([2, 4, 8, 16, 32, 64, 128]).default(32),
  byteMode: flag().default(false),
  eccMode: whole(0, 3).default(0),
  overlapSeeks: flag().default(true),
};

export type BoardSpec = ControllerSpec<ControllerOptions>;

export function baseAddress({ options, index }: BoardSpec): number {
  return options.address ?? FIRST_ADDRESS + PORTS_DECODED * index;
}

/** Whether a port lies among the eight that a board decodes. */
export function decodes(board: BoardSpec, port: number): boolean {
  return ((port ^ baseAddress(board)) & (2 ** board.options.portBits - PORTS_DECODED)) === 0;
}
