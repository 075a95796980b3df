import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../../index.js';
import { InputError } from '../../../../shared/errors.js';
import { scratch } from '../../../support/cli.js';
import { oneDrive } from '../../../support/simulation.js';
import { FIXTURES, replay } from './support.js';

const saved = (trace) => join(scratch({ trace }), 'trace');
const checked = (trace, keys = {}) => parseScenario(oneDrive({ pattern: 'trace', file: saved(trace), ...keys }));
const TENCENT = FIXTURES.find(({ format }) => format === 'tencent');

function archive(files, ...flags) {
  const cwd = scratch();
  const folder = join('traces', 'a long name '.repeat(12));
  mkdirSync(join(cwd, folder), { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, folder, name), text);
  execFileSync('tar', ['-cf', 'archive', ...flags, 'traces'], { cwd });
  return readFileSync(join(cwd, 'archive'));
}

describe('a blkparse capture', () => {
  const line = (seconds, action, sector) => `8,0 0 1 ${seconds} 100 ${action} W ${sector} + 8 [app]\n`;
  const issued = line('0.001', 'D', 16) + line('0.002', 'C', 16) + line('0.004', 'D', 32) + line('0.005', 'C', 32);

  it('with no Q events is replayed from its D events, with a warning', () => {
    expect(replay(saved(issued)).records).toMatchObject([
      { atNs: 0, offsetBytes: 16 * 512, lengthBytes: 4096, write: true },
      { atNs: 3e6, offsetBytes: 32 * 512 },
    ]);
    expect(checked(issued).warnings).toEqual([expect.stringContaining('has no Q events')]);
  });

  it('with any is replayed from those alone', () => {
    expect(replay(saved(issued + line('0.006', 'Q', 64))).records).toMatchObject([{ offsetBytes: 64 * 512 }]);
  });
});

describe("fio's log", () => {
  const waits = [1000, 2000, 1500, 3000].map((wait) => `d wait ${wait} 0\nd read 0 512\n`);
  const log = `fio version 2 iolog\nd read 0 512\nd syncfs 0 0\n${waits.join('')}`;
  const spanMs = ({ workloads }) => workloads[0].trace.scan.spanMs;

  it('is timed by the manual, with a warning that gives both lengths', () => {
    expect(spanMs(checked(log))).toBe(7.5);
    expect(checked(log).warnings).toEqual([expect.stringMatching(/7\.5 ms in all.*until 3000 ms.*wait: absolute-ms/)]);
  });

  it.each([
    ['relative-us', 7.5],
    ['absolute-ms', 3000],
  ])('with wait: %s lasts %d ms, with no warning', (wait, ms) => {
    expect([spanMs(checked(log, { wait })), checked(log, { wait }).warnings]).toEqual([ms, []]);
  });
});

describe('a tar archive', () => {
  it.each([['-z'], ['--format=pax'], ['--format=gnu']])('made with %s gives its one trace', (flag) => {
    const files = { '._day': 'metadata', day: TENCENT.text, empty: '' };
    expect(replay(saved(archive(files, flag))).records).toMatchObject(TENCENT.requests);
  });

  it('of two files is refused, and not read in part', () => {
    expect(() => replay(saved(archive({ a: TENCENT.text, b: TENCENT.text })))).toThrow('holds several files');
  });

  it('that is cut short or has a byte changed is refused as bad input, or read', () => {
    const whole = archive({ day: TENCENT.text }, '--format=pax', '--blocking-factor=1');
    const path = saved('');
    const attempt = (bytes) => (writeFileSync(path, bytes), () => replay(path));
    const endOfData = whole.indexOf(TENCENT.text) + TENCENT.text.length;
    const cut = fc.property(
      fc.nat(endOfData),
      (end) => void expect(attempt(whole.subarray(0, end))).toThrow(InputError),
    );
    const changed = fc.property(fc.nat(whole.length - 1), fc.nat(255), (at, byte) => {
      try {
        attempt(Buffer.from(whole).fill(byte, at, at + 1))();
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    for (const property of [cut, changed]) fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

it('a gzip is refused at a line that is too long, without reading on to its end', () => {
  // Were it read to the end, the missing checksum would be the complaint.
  const endless = gzipSync(Buffer.alloc(2 ** 26, 'x')).subarray(0, -8);
  expect(() => replay(saved(endless))).toThrow('trace:1: expected a line of at most 65536 bytes');
});
