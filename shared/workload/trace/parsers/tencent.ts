import { eitherOf, type TableFormat } from '../table.js';
import { SECONDS, SECTOR_BYTES, wholeNumber, wholeTime } from '../values.js';

/** Tencent's Cloud Block Storage traces. Their 0 and 1 are the reverse of DiskSim's and MQSim's. */
export const tencent: TableFormat = {
  unit: SECONDS,
  columns: ['time', 'address', 'size', 'operation', 'device'],
  operations: '0 (read) or 1 (write)',
  isWrite: eitherOf('0', '1'),
  entry: ([time, sector, count, , volume], write) => ({
    time: wholeTime(time, SECONDS),
    device: String(wholeNumber(volume, 'the volume')),
    offsetBytes: wholeNumber(sector, 'the start sector') * SECTOR_BYTES,
    lengthBytes: wholeNumber(count, 'the sector count') * SECTOR_BYTES,
    write,
  }),
};
