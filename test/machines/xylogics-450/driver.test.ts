import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadScenario, simulate } from '../../../index.js';
import { nextBelow, seededRandom } from '../../../shared/sim/random.js';
import { scratch } from '../../support/cli.js';
import { deterministic, ENGINES, example, run } from '../../support/simulation.js';
import * as m from './rig.js';
import { rig, sharedDrive, system } from './rig.js';

const load = (keys = {}) => ({ load: { host: 'bus', pattern: 'sequential', sectors: 8, requests: 10, ...keys } });
const mixed = (keys = {}) => load({ pattern: 'random', writes: 0.5, span: 200, requests: 60, ...keys });
const flaw = (sector, xor, keys = {}) => ({ type: 'flaw', drive: 'disk', sector, offset: 7, xor, ...keys });
const LONG = [0xff, 0xff, 0xff];

describe('the driver (2.6.3)', () => {
  it.each([
    ['two short flaws', 0, [flaw(9, [1]), flaw(15, [3])], { corrected: 2, retries: 0, failed: 0 }],
    ['two short flaws in one IOPB', 2, [flaw(9, [1]), flaw(15, [3])], { corrected: 1, retries: 0, failed: 0 }],
    ['a short flaw', 3, [flaw(9, [1])], { corrected: 0, retries: 2, failed: 1 }],
    ['a flaw before a bad ID', 3, [flaw(9, [1]), { type: 'bad-id', sector: 10, for: '60ms' }], { failed: 1 }],
    ['a long flaw twice', 0, [flaw(9, LONG, { reads: 2 })], { retries: 2, failed: 0 }],
    ['a long flaw for good', 2, [flaw(9, LONG)], { retries: 2, failed: 1 }],
    ['a bad ID', 0, [{ type: 'bad-id', sector: 9 }], { retries: 2, failed: 1 }],
    ['a failed seek', 0, [{ type: 'seek-error' }], { retries: 1, failed: 0 }],
    ['four failed seeks', 0, [{ type: 'seek-error', count: 4 }], { retries: 2, failed: 0 }],
    ['six failed seeks', 0, [{ type: 'seek-error', count: 6 }], { failed: 1 }],
    ['a passing fault', 0, [{ type: 'smd-fault', for: '1us' }], { retries: 1, failed: 0 }],
    ['a moment not ready', 0, [{ type: 'not-ready', at: '20ms', for: '5ms' }], { retries: 1, failed: 0 }],
    ['a stopped drive', 0, [{ type: 'not-ready' }], { failed: 10 }],
    [
      'a moment with no cable',
      0,
      [{ type: 'cable-cut', port: 'a', at: '19ms', for: '5ms' }],
      { retries: 1, failed: 0 },
    ],
    ['write protection', 0, [{ type: 'write-protect' }], { failed: 0 }],
  ])('reads through %s in ECC mode %d', async (_, eccMode, faults, total) => {
    const scenario = system({
      controller: { eccMode },
      workloads: load(),
      faults: faults.map((fault) => ({ drive: 'disk', ...fault })),
    });
    expect(await run(scenario)).toMatchObject({ total: { unfinished: 0, ...total }, violations: [] });
  });

  it('delivers wrong data in ECC mode 1, which the checker sees', async () => {
    const { violations } = await run(system({ controller: { eccMode: 1 }, workloads: load(), faults: [flaw(9, [1])] }));
    expect(violations.map(({ kind }) => kind)).toEqual(['corruption']);
  });

  it('does not retry a protected write', async () => {
    const scenario = system({ workloads: load({ writes: 1 }), faults: [{ type: 'write-protect', drive: 'disk' }] });
    expect((await run(scenario)).total).toMatchObject({ failed: 10, retries: 0 });
  });

  it.each([
    [{ drive: { cylinders: 1, heads: 1, sectorsPerTrack: 1 } }, { sectors: 1, span: 1 }],
    [{ drive: { type: 'smd', cylinders: 2048, heads: 255, sectorsPerTrack: 128 } }, { start: 2048 * 255 * 128 - 200 }],
    [{ drive: { type: 'cdc-cmd' } }, { start: 823 * 32 - 100, sectors: 50 }],
    [{ drive: { type: 'cdc-cmd', cylinders: 2, heads: 1 } }, { span: 128 }],
    [{ drive: { type: 'fujitsu-2351', spares: 1, interleave: 5, driveType: 0 } }, {}],
    [{ drive: { rpm: 1 } }, { requests: 4 }],
    [{ drive: { rpm: 30_000 }, controller: { byteMode: true, throttle: 2 } }, {}],
    [{ drive: { format: 440 }, controller: { format: 440, addressing: 24, fifo: 8192, cbrq: true } }, {}],
    [{ host: { memory: 1024, byteOrder: 'sun', interruptLatency: '0s' } }, {}],
    [{ host: { interruptLatency: '50ms' } }, {}],
    [{}, { sectors: 5000, span: 5100, requests: 3 }],
  ])('reads back what it wrote with %j', async (parts, keys) => {
    const { total, violations } = await run(system({ ...parts, workloads: mixed(keys) }));
    expect([total.requests, total.retries, violations]).toEqual([keys.requests ?? 60, 0, []]);
  });

  it('fails every request on a blank drive', async () => {
    expect((await run(system({ drive: { formatted: false }, workloads: mixed({ requests: 5 }) }))).total.failed).toBe(
      5,
    );
  });

  it.each([true, false])(
    'serves drives of different sizes that share a Drive Type (overlap: %s)',
    async (overlapSeeks) => {
      const drives = {
        cmd: { type: 'cdc-cmd', a: 'xy' },
        eagle: { type: 'fujitsu-2351', a: 'xy' },
        odd: { type: 'smd', count: 2, cylinders: 50, heads: 3, sectorsPerTrack: 17, a: 'xy' },
      };
      const workloads = { load: { host: 'bus', pattern: 'random', writes: 0.5, sectors: 40, requests: 30, depth: 2 } };
      const { total, violations } = await run(system({ controller: { overlapSeeks }, drives, workloads }));
      expect([total.requests, total.retries, violations]).toEqual([120, 0, []]);
    },
  );

  it.each([1, 4])('starts the first seeks of four drives together, with one Set Drive Size (depth %d)', (depth) => {
    const drives = { disk: { type: 'cdc-9762', count: 4, a: 'xy' } };
    const xy = rig(system({ drives, workloads: load({ start: 160, sectors: 96, depth }) }));
    const sizedUnits = new Set();
    const seekNs = [];
    xy.simulation.messages$.subscribe(({ type, values, t }) => {
      if (type === 'iopb' && (values[0] & 0x0f) === m.SET_SIZE) sizedUnits.add(values[5] & 3);
      if (type === 'seek') seekNs.push(t);
    });
    // The shortest seek takes 6 ms.
    xy.send('step 6ms');
    expect([seekNs.length, sizedUnits.size]).toEqual([4, 1]);
  });

  it('cuts a request that is longer than its buffer at the end of a track, and so loses no revolution', async () => {
    const scenario = system({ host: { memory: 50 * 512 }, workloads: load({ sectors: 160, requests: 1 }) });
    const { total, drives } = await run(scenario);
    expect([total.requests, drives.disk.lostRevolutions]).toEqual([1, 0]);
  });

  it('adds to a running chain by the attention protocol', () => {
    const drives = { disk: { type: 'cdc-9762', count: 2, a: 'xy' } };
    const xy = rig(system({ drives, workloads: load({ pattern: 'random', requests: 20 }) }));
    const written = [];
    xy.simulation.messages$.subscribe(({ accesses = [] }) =>
      written.push(...accesses.filter(({ register }) => register === 4).map(({ value }) => value)),
    );
    xy.send('step 5s');
    expect(xy.simulation.result().total.requests).toBe(40);
    // Every request that did not start a chain must have joined one.
    const starts = written.filter((csr) => csr & m.GBSY).length;
    expect(starts).toBeLessThan(40 / 2);
    expect(written.filter((csr) => csr & m.AREQ).length).toBeGreaterThanOrEqual(40 - 2 * starts);
  });

  it('waits for the other port by onBusy, as portWait', async () => {
    const workloads = {
      hog: { host: 'other', pattern: 'sequential', reserve: 'hold', requests: 1 },
      ...load({ at: '50ms', requests: 1, giveUpAfter: '100ms', retryDelay: '10ms' }),
    };
    const { load: waiter } = (await run(sharedDrive({ workloads }))).workloads;
    expect([waiter.failed, waiter.busyRejections]).toEqual([1, 11]);
    const shared = await simulate(example('xylogics-dual-port.yaml', { set: ['duration=500ms'] }));
    expect(shared.workloads.edit.breakdownMs.portWait).toBeGreaterThan(5);
    expect([shared.total.failed, shared.violations]).toEqual([0, []]);
  });

  it("counts the 450's own wait as portWait, and 04 as a rejection, when it has lost the drive", () => {
    const xy = rig(
      sharedDrive({ workloads: load({ reserve: 'hold', requests: 2, think: '100ms', pathTimeout: '9s' }) }),
    );
    xy.send('step 50ms\ninb 0xEE45');
    xy.use('other', 'xy2');
    xy.run(m.STATUS, { mode: m.HDP });
    xy.send('step 2072ms');
    xy.run(m.STATUS);
    xy.send('step 1s');
    const { requests, busyRejections, breakdownMs } = xy.simulation.result().total;
    expect([requests, busyRejections > 0]).toEqual([2, true]);
    expect(2 * breakdownMs.portWait).toBeCloseTo(2000, -1);
  });

  it('fails over to its second controller when the first cable is cut', async () => {
    const scenario = sharedDrive({
      workloads: load({ think: '100ms' }),
      faults: [{ type: 'cable-cut', drive: 'disk', port: 'a', at: '50ms' }],
    });
    scenario.controllers.xy2.host = 'bus';
    expect((await run(scenario)).total).toMatchObject({ requests: 10, failovers: 1 });
  });

  it.each(['host-crash', 'cable-cut', 'not-ready', 'smd-fault'])('recovers from %s at any instant', async (type) => {
    const drives = { disk: { type: 'fujitsu-2351', count: 3, a: 'xy', cylinders: 3, heads: 1 } };
    const target = { 'host-crash': { host: 'bus' }, 'cable-cut': { drive: 'disk1', port: 'a' } }[type];
    for (let i = 0; i < 40; i++) {
      const [at, length] = [`${i * i * 23_017}ns`, ['30us', '3ms', '200ms'][i % 3]];
      const faults = [{ type, ...(target ?? { drive: 'disk1' }), at, for: length }];
      const workloads = {
        ...mixed({ span: 138, requests: 12, reserve: i & 1 ? 'request' : 'hold' }),
        later: { host: 'bus', pattern: 'sequential', sectors: 138, requests: 1, at: '1s' },
      };
      const result = await run(system({ seed: i, drives, workloads, faults }));
      expect([at, result.total.unfinished, result.workloads.later.requests, result.violations]).toEqual([at, 0, 3, []]);
      expect(result.virtualNs).toBeLessThan(1.5e9);
    }
  });
});

