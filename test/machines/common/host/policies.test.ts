import { describe, expect, it } from 'vitest';
import { kindsOf, MS, SECOND, twoHosts, twoPaths, watch } from '../../../support/laboratory.js';
import { oneDrive, run } from '../../../support/simulation.js';

const RANDOM = { pattern: 'random', writes: 0.5 };
const HOG = { host: 'east', pattern: 'random', requests: 1, reserve: 'hold' };
const ownersOf = ({ facts }) => facts('reservation').map(({ owner }) => owner);
const times = (count, ...items) => Array.from({ length: count }, () => items).flat();

describe('reserve', () => {
  it.each([
    [{}, times(6, 'a', null)],
    [{ reserve: 'hold' }, ['a']],
    [{ reserve: 'transaction' }, times(6, 'a', null)],
    [{ reserve: 4 }, times(2, 'a', null)],
    [{ reserve: 4, think: '1ms' }, times(6, 'a', null)],
    [{ pattern: 'update' }, times(12, 'a', null)],
    [{ pattern: 'update', reserve: 'transaction', depth: 3 }, times(6, 'a', null)],
  ])('with %j', (keys, owners) => {
    expect(ownersOf(watch(twoHosts({ e: { host: 'east', pattern: 'random', requests: 6, ...keys } })))).toEqual(owners);
  });

  it('holds a drive that has one cable', () => {
    expect(ownersOf(watch(oneDrive({ ...RANDOM, requests: 6 })))).toEqual(['a']);
  });

  it('keeps the source of a copy until the write has ended', () => {
    const copy = { host: 'east', pattern: 'copy', drives: ['disk1', 'disk0'], requests: 2, reserve: 'transaction' };
    const seen = watch(twoHosts({ copy }, { drive: { count: 2 } }));
    const source = seen.facts('reservation').filter(({ actor }) => actor === 'disk1');
    expect(source.map(({ owner }) => owner)).toEqual(times(2, 'a', null));
    expect(source[1].t).toBeGreaterThan(seen.requests.find(({ op }) => op === 'write').t);
  });

  it('lets opposite copies of one host pass each other', async () => {
    const copy = { host: 'east', pattern: 'copy', requests: 10, depth: 2, reserve: 'transaction' };
    const workloads = { up: { ...copy, drives: 'disk' }, down: { ...copy, drives: ['disk1', 'disk0'] } };
    const { total, violations } = await run(twoHosts(workloads, { drive: { count: 2 } }));
    expect([total.requests, violations]).toEqual([40, []]);
  });

  it('leaves the drive free for `yield`', () => {
    const changes = watch(twoHosts({ e: { host: 'east', ...RANDOM, requests: 2, yield: '9ms' } })).facts('reservation');
    expect((changes[2].t - changes[1].t) / MS).toBeCloseTo(9, 1);
  });
});

