import { IOPB_BYTES, SECTOR_BYTES } from '../codes.js';
import type { BoardSpec } from '../options.js';

/** Where the driver keeps things: IOPBs at the top of the memory that every board can reach, and buffers below. */

/** One path's IOPB for transfers and status, its IOPB for Set Drive Size, and its buffer. */
export interface Area {
  readonly iopb: number;
  readonly sizeIopb: number;
  readonly buffer: number;
  readonly bufferSectors: number;
}

/** A path's two IOPBs, rounded up to a power of two. */
const IOPB_PAIR_BYTES = 64;
/** Left to the console where memory is at least four times as large. */
const CONSOLE_BYTES = 0x10000;
const MAX_SECTOR_COUNT = 0xffff;

export function memoryMap(
  fittedBytes: number,
  boards: readonly BoardSpec[],
  paths: number,
): { bufferSectors: number; areaOf(path: number): Area } {
  const top = Math.min(fittedBytes, ...boards.map(({ options }) => 2 ** options.addressing));
  // A chain must lie within one 64 KiB block (2.2.3), which a block aligned to its own size does.
  const iopbBytes = 2 ** Math.ceil(Math.log2(paths * IOPB_PAIR_BYTES));
  const iopbs = (Math.floor(top / iopbBytes) - 1) * iopbBytes;
  const buffers = top >= 4 * CONSOLE_BYTES ? CONSOLE_BYTES : 0;
  const bufferSectors = Math.min(Math.floor((iopbs - buffers) / paths / SECTOR_BYTES), MAX_SECTOR_COUNT);
  return {
    bufferSectors,
    areaOf: (path) => ({
      iopb: iopbs + path * IOPB_PAIR_BYTES,
      sizeIopb: iopbs + path * IOPB_PAIR_BYTES + IOPB_BYTES,
      buffer: buffers + path * bufferSectors * SECTOR_BYTES,
      bufferSectors,
    }),
  };
}
