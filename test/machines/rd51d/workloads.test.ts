import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeMessage, simulate } from '../../../index.js';
import { signalsOf } from '../../../machines/catalogue.js';
import { scratch } from '../../support/cli.js';
import { deterministic, example, run } from '../../support/simulation.js';
import * as rd from './support.js';
import { decmate, powerOn, range, REVOLUTION_MS, SECTOR_MS } from './support.js';

function loaded(workload, { units = [{}], ...rest } = {}) {
  return decmate(units, { workloads: { load: { host: 'pc', ...workload } }, ...rest });
}

const ONE_CYLINDER = { pattern: 'sequential', sectors: 4, span: 64 };
const MIXED = { pattern: 'random', sectors: 2, span: 200, writes: 0.5 };
const kBPerSecond = ({ mbitPerSecond }) => (mbitPerSecond * 1000) / 8;

describe('rates', () => {
  it.each([0, 1])('moves 28.9 kB/s, a block in 17 sector times (writes: %d)', async (writes) => {
    const { total, resources } = await run(loaded({ ...ONE_CYLINDER, writes }, { duration: '61s', warmup: '1s' }));
    expect(512 / (17 * SECTOR_MS)).toBeCloseTo(28.9, 1);
    expect(total.latencyMs.mean).toBeCloseTo(4 * 17 * SECTOR_MS, 3);
    expect(kBPerSecond(total)).toBeCloseTo(28.9, 1);
    expect(total.breakdownMs).toMatchObject({ pathWait: 0, seek: 0, transfer: expect.closeTo(4 * SECTOR_MS, 4) });
    // 515 words, and three commands, each with its three IOTs and its interrupt.
    expect(total.breakdownMs.overhead).toBeCloseTo(4 * (515 * 0.016 + 3 * (0.2 + 0.009 + 0.02)), 2);
    expect(resources['pc.controller'].utilisation).toBeCloseTo(1, 2);
  });

  it.each([
    ['a late host', { host: { interruptLatency: '3ms' } }, 33 * SECTOR_MS],
    ['twice the rpm', { units: [{ rpm: 7200 }] }, (33 * SECTOR_MS) / 2],
    ['half the rpm', { units: [{ rpm: 1800 }] }, 17 * SECTOR_MS * 2],
  ])('follows the mechanics with %s', async (_name, options, blockMs) => {
    const { total } = await run(loaded(ONE_CYLINDER, { duration: '5s', warmup: '1s', ...options }));
    expect(total.latencyMs.mean).toBeCloseTo(4 * blockMs, 3);
  });

  it.each([
    ['rd51', 85],
    ['st-506', 168],
  ])('averages the seek of a %s, %i ms, on random requests', async (type, averageMs) => {
    const { total } = await run(loaded({ pattern: 'random', requests: 6000 }, { units: [{ type }] }));
    expect(Math.abs(total.breakdownMs.seek / averageMs - 1)).toBeLessThan(0.03);
    expect(Math.abs(total.breakdownMs.rotation - REVOLUTION_MS / 2)).toBeLessThan(0.4);
  });

  // Moving a block takes the 6120 8.93 ms, or 8.6 sectors, so the next must begin at least 10 slots after this one.
  it.each([
    [1, 16 * 17],
    [9, 16 * 25],
    [10, 14 * 10 + 11 + 25],
    [11, 16 * 11],
    [15, 16 * 15],
  ])('takes a track with an interleave of %d in %d sector times', async (interleave, sectors) => {
    for (const writes of [0, 1]) {
      const options = { units: [{ interleave }], duration: '5s', warmup: '1s' };
      const { total } = await run(loaded({ ...ONE_CYLINDER, sectors: 16, writes }, options));
      expect(total.latencyMs.mean).toBeCloseTo(sectors * SECTOR_MS, 2);
    }
  });

  it('finds its sector earlier by the phase', async () => {
    const msOf = async (phase) =>
      (await run(loaded({ ...ONE_CYLINDER, requests: 1 }, { units: [{ phase }] }))).total.latencyMs.max;
    expect((await msOf(0)) - (await msOf(0.05))).toBeCloseTo(0.05 * REVOLUTION_MS, 2);
  });

  it('pays interruptCost for each of the three commands of a block, and the three that begin', async () => {
    const { resources, virtualNs } = await run(
      loaded({ ...ONE_CYLINDER, sectors: 1, requests: 10 }, { host: { interruptCost: '1ms' } }),
    );
    expect((resources['pc.cpu'].utilisation * virtualNs) / 1e6).toBeCloseTo(3 + 10 * 3, 1);
  });

  it('makes two units wait for one another, and counts that as pathWait', async () => {
    const workload = { ...ONE_CYLINDER, sectors: 16 };
    const { total, resources } = await run(
      loaded(workload, { units: [{ phase: 0 }, { phase: 0 }], duration: '102s', warmup: '2s' }),
    );
    expect(total.latencyMs.mean).toBeCloseTo(2 * 16 * 17 * SECTOR_MS, 2);
    expect(total.breakdownMs.pathWait).toBeCloseTo(16 * 17 * SECTOR_MS, 2);
    expect(resources['pc.controller'].meanWaitMs).toBeCloseTo(17 * SECTOR_MS, 0);
    expect(resources['pc.controller'].utilisation).toBeCloseTo(1, 2);
  });

  it('is not thought silent behind a long request, or during a slow one', async () => {
    const long = await run(loaded({ pattern: 'sequential', sectors: 600, requests: 1 }, { units: [{}, {}] }));
    expect(long.total).toMatchObject({ requests: 2, retries: 0 });
    const slow = await run(
      loaded({ ...MIXED, requests: 2 }, { units: [{}, { rpm: 1 }], host: { interruptLatency: '9s' } }),
    );
    expect(slow.total).toMatchObject({ requests: 4, retries: 0 });
  });

  it('gives the same result on both engines', async () => {
    const scenario = example('rd51-two-units.yaml', { set: ['duration=3s'] });
    const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
    expect(compiled.workloads.editor.breakdownMs.pathWait).toBeGreaterThan(0);
    expect(deterministic(compiled)).toEqual(deterministic(xstate));
  });
});