describe('an image', () => {
  it.each([false, true])('is read through interleave and volumes, and saved (byteSwap: %s)', async (byteSwap) => {
    const bytes = Uint8Array.from(m.pattern(2 * 3 * 32 * 512));
    const drive = { type: 'cdc-cmd', cylinders: 2, heads: 2, interleave: 3, byteSwap, image: 'in', saveImage: 'out' };
    const workloads = load({ writes: 1, start: 70, sectors: 1, requests: 1, at: '1s' });
    const folder = scratch({ in: bytes, 's.json': system({ drive, workloads }) });
    const scenario = loadScenario(join(folder, 's.json'));
    const xy = rig(scenario);
    xy.run(m.SET_SIZE, { type: 3, head: 1, sector: 31, cylinder: 1, offset: 0x10 });
    xy.run(m.READ, { type: 3, cylinder: 1, head: 1, sector: 5 });
    const at = (64 + 3 * 32 + 5) * 512;
    expect(xy.peek(m.BUFFER, 512)).toEqual(m.range(0, 512).map((i) => bytes[at + (i ^ Number(byteSwap))]));
    await simulate(scenario);
    const saved = readFileSync(join(folder, 'out'));
    const differing = m
      .range(0, 192)
      .filter((sector) => saved.compare(bytes, sector * 512, sector * 512 + 512, sector * 512, sector * 512 + 512));
    expect([saved.length, differing]).toEqual([bytes.length, [70]]);
  });
});

