import { eitherOf, type TableFormat } from '../table.js';
import { MICROSECONDS, wholeNumber, wholeTime } from '../values.js';

/** Alibaba's block traces of 2020. */
export const alibaba: TableFormat = {
  unit: MICROSECONDS,
  columns: ['device', 'operation', 'address', 'size', 'time'],
  operations: 'R or W',
  isWrite: eitherOf('r', 'w'),
  entry: ([device, , offset, length, time], write) => ({
    time: wholeTime(time, MICROSECONDS),
    device: String(wholeNumber(device, 'the device')),
    offsetBytes: wholeNumber(offset, 'the offset in bytes'),
    lengthBytes: wholeNumber(length, 'the length in bytes'),
    write,
  }),
};
