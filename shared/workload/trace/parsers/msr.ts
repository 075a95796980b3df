import { eitherOf, type TableFormat } from '../table.js';
import { deviceName, FILE_TIME_TICKS, wholeNumber, wholeTime } from '../values.js';

/** The Microsoft Research Cambridge traces. Windows host names are the same in either case. */
export const msr: TableFormat = {
  unit: FILE_TIME_TICKS,
  columns: ['time', 'host', 'device', 'operation', 'address', 'size', 'response time'],
  operations: 'Read or Write',
  isWrite: eitherOf('read', 'write'),
  entry: ([time, host, disk, , offset, size], write) => ({
    time: wholeTime(time, FILE_TIME_TICKS),
    device: `${deviceName(host, 'the host name').toLowerCase()}_${wholeNumber(disk, 'the disk')}`,
    offsetBytes: wholeNumber(offset, 'the offset in bytes'),
    lengthBytes: wholeNumber(size, 'the size in bytes'),
    write,
  }),
};