describe('onBusy', () => {
  const shutOut = (keys, duration = undefined) =>
    watch(twoHosts({ e: HOG, w: { host: 'west', ...RANDOM, at: '1s', requests: 1, ...keys } }), duration);
  const gapsMs = ({ facts }) =>
    facts('rejection').flatMap(({ t }, i, all) => (i > 0 ? [Math.round((t - all[i - 1].t) / MS)] : []));

  it('retries every retryDelay, and gives up on time', () => {
    const seen = shutOut({ retryDelay: '30ms', giveUpAfter: '100ms' });
    expect(gapsMs(seen)).toEqual([30, 30, 30, 10]);
    expect(seen.result.workloads.w).toMatchObject({
      failed: 1,
      busyRejections: 5,
      failures: { 'gave up waiting for the port': 1 },
    });
    expect(seen.result.drives.disk.ports.b.rejections).toBe(5);
  });

  it('backs off by doubling, to 64 times retryDelay', () => {
    expect(gapsMs(shutOut({ onBusy: 'backoff', giveUpAfter: '255ms' }))).toEqual([1, 2, 4, 8, 16, 32, 64, 64, 64]);
  });

  it('fails at once, and pauses before the next request', () => {
    const { w } = shutOut({ onBusy: 'fail', requests: undefined, retryDelay: '10ms' }, '2s').result.workloads;
    expect([w.requests, w.failed, w.busyRejections]).toEqual([0, 100, 100]);
  });

  it('steals after stealAfter, however long retryDelay is', () => {
    const { w } = shutOut({ onBusy: 'steal', stealAfter: '250ms', retryDelay: '1s' }).result.workloads;
    expect([w.requests, w.steals]).toEqual([1, 1]);
    expect(w.breakdownMs.portWait).toBeCloseTo(250, 0);
  });

  describe("behind another workload's request, which retries", () => {
    const behind = (keys) => {
      const west = { host: 'west', pattern: 'random', requests: 1 };
      const w = { ...west, at: '1s', giveUpAfter: '2s' };
      return watch(twoHosts({ e: HOG, w, late: { ...west, at: '1500ms', ...keys } }));
    };

    it('fails at the next refusal', () => {
      const { requests, result } = behind({ onBusy: 'fail' });
      expect(result.workloads.late.failures).toEqual({ 'the other port has the drive': 1 });
      expect(Math.floor(requests.find(({ workload }) => workload === 'late').t / (2 * MS))).toBe(750);
    });

    it('steals stealAfter from its own arrival, and both are served', () => {
      const { facts, result } = behind({ onBusy: 'steal', stealAfter: '300ms' });
      expect(facts('reservation').find(({ owner }) => owner === 'b').t / MS).toBeCloseTo(1800, 0);
      const { w, late } = result.workloads;
      expect([w.requests, w.steals, late.requests, late.steals]).toEqual([1, 0, 1, 1]);
    });
  });

  it('gives up on every queued request in time', () => {
    const { requests } = shutOut({ depth: 5, requests: 5, giveUpAfter: '2s' });
    expect(requests.slice(1).map(({ t }) => Math.round(t / MS))).toEqual(times(5, 3000));
  });

  it('does not give up on a request that queues behind others that are getting on', async () => {
    const { total } = await run(oneDrive({ ...RANDOM, depth: 100, requests: 100, giveUpAfter: '200ms' }));
    expect([total.requests, total.failed]).toEqual([100, 0]);
  });

  it('fails the write of an update that was robbed, sooner than lose the other update', async () => {
    const update = { pattern: 'update', span: 1, requests: 1, reserve: 'transaction' };
    const e = { host: 'east', ...update, compute: '1s' };
    const w = { host: 'west', ...update, at: '100ms', onBusy: 'steal', stealAfter: '100ms' };
    const { workloads, violations } = await run(twoHosts({ e, w }));
    expect([workloads.e.failed, workloads.w.writes, violations]).toEqual([1, 1, []]);
  });
});

describe('path', () => {
  const portsOf = ({ requests }) => requests.flatMap(({ port, failure }) => (failure === null ? [port] : []));
  const cut = (keys) => ({ faults: [{ type: 'cable-cut', drive: 'disk', port: 'a', at: '1s', ...keys }] });

  it.each([
    ['a', 'a'],
    ['b', 'b'],
    ['failover', 'a'],
  ])('%s uses port %s', (path, port) => {
    expect(portsOf(watch(twoPaths({ ...RANDOM, requests: 5, path })))).toEqual(times(5, port));
  });

  it('gives each controller half of four drives with balance', () => {
    const { requests } = watch(twoPaths({ ...RANDOM, requests: 50, path: 'balance' }, { drive: { count: 4 } }));
    const first = requests.filter(({ arrivedNs }) => arrivedNs === 0);
    expect(first.map(({ port }) => port).sort()).toEqual(['a', 'a', 'b', 'b']);
    expect(Math.abs(requests.filter(({ port }) => port === 'a').length - 100)).toBeLessThan(10);
  });

  it('lets go of one port before another workload uses the other', async () => {
    const scenario = twoPaths({ ...RANDOM, requests: 10, path: 'a', reserve: 'hold' });
    scenario.workloads.other = { ...scenario.workloads.load, path: 'b' };
    const { total, drives } = await run(scenario);
    expect([total.requests, total.busyRejections]).toEqual([20, 0]);
    expect(drives.disk.ports.b.reservedShare).toBeGreaterThan(0.3);
  });

  it.each(['failover', 'balance'])('%s goes round a cable that is cut while the drive is free', (path) => {
    const seen = watch(twoPaths({ ...RANDOM, at: '2s', requests: 20, path, pathTimeout: '300ms' }, cut({})));
    expect(portsOf(seen)).toEqual(times(20, 'b'));
    expect(seen.result.total.failovers).toBe(1);
    expect(seen.result.total.latencyMs.max).toBeLessThan(300 + 50);
  });

  it('does not fail over from a fixed port', async () => {
    const { total } = await run(twoPaths({ ...RANDOM, at: '2s', requests: 2, path: 'a', giveUpAfter: '3s' }, cut({})));
    expect([total.failed, total.failovers]).toEqual([2, 0]);
  });

  it('is shut out by its own reservation, unless it steals', async () => {
    const held = { ...RANDOM, reserve: 'hold', requests: 60, giveUpAfter: '3s' };
    expect((await run(twoPaths(held, cut({})))).total.failed).toBeGreaterThan(10);
    const { total, violations } = await run(twoPaths({ ...held, onBusy: 'steal' }, cut({})));
    expect([total.requests, total.steals, total.failovers, violations]).toEqual([60, 1, 1, []]);
    expect(total.longestGapMs).toBeLessThan(1000 + 1000 + 100);
  });

  it('frees that reservation when the cable is mended', async () => {
    const { total, violations } = await run(twoPaths({ ...RANDOM, reserve: 'hold', requests: 60 }, cut({ for: '2s' })));
    expect([total.requests, total.failovers, violations]).toEqual([60, 1, []]);
    expect(total.longestGapMs).toBeLessThan(2000 + 1300);
  });

  it('frees the drive for the other host, though its own work has failed and ended', async () => {
    const e = { host: 'east', pattern: 'sequential', sectors: 3360, requests: 1, giveUpAfter: '1500ms' };
    const w = { host: 'west', ...RANDOM, at: '500ms', requests: 1 };
    const { workloads } = await run(twoHosts({ e, w }, cut({ for: '10s' })));
    expect([workloads.e.failed, workloads.w.requests]).toEqual([1, 1]);
    expect(Math.abs(workloads.w.latencyMs.max - 11_150)).toBeLessThan(700);
  });

  it('waits for sound hardware, however short pathTimeout is and however slow the host', async () => {
    const scenario = twoPaths({ ...RANDOM, requests: 30, pathTimeout: '1us' });
    for (const interruptLatency of ['5us', '3s']) {
      scenario.hosts.iop.interruptLatency = interruptLatency;
      expect((await run(scenario)).total).toMatchObject({ requests: 30, failovers: 0, retries: 0 });
    }
  });
});

