import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeMessage, models, parseScenario, simulate } from '../../../index.js';
import {
  anyFault,
  CYLINDER_RATE,
  expectSoundUnderFaults,
  itKeepsTheMechanicsFigures,
  itRecoversFromFaults,
  SMALL_DRIVE,
} from '../../support/parallel-head-drive.js';
import { deterministic, ENGINES, example, openConsole, run } from '../../support/simulation.js';
import { oneCray, SECTOR_NS, threeHosts, withStation } from './support.js';

const CONTROLLER_FAULTS = [
  { type: 'channel-parity', controller: 'dc', count: 2 },
  { type: 'channel-parity', controller: 'dc', direction: 'input', count: 2 },
  { type: 'cell-counter', controller: 'dc', count: 2 },
];
const fault = (hosts) => anyFault(hosts, [fc.constantFrom(...CONTROLLER_FAULTS)]);

describe('the CDC 819 mechanism', () => {
  itKeepsTheMechanicsFigures(oneCray, 'cray', 2);

  it('holds 2,424,176,640 bits', () => expect(8 * models()['cdc-819'].capacityBytes).toBe(2_424_176_640));
});

describe("the 819 controller's one data path", () => {
  const fourUnits = (load, count = 4) =>
    run(oneCray({ duration: '20s', drive: { count }, workloads: { load: { host: 'cray', ...load } } }));

  it('gives four streams no more than one would get', async () => {
    const { total, resources } = await fourUnits({ pattern: 'sequential', sectors: 180, span: 180 });
    // Each cylinder's turn waits one revolution for its first sector.
    expect(total.mbitPerSecond / CYLINDER_RATE).toBeCloseTo(10 / 11, 1);
    expect(total.breakdownMs.pathWait / total.latencyMs.mean).toBeCloseTo(3 / 4, 1);
    expect(resources['dc.path'].utilisation).toBeGreaterThan(0.98);
    expect(resources['dc.path'].meanWaitMs).toBeGreaterThan(0);
  });

  it('overlaps seeks', async () => {
    const [one, four] = [await fourUnits({ pattern: 'random' }, 1), await fourUnits({ pattern: 'random' })];
    expect(one.total.breakdownMs.pathWait).toBe(0);
    expect(four.total.requests / one.total.requests).toBeGreaterThan(3);
    expect(four.total.breakdownMs.overhead).toBeLessThan(0.5);
  });
});