describe('addresses', () => {
  it.each([
    { cylinders: 1, heads: 5 },
    { cylinders: 5, heads: 1 },
    { cylinders: 4096, heads: 8 },
  ])('reads back what it wrote at the end of %j, on unit 1 alone', async (keys) => {
    const start = keys.cylinders * keys.heads * 16 - 16;
    const { total, violations } = await run(
      loaded({ ...MIXED, start, span: 16, requests: 40 }, { units: [null, keys] }),
    );
    expect([total.requests, total.retries, violations]).toEqual([40, 0, []]);
  });

  it('spares the control data, so that the image still mounts', async () => {
    const [keys, image] = [{ cylinders: 2 }, join(scratch(), 'disk.img')];
    await run(
      loaded(
        { pattern: 'sequential', sectors: 16, writes: 1, requests: 9 },
        { units: [{ ...keys, saveImage: image }] },
      ),
    );
    const pc = rd.booted(decmate([{ ...keys, image }]));
    expect(pc.mount(0o320)).toBe(0);
    expect(pc.read(0, 0)).not.toEqual(rd.ZEROS);
  });
});

describe('a word loop', () => {
  /** When DONE rose, and what went down the cable when. */
  function record({ simulation }) {
    const lines = [];
    simulation.messages$.subscribe(({ t, to, type, done, data }) => {
      if (to === 'd0' || (type === 'flags' && done)) lines.push({ t, type, data });
    });
    return lines;
  }

  it.each(['read', 'write'])('has the timing and effect of its words one by one, in a %s', (op) => {
    const driven = powerOn(loaded({ pattern: 'sequential', start: 5000, requests: 1, writes: Number(op === 'write') }));
    const [expected, iots] = [record(driven), []];
    driven.simulation.messages$.subscribe((line) => line.from === 'pc' && iots.push(line));
    driven.simulation.step('1s');
    expect(iots.filter(({ count }) => count === 512)).toHaveLength(1);
    const written = driven.read(8, 5000);
    expect(new Set(written).size > 100).toBe(op === 'write');

    // The console begins each list of IOTs when the driver did, but takes each word as DATA REQUEST allows.
    const manual = powerOn();
    const actual = record(manual);
    for (const { t, list, count, words } of iots.filter(({ tag }) => tag > 0)) {
      if (list) {
        manual.send(`step ${t + 1500 - 3000 * list.length - manual.simulation.now}ns`);
        for (const { code, ac } of list) manual.send(`iot ${code} ${ac}`);
      } else {
        const direction = count === 512 && op === 'read' ? 'in' : 'out';
        const script = `poke 0 ${(count === 512 ? written : words).join(' ')}\ntransfer hd ${direction} 0 ${count}`;
        expect(manual.send(script)).toMatchObject({ words: count, t: t + 1500 });
      }
    }
    const times = (lines) => lines.filter(({ t }) => t < 1e9).map(({ t, type }) => [t, type]);
    expect(times(actual)).toEqual(times(expected));
    expect(manual.read(8, 5000)).toEqual(written);
  });

  it('brings in the bytes that single words do', () => {
    const pc = powerOn(loaded({ pattern: 'sequential', start: 70, requests: 1, at: '1s' }));
    const delivered = [];
    pc.simulation.observations$.subscribe(({ fact }) => fact.type === 'access-ended' && delivered.push(...fact.data));
    expect([pc.outcome(), pc.run(rd.SPECIAL)]).toEqual([0, 0]);
    pc.write(8, 70, rd.pattern(3));
    pc.send('step 2s');
    expect(delivered).toEqual([Buffer.from(rd.pattern(3)).toString('base64')]);
  });
});

