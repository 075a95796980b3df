import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeMessage } from '../../../index.js';
import { deterministic, ENGINES, openConsole, run } from '../../support/simulation.js';
import { panel, subsystem, twoHosts } from './support.js';

function oneRequest(fault, workload = {}, options = {}) {
  const load = { host: 'mini', pattern: 'sequential', start: 150, sectors: 50, requests: 1, ...workload };
  return subsystem({ workloads: { load }, faults: fault ? [{ drive: 'disk0', ...fault }] : [], ...options });
}

const LONG_FLAW = { type: 'flaw', sector: 170, xor: [255, 255, 255] };

describe('the driver', () => {
  it.each([
    [
      'corrects a short burst',
      { type: 'flaw', sector: 170, xor: [0x0f, 0xff] },
      0,
      { requests: 1, corrected: 1, retries: 0 },
    ],
    ['reads through a passing flaw', { ...LONG_FLAW, reads: 8 }, 0, { requests: 1, retries: 8 }],
    ['gives up on a lasting one', LONG_FLAW, 0, { failed: 1, retries: 8 }],
    ['writes over a flaw unawares', LONG_FLAW, 1, { requests: 1, retries: 0 }],
    ['gives up on a bad ID', { type: 'bad-id', sector: 170 }, 1, { failed: 1, retries: 8 }],
    ['outlasts one', { type: 'bad-id', sector: 170, for: '60ms' }, 1, { requests: 1, retries: 1 }],
    ['never hears of a corrected ID', { type: 'id-flaw', sector: 170 }, 0, { requests: 1, retries: 0 }],
    ['rezeroes after failed seeks', { type: 'seek-error', count: 3 }, 0, { requests: 1, retries: 3 }],
    // One retry for cylinder 0, which Rezero reaches, and eight for cylinder 1.
    ['gives up on endless ones', { type: 'seek-error', count: 99 }, 0, { failed: 1, retries: 1 + 8 }],
    ['fails a write to a read-only drive', { type: 'write-protect' }, 1, { failed: 1, retries: 0 }],
    ['reads one', { type: 'write-protect' }, 0, { requests: 1 }],
    ['fails on a drive that is not ready', { type: 'not-ready' }, 0, { failed: 1 }],
    ['rides out a moment of it', { type: 'not-ready', at: '13ms', for: '1ms' }, 0, { requests: 1, retries: 1 }],
    [
      'rides out a moment of cut cable',
      { type: 'cable-cut', port: 'a', at: '13ms', for: '1ms' },
      1,
      { requests: 1, retries: 1 },
    ],
  ])('%s', async (_, fault, writes, expected) => {
    const { total, violations } = await run(oneRequest(fault, { writes }));
    expect([total, violations]).toMatchObject([{ unfinished: 0, ...expected }, []]);
  });

  it('tries every pair of strobe and offset, then puts both back', () => {
    const { simulation } = openConsole(
      oneRequest({ ...LONG_FLAW, sector: 0, reads: 8 }, { start: 0, sectors: 1, requests: 2 }),
    );
    const [margins, now] = [[], { strobe: 0, offset: 0 }];
    simulation.messages$.subscribe(({ type, word }) => {
      if (type !== 'command') return;
      if (word >> 8 === 0x85) now.strobe = word & 3;
      if (word >> 8 === 0xc9) now.offset = (word >> 6) & 3;
      if (word >> 8 === 0xc4) margins.push(`${now.offset}${now.strobe}`);
    });
    simulation.step('1s');
    expect(margins.join(' ')).toBe('00 02 01 30 32 31 20 22 21 00');
  });

  it('fails on a blank pack', async () => {
    expect((await run(oneRequest(undefined, {}, { drive: { formatted: false } }))).total.failed).toBe(1);
  });

  it.each([
    { formatter: { table: 'blank' } },
    { drive: { cylinders: 1, heads: 1, sectorsPerTrack: 5 } },
    { drive: { cylinders: 9, heads: 2, sectorsPerTrack: 1 } },
    { drive: { type: 't-25', recordBytes: 4096, rpsSectors: 1 } },
    { drive: { recordBytes: 2, rpm: 30_000, rpsSectors: 3 } },
    { drive: { cylinders: 1024, heads: 32, rpm: 1 } },
    { drive: { seek: { min: '1s', average: '2s', max: '5s' } } },
    { host: { interruptLatency: '40ms' } },
    { host: { interruptLatency: '0s' } },
  ])('works three drives with %j', async (options) => {
    const load = { host: 'mini', pattern: 'random', sectors: 2, writes: 0.5, requests: 15 };
    const again = { ...load, span: 5, giveUpAfter: '1h' };
    const { total, violations } = await run(
      subsystem({ drives: 3, workloads: { load: { ...load, giveUpAfter: '1h' }, again }, ...options }),
    );
    expect([total, violations]).toMatchObject([{ requests: 90, retries: 0 }, []]);
  });

  it('works the most formatters that a host takes, each in its own memory', async () => {
    const { total, violations } = await run({
      hosts: { mini: { type: 'trident-host' } },
      controllers: { fmt: { type: 'trident-1150', host: 'mini', count: 64 } },
      drives: { disk: { type: 't-80', count: 64, a: 'fmt', recordBytes: 4096 } },
      workloads: { load: { host: 'mini', pattern: 'random', sectors: 3, span: 6, writes: 0.5, requests: 4 } },
    });
    expect([total.requests, violations]).toEqual([256, []]);
  });

  it('fails over to the other formatter', async () => {
    const scenario = twoHosts({
      workloads: { load: { host: 'mini', pattern: 'random', requests: 5 } },
      faults: [{ type: 'cable-cut', drive: 'disk0', port: 'a' }],
    });
    scenario.controllers.fmt2.host = 'mini';
    expect((await run(scenario)).total).toMatchObject({ requests: 5, failovers: 1 });
  });

  it('starts again after a crash at any instant, and the run ends', async () => {
    for (let us = 1; us < 70_000; us = Math.ceil(us * 1.35)) {
      const load = { host: 'mini', pattern: 'random', sectors: 3, span: 2000, writes: 0.5, requests: 8 };
      const faults = [{ type: 'host-crash', host: 'mini', at: `${us}us`, for: us % 2 ? '3us' : '20ms' }];
      const { total, violations } = await run(subsystem({ drives: 2, workloads: { load }, faults }));
      expect([total.unfinished, total.busyRejections, total.retries, violations]).toEqual([0, 0, 0, []]);
      expect(total.requests).toBeGreaterThanOrEqual(14);
    }
  });

  it('survives SYSINT/ and console commands in the midst of its work', () => {
    const load = { host: 'mini', pattern: 'random', sectors: 4, span: 1000, writes: 0.5, requests: 40 };
    const session = openConsole(subsystem({ drives: 2, workloads: { load } }));
    const fmt = panel(session);
    const taken = new Set();
    for (let i = 0; i < 60; i++) {
      fmt.step(7_654_321);
      const { ok } = fmt.simulation.command(
        i % 5 === 0 ? 'init fmt' : `cmd fmt ${[0x8001, 0xc902, 0x5003, 0x8010][i % 4]}`,
      );
      taken.add(ok);
      if (ok) expect(fmt.wait().timedOut).toBe(false);
    }
    fmt.step(10e9);
    expect([taken.size, fmt.simulation.result()]).toMatchObject([2, { total: { requests: 80 }, violations: [] }]);
  });
});

