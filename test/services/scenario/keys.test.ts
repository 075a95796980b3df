import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../index.js';
import { mean, REVOLUTION_MS, twoHosts, watch } from '../../support/laboratory.js';
import { oneDrive, run } from '../../support/simulation.js';

const subsystem = (drives, rest = {}) => ({
  hosts: { iop: { type: 'cray-iop', count: 'auto' } },
  controllers: { dcu: { type: 'dcu-5', count: 'auto', host: 'iop' } },
  drives: typeof drives === 'number' ? { disk: { type: 'dd-49', count: drives, a: 'dcu' } } : drives,
  ...rest,
});
const load = (keys) => ({ workloads: { load: { host: 'iop', pattern: 'random', ...keys } } });

describe('phase', () => {
  const phasesOf = (document, options) => parseScenario(document, options).drives.map(({ phase }) => phase);

  it('is 0 for one drive or no workload, and otherwise drawn from the seed and the name', () => {
    expect([phasesOf(subsystem(1, load())), phasesOf(subsystem(2))]).toEqual([[0], [0, 0]]);
    const many = phasesOf(subsystem(400, load()));
    expect(new Set(many).size).toBe(400);
    expect(Math.abs(mean(many) - 0.5)).toBeLessThan(0.05);
    expect(phasesOf(subsystem(2, load()))).toEqual(many.slice(0, 2));
    expect(phasesOf(subsystem(2, load()), { seed: 2 })[0]).not.toBe(many[0]);
  });

  it('makes a stripe over eight drives wait 8/9 of a turn, and half a turn when they are in step', async () => {
    const waitMs = async (seed, drive) => {
      const drives = { disk: { type: 'dd-49', count: 8, a: 'dcu', ...drive } };
      const striped = subsystem(drives, { seed, ...load({ stripe: 1, sectors: 8, requests: 30 }) });
      return (await run(striped)).total.breakdownMs.rotation;
    };
    const seeds = Array.from({ length: 10 }, (_, seed) => seed);
    expect(Math.abs(mean(await Promise.all(seeds.map((seed) => waitMs(seed)))) / REVOLUTION_MS - 8 / 9)).toBeLessThan(
      0.03,
    );
    expect(
      Math.abs(mean(await Promise.all(seeds.map((seed) => waitMs(seed, { phase: 0 })))) / REVOLUTION_MS - 0.52),
    ).toBeLessThan(0.06);
  });
});

describe('count: auto', () => {
  it.each([
    [1, 1, 1],
    [4, 1, 1],
    [5, 2, 1],
    [16, 4, 1],
    [17, 5, 2],
    [48, 12, 3],
  ])('holds %i drives on %i DCUs and %i IOPs', (drives, dcus, iops) => {
    const { controllers, hosts } = parseScenario(subsystem(drives));
    expect([controllers.length, hosts.length]).toEqual([dcus, iops]);
  });

  it('is the least count that is accepted, for any groups, ports, slots and named members', () => {
    const port = fc.constantFrom('dcu', 'dcu', 'dcu/1', 'dcu2', undefined);
    const entry = fc.record({ type: fc.constant('dd-49'), count: fc.integer({ min: 1, max: 9 }), a: port, b: port });
    const countOf = (drives, count) => {
      try {
        return parseScenario(subsystem({ ...Object.fromEntries(drives.map((each, i) => ['xyz'[i], each])) }), {
          set: [`controllers.dcu.count=${count}`],
        }).controllers.length;
      } catch {
        return undefined;
      }
    };
    const property = fc.property(fc.array(entry, { minLength: 1, maxLength: 3 }), (drives) => {
      const least = [1, 2, 3, 4, 5, 6, 7, 8, 9].find((count) => countOf(drives, count));
      expect(countOf(drives, 'auto')).toBe(least);
    });
    fc.assert(property, { seed: 14, numRuns: 60 });
  });
});

describe('models', () => {
  const models = { Quick: { like: 'dd-49', rpm: 5400, heads: 4 }, quicker: { like: 'quick', rpm: 7200 } };

  it('give what the same keys on the drive would, under any that it has itself', () => {
    const drivesOf = (drive) => parseScenario(oneDrive(undefined, { drive, models })).drives;
    expect(drivesOf({ type: 'quick' })).toEqual(drivesOf({ rpm: 5400, heads: 4 }));
    expect(drivesOf({ type: 'QUICKER', heads: 2 })).toEqual(drivesOf({ rpm: 7200, heads: 2 }));
  });

  it.each([
    [{ quick: { like: 'dd-49', heads: 99 } }, 'models.quick.heads: 99 is more than'],
    [{ quick: { like: 'dd-49', a: 'dcu' } }, 'models.quick.a: unknown key'],
    [{ quick: { like: 'slow' }, slow: { like: 'quick' } }, 'in a circle'],
    [{ quick: { rpm: 1 } }, 'models.quick.like: is missing'],
    [{ quick: { like: 'dd-49' }, 'dd-29': { like: 'dd-49' } }, 'already the name of a drive type'],
    [{ quack: { like: 'dd-49' } }, 'unknown type "quick"; did you mean quack?'],
  ])('refuse %j', (bad, message) => {
    expect(() => parseScenario(oneDrive(undefined, { drive: { type: 'quick' }, models: bad }))).toThrow(message);
  });
});

