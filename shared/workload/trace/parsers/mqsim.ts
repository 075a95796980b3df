import { eitherOf, type TableFormat } from '../table.js';
import { NANOSECONDS, SECTOR_BYTES, wholeNumber, wholeTime } from '../values.js';

/** MQSim's input. The unit is not in the file; the traces that come with MQSim are in nanoseconds. */
export const mqsim: TableFormat = {
  unit: NANOSECONDS,
  columns: ['time', 'device', 'address', 'size', 'operation'],
  operations: '0 (write) or 1 (read)',
  isWrite: eitherOf('1', '0'),
  entry: ([time, device, sector, count], write) => ({
    time: wholeTime(time, NANOSECONDS),
    device: String(wholeNumber(device, 'the device')),
    offsetBytes: wholeNumber(sector, 'the start sector') * SECTOR_BYTES,
    lengthBytes: wholeNumber(count, 'the sector count') * SECTOR_BYTES,
    write,
  }),
};