describe("the 819's driver", () => {
  itRecoversFromFaults(oneCray, 'cray');

  it.each(CONTROLLER_FAULTS)('retries after %j', async (trouble) => {
    const load = { host: 'cray', pattern: 'random', sectors: 20, writes: 0.2, requests: 10, span: 180 };
    const { total, violations } = await run(oneCray({ workloads: { load }, faults: [{ ...trouble, at: '50ms' }] }));
    expect([total.requests, violations]).toEqual([10, []]);
    expect(total.retries).toBeGreaterThan(0);
  });

  it.each(['contention', 'station'])('serves both hosts of the %s example, alike on both engines', async (name) => {
    const scenario = example(`cray-819-${name}.yaml`, { set: ['duration=1100ms'] });
    const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
    for (const { requests, failed } of Object.values(compiled.workloads))
      expect([requests > 1, failed]).toEqual([true, 0]);
    expect(compiled.violations).toEqual([]);
    expect(deterministic(compiled)).toEqual(deterministic(xstate));
  });

  it.each([
    ['at random', { pattern: 'random', writes: 0.5 }],
    ['streaming', { pattern: 'sequential', sectors: 18, span: 180 }],
    ['releasing', { pattern: 'random', writes: 0.5, reserve: 'request' }],
  ])('starves neither a mainframe %s nor a station on the same arm', async (_, load) => {
    const workloads = { cray: { host: 'cray', ...load }, mini: { host: 'mini', pattern: 'random', writes: 0.5 } };
    const result = await run(withStation({ duration: '20s', workloads }));
    for (const { failed, longestGapMs, oldestUnfinishedMs } of Object.values(result.workloads)) {
      expect([failed, Math.max(longestGapMs, oldestUnfinishedMs) < 1500]).toEqual([0, true]);
    }
    expect(result.violations).toEqual([]);
  });

  it('counts no retry and no failure when two late hosts merely interrupt one another', async () => {
    const load = { pattern: 'random', sectors: 3, writes: 0.5, requests: 20 };
    const scenario = withStation({ workloads: { cray: { host: 'cray', ...load }, mini: { host: 'mini', ...load } } });
    for (const host of Object.values(scenario.hosts)) host.interruptLatency = '30ms';
    expect(await run(scenario)).toMatchObject({ total: { requests: 40, retries: 0 }, violations: [] });
  });

  it("counts no retry while several units wait out a station's cylinder", async () => {
    // The station takes 17.59 ms for each sector, and so keeps the controller for over 3 s.
    const workloads = {
      mini: { host: 'mini', drives: 'disk0', pattern: 'sequential', sectors: 180, writes: 1, requests: 1 },
      first: { host: 'cray', drives: 'disk1', pattern: 'random', at: '100ms', requests: 1 },
      second: { host: 'cray', drives: 'disk2', pattern: 'random', at: '200ms', requests: 1 },
    };
    const result = await run(withStation({ drive: { count: 3 }, workloads }));
    expect(result.total).toMatchObject({ requests: 3, retries: 0 });
    expect(result.workloads.second.latencyMs.max).toBeGreaterThan(2500);
  });

  const write = (keys) =>
    run(oneCray({ workloads: { load: { host: 'cray', pattern: 'sequential', writes: 1, ...keys } } }));

  it('ends a lone write only when it has been recorded', async () => {
    expect((await write({ start: 5, requests: 1 })).virtualNs / SECTOR_NS).toBeCloseTo(6, 0);
  });

  it.each([
    { requests: 1 },
    { requests: 1, sectors: 18 },
    { requests: 9, think: '20ms' },
    { requests: 9, reserve: 'request' },
    { requests: 9, pattern: 'random', sectors: 18 },
  ])('shows every sector of transfer in writes that do not stream: %j', async (keys) => {
    const { transfer } = (await write(keys)).total.breakdownMs;
    expect((transfer * 1e6) / SECTOR_NS).toBeCloseTo(keys.sectors ?? 1, 1);
  });

  it.each([1, 6])('loses no revolution in writes of %d sectors at depth 2, wherever they start', async (sectors) => {
    const { drives, virtualNs } = await write({ start: 7, sectors, requests: 10, depth: 2 });
    expect(drives.disk.lostRevolutions).toBe(0);
    expect(virtualNs / SECTOR_NS).toBeCloseTo(7 + 10 * sectors, 1);
  });

  it('loses a revolution between writes at depth 1, since the next block cannot be in a buffer in time', async () => {
    const { virtualNs } = await write({ start: 7, sectors: 3, requests: 10 });
    expect(virtualNs / SECTOR_NS).toBeCloseTo(7 + 10 * 3 + 9 * 18, 1);
  });

  it("does not let one unit's stream of writes keep the channel from another", async () => {
    const load = { host: 'cray', pattern: 'sequential', writes: 1, span: 180, depth: 4 };
    const streams = { a: { ...load, drives: 'disk0' }, b: { ...load, drives: 'disk1' } };
    const { workloads } = await run(oneCray({ duration: '1s', drive: { count: 2 }, workloads: streams }));
    // Each turn takes at most a sector for its ID, a revolution, and its own sector.
    expect(Math.min(workloads.a.requests, workloads.b.requests)).toBeGreaterThan(1e9 / (2 * 20 * SECTOR_NS));
  });

  it('refuses transactions on a shared controller', () => {
    const workloads = { load: { host: 'cray', pattern: 'update', reserve: 'transaction', requests: 1 } };
    expect(() => parseScenario(withStation({ workloads }))).toThrow(/reserve.*excludes nobody/s);
    expect(parseScenario(oneCray({ workloads })).workloads).toHaveLength(1);
  });

  it('fails over to the other port when a cable is cut', async () => {
    const load = { host: 'cray', pattern: 'random', requests: 5 };
    const scenario = oneCray({
      drive: { b: 'far' },
      workloads: { load },
      faults: [{ type: 'cable-cut', drive: 'disk', port: 'a' }],
    });
    const { total } = await run({
      ...scenario,
      controllers: { ...scenario.controllers, far: scenario.controllers.dc },
    });
    expect(total).toMatchObject({ requests: 5, failovers: 1 });
  });

  it('stays sound with three hosts, whatever faults come and go', () =>
    expectSoundUnderFaults(threeHosts, ['cray', 'mini', 'other'], fault(['cray', 'mini', 'other']), 40));
});

describe('an 819 controller given functions at random', () => {
  const word = fc.oneof(
    fc.nat(0xffff),
    fc.tuple(fc.constantFrom(0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7), fc.nat(3)).map(([code, low]) => (code << 12) | low),
  );
  const step = fc.oneof(
    { weight: 4, arbitrary: word.map((each) => `send # ${each}`) },
    {
      weight: 8,
      arbitrary: fc.constantFrom('input # 0 40ms', 'input # 0 40ms', 'input # 9 300us', 'output # 0 40ms', 'step 1ms'),
    },
    { weight: 1, arbitrary: fault([]).map((each) => `fault ${JSON.stringify(each)}`) },
  );

  it('describes every message, agrees on both engines, and works afterwards', () => {
    const host = fc.constantFrom('cray', 'cray', 'cray', 'cray', 'mini', 'other');
    for (const steps of fc.sample(fc.array(fc.tuple(host, step), { minLength: 150, maxLength: 150 }), {
      seed: 8,
      numRuns: 12,
    })) {
      const digests = ENGINES.map((engine) => {
        const { send, simulation } = openConsole(threeHosts({ drive: { ...SMALL_DRIVE, b: 'far/0' } }), { engine });
        const texts = [];
        simulation.messages$.subscribe((line) => texts.push(String(describeMessage(line))));
        for (const [name, line] of steps) send(`use ${name}\n${line.replace('#', name === 'other' ? 'far' : 'dc')}`);
        send('step 2s\nuse other\nsend far 0x3000\nuse cray\nsend dc 0x2000\nsend dc 0x4000\nsend dc 0x0021');
        expect([send('input dc 0'), send('input dc 0')]).toMatchObject([
          { value: 1 },
          { parcels: 2048, overflow: false },
        ]);
        expect(texts.filter((text) => /undefined|NaN/.test(text))).toEqual([]);
        return simulation.result().digest;
      });
      expect(digests[0]).toBe(digests[1]);
    }
  });
});
