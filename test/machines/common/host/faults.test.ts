import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../../index.js';
import { main, stepped } from '../../../programs/support.js';
import { MS, SECOND, twoHosts, watch } from '../../../support/laboratory.js';
import { shuffledExchange, simulateInMemory } from '../../../support/nats-memory.js';
import { deterministic, openConsole, run } from '../../../support/simulation.js';
import { DRIVES, on, SHARED_DRIVES } from './support.js';

const BUSY = { host: 'east', pattern: 'random', sectors: 3, writes: 0.5, requests: 40 };
const pause = (at, lasts) => ({ type: 'host-pause', host: 'east', at, for: lasts });
const between = (facts, fromNs, toNs) => facts.filter(({ t }) => t > fromNs && t < toNs);

describe('host-pause', () => {
  it.each(DRIVES)('stops the driver of a %s, and no timeout runs out meanwhile', (type) => {
    const e = { ...BUSY, at: '2s', depth: 3, giveUpAfter: '3s' };
    const { result, facts } = watch(on(type, { e }, { faults: [pause('2200ms', '2min')] }));
    expect(between(facts('request'), 2200 * MS, 122_200 * MS)).toEqual([]);
    // The controller has a second to finish what it was given.
    expect(between([...facts('transfer'), ...facts('seek')], 3200 * MS, 122_200 * MS)).toEqual([]);
    expect(result).toMatchObject({ violations: [], total: { requests: 40, failed: 0, failovers: 0 } });
    expect(result.total.latencyMs.max).toBeGreaterThan(120_000);
  });

  it('postpones thinking, computing and a closed loop that is due', () => {
    const arrivals = (keys, faults) =>
      watch(twoHosts({ e: { host: 'east', pattern: 'random', requests: 2, ...keys } }, { faults })).facts('arrival');
    for (const keys of [{ think: '1s' }, { pattern: 'update', compute: '1s' }])
      expect(arrivals(keys, [pause('500ms', '3s')])[1].t - arrivals(keys, [])[1].t).toBe(3 * SECOND);
    expect(arrivals({ at: '1s' }, [pause('500ms', '3s')])[0].t).toBe(3500 * MS);
  });

  it('lets an open loop arrive as before, and serves it afterwards', () => {
    const e = { host: 'east', pattern: 'random', rate: 20, requests: 60 };
    const [plain, paused] = [[], [pause('1s', '1s')]].map((faults) => watch(twoHosts({ e }, { faults })));
    expect(paused.facts('arrival').map(({ t }) => t)).toEqual(plain.facts('arrival').map(({ t }) => t));
    expect(between(paused.facts('access-began'), SECOND, 2 * SECOND)).toEqual([]);
    expect(paused.result.total.requests).toBe(60);
  });

  it('counts neither toward a steal nor toward starvation', () => {
    const e = { host: 'east', pattern: 'random', requests: 1, at: '1s', onBusy: 'steal', stealAfter: '500ms' };
    const w = { host: 'west', pattern: 'random', requests: 1, reserve: 'hold' };
    const { facts, result } = watch(twoHosts({ e, w }, { faults: [pause('1200ms', '10s')] }));
    expect(facts('reservation').find(({ owner }) => owner === 'a').t / MS).toBeCloseTo(11_500, 0);
    expect(result.violations).toEqual([]);
  });

  it('gives way to a crash, which fails what arrived meanwhile, and the host starts when both have ended', () => {
    const faults = [pause('1s', '3s'), { type: 'host-crash', host: 'east', at: '2s', for: '1s' }];
    const { facts, result } = watch(
      twoHosts({ e: { host: 'east', pattern: 'random', rate: 20, requests: 60 } }, { faults }),
    );
    const states = facts('host').map(({ t, state }) => [t / SECOND, state]);
    expect(states).toEqual([
      [1, 'paused'],
      [2, 'crashed'],
      [4, 'running'],
    ]);
    const open =
      facts('arrival').filter(({ t }) => t < 2 * SECOND).length - between(facts('request'), 0, SECOND).length;
    expect(result.total).toMatchObject({ failed: open, requests: 60 - open, unfinished: 0 });
  });
});

describe('power-loss', () => {
  it.each(DRIVES)("of a host stops a %s's transfer at once, and service comes back", (type) => {
    const e = { host: 'east', pattern: 'sequential', sectors: 300, writes: 1, requests: 3, at: '2s' };
    const atNs =
      watch(on(type, { e }))
        .facts('transfer')
        .filter(({ op }) => op === 'write')[20].t + 1000;
    const { facts, result } = watch(
      on(type, { e }, { faults: [{ type: 'power-loss', host: 'east', at: `${atNs}ns`, for: '1s' }] }),
    );
    expect(between(facts('transfer'), atNs, atNs + SECOND).filter(({ sector }) => sector >= 0)).toEqual([]);
    expect(result).toMatchObject({ violations: [], total: { requests: 2, failed: 1 } });
  });

  it.each([
    [{}, /power-loss needs host or drive$/m],
    [{ host: 'east', drive: 'disk' }, /host or drive, but not both/],
    [{ drive: 'east' }, /east/],
  ])('is refused with %j', (keys, message) => {
    expect(() => parseScenario(twoHosts({}, { faults: [{ type: 'power-loss', ...keys }] }))).toThrow(message);
  });
});

