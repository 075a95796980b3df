import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../../index.js';
import { FIXTURES } from '../../../shared/workload/trace/support.js';
import { scratch, spindle } from '../../../support/cli.js';
import { SECOND, watch } from '../../../support/laboratory.js';
import { oneDrive } from '../../../support/simulation.js';

const replay = (keys, count = 1) =>
  oneDrive({ pattern: 'trace', file: 'trace', ...keys }, { drive: { count, a: 'dcu' } });
const requestsOf = (trace, scenario) => watch(scenario, '1h', { directory: scratch({ trace }) }).requests;
/** Alibaba's format: device, operation, byte offset, bytes, microseconds. */
const reads = (...rows) =>
  rows.map(([device, offset, bytes], i) => `${device},R,${offset},${bytes},${i}000000\n`).join('');
const places = (requests) => requests.map(({ sector, sectors }) => `${sector}+${sectors}`);

describe('trace replay', () => {
  it.each(FIXTURES)('replays $file, gzipped, at its own times', async ({ text, given, format, skipped, requests }) => {
    const [trace, scenario] = [gzipSync(text), replay({ format: given, at: '1s' }, 2)];
    const seen = requestsOf(trace, scenario).sort((a, b) => a.arrivedNs - b.arrivedNs);
    expect(seen.map(({ arrivedNs }) => arrivedNs - SECOND)).toEqual(requests.map(({ atNs }) => atNs));
    expect(seen.map(({ op, drive }) => `${op} ${drive}`)).toEqual(['read disk0', 'write disk1', 'read disk0']);
    expect(places(seen)).toEqual(['1+1', '125+2', '8+1']);
    const { workloads } = await simulate(parseScenario(scenario, { directory: scratch({ trace }) }));
    const spanMs = requests[2].atNs / 1e6;
    expect(workloads.load.source).toEqual({ format, reads: 2, writes: 1, bytes: 25 * 512, skipped, spanMs });
  });

  it('rounds out to whole sectors, counted from `start`', () => {
    const trace = reads([0, 4095, 2], [0, 4096, 4096], [0, 8191, 4098]);
    expect(places(requestsOf(trace, replay({ start: 10 })))).toEqual(['10+2', '11+1', '11+3']);
  });

  it('wraps or scales an address past the end, or names its line', () => {
    const trace = reads([0, 4096 * 4, 1], [0, 4096 * 39, 1], [0, 4096 * 19, 8192], [1, 4096 * 7, 1]);
    const fitted = (fit) => places(requestsOf(trace, replay({ span: 10, fit })));
    expect(fitted('wrap')).toEqual(['4+1', '9+1', '8+2', '7+1']);
    expect(fitted('scale')).toEqual(['1+1', '9+1', '4+2', '7+1']);
    expect(() => fitted('error')).toThrow(/trace:2: device "0" reaches byte 159744, past the end of disk0.*fit: wrap/);
    expect(() => requestsOf(trace, replay({ span: 1, fit: 'wrap' }))).toThrow(/trace:3: a request of 8192 bytes/);
  });

  it("deals devices to the drives in the order listed, and over a group's hosts", () => {
    const trace = reads([5, 0, 1], [7, 0, 1], [30, 0, 1], [7, 0, 1]);
    const drivesOf = (scenario) => requestsOf(trace, scenario).map(({ actor, drive }) => `${actor} ${drive}`);
    const listed = replay({ drives: ['disk2', 'disk0'], requests: 3 }, 3);
    expect(drivesOf(listed)).toEqual(['iop disk2', 'iop disk0', 'iop disk2']);
    const grouped = replay({}, 2);
    grouped.hosts.iop.count = grouped.controllers.dcu.count = 2;
    expect(drivesOf(grouped)).toEqual(['iop0 disk0', 'iop1 disk1', 'iop0 disk0', 'iop1 disk1']);
  });

  it('goes on where it was after a crash', () => {
    const faults = [{ type: 'host-crash', host: 'iop', at: '500ms', for: '3s' }];
    const requests = requestsOf(reads([0, 0, 1], [0, 0, 1], [0, 0, 1]), { ...replay({}), faults });
    expect(requests.map(({ arrivedNs }) => arrivedNs / SECOND)).toEqual([0, 4, 5]);
  });

  it('reads a file afresh when it has changed', () => {
    const directory = scratch({ trace: reads([0, 0, 1]) });
    const count = () => parseScenario(replay({}), { directory }).workloads[0].trace.scan.reads;
    expect(count()).toBe(1);
    writeFileSync(join(directory, 'trace'), reads([0, 0, 1], [0, 0, 1]));
    expect(count()).toBe(2);
  });

  it('tells the user what was parsed, which line is bad, or that the format must be given', async () => {
    const command = (trace) => spindle(['run', 's.json'], { cwd: scratch({ 's.json': replay({}), trace }) });
    const [good, bad, unsure] = await Promise.all(
      [reads([0, 0, 1], [0, 0, 0], [0, 0, 1]), `${reads([0, 0, 1])}0,X,0,1,5\n`, '1 0 8 8 1\n'].map(command),
    );
    expect(good.stdout.replace(/\s+/g, ' ')).toMatch(
      /as alibaba, with times in microseconds.* over 2 s.* 1 line skipped/,
    );
    expect(bad).toMatchObject({ status: 2, stderr: expect.stringContaining('trace:2:') });
    expect(unsure).toMatchObject({ status: 2, stderr: expect.stringContaining('format') });
  });
});
