import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../../index.js';
import { scratch } from '../../../support/cli.js';
import { mean, MS, SECOND, twoHosts, watch } from '../../../support/laboratory.js';
import { oneDrive, run } from '../../../support/simulation.js';

const sectorsOf = ({ requests }) => requests.map(({ sector }) => sector);
const group = (count, workload) => oneDrive(workload, { drive: { count, a: 'dcu' } });

describe('addresses', () => {
  it('goes through a span in order, and wraps before a request would leave it', () => {
    const seen = watch(oneDrive({ pattern: 'sequential', start: 100, span: 10, sectors: 4, requests: 5 }));
    expect(sectorsOf(seen)).toEqual([100, 104, 100, 104, 100]);
    expect(seen.result.total.bytes).toBe(5 * 4 * 4096);
  });

  it('draws every place in a span and no other, and the given share of writes', () => {
    const seen = watch(oneDrive({ pattern: 'random', start: 7, span: 6, sectors: 3, writes: 0.25, requests: 1000 }));
    expect([...new Set(sectorsOf(seen))].sort((a, b) => a - b)).toEqual([7, 8, 9, 10]);
    expect(Math.abs(seen.result.total.writes - 250)).toBeLessThan(3 * Math.sqrt(1000 * 0.25 * 0.75));
  });

  it.each([
    [{}, 100, 0.9],
    [{ hotRequests: 0.5, hotSpan: 0.02 }, 20, 0.5],
  ])('sends a hotspot %j to the start of its span', (keys, hot, share) => {
    const sectors = sectorsOf(watch(oneDrive({ pattern: 'hotspot', start: 50, span: 1000, requests: 2000, ...keys })));
    expect(Math.abs(mean(sectors.map((sector) => Number(sector < 50 + hot))) - share)).toBeLessThan(0.035);
    expect(Math.min(...sectors)).toBe(50);
    expect(Math.max(...sectors)).toBeGreaterThan(1000);
    expect(Math.max(...sectors)).toBeLessThan(1050);
  });

  it('gives each stream a generator of its own, which the seed changes', () => {
    const workload = { pattern: 'random', requests: 5 };
    const on = (scenario, name) => watch(scenario).requests.flatMap((r) => (r.drive === name ? [r.sector] : []));
    expect(on(group(2, workload), 'disk0')).toEqual(on(group(1, workload), 'disk0'));
    expect(on(group(2, workload), 'disk1')).not.toEqual(on(group(2, workload), 'disk0'));
    expect(on({ ...group(1, workload), seed: 2 }, 'disk0')).not.toEqual(on(group(1, workload), 'disk0'));
  });
});

describe('arrivals', () => {
  it('starts at `at`, keeps `depth` outstanding, and thinks after each request', () => {
    const { requests } = watch(oneDrive({ pattern: 'random', at: '3s', depth: 3, think: '7ms', requests: 9 }));
    const expected = [3 * SECOND, 3 * SECOND, 3 * SECOND, ...requests.slice(0, 6).map(({ t }) => t + 7 * MS)];
    expect(requests.map(({ arrivedNs }) => arrivedNs)).toEqual(expected);
  });

  it('spaces open-loop arrivals exponentially, whatever the drive does', () => {
    const arrivals = (drive) =>
      watch(oneDrive({ pattern: 'random', rate: 1000 }, { drive }), '8s')
        .facts('arrival')
        .map(({ t }) => t);
    const times = arrivals({});
    const gapsMs = times.slice(1).map((t, i) => (t - times[i]) / MS);
    expect(Math.abs(mean(gapsMs) - 1)).toBeLessThan(0.04);
    for (const x of [0.2, 1, 3])
      expect(Math.abs(mean(gapsMs.map((gap) => Number(gap > x))) - Math.exp(-x))).toBeLessThan(0.02);
    expect(arrivals({ rpm: 1000 })).toEqual(times);
  });

  it('names the workload that has the most of a million queued requests', async () => {
    const scenario = oneDrive({ pattern: 'random', rate: 1e9 }, { duration: '1s' });
    scenario.workloads.bystander = { host: 'iop', pattern: 'random', depth: 1000 };
    await expect(run(scenario)).rejects.toThrow(/Workload load is overloaded/);
  });
});