describe('host-crash', () => {
  const crash = (keys) => ({ type: 'host-crash', host: 'east', at: '1s', ...keys });
  const busy = { host: 'east', ...RANDOM, depth: 3 };
  const late = { host: 'west', ...RANDOM, at: '1500ms', requests: 1 };

  it('fails what was outstanding, sends nothing more, and keeps the reservation', () => {
    const seen = watch(twoHosts({ e: { ...busy, reserve: 1000 }, w: late }, { faults: [crash({})] }), '10s');
    const { e, w } = seen.result.workloads;
    expect([e.failed, e.unfinished, w.requests, w.unfinished]).toEqual([3, 0, 0, 1]);
    expect(seen.requests.at(-1)).toMatchObject({ t: SECOND, failure: 'the host crashed' });
    expect(ownersOf(seen)).toEqual(['a']);
    expect(kindsOf(seen.result)).toEqual(['starvation']);
  });

  it('starts again after the last of two overlapping crashes, and issues what is left', () => {
    const faults = [crash({ for: '2s' }), crash({ at: '2s', for: '2s' })];
    const { result, facts } = watch(twoHosts({ e: { ...busy, requests: 100 } }, { faults }));
    expect([result.total.requests, result.total.failed, result.violations]).toEqual([97, 3, []]);
    expect(facts('arrival').find(({ t }) => t > SECOND).t).toBe(4 * SECOND);
  });

  it('lets go on starting again, even with nothing left to do', async () => {
    const e = { host: 'east', pattern: 'sequential', sectors: 3360, requests: 1 };
    const { workloads } = await run(twoHosts({ e, w: late }, { faults: [crash({ for: '2s' })] }));
    expect(workloads.w.breakdownMs.portWait).toBeGreaterThan(1500);
    expect(workloads.w.breakdownMs.portWait).toBeLessThan(1502);
  });

  it.each([
    ['0s', 2],
    ['1s', 2],
    ['3s', 3],
  ])('starts a stream that is due at %s when both it and the host are ready', (at, seconds) => {
    const faults = [crash({ at: '0s', for: '2s' })];
    const { requests } = watch(twoHosts({ e: { ...busy, at, requests: 1 } }, { faults }));
    expect(requests.map(({ arrivedNs }) => arrivedNs)).toEqual([seconds * SECOND]);
  });

  it('has no open-loop arrivals while it is down, and forgets an update that it was computing', () => {
    const e = { host: 'east', pattern: 'update', rate: 5, compute: '900ms', requests: 30, reserve: 'transaction' };
    const { result, facts } = watch(twoHosts({ e }, { faults: [crash({ for: '2s' })] }));
    expect(facts('arrival').filter(({ t }) => t >= SECOND && t <= 3 * SECOND)).toEqual([]);
    expect(result.total.reads - result.total.writes).toBe(1);
    expect([result.total.reads + result.total.failed, result.total.unfinished]).toEqual([30, 0]);
  });
});
