import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { loadScenario, simulate } from '../../index.js';
import { scratch } from './cli.js';
import { bursts, flawedReads } from './fire-code.js';
import { deterministic, ENGINES, run } from './simulation.js';

/** What the DD-29 and the 819 must both do under a workload. `oneHost(options)` is a scenario with a drive `disk`. */

const REVOLUTION_MS = 60_000 / 3600;
export const CYLINDER_RATE = (18 * 32_768) / REVOLUTION_MS / 1e3;

/** Writes stream from one request to the next at `writeDepth`. */
export function itKeepsTheMechanicsFigures(oneHost, host, writeDepth = 1) {
  const stream = (load, options = {}) =>
    run(
      oneHost({
        duration: '21s',
        warmup: '1s',
        workloads: { load: { host, pattern: 'sequential', depth: load.writes ? writeDepth : 1, ...load } },
        ...options,
      }),
    );

  it.each([
    [1, 0],
    [1, 1],
    [18, 0],
    [90, 1],
  ])('streams 35.39 Mbit/s in a cylinder (sectors %d, writes %d)', async (sectors, writes) => {
    const { total, drives } = await stream({ sectors, writes, span: 180 }, { duration: '3s' });
    expect(CYLINDER_RATE).toBeCloseTo(35.39, 2);
    expect(total.mbitPerSecond / CYLINDER_RATE).toBeCloseTo(1, 2);
    expect(drives.disk.lostRevolutions).toBe(0);
    expect(total.breakdownMs.overhead).toBeLessThan(sectors === 1 ? 0.25 : 0.03 * total.latencyMs.mean);
  });

  it.each([0, 1])('loses one revolution for each cylinder, and so gives 32.2 (writes %d)', async (writes) => {
    const { total } = await stream({ sectors: 18, writes });
    expect(total.mbitPerSecond).toBeCloseTo((CYLINDER_RATE * 10) / 11, 1);
  });

  it('streams twice as fast at twice the rpm', async () => {
    const { total } = await stream({ sectors: 18, span: 180 }, { duration: '2s', drive: { rpm: 7200 } });
    expect(total.mbitPerSecond / CYLINDER_RATE).toBeCloseTo(2, 1);
  });

  it('takes 19 sector times for each sector when the host is late', async () => {
    const { total } = await stream({ sectors: 18, span: 180 }, { host: { interruptLatency: '1ms' } });
    expect(total.mbitPerSecond).toBeLessThan(CYLINDER_RATE / 9);
    expect(total.mbitPerSecond).toBeGreaterThan(CYLINDER_RATE / 20);
  });

  it('averages a 50 ms seek, half a sector for an ID, and half a revolution on random reads', async () => {
    const { breakdownMs } = (await stream({ pattern: 'random' }, { duration: '200s' })).total;
    expect(Math.abs(breakdownMs.seek - 50)).toBeLessThan(1);
    expect(Math.abs(breakdownMs.rotation - REVOLUTION_MS * (1 / 2 + 1 / 36))).toBeLessThan(0.7);
    expect(breakdownMs.transfer).toBeCloseTo(REVOLUTION_MS / 18, 1);
    expect(breakdownMs.overhead).toBeLessThan(0.3);
  });

  it.each([
    ['a lone write', { pattern: 'random', think: '7ms', depth: 1 }],
    ['a stream of writes', { span: 180 }],
  ])('shows a sector of transfer, and no wait for the path, in %s', async (_, load) => {
    const { breakdownMs } = (await stream({ writes: 1, ...load }, { duration: '3s' })).total;
    expect(breakdownMs.transfer).toBeCloseTo(REVOLUTION_MS / 18, 2);
    expect(breakdownMs.pathWait).toBe(0);
    expect(breakdownMs.rotation > 5).toBe(load.pattern === 'random');
  });

  it.each([
    [1, 1, 1],
    [3, 1, 2],
    [2, 16, 32],
  ])('works with %d cylinders, %d heads and %d sectors', async (cylinders, heads, sectorsPerTrack) => {
    const load = { pattern: 'random', sectors: cylinders * heads, writes: 0.5, requests: 40 };
    const { total, violations } = await stream(load, { warmup: '0s', drive: { cylinders, heads, sectorsPerTrack } });
    expect([total.requests, total.retries, violations]).toEqual([40, 0, []]);
  });

  it('reads an image, and saves it with what was written, to the last request', async () => {
    const image = Buffer.alloc(4096 * 360, 'four heads');
    const workloads = {
      read: { host, pattern: 'sequential', sectors: 360, requests: 1 },
      write: { host, pattern: 'sequential', start: 200, writes: 1, requests: 3 },
    };
    const drive = { cylinders: 2, image: 'in.img', saveImage: 'out.img' };
    const folder = scratch({ 'in.img': image, 's.json': oneHost({ drive, workloads }) });
    const { total, violations } = await simulate(loadScenario(join(folder, 's.json')));
    const saved = readFileSync(join(folder, 'out.img'));
    const changed = [...Array(360).keys()].filter((n) =>
      saved.compare(image, 4096 * n, 4096 * n + 4096, 4096 * n, 4096 * n + 4096),
    );
    expect([total.requests, violations, changed]).toEqual([4, [], [200, 201, 202]]);
  });
}