describe('stripe', () => {
  it('cuts a request at the edges of its units, and ends it with the last piece', () => {
    const seen = watch(group(3, { pattern: 'sequential', stripe: 4, sectors: 7, start: 100, requests: 3 }));
    const pieces = (request) =>
      seen
        .facts('access-began')
        .filter((access) => access.request === request)
        .map(({ drive, sector, sectors }) => `${drive} ${sector}+${sectors}`)
        .sort();
    expect(pieces(1)).toEqual(['disk0 100+4', 'disk1 100+3']);
    expect(pieces(2)).toEqual(['disk0 104+2', 'disk1 103+1', 'disk2 100+4']);
    expect(pieces(3)).toEqual(['disk0 106+2', 'disk1 104+4', 'disk2 104+1']);
    for (const { t, request } of seen.requests)
      expect(t).toBe(seen.facts('access-ended').findLast((access) => access.request === request).t);
    expect([seen.result.total.requests, seen.result.total.bytes]).toEqual([3, 21 * 4096]);
  });

  it('streams four times as fast on four drives', async () => {
    const rate = async (count) => {
      const workload = { pattern: 'sequential', stripe: 42, sectors: 336 * count, requests: 5 };
      return (await run(group(count, workload))).total.mbitPerSecond;
    };
    expect((await rate(4)) / (await rate(1))).toBeCloseTo(4, 1);
  });

  it('fails a request when any piece fails', async () => {
    const scenario = group(2, { pattern: 'sequential', stripe: 1, sectors: 2, requests: 2, giveUpAfter: '2s' });
    const { total } = await run({ ...scenario, faults: [{ type: 'cable-cut', drive: 'disk0', port: 'a' }] });
    expect([total.requests, total.failed, total.unfinished]).toEqual([0, 2, 0]);
  });
});

describe('update and copy', () => {
  const TINY = { cylinders: 2, heads: 1, sectorsPerTrack: 4 };

  it('adds one to a counter for each update, `compute` after the read, and keeps the rest of the sector', async () => {
    const before = Buffer.alloc(8 * 4096, 0xab).fill(0, 4096, 4099);
    const directory = scratch({ before });
    const workload = { pattern: 'update', start: 1, span: 1, requests: 100, compute: '5ms' };
    const scenario = oneDrive(workload, { drive: { ...TINY, image: 'before', saveImage: 'after' } });
    const { total } = await simulate(parseScenario(scenario, { directory }));
    expect([total.requests, total.reads, total.writes]).toEqual([200, 100, 100]);
    before.writeUInt32BE(0xab + 100, 4096);
    expect(readFileSync(join(directory, 'after')).equals(before)).toBe(true);
    const [read, write] = watch(scenario, '1s', { directory }).requests;
    expect([read.op, write.op, write.arrivedNs - read.t]).toEqual(['read', 'write', 5 * MS]);
  });

  it('copies from the first drive listed to the second', async () => {
    const source = Buffer.from(Array.from({ length: 8 * 4096 }, (_, i) => (i * 7 + (i >> 12)) & 0xff));
    const directory = scratch({ source });
    const scenario = oneDrive({ pattern: 'copy', drives: ['z', 'disk'], sectors: 2, requests: 4, depth: 2 });
    scenario.drives = {
      disk: { type: 'dd-49', a: 'dcu', ...TINY, saveImage: 'copy' },
      z: { type: 'dd-49', a: 'dcu', ...TINY, image: 'source' },
    };
    const { total } = await simulate(parseScenario(scenario, { directory }));
    expect([total.reads, total.writes]).toEqual([4, 4]);
    expect(readFileSync(join(directory, 'copy')).equals(source)).toBe(true);
  });

  it('loses no count of two hosts under `transaction`, and some under `request`', async () => {
    const counter = async (reserve) => {
      const directory = scratch();
      const update = { pattern: 'update', span: 1, requests: 50, depth: 2, think: '3ms', reserve };
      const workloads = { e: { host: 'east', ...update }, w: { host: 'west', ...update } };
      await simulate(parseScenario(twoHosts(workloads, { drive: { ...TINY, saveImage: 'out' } }), { directory }));
      return readFileSync(join(directory, 'out')).readUInt32BE();
    };
    expect(await counter('transaction')).toBe(100);
    expect(await counter('request')).toBeLessThan(100);
  });

  it('writes nothing back after a read that failed', async () => {
    const { total } = await run(oneDrive({ pattern: 'update', requests: 3 }, { drive: { formatted: false } }));
    expect([total.requests, total.failed]).toEqual([0, 3]);
  });
});

