import { describe, expect, it } from 'vitest';
import { createSimulation, parseScenario } from '../../../../index.js';
import { run } from '../../../support/simulation.js';
import { counting, DD_49, DRIVES, dualPorted, flawOn, oneDrive } from './support.js';

/** Runs for 40 s, and gives the workload's result and the functions that reached the drive. */
function watch(scenario) {
  const simulation = createSimulation(parseScenario(scenario));
  const functions = [];
  simulation.messages$.subscribe((line) => line.to === 'disk' && 'busOut' in line && functions.push(line));
  simulation.step('40s');
  const { total, violations } = simulation.result();
  expect(violations).toEqual([]);
  const named = (type) => functions.filter((line) => line.type === type);
  return { total, named, functions };
}

describe.each(DRIVES)("the driver's recovery on a $type", (model) => {
  const oneRead = { start: 5, requests: 1 };
  const short = { ...flawOn(0, [50, 52]), sector: 5 };
  const long = { ...flawOn(0, counting(20)), sector: 5 };

  it.each([
    [1, { retries: 1, corrected: 0 }],
    [2, { retries: 2, corrected: 0 }],
    [3, { retries: 2, corrected: 1 }],
  ])('corrects only when two retries agree (a flaw for %d reads)', (reads, counts) => {
    const { total, named } = watch(oneDrive(model, oneRead, [{ ...short, reads }]));
    expect(total).toMatchObject({ requests: 1, ...counts });
    expect(named('clear-faults')).toHaveLength(reads);
  });

  it('does not correct while the error moves about', () => {
    // The first flaw cancels the second for two reads; the third then puts the error elsewhere for good.
    const elsewhere = { ...flawOn(0, [900]), sector: 5 };
    const { total } = watch(oneDrive(model, oneRead, [{ ...short, reads: 2 }, { ...elsewhere, reads: 2 }, elsewhere]));
    expect(total).toMatchObject({ requests: 1, retries: 3, corrected: 1 });
  });

  it('retries a read 15 times on track, 15 offset in and 15 offset out, then centres the heads and fails', () => {
    const { total, functions } = watch(oneDrive(model, oneRead, [long]));
    expect(total).toMatchObject({ requests: 0, failed: 1, retries: 45, corrected: 0 });
    const readsAfterSeeks = [];
    for (const { type, busOut } of functions) {
      if (type === 'seek') readsAfterSeeks.push([busOut, 0]);
      if (type === 'read' && busOut === 5) readsAfterSeeks.at(-1)[1]++;
    }
    // Only the DD-49's actuator A is in error.
    const [inward, outward] = model === DD_49 ? [0o030000, 0o020000] : [0o010000, 0o020000];
    expect(readsAfterSeeks.flat()).toEqual([0, 16, inward, 15, outward, 15, 0, 0]);
  });

  it('writes again after a read that needed an offset', () => {
    const scenario = oneDrive(model, oneRead, [{ ...long, reads: 20 }]);
    const write = { host: 'iop', pattern: 'sequential', start: 5, writes: 1, requests: 1, at: '1ms' };
    const { total } = watch({ ...scenario, workloads: { ...scenario.workloads, write } });
    expect(total).toMatchObject({ reads: 1, writes: 1, retries: 20 });
  });

  it.each([
    [0, 45],
    [1, 3],
  ])('recalibrates once for an ID that is not found (writes: %d)', (writes, retries) => {
    const sector = 9 * model.heads * model.sectors;
    const { total, named } = watch(
      oneDrive(model, { start: sector, requests: 1, writes }, [{ type: 'bad-id', sector }]),
    );
    expect(total).toMatchObject({ failed: 1, retries });
    expect(named('return-to-zero')).toHaveLength(1);
  });

  it.each([
    [15, { requests: 2, failed: 0, retries: 15 }],
    [16, { requests: 1, failed: 1, retries: 15 }],
  ])('returns to zero and seeks again up to 15 times (%d seek errors)', (count, expected) => {
    const { total, named } = watch(oneDrive(model, { start: 9000, requests: 2 }, [{ type: 'seek-error', count }]));
    expect(total).toMatchObject(expected);
    expect(named('return-to-zero')).toHaveLength(count);
  });

  it('stops at 63 retries in all', () => {
    const faults = [long, { type: 'seek-error', count: 14 }, { type: 'not-ready', at: '300ms', for: '13s' }];
    expect(watch(oneDrive(model, oneRead, faults)).total).toMatchObject({ failed: 1, retries: 63 });
  });

  it('fails writes after 15 retries while the drive is protected, and only then', () => {
    const workload = { writes: 1, requests: 3, think: '1s' };
    const { total } = watch(oneDrive(model, workload, [{ type: 'write-protect', for: '500ms' }]));
    expect(total).toMatchObject({ writes: 2, failed: 1, retries: 15 });
  });

  it('notices a protect switch that is turned on while it holds the drive', () => {
    const workload = { writes: 1, requests: 3, think: '1s', reserve: 'hold' };
    const { total } = watch(oneDrive(model, workload, [{ type: 'write-protect', at: '500ms', for: '1s' }]));
    expect(total).toMatchObject({ writes: 2, failed: 1 });
  });

  it.each(['0s', '30ms'])('waits for a drive that is not ready at %s, with a retry for every 2 s', (at) => {
    const { total } = watch(oneDrive(model, { sectors: 200, requests: 1 }, [{ type: 'not-ready', at, for: '5s' }]));
    expect(total).toMatchObject({ requests: 1, retries: 3 });
    expect(total.latencyMs.mean - 5000).toSatisfy((ms) => ms > 0 && ms < 200);
  });

  it('gives up on it after 30 s, leaving it free', () => {
    const { total, functions } = watch(oneDrive(model, oneRead, [{ type: 'not-ready' }]));
    expect(total).toMatchObject({ failed: 1, retries: 15 });
    expect(functions.at(-1).type).toBe('release');
    expect(functions.at(-1).t / 30e9).toBeCloseTo(1, 2);
  });

  it('gives up sooner if the workload says so', () => {
    const { total, functions } = watch(oneDrive(model, { ...oneRead, giveUpAfter: '1s' }, [{ type: 'not-ready' }]));
    expect([total.failed, functions.at(-1).type]).toEqual([1, 'release']);
    expect(functions.at(-1).t / 1e9).toBeCloseTo(1, 1);
  });

  it('retries a write whose data could not keep up', async () => {
    // A sector passes in 31 µs, and takes 38 µs to fetch.
    const fast = { rpm: 30_000, sectorsPerTrack: 62 };
    const workload = { pattern: 'random', sectors: 5, span: 20, writes: 0.5, requests: 40 };
    const { total, violations } = await run(oneDrive(model, workload, [], fast));
    expect([total.requests, total.retries > total.writes, violations]).toEqual([40, true, []]);
  });

  it.each(['5us', '700us'])('repairs the right sectors in a chain, with an interrupt latency of %s', (latency) => {
    for (const geometry of [{}, { sectorsPerTrack: 1, rpm: 30_000 }]) {
      const faults = [0, 3, 4, 9, 11].map((sector) => ({ ...short, sector }));
      const scenario = oneDrive(model, { sectors: 12, requests: 1, at: '1s' }, faults, geometry);
      scenario.hosts.iop.interruptLatency = latency;
      scenario.workloads.fill = { host: 'iop', pattern: 'sequential', sectors: 12, requests: 1, writes: 1 };
      expect(watch(scenario).total).toMatchObject({ requests: 2, corrected: 5 });
    }
  });

  it('fails every request on a blank drive', () => {
    const { total } = watch(oneDrive(model, { requests: 4, writes: 0.5 }, [], { formatted: false }));
    expect(total).toMatchObject({ requests: 0, failed: 4 });
  });

  it('starts again cleanly after a crash at any instant of a request', async () => {
    const load = { pattern: 'random', sectors: 3, span: 12, writes: 0.5, requests: 6 };
    const workloads = { one: { host: 'iopA', ...load }, two: { host: 'iopB', ...load } };
    const instants = [...counting(24).map((n) => n * 1100), ...counting(24).map((n) => n * 231_000)];
    for (const [n, ns] of instants.entries()) {
      const faults = [{ type: 'host-crash', host: 'iopA', at: `${ns}ns`, for: ['1ns', '2us', '1ms'][n % 3] }];
      const { workloads: result, violations } = await run(dualPorted(model, {}, { seed: n, workloads, faults }));
      expect([result.two.requests, result.one.requests >= 5, violations], `at ${ns} ns`).toEqual([6, true, []]);
    }
  });
});