describe('a seek table', () => {
  const seeking = (table) => oneDrive({ pattern: 'random', requests: 300 }, { drive: { seek: { table } } });

  it('gives each seek the time on the line between its neighbours, and the nearest end beyond them', () => {
    const seeks = watch(seeking({ 20: '3ms', 100: '7ms', 500: '9ms' })).facts('seek');
    expect(seeks.length).toBeGreaterThan(290);
    for (const { fromCylinder, toCylinder, durationNs } of seeks) {
      const distance = Math.min(Math.max(Math.abs(toCylinder - fromCylinder), 20), 500);
      expect(durationNs).toBe(distance < 100 ? 3e6 + (distance - 20) * 50_000 : 7e6 + (distance - 100) * 5000);
    }
  });

  it('has the mean that arithmetic gives: a third of the stroke, on a straight line', () => {
    const { drives, warnings } = parseScenario(seeking({ 1: '10us', 1000: '10ms' }));
    expect(drives[0].seek).toMatchObject({
      minNs: 10_000,
      averageNs: Math.round((887 / 3) * 10_000),
      maxNs: 8_850_000,
    });
    expect(warnings).toEqual([]);
    expect(parseScenario(seeking({ 1: '1ms' })).warnings[0]).toContain('a full stroke is 885');
  });

  it.each([{}, { 0: '1ms' }, { 1.5: '1ms' }, { 1: 2 }, { 1: '61s' }, [1]])('refuses %j', (table) => {
    expect(() => parseScenario(seeking(table))).toThrow('drives.disk.seek.table');
  });
});

describe('a workload', () => {
  it('shares totalRate among its streams', async () => {
    const { total } = await run(subsystem(20, { duration: '5s', ...load({ totalRate: 200 }) }));
    expect(Math.abs(total.requests + total.unfinished - 1000)).toBeLessThan(3 * Math.sqrt(1000));
    expect(() => parseScenario(subsystem(2, load({ totalRate: 2, rate: 1 })))).toThrow('cannot be used with rate');
  });

  it.each(['random', 'sequential', 'hotspot'])('draws %s sizes by their weights, within its span', (pattern) => {
    const { requests } = watch(oneDrive({ pattern, sectors: { 1: 3, 5: 1, 9: 0 }, span: 12, requests: 800 }));
    expect(new Set(requests.map(({ sectors }) => sectors))).toEqual(new Set([1, 5]));
    expect(Math.abs(mean(requests.map(({ sectors }) => +(sectors === 5))) - 0.25)).toBeLessThan(0.05);
    expect(Math.max(...requests.map(({ sector, sectors }) => sector + sectors))).toBe(12);
  });

  it.each([{}, { 1: 0 }, { 0: 1 }, { big: 1 }, { 1: -1 }, { 400_000: 1 }])('refuses the sizes %j', (sectors) => {
    expect(() => parseScenario(oneDrive({ pattern: 'random', sectors }))).toThrow('workloads.load.sectors');
  });

  it.each([
    { onBusy: 'fail' },
    { stealAfter: '2s' },
    { path: 'balance' },
    { yield: '1ms' },
    { schedule: 'look' },
    { priority: 3 },
  ])('warns of %j alone on one port, where it indeed changes nothing', async (keys) => {
    const [plain, idle] = [{}, keys].map((more) => oneDrive({ pattern: 'random', requests: 20, ...more }));
    expect(parseScenario(idle).warnings).toEqual([expect.stringContaining(`${Object.keys(keys)[0]}: has no effect`)]);
    expect((await run(idle)).digest).toBe((await run(plain)).digest);
  });

  it('does not warn of them where they matter', () => {
    const east = { host: 'east', pattern: 'random', onBusy: 'steal', stealAfter: '2s', yield: '1ms', priority: 1 };
    expect(
      parseScenario(twoHosts({ east, deep: { host: 'east', pattern: 'random', schedule: 'look', depth: 4 } })).warnings,
    ).toEqual([]);
  });
});

it.each([
  ['trident-host', { type: 'trident-1150', buffer: 1024, autoCorrect: true }, 't-80', 'autoCorrect'],
  ['multibus', { type: 'xylogics-450', eccMode: 2 }, 'cdc-9762', 'eccMode'],
])("warns that a %s's error correction has no effect without a fault", (host, controller, drive, key) => {
  const scenario = {
    hosts: { host: { type: host } },
    controllers: { controller: { ...controller, host: 'host' } },
    drives: { disk: { type: drive, a: 'controller' } },
    workloads: { load: { host: 'host', pattern: 'random' } },
  };
  const faults = [{ type: 'flaw', drive: 'disk', sector: 0, offset: 0, xor: [1] }];
  expect(parseScenario(scenario).warnings).toEqual([expect.stringMatching(`${key}: has no effect .* no faults`)]);
  expect(parseScenario({ ...scenario, faults }).warnings).toEqual([]);
});