describe('schedule', () => {
  /** Five requests arrive together; the first is taken at once. */
  function order(schedule, others = {}) {
    const lines = [500, 440, 600, 470, 100].map((sector) => `0.0 0 ${sector * 8} 8 1\n`);
    const scenario = oneDrive({ pattern: 'trace', file: 'trace', schedule });
    Object.assign(scenario.workloads, others);
    return sectorsOf(watch(scenario, '1s', { directory: scratch({ trace: lines.join('') }) }));
  }

  it('takes the oldest, the nearest, or the next in a sweep', () => {
    expect(order('fifo')).toEqual([500, 440, 600, 470, 100]);
    expect(order('sstf')).toEqual([500, 470, 440, 600, 100]);
    expect(order('look')).toEqual([500, 600, 470, 440, 100]);
  });

  it("does not let a workload's passed-over request hold up another workload", () => {
    const scenario = oneDrive({ pattern: 'random', depth: 16, schedule: 'sstf' });
    scenario.workloads.other = { host: 'iop', pattern: 'random', requests: 20 };
    const names = watch(scenario, '20s').requests.map(({ workload }) => workload);
    const places = names.flatMap((name, place) => (name === 'other' ? [place] : []));
    expect(places.map((place, i) => place - (places[i - 1] ?? -1))).toEqual(Array(20).fill(17));
  });
});

describe('bad workloads', () => {
  it.each([
    [{ pattern: 'random', rate: 0 }, /rate: must be a number of requests a second, above 0/],
    [{ pattern: 'random', rate: Infinity }, /rate: must be/],
    [{ pattern: 'copy' }, /a copy needs two drives/],
    [{ pattern: 'copy', drives: ['disk', 'disk'] }, /a copy needs two drives/],
    [{ pattern: 'update', stripe: 4 }, /stripe: cannot be used with pattern: update/],
    [{ pattern: 'random', stripe: 11, span: 10 }, /stripe: 11 do not fit in a span of 10/],
    [{ pattern: 'random', stripe: 4, span: 10, sectors: 9 }, /sectors: 9 do not fit in iop's stripe set; use 1 to 8/],
    [{ pattern: 'random', path: 'b' }, /path: iop reaches no drive's port b/],
    [{ pattern: 'random', start: 297_696 }, /start: 297696 is past the end/],
    [{ pattern: 'trace' }, /file: is missing/],
    [{ pattern: 'trace', file: 'absent.csv' }, /file: cannot read "absent.csv"/],
  ])('refuses %j', (workload, message) => {
    expect(() => parseScenario(oneDrive(workload))).toThrow(message);
  });

  it('warns of keys that can have no effect', () => {
    const { warnings } = parseScenario(oneDrive({ pattern: 'update', writes: 1, rate: 5, think: '1s' }));
    expect(warnings).toEqual([
      'scenario: workloads.load.writes: has no effect with pattern: update',
      'scenario: workloads.load.think: has no effect with rate, which makes the loop open',
    ]);
  });
});
