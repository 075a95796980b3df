import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../../index.js';
import { explain } from '../../../../services/observer/explain.js';
import { FAMILY_DRIVES, ofFamily } from '../../../support/families.js';
import { MS, watch } from '../../../support/laboratory.js';
import { run } from '../../../support/simulation.js';

describe.each(FAMILY_DRIVES)("interruptCost, on the $drive's host", (family) => {
  const each = family.drive === 'rd51' ? 1 : 3;

  it('delays a lone request just as that much more latency does', async () => {
    const document = ofFamily(family, { pattern: 'random', sectors: 3, writes: 0.5, requests: 20 });
    const [costly, late] = await Promise.all(
      [['interruptLatency=10us', 'interruptCost=40us'], ['interruptLatency=50us']].map((keys) =>
        simulate(parseScenario(document, { set: keys.map((key) => `hosts.host.${key}`) })),
      ),
    );
    expect(costly.total.latencyMs).toEqual(late.total.latencyMs);
    expect([Object.keys(costly.resources), 'host0.cpu' in late.resources]).toEqual([
      expect.arrayContaining(['host0.cpu']),
      false,
    ]);
  });

  it.each([1, 40])('serves one interrupt at a time, and no request of %i sectors fails for waiting', (sectors) => {
    const document = ofFamily(family, { pattern: 'random', sectors, pathTimeout: '1ms' }, { each, duration: '30s' });
    const set = ['hosts.host.interruptCost=50ms'];
    const { result, facts } = watch(document, '30s', { set });
    const endsNs = facts('resource')
      .filter(({ name }) => name === 'cpu')
      .map(({ t, endsInNs }) => t + endsInNs);
    expect(Math.min(...endsNs.slice(1).map((endNs, at) => endNs - endsNs[at]))).toBeGreaterThanOrEqual(50 * MS);
    expect(result.resources['host0.cpu'].utilisation).toBeCloseTo(
      (endsNs.filter((ns) => ns <= 30e9).length * 50 * MS) / 30e9,
      2,
    );
    expect(result.total).toMatchObject({ failed: 0, retries: 0 });
    expect(result.total.requests).toBeGreaterThan(0);
    if (each > 1)
      expect(explain(parseScenario(document, { set }), result).bottleneck).toContain('the processor host0.cpu');
  });
});

it('a DCU-5 interrupts for each sector, so its cost limits the sectors that an IOP can move', async () => {
  const streaming = (cost) => {
    const document = ofFamily(
      FAMILY_DRIVES[0],
      { pattern: 'sequential', sectors: 336, span: 336 },
      { each: 4, duration: '1s', warmup: '100ms' },
    );
    document.hosts.host.interruptCost = cost;
    return run(document);
  };
  const [light, heavy] = [await streaming('20us'), await streaming('200us')];
  const sectorsPerSecond = ({ total }) => (total.mbitPerSecond * 1e6) / (8 * 4096);
  expect(light.resources['host0.cpu'].utilisation / (sectorsPerSecond(light) * 20e-6)).toBeCloseTo(1, 1);
  expect(sectorsPerSecond(light)).toBeGreaterThan(0.95 * 4 * 42 * 60);
  expect(sectorsPerSecond(heavy)).toBeLessThan(1 / 200e-6);
});