describe('recovery', () => {
  const TEN = { pattern: 'sequential', sectors: 8, start: 96, requests: 10 };

  it.each([
    [{ type: 'flaw', sector: 100, xor: [4], reads: 3 }, 0, { failed: 0, retries: 3 }],
    [{ type: 'flaw', sector: 100, xor: [4] }, 0, { failed: 1, retries: 3 }],
    [{ type: 'bad-id', sector: 100 }, 1, { failed: 1, retries: 3 }],
    [{ type: 'seek-error', count: 2 }, 0, { failed: 0, retries: 2 }],
    [{ type: 'seek-error', count: 5 }, 1, { failed: 1, retries: 4 }],
    [{ type: 'write-protect' }, 1, { failed: 10, retries: 0 }],
    [{ type: 'write-protect' }, 0, { failed: 0, retries: 0 }],
    [{ type: 'not-ready', for: '150ms' }, 0, { failed: 0, retries: 1 }],
    [{ type: 'flaw', sector: 1, xor: [4], reads: 2 }, 0, { failed: 0, retries: 1 }],
  ])('meets %j (writes: %d)', async (fault, writes, expected) => {
    const { total, violations } = await run(loaded({ ...TEN, writes }, { faults: [{ drive: 'd0', ...fault }] }));
    expect({ ...total, violations }).toMatchObject({ requests: 10 - expected.failed, ...expected, violations: [] });
  });

  it('fails on a blank unit, saying why, and serves the other', () => {
    const { simulation } = powerOn(loaded(TEN, { units: [{ formatted: false }, {}] }));
    const ends = new Set();
    simulation.requests$.subscribe(({ fact }) => ends.add(`${fact.drive} ${fact.failure}`));
    simulation.step('30s');
    expect([...ends].sort()).toEqual([expect.stringMatching(/^d0 .*0024.*control block/), 'd1 null']);
    expect(simulation.result().total).toMatchObject({ requests: 10, failed: 10 });
  });

  it.each([
    { type: 'not-ready', drive: 'd0' },
    { type: 'write-protect', drive: 'd0' },
    { type: 'cable-cut', drive: 'd0', port: 'a' },
    { type: 'bad-id', drive: 'd0', sector: 100 },
  ])('delivers no wrong data and carries on, wherever %j begins and ends', async (fault) => {
    const faults = range(60, (n) => ({ ...fault, at: `${n * 501_371}us`, for: `${1 + ((n * 7919) % 90_000)}us` }));
    const { total, violations } = await run(
      loaded({ ...MIXED, start: 99, span: 4, requests: 400, think: '20ms' }, { units: [{}, {}], faults }),
    );
    expect([total.requests + total.failed, violations]).toEqual([800, []]);
    expect(total.failed + total.retries).toBeGreaterThan(0);
    expect(total.requests).toBeGreaterThan(600);
  });

  it.each(['1ns', '7us', '3ms', '300ms'])(
    'starts again after crashes of %s, at every point of a command',
    async (length) => {
      const faults = range(150, (n) => ({
        type: 'host-crash',
        host: 'pc',
        at: `${50_000_000 + n * 500_137_117}ns`,
        for: length,
      }));
      const { total, violations } = await run(
        loaded({ ...MIXED, span: 8 }, { units: [{}, {}], faults, duration: '76s' }),
      );
      // Each crash costs the two requests under way, and nothing else goes wrong.
      expect({ ...total, violations }).toMatchObject({ failed: 300, retries: 0, violations: [] });
      expect(total.requests).toBeGreaterThan(300);
      expect(total.oldestUnfinishedMs).toBeLessThan(200);
    },
  );

  it.each([
    [3000, 1],
    [3001, 2],
    [1_600_000, 101],
  ])('stops a word loop that has run %i ns with word %i', (elapsedNs, moved) => {
    const pc = powerOn(loaded({ pattern: 'sequential', requests: 1, writes: 1 }));
    let commandNs = Infinity;
    pc.simulation.messages$.subscribe(({ t, list }) => void (list?.[0].ac === rd.FILL_8 && (commandNs = t)));
    while (commandNs === Infinity) pc.simulation.step('10us');
    // DATA REQUEST reaches the 6120 10 µs after the end of RDSC.
    const atNs = commandNs + 1500 + 10_000 + elapsedNs - pc.simulation.now;
    pc.send(`fault { type: host-crash, host: pc, at: ${atNs}ns, for: 500ms }\nstep 1s`);
    expect(pc.send('transfer hd out 0 512').words).toBe(512 - moved);
    expect(pc.outcome()).toBe(0);
    const bytes = pc.get(rd.EMPTY_8);
    // The first block that a host writes begins with the number 1, in eight bytes.
    expect([bytes[7], bytes.slice(moved)]).toEqual([Number(moved > 7), rd.ZEROS.slice(moved)]);
  });

  it('copies from one unit to the other', async () => {
    const copy = { pattern: 'copy', drives: ['d0', 'd1'], sectors: 4, requests: 10, reserve: 'transaction' };
    expect(await run(loaded(copy, { units: [{}, {}] }))).toMatchObject({
      total: { reads: 10, writes: 10 },
      violations: [],
    });
  });

  it('takes over from a console that left a command half done', () => {
    const pc = powerOn(loaded({ ...MIXED, requests: 20, at: '1s' }));
    pc.send(`wait hd\niot RDSC ${rd.FILL_8}\ntransfer hd out 0 100\nwait hd\niot RDSR\nstep 10s`);
    expect(pc.simulation.result()).toMatchObject({ total: { requests: 20, retries: 0 }, violations: [] });
  });
});

describe('traces', () => {
  it("describes every message in the manual's words", () => {
    const faults = [{ type: 'flaw', drive: 'd0', sector: 64, xor: [1], reads: 1 }];
    const { simulation } = powerOn(loaded({ pattern: 'sequential', requests: 1 }, { faults }));
    const lines = [];
    simulation.messages$.subscribe((line) => lines.push(line));
    simulation.step('1s');
    const words = lines.map(describeMessage);
    expect(words).not.toContain(undefined);
    expect(words).toEqual(
      expect.arrayContaining([
        '6702 RDSC 0001 SET BLOCK',
        '3 × (RDSR; RDTD) 0010 0100 0000',
        'seek to cylinder 1',
        'read head 0, sector 0',
        'DONE, ERROR, interrupt',
        'AC = 0005, flags clear',
        '6703 RDSD; 6706 RDSE',
      ]),
    );
    expect(lines.map(signalsOf)).toContainEqual({ dataRequest: true, done: false, error: false, interrupt: false });
  });
});
