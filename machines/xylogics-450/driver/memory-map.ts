import { IOPB_BYTES, SECTOR_BYTES } from '../codes.js';
import type { BoardSpec } from '../options.js';

/** Where the driver keeps things: IOPBs at the top of the memory that every board can reach, and buffers below. */

/** One path's IOPBs for transfers and status, its IOPB for Set Drive Size, and the buffer that its transfers share. */
export interface Area {
  readonly iopbs: readonly number[];
  readonly sizeIopb: number;
  readonly buffer: number;
  readonly bufferSectors: number;
}

export interface MemoryMap {
  readonly bufferSectors: number;
  areaOf(path: number): Area;
}

/** The most IOPBs that are chained for one drive. */
const IOPBS_PER_DRIVE = 4;
/** Left to the console where memory is at least four times as large. */
const CONSOLE_BYTES = 0x10000;
const MAX_SECTOR_COUNT = 0xffff;

function powerOfTwoFor(bytes: number): number {
  return 2 ** Math.ceil(Math.log2(bytes));
}

function mapBelow(top: number, paths: number, iopbsPerDrive: number): MemoryMap {
  const pathBytes = powerOfTwoFor((iopbsPerDrive + 1) * IOPB_BYTES);
  // A chain must lie within one 64 KiB block (2.2.3), which a block aligned to its own size does.
  const iopbBytes = powerOfTwoFor(paths * pathBytes);
  const iopbs = (Math.floor(top / iopbBytes) - 1) * iopbBytes;
  const buffers = top >= 4 * CONSOLE_BYTES ? CONSOLE_BYTES : 0;
  const bufferSectors = Math.min(Math.floor((iopbs - buffers) / paths / SECTOR_BYTES), MAX_SECTOR_COUNT);
  const iopbAt = (path: number, index: number): number => iopbs + path * pathBytes + index * IOPB_BYTES;
  return {
    bufferSectors,
    areaOf: (path) => ({
      iopbs: Array.from({ length: iopbsPerDrive }, (_, index) => iopbAt(path, index)),
      sizeIopb: iopbAt(path, iopbsPerDrive),
      buffer: buffers + path * bufferSectors * SECTOR_BYTES,
      bufferSectors,
    }),
  };
}

/** Where memory has not a sector of buffer for each of a drive's IOPBs, the drive gets one IOPB. */
export function memoryMap(fittedBytes: number, boards: readonly BoardSpec[], paths: number): MemoryMap {
  const top = Math.min(fittedBytes, ...boards.map(({ options }) => 2 ** options.addressing));
  const map = mapBelow(top, paths, IOPBS_PER_DRIVE);
  return map.bufferSectors >= IOPBS_PER_DRIVE ? map : mapBelow(top, paths, 1);
}
