import { describe, expect, it } from 'vitest';
import { createSimulation, parseScenario } from '../../../index.js';
import { addTo, valueOf, zeroSum } from '../../../services/observer/exact-sum.js';
import { scratch } from '../../support/cli.js';
import { mean, MS, REVOLUTION_MS, SECOND, twoHosts, watch } from '../../support/laboratory.js';
import { deterministic, oneDrive, run } from '../../support/simulation.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const relativeError = (value, expected) => Math.abs(value / expected - 1);
const CONTENDING = {
  e: { host: 'east', pattern: 'sequential', sectors: 42, yield: '2ms' },
  w: { host: 'west', pattern: 'random', writes: 0.5, rate: 15 },
};

describe('queueing theory', () => {
  it("holds Little's law within 2%, open loop and closed", async () => {
    const simulation = createSimulation(parseScenario(oneDrive({ pattern: 'random', rate: 28 })));
    const stream = () => simulation.charts('iop').find(({ machineId }) => machineId === 'stream').context;
    // The number in the system is sampled from the host, and owes nothing to the observers.
    const samples = Array.from({ length: 40_000 }, () => (simulation.step('5ms'), stream().outstanding));
    const { requests, latencyMs } = simulation.result().total;
    expect(relativeError((requests / 200) * (latencyMs.mean / 1e3), mean(samples))).toBeLessThan(0.02);

    const { total } = await run(oneDrive({ pattern: 'random', depth: 6, think: '50ms' }, { duration: '60s' }));
    expect(relativeError((total.requests / 60) * ((total.latencyMs.mean + 50) / 1e3), 6)).toBeLessThan(0.02);
  });

  it('waits as Pollaczek and Khinchine say at half load, within 10%', async () => {
    const { requests } = watch(oneDrive({ pattern: 'random', requests: 4000 }));
    const serviceMs = requests.map(({ t, arrivedNs }) => (t - arrivedNs) / MS);
    const perMs = 0.5 / mean(serviceMs);
    const expectedMs = (perMs * mean(serviceMs.map((ms) => ms * ms))) / (2 * (1 - 0.5));
    const { total, drives } = await run(oneDrive({ pattern: 'random', rate: 1e3 * perMs, requests: 40_000 }));
    expect(relativeError(total.breakdownMs.queue, expectedMs)).toBeLessThan(0.1);
    expect(drives.disk.utilisation).toBeCloseTo(0.5, 1);
  });
});

describe("a workload's figures", () => {
  it('agree with its requests, leaving out the warm-up', () => {
    const { result, requests, facts } = watch(twoHosts(CONTENDING, { duration: '20s', warmup: '5s' }));
    const own = requests.filter(({ workload, t }) => workload === 'w' && t >= 5 * SECOND);
    const latenciesMs = own.map(({ t, arrivedNs }) => (t - arrivedNs) / MS).sort((a, b) => a - b);
    const { w } = result.workloads;
    expect([w.requests, w.writes]).toEqual([own.length, own.filter(({ op }) => op === 'write').length]);
    expect(w.mbitPerSecond).toBeCloseTo((own.length * 4096 * 8) / 15e6, 9);
    expect(w.latencyMs.mean).toBeCloseTo(mean(latenciesMs), 9);
    expect(w.latencyMs.max).toBe(latenciesMs.at(-1));
    for (const q of [50, 95, 99])
      expect(relativeError(w.latencyMs[`p${q}`], latenciesMs[Math.ceil((q * own.length) / 100) - 1])).toBeLessThan(
        0.01,
      );
    expect(sum(Object.values(w.breakdownMs))).toBeCloseTo(w.latencyMs.mean, 9);
    expect(w.breakdownMs.overhead).toBeLessThan(0.1);
    expect(w.longestGapMs).toBe(Math.max(...own.slice(1).map(({ t }, i) => t - own[i].t)) / MS);
    expect(w.busyRejections).toBe(facts('rejection').filter(({ port, t }) => port === 'b' && t >= 5 * SECOND).length);
    expect(result.total.requests).toBe(w.requests + result.workloads.e.requests);
  });

  it('show a starved stream as unfinished, with no latency', async () => {
    const workloads = { e: { ...CONTENDING.e, reserve: 'hold' }, w: { host: 'west', pattern: 'random', at: '100ms' } };
    const { w } = (await run(twoHosts(workloads, { duration: '500ms' }))).workloads;
    expect(w).toMatchObject({
      requests: 0,
      unfinished: 1,
      oldestUnfinishedMs: 400,
      latencyMs: { mean: null, p99: null },
    });
  });

  it('count a revolution lost for each next sector that is asked for too late', async () => {
    const { drives, total } = await run(oneDrive({ pattern: 'sequential', think: '1ms', requests: 11 }));
    expect(drives.disk.lostRevolutions).toBe(10);
    expect(total.longestGapMs).toBeCloseTo(REVOLUTION_MS * (1 + 36_160 / 1_597_440), 2);
  });

  it('sum exactly past 2^53', () => {
    const total = zeroSum();
    for (const value of [2 ** 52, 2 ** 52, ...Array(1024).fill(1)]) addTo(total, value);
    expect(valueOf(total)).toBe(2 ** 53 + 1024);
  });
});

