import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../../index.js';
import { MS, SECOND, watch } from '../../../support/laboratory.js';
import { oneDrive, run } from '../../../support/simulation.js';
import { on } from './support.js';

const RANDOM = { host: 'east', pattern: 'random' };

/** For each access, those that were under way when it began. */
function overlaps({ facts }) {
  const ends = facts('access-ended');
  const accesses = facts('access-began').map((began) => {
    return { ...began, endNs: ends.find(({ request, t }) => request === began.request && t >= began.t).t };
  });
  return accesses.map((access, i) => [access, accesses.slice(0, i).filter(({ endNs }) => endNs > access.t)]);
}

const mostAtOnce = (seen) => Math.max(...overlaps(seen).map(([, others]) => others.length + 1));

describe('priority', () => {
  it.each(['dd-49', 'dd-39', 'cdc-9762'])('on a %s, lets a request wait only for the one being served', (type) => {
    const batch = { ...RANDOM, depth: 10, requests: 30 };
    const urgent = { ...RANDOM, at: '100ms', requests: 1, priority: 1 };
    const { requests } = watch(on(type, { batch, urgent }));
    const later = requests.filter(({ t }) => t > 100 * MS).map(({ workload }) => workload);
    expect(later.indexOf('urgent')).toBeLessThanOrEqual(1);
  });

  it('goes from high to low, and by arrival among equals', () => {
    const once = (priority, at) => ({ ...RANDOM, requests: 1, priority, at });
    const workloads = {
      first: once(0, '0s'),
      low: once(-1, '1us'),
      y: once(2, '2us'),
      mid: once(0, '3us'),
      x: once(2, '4us'),
    };
    expect(watch(on('dd-49', workloads)).requests.map(({ workload }) => workload)).toEqual([
      'first',
      'y',
      'x',
      'mid',
      'low',
    ]);
  });
});

describe('until', () => {
  it.each([{ depth: 3 }, { think: '10ms' }, { rate: 30 }])('stops a loop with %j, and ends a run', async (keys) => {
    const arrivalsOf = (more) =>
      watch(oneDrive({ pattern: 'random', ...keys, ...more }), '3s')
        .facts('arrival')
        .map(({ t }) => t);
    const expected = arrivalsOf({}).filter((t) => t <= SECOND);
    expect(arrivalsOf({ until: '1s' })).toEqual(expected);
    const { total } = await run(oneDrive({ pattern: 'random', ...keys, until: '1s' }));
    expect([total.requests, total.unfinished]).toEqual([expected.length, 0]);
  });

  it('lets an update that it has issued write back', async () => {
    const { total } = await run(oneDrive({ pattern: 'update', compute: '2s', until: '1s' }));
    expect([total.reads, total.writes]).toEqual([1, 1]);
  });

  it('draws a warning if it is before `at`', async () => {
    const scenario = oneDrive({ pattern: 'random', at: '2s', until: '1s' });
    expect(parseScenario(scenario).warnings).toEqual([expect.stringMatching(/until.*issues nothing/)]);
    expect((await run(scenario)).total.requests).toBe(0);
  });
});

describe.each(['cdc-9762', 'dd-39'])('overlapped accesses on a %s', (type) => {
  const deep = { ...RANDOM, depth: 8, requests: 80, writes: 0.5, sectors: 2 };

  it.each([
    [{ reserve: 'request' }, 1],
    [{ reserve: 2 }, 2],
  ])('with %j are at most %i', (keys, most) => {
    expect(mostAtOnce(watch(on(type, { e: { ...deep, ...keys } })))).toBe(most);
  });

  it('never share a sector that one of them writes', () => {
    const seen = watch(on(type, { e: { ...deep, span: 12 } }));
    const clashes = overlaps(seen).flatMap(([access, others]) =>
      others.filter((other) => Math.abs(other.sector - access.sector) < 2 && [other.op, access.op].includes('write')),
    );
    expect(mostAtOnce(seen)).toBeGreaterThan(1);
    expect([clashes, seen.result.violations, seen.result.total.requests]).toEqual([[], [], 80]);
  });

  it('charge each transfer to its own request, and the wait for the others to the queue', () => {
    const seen = watch(on(type, { e: deep }));
    const moved = seen.facts('transfer').filter(({ sector }) => sector >= 0);
    for (const { request, sector } of seen.requests)
      expect(moved.filter((each) => each.request === request).map((each) => each.sector)).toEqual([sector, sector + 1]);
    const { breakdownMs, latencyMs } = seen.result.total;
    expect(breakdownMs.overhead).toBeLessThan(0.05 * latencyMs.mean);
  });

  it.each([
    { type: 'cable-cut', drive: 'disk', port: 'a' },
    { type: 'not-ready', drive: 'disk' },
    { type: 'host-crash', host: 'east' },
  ])('each end once, and corrupt nothing, through a $type', async (fault) => {
    const faults = [{ ...fault, at: '300ms', for: '1500ms' }];
    const { total, violations } = await run(
      on(type, { e: { ...deep, requests: 2000, span: 60, retryDelay: '200ms' } }, { faults }),
    );
    expect([total.requests + total.failed, total.unfinished, violations]).toEqual([2000, 0, []]);
    expect(total.requests).toBeGreaterThan(1900);
  });
});
