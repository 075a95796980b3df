import { eitherOf, type TableFormat } from '../table.js';
import { decimalTime, SECONDS, SECTOR_BYTES, wholeNumber } from '../values.js';

/** The Storage Performance Council's format, as in the UMass traces. It gives no block size; 512 bytes is usual. */
export const spc: TableFormat = {
  unit: SECONDS,
  columns: ['device', 'address', 'size', 'operation', 'time'],
  openEnded: true,
  operations: 'R or W',
  isWrite: eitherOf('r', 'w'),
  entry: ([unit, block, size, , time], write) => ({
    time: decimalTime(time, SECONDS),
    device: String(wholeNumber(unit, 'the storage unit')),
    offsetBytes: wholeNumber(block, 'the start block') * SECTOR_BYTES,
    lengthBytes: wholeNumber(size, 'the size in bytes'),
    write,
  }),
};
