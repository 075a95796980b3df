import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../index.js';
import { explain } from '../../../services/observer/explain.js';
import { twoHosts } from '../../support/laboratory.js';

async function explained(workloads, rest = {}) {
  const scenario = parseScenario(twoHosts(workloads, rest));
  const result = await simulate(scenario);
  return { result, ...explain(scenario, result) };
}

describe('who waited for whom', () => {
  const visit = { host: 'west', pattern: 'random', requests: 1 };

  it('leaves out a wait that is a trifle beside the latency', async () => {
    // One visit of at most 47 ms, against 100 cylinders of at least 133 ms each.
    const long = { host: 'east', pattern: 'sequential', sectors: 336, requests: 100, at: '1ms' };
    const { result, waits } = await explained({ long, visit });
    expect(result.workloads.long.busyRejections).toBeGreaterThan(0);
    expect(waits).toEqual([]);
  });

  it('tells a wait that was in vain', async () => {
    const hog = { host: 'east', pattern: 'random', requests: 1, reserve: 'hold' };
    const { waits } = await explained({ hog, visit: { ...visit, at: '1ms', onBusy: 'fail' } });
    expect(waits).toEqual([expect.stringMatching(/^visit waited for disk in vain.*hog on east.*1 request failed/)]);
  });
});

describe('what to try next', () => {
  const workloads = {
    hog: { host: 'east', pattern: 'random', reserve: 'hold' },
    visit: { host: 'west', pattern: 'random', at: '1ms' },
  };

  it.each([
    ['500ms', 'workloads.visit.onBusy=steal'],
    ['8s', 'workloads.hog.reserve=request'],
  ])('in a run of 1 s with a crash at %s, is %s', async (at, set) => {
    const faults = [{ type: 'host-crash', host: 'east', at }];
    const { experiments } = await explained(workloads, { duration: '1s', faults });
    expect(experiments[0].set).toBe(set);
  });
});
