import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../index.js';
import { explain } from '../../../services/observer/explain.js';
import { FAMILY_DRIVES, ofFamily, trackMbitPerSecond } from '../../support/families.js';
import { mean, SECOND, twoHosts, watch } from '../../support/laboratory.js';
import { oneDrive, run } from '../../support/simulation.js';

const mbitOf = (bytes, seconds) => (bytes * 8) / 1e6 / seconds;

describe('throughput', () => {
  it("is a DD-49's eight tracks in nine turns, though a request outlasts the warm-up", async () => {
    const { total } = await run(oneDrive({ pattern: 'sequential', sectors: 4096 }, { duration: '2s', warmup: '1s' }));
    expect(Math.abs(total.mbitPerSecond / ((82.6 * 8) / 9) - 1)).toBeLessThan(0.015);
    expect(total.bytes).toBe(4096 * 4096);
  });

  it.each(FAMILY_DRIVES.flatMap((family) => [0, 1].map((writes) => ({ ...family, writes }))))(
    'never exceeds a track a turn in any turn: $drive, writes $writes',
    async ({ writes, ...family }) => {
      const workload = { pattern: 'sequential', sectors: 1000, writes };
      const scenario = parseScenario(ofFamily(family, workload, { duration: '900ms', warmup: '300ms' }));
      const { total, timeline } = await simulate(scenario, { interval: Math.ceil(60e9 / scenario.drives[0].rpm) });
      const rates = timeline.slice(0, -1).map(({ workloads }) => workloads.load.mbitPerSecond);
      expect(Math.max(...rates) / trackMbitPerSecond(scenario.drives[0])).toBeLessThan(1.002);
      expect(total.mbitPerSecond / trackMbitPerSecond(scenario.drives[0])).toBeGreaterThan(1 / 20);
      expect(Math.abs(mean(rates) / total.mbitPerSecond - 1)).toBeLessThan(0.03);
    },
  );

  it.each(FAMILY_DRIVES)('is the bytes over the time where every request ends well: $drive', async (family) => {
    const { total, virtualNs } = await run(
      ofFamily(family, { pattern: 'sequential', sectors: { 1: 1, 9: 1 }, writes: 0.3, depth: 3, requests: 30 }),
    );
    expect(total.mbitPerSecond).toBeCloseTo(mbitOf(total.bytes, virtualNs / SECOND), 9);
  });

  it('leaves out what a failed or robbed attempt had moved', async () => {
    const faults = [{ type: 'host-crash', host: 'iop', at: '500ms' }];
    const crashed = await run(oneDrive({ pattern: 'sequential', sectors: 4096 }, { duration: '1s', faults }));
    expect(crashed.total).toMatchObject({ failed: 1, mbitPerSecond: 0 });
    const victim = { host: 'east', pattern: 'sequential', sectors: 1000, requests: 1 };
    const thief = { host: 'west', pattern: 'random', at: '200ms', requests: 1, onBusy: 'steal', stealAfter: '0s' };
    const { workloads, virtualNs } = await run(twoHosts({ victim, thief }));
    expect(workloads.thief.steals).toBe(1);
    expect(workloads.victim.mbitPerSecond).toBeCloseTo(mbitOf(1000 * 4096, virtualNs / SECOND), 9);
  });
});

describe('shares', () => {
  it('leave out what the hardware does after the last request', async () => {
    const document = {
      seed: 990,
      hosts: { host: { type: 'multibus', count: 2 } },
      controllers: { xy: { type: 'xylogics-450', count: 2, host: 'host' } },
      drives: { disk: { type: 'smd', a: 'xy0', b: 'xy1', cylinders: 138, heads: 7, sectorsPerTrack: 40 } },
      workloads: {
        first: { host: 'host0', pattern: 'sequential', requests: 1 },
        second: { host: 'host1', pattern: 'random', requests: 1 },
      },
      faults: [{ type: 'not-ready', at: '20ms', drive: 'disk' }],
      starvationAfter: '1h',
    };
    const { drives, virtualNs, timeline } = await run(document, { interval: '1h' });
    const changes = watch(document).facts('reservation');
    const heldNs = { a: 0, b: 0, null: 0 };
    changes.forEach(
      ({ t, owner }, at) => (heldNs[owner] += Math.max(Math.min(changes[at + 1]?.t ?? Infinity, virtualNs) - t, 0)),
    );
    expect(changes.at(-1).t).toBeGreaterThan(virtualNs);
    for (const { ports } of [drives.disk, timeline[0].drives.disk])
      expect([ports.a.reservedShare, ports.b.reservedShare]).toEqual([heldNs.a / virtualNs, heldNs.b / virtualNs]);
  });
});

