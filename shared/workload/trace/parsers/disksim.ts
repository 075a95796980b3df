import type { TableFormat } from '../table.js';
import { decimalTime, MILLISECONDS, SECTOR_BYTES, wholeNumber } from '../values.js';

const FLAGS = /^(0x)?[\da-f]{1,8}$/i;
const READ_FLAG = 0x1;

/** DiskSim's `ascii` input. */
export const disksim: TableFormat = {
  unit: MILLISECONDS,
  columns: ['time', 'device', 'address', 'size', 'operation'],
  operations: 'hexadecimal flags (bit 0 set for a read)',
  isWrite: (flags) => (FLAGS.test(flags) ? (parseInt(flags, 16) & READ_FLAG) === 0 : undefined),
  entry: ([time, device, sector, count], write) => ({
    time: decimalTime(time, MILLISECONDS),
    device: String(wholeNumber(device, 'the device')),
    offsetBytes: wholeNumber(sector, 'the start sector') * SECTOR_BYTES,
    lengthBytes: wholeNumber(count, 'the sector count') * SECTOR_BYTES,
    write,
  }),
};
