import { describe, expect, it } from 'vitest';
import { simulate } from '../../index.js';
import { summaryOf } from '../../services/cli/summary.js';
import { explain } from '../../services/observer/explain.js';
import { kindsOf, REVOLUTION_MS } from '../support/laboratory.js';
import { example } from '../support/simulation.js';

async function study(name, ...set) {
  const scenario = example(`${name}.yaml`, { set });
  const result = await simulate(scenario);
  return { ...result, ...explain(scenario, result), summary: summaryOf(scenario, result, ['spindle', 'run', name]) };
}

describe('the studies', () => {
  it.each([
    ['study-lost-update', 'lost-update'],
    ['study-deadlock', 'deadlock'],
    ['study-crashed-holder', 'starvation'],
  ])('%s shows a %s, and the summary suggests its cure', async (name, kind) => {
    const before = await study(name);
    expect(kindsOf(before)).toEqual([kind]);
    const [{ set, alsoSet = [] }] = before.experiments;
    expect(before.summary).toContain(`spindle run ${name} --set ${[set, ...alsoSet].join(' --set ')}\n`);
    const after = await study(name, set, ...alsoSet);
    expect(after.violations).toEqual([]);
    expect(after.total.requests).toBeGreaterThanOrEqual(before.total.requests);
  });

  it('makes the query wait about a revolution longer for each track that the batch keeps', async () => {
    const hold = (tracks) => study('study-hold-time', 'duration=5s', `workloads.batch.reserve=${tracks}`);
    const [short, long] = [(await hold(4)).workloads, (await hold(16)).workloads];
    // One more is lost at each new cylinder, every eighth track.
    const expectedMs = 12 * (9 / 8) * REVOLUTION_MS;
    expect(Math.abs((long.query.latencyMs.mean - short.query.latencyMs.mean) / expectedMs - 1)).toBeLessThan(0.1);
    expect(long.batch.mbitPerSecond).toBeGreaterThan(short.batch.mbitPerSecond);
  });

  it('fails over in pathTimeout plus stealAfter, and loses no request', async () => {
    const { total } = await study('study-failover');
    expect(total).toMatchObject({ failed: 0, failovers: 1, steals: 1 });
    expect(Math.abs(total.longestGapMs - 2025)).toBeLessThan(50);
  });

  it("scales with the drives, at the manual's 32.2 Mbit/s for each DD-29", async () => {
    const dd29 = ['duration=2s', 'drives.disk.type=dd-29', 'controllers.dcu.type=dcu-4', 'drives.disk.count=4'];
    expect(Math.abs((await study('study-scaling', ...dd29)).total.mbitPerSecond / 4 - 32.2)).toBeLessThan(0.7);
  });

  it("levels off at the channel's 800 Mbit/s, and blames it", async () => {
    const { total, bottleneck } = await study('study-scaling', 'duration=600ms');
    expect(Math.abs(total.mbitPerSecond - 800)).toBeLessThan(1);
    expect(bottleneck).toContain('the uplink memory');
  });

  it.each([
    ['seed=1', /the drive disk\d, busy 100%/],
    // Four drives at 82.6 Mbit/s × 3 are more than the port's 853.
    ['drives.disk.rpm=10800', /the shared path dcu\.dma/],
    ['hosts.iop.interruptLatency=500us', /lost revolutions/],
    ['workloads.load.think=200ms', /no bottleneck/],
  ])('names what saturates with %s', async (set, words) => {
    expect((await study('study-saturation', 'duration=1s', set)).bottleneck).toMatch(words);
  });

  it('blames the Multibus that four controllers overload, not their own busy sequencers', async () => {
    expect((await study('xylogics-multibus')).bottleneck).toMatch(/the shared path \S*four\.multibus/);
  });

  it('blames a reservation that is held by a crashed host', async () => {
    expect((await study('study-crashed-holder', 'duration=4s')).bottleneck).toMatch(/the reservation of disk/);
  });
});

describe("the dual-port example's summary", () => {
  it('says who waited for whom, how long, what limited the run and what would help', async () => {
    const { summary, workloads, experiments } = await study('dual-port', 'duration=2s');
    const text = summary.replace(/\s+/g, ' ');
    expect(text).toContain(
      `query waited for disk for ${Number(workloads.query.breakdownMs.portWait.toPrecision(4))} ms`,
    );
    expect(text).toMatch(/batch on iop0 held the drive \d+% .* The bottleneck was the drive disk.* Try next/);
    const tried = await study('dual-port', 'duration=2s', experiments[0].set);
    expect(tried.workloads.query.latencyMs.mean).toBeLessThan(workloads.query.latencyMs.mean / 2);
  });
});