describe('random register sequences', () => {
  function play(seed, engine) {
    const random = seededRandom(seed, 'registers');
    const below = (limit) => nextBelow(random, limit);
    const pick = (...choices) => choices[below(choices.length)];
    const scenario = sharedDrive({}, { cylinders: 5, formatted: seed % 4 !== 0 });
    scenario.hosts.bus.memory = 0x8000;
    scenario.drives.own = { type: 'fujitsu-2351', a: 'xy/1', cylinders: 3 };
    const xy = rig(scenario, { engine });
    const anIopb = () => m.IOPB + 32 * below(4);
    const steps = [
      () =>
        xy.poke(
          anIopb(),
          m.range(0, 24).map(() => below(256)),
        ),
      ...new Array(6).fill(() =>
        xy.put(anIopb(), below(16), {
          ...{
            comm: below(256) & 0xd0,
            mode: below(128),
            throttle: below(256),
            type: pick(1, 1, 2, 3),
            unit: below(3),
          },
          ...{ cylinder: below(6), head: below(6), sector: pick(0, 31, below(48)), count: below(5) },
          ...{ data: pick(m.BUFFER, m.BUFFER + 1, 0x7e00), subfunction: below(2), next: pick(undefined, anIopb()) },
        }),
      ),
      ...new Array(4).fill(() => xy.csr() & m.GBSY || xy.go(anIopb())),
      () => xy.out(below(6), below(256)),
      () => xy.out(4, pick(m.AREQ, 0, m.IPND)),
      () => xy.in(below(6)),
      () => xy.send(`step ${pick('7us', '60us', '400us', '9ms')}`),
      () => xy.wait('20ms'),
      () => xy.use(...pick(['bus', 'xy'], ['bus', 'xy'], ['other', 'xy2'])),
      () =>
        xy.fault({
          ...pick(
            ...['seek-error', 'not-ready', 'write-protect', 'smd-fault'].map((type) => ({ type })),
            { type: 'cable-cut', port: 'a' },
            { type: 'bad-id', sector: below(64) },
            flaw(below(64), pick([1], LONG)),
          ),
          for: pick('3us', '1ms', '15ms'),
        }),
    ];
    for (let i = 0; i < 250; i++) pick(...steps)();
    // Whatever happened, INIT and a format make the drive usable.
    for (const [host, name] of [
      ['other', 'xy2'],
      ['bus', 'xy'],
    ]) {
      xy.use(host, name);
      xy.send('init\nstep 20ms');
      xy.run(m.NOP);
    }
    const codes = [m.DRIVE_RESET, m.FORMAT, m.READ].map((command) => xy.run(command, { count: 32 }).code);
    return { codes, result: deterministic(xy.simulation.result()) };
  }

  it.each(m.range(0, 12))('never hang the 450, and agree on both engines (seed %d)', (seed) => {
    const [compiled, xstate] = ENGINES.map((engine) => play(seed, engine));
    expect([compiled.codes, compiled.result.violations]).toEqual([[0, 0, 0], []]);
    expect(xstate).toEqual(compiled);
  });
});
