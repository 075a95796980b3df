import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../index.js';
import { explain } from '../../../services/observer/explain.js';
import { on } from '../../machines/common/host/support.js';
import { kindsOf, twoHosts, twoPaths } from '../../support/laboratory.js';

/** Every piece of advice is tried, and must make things better. */

async function adviceOn(written) {
  const scenario = parseScenario(written);
  const result = await simulate(scenario);
  const { experiments, waits } = explain(scenario, result);
  const tried = [];
  for (const { set, alsoSet = [] } of experiments)
    tried.push({ set, result: await simulate(parseScenario(written, { set: [set, ...alsoSet] })) });
  return { result, waits, tried, keys: experiments.map(({ set }) => set.replace(/^workloads\.|=.*/g, '')) };
}

const HOG = { host: 'east', pattern: 'sequential', sectors: 336 };
const VISIT = { host: 'west', pattern: 'random', at: '100ms', retryDelay: '7ms' };
const SHORT = { duration: '3s', starvationAfter: '1s' };
const cut = (port, at = '200ms') => ({ type: 'cable-cut', drive: 'disk', port, at });
const stop = (type) => ({ type, host: 'east', at: '200ms' });

describe('for a host that waits', () => {
  it.each([
    ['a holder that never pauses', {}, {}, [], ['hog.yield']],
    ['one that backs off', {}, { onBusy: 'backoff', retryDelay: '1ms' }, [], ['hog.yield']],
    ['a holder for good', { reserve: 'hold' }, {}, [], ['hog.reserve']],
    ['long turns', { yield: '14ms' }, { think: '20ms' }, [], ['hog.sectors']],
    ['a trifling cut', { reserve: 'hold' }, {}, [{ ...cut('a'), for: '1ms' }], ['hog.reserve']],
    ['a holder that is cut off', {}, {}, [cut('a')], ['visit.onBusy']],
    ['one that has crashed', {}, {}, [stop('host-crash')], ['visit.onBusy']],
    ['one that is paused', {}, {}, [stop('host-pause')], ['visit.onBusy']],
    ['one without power', {}, { onBusy: 'steal', stealAfter: '1min' }, [stop('power-loss')], ['visit.stealAfter']],
  ])('behind %s', async (_, hog, visit, faults, expected) => {
    const workloads = { hog: { ...HOG, ...hog }, visit: { ...VISIT, ...visit } };
    const { result, tried, keys } = await adviceOn(twoHosts(workloads, { ...SHORT, faults }));
    expect(keys).toEqual(expected);
    for (const each of tried)
      expect(each.result.workloads.visit.requests, each.set).toBeGreaterThan(2 * result.workloads.visit.requests + 2);
  });

  it('there is none where its own cable is cut, and the holder is not blamed', async () => {
    const { keys, waits } = await adviceOn(twoHosts({ hog: HOG, visit: VISIT }, { ...SHORT, faults: [cut('b')] }));
    expect(keys).toEqual([]);
    expect(waits[0]).toMatch(/its own cable, to port b, was cut from 200 ms on/);
    expect(waits[0]).not.toMatch(/east/);
  });

  it('there is none where its own host is paused', async () => {
    const faults = [{ ...stop('host-pause'), host: 'west' }];
    const { keys, waits } = await adviceOn(twoHosts({ hog: HOG, visit: VISIT }, { ...SHORT, faults }));
    expect([keys, waits]).toEqual([[], [expect.stringMatching(/Its own host west was paused from 200 ms on/)]]);
  });

  it('no pause is asked of a holder that had only one turn', async () => {
    const { keys } = await adviceOn(twoHosts({ hog: { ...HOG, requests: 1 }, visit: { ...VISIT, requests: 1 } }));
    expect(keys).toEqual(['hog.sectors']);
  });

  it('there is none where the drive cannot be stolen', async () => {
    const workloads = { hog: { ...HOG, reserve: 'hold' }, visit: VISIT };
    const { keys, waits } = await adviceOn(
      on('cdc-9762', workloads, { hosts: 2, ...SHORT, faults: [stop('host-crash')] }),
    );
    expect([keys, waits]).toEqual([[], [expect.stringMatching(/could not let go: east was down after a crash/)]]);
  });

  it('that is shut out by its own lost path', async () => {
    const scenario = twoPaths({ pattern: 'random', reserve: 'hold' }, { duration: '8s', faults: [cut('a')] });
    const { result, tried, keys } = await adviceOn(scenario);
    expect(keys).toEqual(['load.onBusy']);
    expect(tried[0].result.total.requests).toBeGreaterThan(5 * result.total.requests);
  });
});

describe('for a violation', () => {
  const both = (keys, rest) => twoHosts({ e: { host: 'east', ...keys }, w: { host: 'west', ...keys } }, rest);
  const crossing = both(
    { pattern: 'copy', requests: 2, reserve: 'transaction', giveUpAfter: '1s' },
    { drive: { count: 2 } },
  );
  crossing.workloads.w.drives = ['disk1', 'disk0'];

  it.each([
    [
      'livelock',
      both({ pattern: 'sequential', sectors: 672, onBusy: 'steal', stealAfter: '100ms' }, SHORT),
      ['e.stealAfter', 'e.onBusy'],
    ],
    ['lost-update', both({ pattern: 'update', span: 1, requests: 3, compute: '50ms' }), ['e.reserve']],
    ['deadlock', crossing, ['e.reserve']],
  ])('%s', async (kind, scenario, expected) => {
    const { result, tried, keys } = await adviceOn(scenario);
    expect([kindsOf(result), keys]).toEqual([[kind], expected]);
    for (const each of tried) {
      expect(each.result.violations, each.set).toEqual([]);
      for (const { requests } of Object.values(each.result.workloads)) expect(requests, each.set).toBeGreaterThan(1);
    }
  });
});