it.each(DRIVES)(
  'pauses and losses of power give a %s one result on both engines and in any placement',
  async (type) => {
    const faults = [
      pause('2050ms', '70ms'),
      { type: 'power-loss', host: 'east', at: '2250ms', for: '30ms' },
      pause('2270ms', '50ms'),
      { type: 'power-loss', drive: 'disk', at: '2500ms', for: '10ms' },
    ];
    const written = on(type, { e: { ...BUSY, at: '2s', requests: 14, depth: 2 } }, { faults, duration: '4s' });
    const expected = deterministic(await run(written));
    expect(deterministic(await run(written, { engine: 'xstate' }))).toEqual(expected);
    const options = { placement: 'actor', workers: 2, exchange: shuffledExchange(1) };
    expect(deterministic(await simulateInMemory(parseScenario(written), options))).toEqual(expected);
  },
);

it.each(['host-crash', 'host-pause', 'power-loss'])('during a %s, the console can only look', (type) => {
  const { simulation, send } = openConsole(twoHosts({}));
  send(`fault { type: ${type}, host: east, for: 1s }`);
  const answers = (...lines) => lines.map((line) => simulation.command(line).ok);
  expect(answers('fn dcuA/0 DIA:1 0o012524', 'poke 0 7', 'peek 0', 'flags dcuA/0')).toEqual([false, false, true, true]);
  send('step 1001ms');
  expect(answers('fn dcuA/0 DIA:1 0o012524', 'poke 0 7')).toEqual([true, true]);
});

describe.each(SHARED_DRIVES)('on a %s', (type) => {
  const once = { pattern: 'sequential', requests: 1, retryDelay: '100ms' };
  const e = { host: 'east', ...once };
  const releaseNs = () => watch(on(type, { e }, { hosts: 2 })).facts('reservation')[1].t;
  const cut = (atNs, lasts) => ({ type: 'cable-cut', drive: 'disk', port: 'a', at: `${atNs}ns`, for: lasts });

  it.each([
    ['1ms', 1],
    ['30s', 30_000],
  ])('a release that a cut of %s swallows is made good within two probes', (lasts, lastsMs) => {
    const atNs = releaseNs();
    const freed = watch(on(type, { e }, { hosts: 2, faults: [cut(atNs, lasts)] }))
      .facts('reservation')
      .at(-1);
    expect(freed.owner).toBe(null);
    expect((freed.t - atNs) / MS - lastsMs).toBeGreaterThan(0);
    expect((freed.t - atNs) / MS - lastsMs).toBeLessThan(3000);
  });

  it('also when the host restarts during the cut, and the cut lasts an hour', async () => {
    const faults = [cut(releaseNs(), '1h'), { type: 'host-crash', host: 'east', at: '2s', for: '1s' }];
    const { workloads } = await run(on(type, { e, w: { host: 'west', ...once, at: '62min' } }, { hosts: 2, faults }));
    expect(workloads.w).toMatchObject({ requests: 1, busyRejections: 0 });
  });

  it.each([
    ['lost', { type: 'power-loss', drive: 'disk', at: '1s', for: '1s' }],
    ['lost', pause('900ms', '3min'), { type: 'power-loss', drive: 'disk', at: '1s', for: '1s' }],
    ['ok', pause('900ms', '3min')],
  ])("a program's reservation is %s after %j", (code, ...faults) => {
    const program = main(`
      const attempt = (act) => act.then(() => 'ok', (error) => error.code).then((code) => io.note('code', code));
      await io.reserve('disk');
      await io.sleep('2min');
      await attempt(io.write('disk', 1, Uint8Array.of(1)));
      await io.release('disk');
      io.note('holds', (await io.read('disk', 1))[0] === 1);`);
    const { values } = stepped(program, {
      ...on(type, {}, { hosts: 2 }),
      faults,
      load: { host: 'east' },
      duration: '10min',
    });
    expect(values).toEqual([code, code === 'ok']);
  });
});

it("a slow drive's long turn at a controller is not taken for its neighbour's silence", async () => {
  const scenario = on('cdc-819', { w: { host: 'east', pattern: 'update', requests: 10, reserve: 'transaction' } });
  scenario.drives.slow = { type: 'cdc-819', a: 'ca', rpm: 45 };
  expect((await run(scenario)).total).toMatchObject({ requests: 40, failed: 0, retries: 0 });
});
