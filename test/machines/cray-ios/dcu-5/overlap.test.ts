import { describe, expect, it } from 'vitest';
import { deterministic, ENGINES, run } from '../../../support/simulation.js';
import { DD_39, dualPorted, oneDrive } from './support.js';

const RANDOM = { pattern: 'random', writes: 0.3 };
const rate = async (workload) =>
  (await run(oneDrive(DD_39, { ...RANDOM, ...workload }, [], {}, { duration: '20s' }))).total;

describe("a DD-39's overlapped seeks", () => {
  it('serve at least 1.5 times as many requests at depth 12 as at depth 1, and less than three arms could', async () => {
    const [one, twelve] = [await rate({ depth: 1 }), await rate({ depth: 12 })];
    // An average seek, half a revolution and a sector.
    expect(one.requests / (20e9 / (18e6 + DD_39.revolutionNs / 2 + DD_39.sectorNs))).toBeCloseTo(1, 1);
    expect(twelve.requests / one.requests).toSatisfy((gain) => gain >= 1.5 && gain < 3);
    expect([twelve.retries, twelve.failed]).toEqual([0, 0]);
    expect(Math.abs(twelve.breakdownMs.seek - 18)).toBeLessThan(1);
  });

  it('gain nothing within one unit', async () => {
    const [one, twelve] = [await rate({ span: 100_800 }), await rate({ span: 100_800, depth: 12 })];
    expect(twelve.requests / one.requests).toBeCloseTo(1, 1);
  });

  it('keep the data right across units, errors and pauses, alike on both engines', async () => {
    const load = { ...RANDOM, sectors: 7, depth: 12, requests: 150 };
    const faults = [
      { type: 'seek-error', drive: 'disk', at: '300ms', count: 2 },
      { type: 'not-ready', drive: 'disk', at: '700ms', for: '5ms' },
      { type: 'host-pause', host: 'iop', at: '900ms', for: '50ms' },
      { type: 'flaw', drive: 'disk', sector: 30, xor: [1] },
    ];
    const scenario = oneDrive(DD_39, load, [], { cylinders: 5, heads: 1, sectorsPerTrack: 4 }, { faults });
    const [compiled, xstate] = await Promise.all(ENGINES.map((engine) => run(scenario, { engine })));
    expect([compiled.total.requests, compiled.total.failed, compiled.violations]).toEqual([150, 0, []]);
    expect(compiled.total.retries).toBeGreaterThan(1);
    expect(deterministic(compiled)).toEqual(deterministic(xstate));
  });

  it('cause no error for a host that steals the drive while its arms move', async () => {
    const load = { ...RANDOM, depth: 8, requests: 100, reserve: 'hold', onBusy: 'steal' };
    const workloads = {
      a: { host: 'iopA', ...load, stealAfter: '90ms' },
      b: { host: 'iopB', ...load, stealAfter: '130ms' },
    };
    const { total, violations } = await run(dualPorted(DD_39, {}, { workloads }));
    expect([total.requests, total.retries, violations]).toEqual([200, 0, []]);
    expect(total.steals).toBeGreaterThan(5);
  });
});