const drive = fc.constantFrom('disk0', 'disk1');
const sector = fc.nat(47);
const faults = fc.oneof(
  fc.record({ type: fc.constantFrom('not-ready', 'write-protect', 'seek-error'), drive }),
  fc.record({ type: fc.constant('cable-cut'), drive, port: fc.constantFrom('a', 'b') }),
  fc.record({ type: fc.constantFrom('bad-id', 'id-flaw'), drive, sector }),
  fc.record({ type: fc.constant('flaw'), drive, sector, xor: fc.constantFrom([1], [255, 255]) }),
);
const microseconds = (max) => fc.integer({ min: 1, max }).map((us) => `${us}us`);
const SMALL = { drives: 2, drive: { cylinders: 4, heads: 2, sectorsPerTrack: 6 } };

describe('at random', () => {
  it('workloads end, and read nothing wrong, whatever faults come and go', async () => {
    const crash = fc.record({ type: fc.constant('host-crash'), host: fc.constantFrom('mini', 'other') });
    const timed = fc
      .tuple(
        fc.oneof({ arbitrary: faults, weight: 4 }, crash),
        microseconds(500_000),
        fc.oneof(microseconds(30), microseconds(60_000)),
      )
      .map(([fault, at, lasts]) => ({ ...fault, at, for: lasts }));
    const plans = fc.sample(fc.array(timed, { minLength: 6, maxLength: 12 }), { seed: 1150, numRuns: 25 });
    let completed = 0;
    for (const [seed, plan] of plans.entries()) {
      const load = { pattern: 'random', writes: 0.5, requests: 12, think: '5ms', retryDelay: '4ms', giveUpAfter: '2s' };
      const workloads = { a: { ...load, host: 'mini', sectors: 2 }, b: { ...load, host: 'other', sectors: 9 } };
      const scenario = twoHosts({ ...SMALL, seed, workloads, faults: plan });
      const result = await run(scenario);
      expect([result.total.unfinished, result.violations]).toEqual([0, []]);
      if (seed < 2) expect(deterministic(await run(scenario, { engine: 'xstate' }))).toEqual(deterministic(result));
      completed += result.total.requests;
    }
    expect(completed).toBeGreaterThan((25 * 48) / 2);
  });

  it('every command word gets its status, alike on both engines, and every message has words', () => {
    const codes = [0x00, 0x10, 0x21, 0x30, 0x40, 0x50, 0x50, 0x60, 0x62, 0x70, 0x80, 0x80, 0x80, 0x81, 0x82, 0x82];
    for (let code = 0x83; code <= 0x88; code++) codes.push(code);
    for (let code = 0xc0; code <= 0xc9; code++) codes.push(code);
    const usual = fc.tuple(fc.constantFrom(...codes), fc.constantFrom(0, 0, 1, 1, 2, 8, 9, 0x10, 0x28, 0x30, 0x81));
    const word = fc.oneof(
      { arbitrary: usual.map(([code, operand]) => (code << 8) | operand), weight: 12 },
      fc.nat(0xffff),
    );
    const act = fc.oneof(
      {
        arbitrary: fc.record({
          word,
          address: fc.nat(15),
          initAfter: fc.option(microseconds(20_000), { freq: 2 }),
          rarely: fc.nat(9),
        }),
        weight: 12,
      },
      fc.record({ line: microseconds(40_000).map((time) => `step ${time}`) }),
      fc
        .tuple(faults, microseconds(9000), microseconds(20_000))
        .map(([fault, at, lasts]) => ({ line: `fault ${JSON.stringify({ ...fault, at, for: lasts })}` })),
    );
    const scripts = fc.array(fc.tuple(fc.nat(3), act), { minLength: 150, maxLength: 150 });
    for (const script of fc.sample(scripts, { seed: 1150, numRuns: 6 })) {
      const [compiled, xstate] = ENGINES.map((engine) => {
        const session = openConsole(twoHosts({ ...SMALL, formatter: { buffer: 1024, autoCorrect: true } }), { engine });
        const panels = [panel(session), panel(session, 'other', 'fmt2')];
        const wordless = [];
        session.simulation.messages$.subscribe(
          (line) => /^(?!.*(NaN|undefined(?! command)))./.test(describeMessage(line) ?? '') || wordless.push(line),
        );
        for (const fmt of panels) fmt.poke(0, [256, 6, 700, 0, 1, 2, 4, 256, 3, 100, 256, 512, 0x100, 6, 256, 300]);
        for (const [side, { line, word, address, initAfter, rarely }] of script) {
          const fmt = panels[Number(side === 0)];
          if (line) fmt.send(line);
          else {
            fmt.start(word, address);
            if (initAfter && rarely === 0) fmt.send(`step ${initAfter}\ninit ${side === 0 ? 'fmt2' : 'fmt'}`);
            expect(fmt.wait('1h').timedOut).toBe(false);
          }
        }
        expect(wordless).toEqual([]);
        return deterministic(session.simulation.result());
      });
      expect(compiled.violations).toEqual([]);
      expect(compiled).toEqual(xstate);
    }
  });
});
