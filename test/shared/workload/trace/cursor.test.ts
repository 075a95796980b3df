import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TraceCursor } from '../../../../shared/workload/trace/cursor.js';
import { scanTrace } from '../../../../shared/workload/trace/scan.js';
import { scratchFiles } from '../../text/support.js';
import { drain, replay } from './support.js';

const save = scratchFiles();
const traceOf = (timesUs) => timesUs.map((time, index) => `0,${'RW'[index % 2]},${index},1,${time}\n`).join('');

test('records come as a stable sort by time would give them', () => {
  const jitters = fc.array(fc.nat(12), { minLength: 1, maxLength: 80, size: 'max' });
  const property = fc.property(jitters, fc.nat(3), (jitters, pace) => {
    const times = jitters.map((jitter, index) => index * pace + jitter);
    const earliest = Math.min(...times);
    const expected = times.map((time, index) => ({
      atNs: (time - earliest) * 1000,
      device: 0,
      offsetBytes: index,
      lengthBytes: 1,
      write: index % 2 === 1,
      line: index + 1,
    }));
    const stepsBack = times.map(
      (time, index) => index - [...times.slice(0, index), Infinity].findIndex((t) => t > time),
    );
    const { scan, records } = replay(save(traceOf(times)));
    expect(records).toEqual(expected.toSorted((a, b) => a.atNs - b.atNs));
    expect(scan.reorderWindow).toBe(Math.max(...stepsBack));
    expect(scan.spanMs).toBe((Math.max(...times) - earliest) / 1000);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a file may step back over a million requests and no more', () => {
  const million = '0,R,0,1,2\n'.repeat(1_000_000);
  expect(() => scanTrace(save(`0,R,0,1,1\n${million}0,R,0,1,1\n0,R,0,1,1\n`), 'alibaba', 'trace')).toThrow(
    'trace:1000003: time steps back over more than 1000000 requests; sort the file by time',
  );
});

test('a closed cursor gives nothing more', () => {
  const path = save(traceOf([3, 2, 1]));
  const cursor = new TraceCursor(path, scanTrace(path));
  expect(cursor.next()?.line).toBe(3);
  cursor.close();
  expect(cursor.next()).toBeUndefined();
});

test.each([
  ['shorter', '0,R,0,2,1\n'],
  ['out of order', '0,R,0,2,1\n0,R,0,2,3\n0,R,0,2,2\n'],
  ['later', '0,R,0,2,1\n0,R,0,2,2\n0,R,0,2,4\n'],
  ['on another device', '0,R,0,2,1\n1,R,0,2,2\n0,R,0,2,3\n'],
  ['at a higher address', '0,R,0,2,1\n0,R,9,2,2\n0,R,0,2,3\n'],
  ['longer in a request', '0,R,0,2,1\n0,R,0,3,2\n0,R,0,2,3\n'],
])('a file that is %s than when it was scanned is refused', (_name, changed) => {
  const scan = scanTrace(save('0,R,0,2,1\n0,R,8,2,2\n0,R,0,2,3\n'));
  expect(() => drain(new TraceCursor(save(changed), scan))).toThrow('the file has changed since it was checked');
});
