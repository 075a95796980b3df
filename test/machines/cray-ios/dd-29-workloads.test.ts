import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeMessage, simulate } from '../../../index.js';
import {
  anyFault,
  CYLINDER_RATE,
  expectSoundUnderFaults,
  itKeepsTheMechanicsFigures,
  itRecoversFromFaults,
  SMALL_DRIVE,
} from '../../support/parallel-head-drive.js';
import { deterministic, ENGINES, example, openConsole, run } from '../../support/simulation.js';
import { oneIop, twoIops } from './dcu-4-support.js';

describe('the DD-29 mechanism', () => {
  itKeepsTheMechanicsFigures(oneIop, 'iop');

  it.each([0, 1])('streams on all four drives of a DCU-4 at once (writes %d)', async (writes) => {
    const load = { host: 'iop', pattern: 'sequential', sectors: 18, span: 180, writes };
    const { total } = await run(oneIop({ duration: '2s', warmup: '1s', drive: { count: 4 }, workloads: { load } }));
    expect(total.mbitPerSecond / 4 / CYLINDER_RATE).toBeCloseTo(1, 2);
  });
});

describe("the DCU-4's driver", () => {
  itRecoversFromFaults(oneIop, 'iop', { verifiesIds: false });

  it('verifies a seek by the next ID if the first is bad', async () => {
    // The 15 ms seek ends 0.9 of a turn on, in sector 16, past its ID.
    const load = { host: 'iop', pattern: 'sequential', start: 180, requests: 1 };
    const { total, drives } = await run(
      oneIop({ workloads: { load }, faults: [{ type: 'bad-id', drive: 'disk', sector: 180 + 17 }] }),
    );
    expect([total.failed, total.retries, drives.disk.seeks]).toEqual([0, 1, 1]);
  });

  it('stacks the next head group, and so has all of the read-ahead time at the end of a track', async () => {
    const load = { host: 'iop', pattern: 'sequential', sectors: 180, requests: 1 };
    const { drives } = await run(oneIop({ host: { interruptLatency: '170us' }, workloads: { load } }));
    expect(drives.disk.lostRevolutions).toBe(0);
  });

  it("corrects a track's last sector under its own head group, though the next was stacked", async () => {
    const load = { host: 'iop', pattern: 'sequential', sectors: 36, requests: 1 };
    const workloads = { fill: { ...load, writes: 1 }, load: { ...load, at: '1s' } };
    const faults = [{ type: 'flaw', drive: 'disk', sector: 17, xor: [1] }];
    expect(await run(oneIop({ workloads, faults }))).toMatchObject({
      total: { requests: 2, corrected: 1, retries: 0 },
      violations: [],
    });
  });

  it('shares a drive with another host, alike on both engines', async () => {
    const scenario = example('dd-29-contention.yaml', { set: ['duration=1100ms'] });
    const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
    const { batch, query } = compiled.workloads;
    expect(Math.min(batch.requests, query.requests, query.busyRejections)).toBeGreaterThan(1);
    expect(compiled.violations).toEqual([]);
    expect(deterministic(compiled)).toEqual(deterministic(xstate));
  });

  it('stays sound whatever faults come and go', () =>
    expectSoundUnderFaults(twoIops, ['iop', 'other'], anyFault(['iop', 'other']), 60));
});

describe('a DCU-4 given functions at random', () => {
  const acc = fc.oneof(
    fc.nat(5),
    fc.nat(0o177777),
    fc.constantFrom(0o41, 0o101, 0o1000, 0o2000, 0o3000, 0o4005, 0o6000, 0o7002),
  );
  const step = fc.oneof(
    {
      weight: 8,
      arbitrary: fc
        .tuple(fc.constantFrom(0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 10, 11, 14, 15), acc)
        .map(([n, a]) => `fn # DKA:${n} ${a}`),
    },
    { weight: 4, arbitrary: fc.constantFrom('wait # 100ms', 'step 3us', 'step 1ms') },
    {
      weight: 1,
      arbitrary: fc.oneof(
        fc.constant('master-clear'),
        anyFault([]).map((fault) => `fault ${JSON.stringify(fault)}`),
      ),
    },
  );

  it('describes every message, agrees on both engines, and works afterwards', () => {
    const script = fc.array(fc.tuple(fc.boolean(), step), { minLength: 150, maxLength: 150 });
    for (const steps of fc.sample(script, { seed: 4, numRuns: 12 })) {
      const digests = ENGINES.map((engine) => {
        const { send, simulation } = openConsole(twoIops({ drive: SMALL_DRIVE }), { engine });
        const texts = [];
        simulation.messages$.subscribe((line) => texts.push(String(describeMessage(line))));
        const on = (near, lines) =>
          send(`use ${near ? 'iop' : 'other'}\n${lines.replaceAll('#', near ? 'dcu/0' : 'far/0')}`);
        for (const [near, line] of steps) on(near, line);
        on(false, 'step 2s\nfn # DKA:1 0o2000\nwait #\nfn # DKA:1 0\nwait #');
        for (const acc of [0o2000, 0o1000, 0o3000, 0o7001])
          on(true, `fn # DKA:1 ${acc}\nwait #\nexpect done 1\nexpect busy 0`);
        expect(on(true, 'fn # DKA:11').acc).toBe(0o140);
        expect(texts.filter((text) => /undefined|NaN/.test(text))).toEqual([]);
        return simulation.result().digest;
      });
      expect(digests[0]).toBe(digests[1]);
    }
  });
});
