import { readFileSync } from 'node:fs';
import { TraceCursor } from '../../../../shared/workload/trace/cursor.js';
import { scanTrace } from '../../../../shared/workload/trace/scan.js';

/**
 * Every fixture holds the same three requests, beside what its format skips:
 * a read of sectors 8 to 15, a write of sectors 1000 to 1015 on a second device 1.5 ms later,
 * and a read of sector 64 at 2.00025 s. Tencent's, in whole seconds, come at 0, 1 and 2.
 */
export const FIXTURES = [
  ['disksim.trace', 'disksim', 'milliseconds', ['2', '10'], [1, 2, 4], 1],
  ['mqsim.trace', 'mqsim', 'nanoseconds', ['2', '10'], [1, 2, 4], 1],
  ['msr.csv', 'msr', '100 ns ticks', ['web_2', 'web_10'], [1, 2, 4], 1],
  ['spc.csv', 'spc', 'seconds', ['2', '10'], [1, 2, 4], 1],
  ['alibaba.csv', 'alibaba', 'microseconds', ['2', '10'], [1, 2, 4], 1],
  ['tencent.csv', 'tencent', 'seconds', ['2', '10'], [1, 2, 4], 1],
  ['fio-v2.iolog', 'fio', 'microseconds', ['/data/file 2', '/data/file10'], [7, 9, 14], 7],
  ['fio-v3.iolog', 'fio', 'microseconds', ['/data/file 2', '/data/file10'], [6, 7, 10], 7],
  ['blkparse.txt', 'blkparse', 'seconds', ['8,2', '8,16'], [3, 10, 15], 11],
].map(([file, format, timeUnit, devices, lines, skipped]) => {
  const text = readFileSync(new URL(`fixtures/${file}`, import.meta.url), 'utf8');
  const [secondNs, thirdNs] = format === 'tencent' ? [1e9, 2e9] : [1_500_000, 2_000_250_000];
  const requests = [
    { atNs: 0, device: 0, offsetBytes: 8 * 512, lengthBytes: 8 * 512, write: false },
    { atNs: secondNs, device: 1, offsetBytes: 1000 * 512, lengthBytes: 16 * 512, write: true },
    { atNs: thirdNs, device: 0, offsetBytes: 64 * 512, lengthBytes: 512, write: false },
  ];
  // Only MQSim's cannot be detected.
  const given = format === 'mqsim' ? format : undefined;
  return { file, format, given, timeUnit, devices, lines, skipped, text, requests };
});

export function drain(cursor) {
  const records = [];
  for (let record = cursor.next(); record; record = cursor.next()) records.push(record);
  return records;
}

/** Scans and replays, with the scan sent through JSON as it is to a worker. */
export function replay(path, format) {
  const scan = scanTrace(path, format, 'trace');
  return { scan, records: drain(new TraceCursor(path, JSON.parse(JSON.stringify(scan)), 'trace')) };
}