export function itRecoversFromFaults(oneHost, host, { verifiesIds = true } = {}) {
  const badId = (expected) => (verifiesIds ? expected : { failed: 0, retries: 0 });
  const LONG = { type: 'flaw', sector: 185, offset: 100, xor: [0xf1, 0x37, 0x9b, 0x5d, 0xe2, 0x48, 0xac, 0x6f] };

  // Ten requests of four sectors from 170 cross a cylinder, and only the fourth has sector 185.
  it.each([
    ['a short flaw', 0, { type: 'flaw', sector: 185, xor: [0xff, 0xff] }, { failed: 0, corrected: 1, retries: 0 }],
    ['a flaw in the check bits', 0, { type: 'flaw', sector: 185, offset: 4111, xor: [1] }, { failed: 0, corrected: 1 }],
    ['a long flaw', 0, LONG, { failed: 1, corrected: 0, retries: 8 }],
    ['a long flaw that passes', 0, { ...LONG, reads: 1 }, { failed: 0, corrected: 0, retries: 1 }],
    ['a bad ID, reading', 0, { type: 'bad-id', sector: 185 }, badId({ failed: 1, retries: 8 })],
    ['a bad ID, writing', 1, { type: 'bad-id', sector: 185 }, badId({ failed: 1, retries: 8 })],
    [
      'a bad ID on a last sector written',
      1,
      { type: 'bad-id', sector: 209 },
      badId({ writes: 9, failed: 1, retries: 8 }),
    ],
    ['three seek errors', 0, { type: 'seek-error', count: 3 }, { failed: 0, retries: 3 }],
    ['endless seek errors', 1, { type: 'seek-error', count: 1000 }, { writes: 2, failed: 8 }],
    ['write protection, writing', 1, { type: 'write-protect' }, { failed: 10 }],
    ['write protection, reading', 0, { type: 'write-protect' }, { failed: 0, retries: 0 }],
    ['a stopped drive', 0, { type: 'not-ready' }, { failed: 10 }],
    ['a drive that stops for a moment', 1, { type: 'not-ready', at: '20ms', for: '100ms' }, { failed: 0 }],
    ['a cable that is cut for a while', 1, { type: 'cable-cut', port: 'a', at: '10ms', for: '3s' }, { failed: 0 }],
    ['a cable that is cut for good', 0, { type: 'cable-cut', port: 'a' }, { failed: 10 }],
  ])('meets %s', async (_, writes, fault, expected) => {
    const load = { host, pattern: 'sequential', start: 170, sectors: 4, requests: 10, writes };
    const { total, violations } = await run(oneHost({ workloads: { load }, faults: [{ drive: 'disk', ...fault }] }));
    expect(total).toMatchObject(expected);
    expect([total.requests + total.failed, violations]).toEqual([10, []]);
  });

  it.each([0, 1])('fails on a blank drive (writes %d)', async (writes) => {
    const load = { host, pattern: 'random', requests: 3, writes };
    expect((await run(oneHost({ workloads: { load }, drive: { formatted: false } }))).total.failed).toBe(3);
  });

  it('corrects every burst of up to 11 bits', async () => {
    const { faults, workloads } = flawedReads(fc.sample(bursts(1, 11), { seed: 11, numRuns: 400 }), host);
    const fill = { host, pattern: 'sequential', sectors: 400, writes: 1, requests: 1 };
    const result = await run(oneHost({ faults, workloads: { fill, load: { ...workloads.load, at: '1s' } } }));
    expect(result.workloads.load).toMatchObject({ reads: 400, corrected: 400, retries: 0 });
    expect(result.violations).toEqual([]);
  });

  it('reports at least 99% of longer bursts as failures', async () => {
    const samples = fc.sample(fc.oneof(bursts(12, 16, false), bursts(17, 200, false)), { seed: 12, numRuns: 300 });
    expect((await run(oneHost(flawedReads(samples, host)))).total.failed).toBeGreaterThanOrEqual(297);
  });
}