describe('the timeline', () => {
  it('bins requests by completion, and shares out busy and reserved time', async () => {
    const scenario = twoHosts(CONTENDING, { duration: '3500ms', warmup: '1s' });
    const { timeline, workloads, drives } = await run(scenario, { interval: '1s' });
    expect(timeline.map(({ t }) => t / SECOND)).toEqual([1, 2, 3]);
    const { requests } = watch(scenario);
    for (const { t, workloads } of timeline) {
      const own = requests.filter((each) => each.workload === 'w' && each.t >= t && each.t < t + SECOND);
      expect(workloads.w.requests).toBe(own.length);
      expect(workloads.w.latencyMs.mean).toBeCloseTo(mean(own.map((each) => (each.t - each.arrivedNs) / MS)), 9);
    }
    const overall = (pick) => sum(timeline.map((bin, i) => pick(bin) * [1, 1, 0.5][i])) / 2.5;
    expect(overall((bin) => bin.workloads.e.mbitPerSecond)).toBeCloseTo(workloads.e.mbitPerSecond, 9);
    expect(overall((bin) => bin.drives.disk.utilisation)).toBeCloseTo(drives.disk.utilisation, 9);
    expect(overall((bin) => bin.drives.disk.ports.b.reservedShare)).toBeCloseTo(drives.disk.ports.b.reservedShare, 9);
  });

  it('has empty bins, and keeps a request that ends with the run', async () => {
    const scenario = oneDrive({ pattern: 'random', requests: 2, think: '1s' });
    const { virtualNs, timeline: none } = await run(scenario);
    const requestsBy = async (interval) =>
      (await run(scenario, { interval })).timeline.map(({ workloads }) => workloads.load.requests);
    expect(none).toBeUndefined();
    expect(await requestsBy('300ms')).toEqual([1, 0, 0, 1]);
    expect(await requestsBy(virtualNs)).toEqual([2]);
  });

  it.each(['1s', undefined])('refuses too many bins (duration: %s)', async (duration) => {
    const scenario = oneDrive({ pattern: 'random', requests: 2 }, { duration });
    await expect(run(scenario, { interval: '1ns' })).rejects.toThrow(
      /--interval 1 ns makes \d+ bins.* use a longer one/,
    );
  });

  it('is the same whether islands run apart or together', async () => {
    const scenario = oneDrive(
      { pattern: 'update', span: 2, depth: 2, requests: 30 },
      { drive: { count: 3, a: 'dcu' } },
    );
    scenario.hosts.iop.count = scenario.controllers.dcu.count = 3;
    const apart = await run(scenario, { interval: '100ms' });
    const together = await run(scenario, { interval: '100ms', requests: `${scratch()}/requests.csv` });
    expect(apart.violations.length).toBeGreaterThan(0);
    expect(deterministic(together)).toEqual(deterministic(apart));
  });
});
