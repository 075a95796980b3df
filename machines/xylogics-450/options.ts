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
  byteOrder: oneOf(['intel', 'sun'])
    .default('intel')
    .describe("`sun` gives the 68000's view: every port and memory address XOR 1"),
  memory: whole(2, ADDRESS_SPACE_BYTES)
    .refine((bytes) => bytes % 2 === 0, { error: 'an even number of bytes' })
    .default(ADDRESS_SPACE_BYTES)
    .describe('Bytes of memory fitted'),
  arbitration: oneOf(ARBITRATIONS)
    .default('parallel')
    .describe('How the bus chooses among controllers that want it at once'),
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
    .default(null)
    .describe('Its first I/O port; by default 0xEE40, 0xEE48 and so on'),
  portBits: numberAmong([8, 16]).default(16).describe('How many bits of an I/O address it decodes'),
  addressing: numberAmong([20, 24]).default(20).describe('How many bits of memory address it drives'),
  fifo: numberAmong([2048, 8192]).default(2048).describe('The size of its FIFO, in bytes'),
  cbrq: flag().default(false).describe('Keep the bus between bursts while no other master wants it'),
  format: FORMAT_KEY.describe('The media format that it reads and writes'),
  throttle: numberAmong([2, 4, 8, 16, 32, 64, 128])
    .default(32)
    .describe('The DMA cycles in a burst, as the driver asks'),
  byteMode: flag().default(false).describe('The driver asks for DMA by bytes'),
  eccMode: whole(0, 3)
    .default(0)
    .describe("The driver's ECC mode: 0 reports a burst, 1 ignores it, 2 corrects it, 3 only flags it"),
  overlapSeeks: flag().default(true).describe('The driver sets EEF, so that one drive seeks while another transfers'),
};

export type BoardSpec = ControllerSpec<ControllerOptions>;

export function baseAddress({ options, index }: BoardSpec): number {
  return options.address ?? FIRST_ADDRESS + PORTS_DECODED * index;
}

/** Whether a port lies among the eight that a board decodes. */
export function decodes(board: BoardSpec, port: number): boolean {
  return ((port ^ baseAddress(board)) & (2 ** board.options.portBits - PORTS_DECODED)) === 0;
}
