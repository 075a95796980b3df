import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeMessage } from '../../../../index.js';
import { deterministic, ENGINES, openConsole, run } from '../../../support/simulation.js';
import { channelOf, DRIVES, dualPorted, RESET } from './support.js';

/** Multiplies the number of samples, for a longer search. */
const RUNS = Number(process.env.SPINDLE_RANDOM_RUNS ?? 1);
const upTo = (max) => fc.noBias(fc.nat(max));
const duration = fc.tuple(upTo(99), fc.constantFrom(1, 100, 1e4, 1e6)).map(([n, unit]) => `${(n + 1) * unit}ns`);

const driveFault = fc
  .oneof(
    fc.record({ type: fc.constant('flaw'), sector: upTo(5), offset: upTo(4100), xor: fc.constant([0x30]) }),
    fc.record({ type: fc.constant('bad-id'), sector: upTo(5) }),
    fc.record({ type: fc.constantFrom('seek-error', 'not-ready', 'write-protect') }),
    fc.record({ type: fc.constant('cable-cut'), port: fc.constantFrom('a', 'b') }),
  )
  .map((fault) => ({ ...fault, drive: 'disk' }));

describe.each(DRIVES)('a $type under random use', (model) => {
  it('takes any functions in any order, alike on both engines, and can always be brought back', () => {
    const controls = [model.select, model.steal, model.release, 0o010001, 0o114002, 0o112004, 0o110034];
    const small = fc.tuple(upTo(15), upTo(5)).map(([top, low]) => (top << 12) | low);
    const acc = fc.oneof(upTo(5), small, upTo(0xffff));
    const call = fc.oneof(
      fc.tuple(upTo(15), acc),
      fc.tuple(fc.constantFrom(1, 2, 3, 5), acc),
      fc.tuple(fc.constant(1), fc.constantFrom(...controls)),
    );
    const step = fc.tuple(fc.constantFrom('A', 'A', 'B'), call, upTo(19), duration, driveFault);
    const script = fc.array(step, { minLength: 60, maxLength: 60 });
    const agrees = fc.property(script, (steps) => {
      const [compiled, xstate] = ENGINES.map((engine) => {
        const session = openConsole(dualPorted(model), { engine });
        const undescribed = [];
        session.simulation.messages$.subscribe((line) => describeMessage(line) || undescribed.push(line));
        const a = channelOf(session, 'iopA', 'dcuA/0');
        a.ok(1, model.select);
        const replies = steps.map(([port, [number, value], choice, time, fault]) => {
          const then = [
            `fault ${JSON.stringify({ ...fault, for: time })}`,
            'master-clear',
            'time',
            'time',
            `step ${time}`,
          ];
          const line = `fn dcu${port}/0 DIA:${number.toString(8)} ${value}`;
          return session.send(`use iop${port}\n${line}\n${then[choice] ?? `wait dcu${port}/0 50ms`}`);
        });
        a.step('1s');
        a.fn(0);
        a.ok(1, model.steal);
        expect(a.run(1, RESET).sr1).toBe(model.sound);
        a.ok(5, 700);
        a.head(0);
        expect([a.write(3, [1, 2, 3, 4]).busy, a.read(3).data, undescribed]).toEqual([false, [1, 2, 3, 4], []]);
        return [replies, session.simulation.result().digest];
      });
      expect(compiled).toEqual(xstate);
    });
    fc.assert(agrees, { seed: 5, numRuns: 6 * RUNS, endOnFailure: true });
  });

  it('never delivers wrong data as good, whatever faults come and go, and ends every request', async () => {
    const crash = fc.record({ type: fc.constant('host-crash'), host: fc.constantFrom('iopA', 'iopB') });
    const timed = fc
      .tuple(fc.oneof({ arbitrary: driveFault, weight: 4 }, crash), upTo(300e6), duration)
      .map(([fault, atNs, length]) => ({ ...fault, at: `${atNs}ns`, for: length }));
    const shape = fc.record({
      geometry: fc.constantFrom([1, 1, 6], [6, 1, 1], [1, 5, 2], [3, 2, 4]),
      latency: fc.constantFrom('5us', '5us', '400us', '3ms'),
      rpm: fc.constantFrom(3600, 30_000),
      onBusy: fc.constantFrom('retry', 'steal'),
      seed: upTo(1e6),
      faults: fc.array(timed, { minLength: 25, maxLength: 25 }),
    });
    const samples = fc.sample(shape, { seed: 5, numRuns: 40 * RUNS });
    for (const [n, { geometry, latency, rpm, onBusy, seed, faults }] of samples.entries()) {
      const [cylinders, heads, sectorsPerTrack] = geometry;
      const load = {
        pattern: 'random',
        sectors: 4,
        writes: 0.5,
        requests: 25,
        onBusy,
        yield: '2ms',
        giveUpAfter: '3s',
      };
      const workloads = {
        one: { host: 'iopA', ...load, stealAfter: '20ms' },
        two: { host: 'iopB', ...load, stealAfter: '150ms' },
      };
      const scenario = dualPorted(model, { cylinders, heads, sectorsPerTrack, rpm }, { seed, workloads, faults });
      scenario.hosts.iopA.interruptLatency = latency;
      const result = await run(scenario);
      const wrong = result.violations.filter(({ kind }) => kind !== 'starvation');
      expect([wrong, result.total.unfinished, result.total.requests > 0], `sample ${n}`).toEqual([[], 0, true]);
      if (n === 0) expect(deterministic(await run(scenario, { engine: 'xstate' }))).toEqual(deterministic(result));
    }
  });
});