describe('the summary of several drives', () => {
  it('charges each drive with its own refusals', async () => {
    const workloads = Object.fromEntries(
      ['east', 'west'].map((host) => [host, { host, pattern: 'random', sectors: 8, think: '5ms' }]),
    );
    const scenario = parseScenario(twoHosts(workloads, { duration: '1s', drive: { count: 2 } }));
    const result = await simulate(scenario);
    const { busyRejections, busyRejectionsByDrive } = result.workloads.east;
    const refusals = Object.values(result.drives).map(({ ports }) => ports.a.rejections);
    expect(Object.values(busyRejectionsByDrive)).toEqual(refusals);
    const worst = refusals.indexOf(Math.max(...refusals));
    expect(explain(scenario, result).waits.join()).toMatch(
      new RegExp(
        `east waited for 2 drives .*? ${busyRejections} times, most often by disk${worst} \\(${refusals[worst]}\\)`,
      ),
    );
  });

  it('describes the bottleneck by its own work, and not by the average', async () => {
    const scan = { host: 'east', drives: 'disk0', pattern: 'sequential', sectors: 42, span: 42, reserve: 'hold' };
    const query = { host: 'east', drives: 'disk1', pattern: 'random', think: '20ms' };
    const scenario = parseScenario(twoHosts({ scan, query }, { duration: '2s', drive: { count: 2 } }));
    // 42 of a track's 44 slots hold data.
    expect(explain(scenario, await simulate(scenario)).bottleneck).toMatch(
      /disk0, .* 0% seeking, [45]% rotation and 9[56]% transfer/,
    );
  });
});

describe('warnings', () => {
  /** A random sector of a DD-49 takes a mean seek, half a turn and its own passing. */
  const CAPACITY = 1000 / (16 + 8.33 + 0.4);
  const kindsOf = async (workload, rest = {}) =>
    (await run(oneDrive({ pattern: 'random', ...workload }, { duration: '10s', ...rest }))).warnings.map(
      ({ kind }) => kind,
    );

  it.each([1, 2, 3, 4])('call a drive overloaded at 130% and not at 80%, with seed %i', async (seed) => {
    expect(await kindsOf({ rate: 1.3 * CAPACITY }, { seed })).toEqual(['overload']);
    expect(await kindsOf({ rate: 0.8 * CAPACITY }, { seed })).toEqual([]);
  });

  it('find overload in a run with no duration, but not in a burst that has drained, nor in a closed loop', async () => {
    expect(await kindsOf({ rate: 2 * CAPACITY, requests: 200 }, { duration: undefined })).toEqual(['overload']);
    expect(await kindsOf({ rate: 2 * CAPACITY, until: '2s' })).toEqual([]);
    expect(await kindsOf({ depth: 200 })).toEqual([]);
    const outage = [{ type: 'host-pause', host: 'iop', at: '1s', for: '4s' }];
    expect(await kindsOf({ rate: 0.3 * CAPACITY }, { faults: outage })).toEqual([]);
  });

  it('find one overloaded drive among many, and a small excess that all share', async () => {
    const many = (rate) =>
      ofFamily(FAMILY_DRIVES[0], { pattern: 'random', rate }, { hosts: 6, each: 4, duration: '4s' });
    const faults = [{ type: 'not-ready', drive: 'disk7' }];
    for (const document of [{ ...many(10), faults }, many(1.1 * CAPACITY)])
      expect((await run(document)).warnings).toEqual([
        { kind: 'overload', workload: 'load', message: expect.stringContaining('still growing') },
      ]);
    expect((await run(many(0.8 * CAPACITY))).warnings).toEqual([]);
  });

  it('doubt a p99 of fewer than 100 requests', async () => {
    expect(await Promise.all([2, 99, 100].map((requests) => kindsOf({ requests })))).toEqual([
      ['few-samples'],
      ['few-samples'],
      [],
    ]);
  });
});

describe('a seek that is cut short', () => {
  const drive = { seek: { table: { 1: '400ms', 885: '400ms' } } };

  it('keeps the drive busy only until its power goes', async () => {
    const faults = [{ type: 'power-loss', drive: 'disk', at: '100ms' }];
    const workload = { pattern: 'sequential', start: 100_000, requests: 1 };
    const { drives, timeline } = await run(oneDrive(workload, { drive, faults, duration: '1s' }), {
      interval: '200ms',
    });
    expect(drives.disk.utilisation).toBeCloseTo(0.1, 3);
    expect(drives.disk.workMs.seek).toBeCloseTo(100, 1);
    expect(timeline.map((bin) => Number(bin.drives.disk.utilisation.toFixed(2)))).toEqual([0.5, 0, 0, 0, 0]);
  });

  it('is charged to its request only as far as it got', async () => {
    const faults = [{ type: 'power-loss', drive: 'disk', at: '100ms', for: '1ms' }];
    const { total } = await run(oneDrive({ pattern: 'sequential', start: 100_000, requests: 1 }, { drive, faults }));
    expect(total.breakdownMs.seek).toBeCloseTo(100 + 400, 1);
  });
});