const time = (maxUs) => fc.noBias(fc.integer({ min: 1, max: maxUs })).map((us) => `${us}us`);

/** Any fault of `disk`, whose first 24 sectors are in use, or a crash of one of `hosts`. */
export function anyFault(hosts, more = []) {
  const sector = fc.nat(23);
  const of = (type, keys = {}) => fc.record({ type: fc.constant(type), drive: fc.constant('disk'), ...keys });
  const fault = fc.oneof(
    of('flaw', {
      sector,
      offset: fc.nat(4100),
      xor: fc.array(fc.integer({ min: 1, max: 255 }), { minLength: 1, maxLength: 5 }),
    }),
    of('bad-id', { sector }),
    of('seek-error'),
    of('not-ready'),
    of('write-protect'),
    of('cable-cut', { port: fc.constantFrom('a', 'b') }),
    ...hosts.map((host) => fc.constant({ type: 'host-crash', host })),
    ...more,
  );
  return fc
    .tuple(fault, time(900_000), fc.oneof(time(30), time(2000), time(200_000)))
    .map(([keys, at, length]) => ({ ...keys, at, for: length }));
}

export const SMALL_DRIVE = { cylinders: 3, heads: 2, sectorsPerTrack: 4 };

/** Every request ends, no read is wrong, and the engines agree. */
export async function expectSoundUnderFaults(scenarioOf, hosts, fault, numRuns) {
  const load = { pattern: 'random', sectors: 3, writes: 0.5, requests: 25, yield: '12ms', retryDelay: '10ms' };
  const workloads = Object.fromEntries(hosts.map((host) => [host, { host, ...load }]));
  const samples = fc.sample(fc.array(fault, { minLength: 4, maxLength: 30, size: 'max' }), { seed: 29, numRuns });
  for (const [i, faults] of samples.entries()) {
    const scenario = scenarioOf({ drive: SMALL_DRIVE, workloads, faults, seed: i });
    const results = [];
    for (const engine of i < 2 ? ENGINES : ['compiled']) results.push(deterministic(await run(scenario, { engine })));
    expect(
      results[0].violations.filter(({ kind }) => kind !== 'starvation'),
      `sample ${i}`,
    ).toEqual([]);
    expect(results[0].total.requests, `sample ${i}`).toBeGreaterThan(0);
    if (!faults.some(({ type }) => type === 'host-crash')) expect(results[0].total.unfinished).toBe(0);
    if (i < 2) expect(results[1]).toEqual(results[0]);
  }
}
