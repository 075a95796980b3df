import { describe, expect, it } from 'vitest';
import { createSimulation, parseScenario, simulate } from '../../../../index.js';
import { deterministic, example, run } from '../../../support/simulation.js';
import {
  CLEAR_FAULTS,
  DD_39,
  DD_49,
  DRIVES,
  dualPorted,
  failure,
  GENERAL_STATUS,
  ports,
  RESET,
  RETURN_TO_ZERO,
} from './support.js';

describe.each(DRIVES)('the two ports of a $type', (model) => {
  const granted = { busy: false, sr0: model.selected, sr1: model.sound };
  const refused = failure(model.sound);
  const needingReservation = [
    ...[0o040400, 0o070000, GENERAL_STATUS, 0o110000, CLEAR_FAULTS, RETURN_TO_ZERO, 0o120000].map((acc) => [1, acc]),
    [1, model.release],
    ...[2, 3, 4, 5].map((number) => [number, 1]),
  ];

  it('hand the drive over by select and release, each in 5 µs', () => {
    const { a, b } = ports(model);
    expect(a.run(1, model.select)).toMatchObject({ ...granted, ns: 5000 + 175 });
    expect(a.run(1, model.select)).toMatchObject(granted);
    expect(a.run(1, model.steal)).toMatchObject(granted);
    expect(b.run(1, model.select)).toMatchObject({ ...refused, sr0: model.selected | 0o217 });
    expect(a.run(1, model.release)).toMatchObject(granted);
    expect(b.run(1, model.select)).toMatchObject(granted);
    expect(a.run(1, model.select)).toMatchObject(refused);
  });

  it('refuse a port without the reservation, changing nothing, whether or not the other has it', () => {
    const { a, b } = ports(model);
    for (const [number, acc] of needingReservation) expect(b.run(number, acc)).toMatchObject(refused);
    a.ok(1, model.select);
    a.ok(5, 20);
    a.write(1, [42]);
    for (const [number, acc] of [...needingReservation, [1, RESET]]) expect(b.run(number, acc)).toMatchObject(refused);
    expect([a.read(1, 1).data, a.ok(1, GENERAL_STATUS).sr1]).toEqual([[42], model.sound]);
    expect(b.run(0o17).lines & 1).toBe(1);
  });

  it('share the arm, the head and the data', () => {
    const { a, b } = ports(model);
    a.ok(1, model.select);
    a.ok(5, 300);
    a.head(2);
    a.write(0o1007, [1, 2, 3, 4]);
    a.ok(1, model.release);
    b.ok(1, model.select);
    expect(b.read(7).data).toEqual([1, 2, 3, 4]);
  });

  it('give a free drive to the earlier of two selects', () => {
    const { a, b } = ports(model);
    b.fn(1, model.select);
    a.fn(1, model.select);
    expect([a.outcome(), b.outcome()]).toMatchObject([refused, granted]);
  });

  it("steal only when the owner's command is over, and tell the robbed port nothing until it asks", () => {
    const { a, b } = ports(model);
    a.ok(1, model.select);
    a.fn(5, model.cylinders - 1);
    expect(b.run(1, model.select).ns).toBeLessThan(6000);
    const steal = b.run(1, model.steal);
    expect(steal).toMatchObject(granted);
    expect(steal.ns / model.fullStrokeNs).toBeCloseTo(1, 3);
    expect(a.outcome()).toMatchObject({ busy: false, sr1: model.cylinders - 1 });
    expect(a.read(0)).toMatchObject(refused);
    expect(a.run(1, model.steal)).toMatchObject(granted);
    expect(b.read(0)).toMatchObject(refused);
  });

  it('carry out a waiting steal, and lose a function that follows it', () => {
    const { a, b } = ports(model);
    a.ok(1, model.select);
    a.fn(5, 800);
    b.fn(1, model.steal);
    expect(b.run(1, GENERAL_STATUS)).toMatchObject(failure(model.sound | model.functionLost));
    expect([a.run(1, GENERAL_STATUS).busy, b.run(1, CLEAR_FAULTS).busy]).toEqual([true, false]);
  });

  it('steal between the sectors of a chain', () => {
    const { a, b } = ports(model);
    a.ok(1, model.select);
    a.poke(0, [5]);
    a.poke(2048, [6]);
    a.fn(0o15, 2048);
    a.fn(3, 10);
    a.fn(0o16, 11);
    expect(b.run(1, model.steal)).toMatchObject(granted);
    expect(a.outcome()).toMatchObject({ ...refused, sr0: (11 << 8) | 0o217 });
    expect([b.read(10, 1).data, b.read(11, 1).data]).toEqual([[5], [0]]);
  });

  it('keep the reservation when a release comes in the middle of a command', () => {
    const { a, b } = ports(model);
    a.ok(1, model.select);
    a.fn(5, 100);
    expect(a.run(1, model.release)).toMatchObject(failure(model.sound | model.functionLost));
    expect(b.run(1, model.select).busy).toBe(true);
  });

  it('are as uncabled when switched off or cut', () => {
    const switched = ports(model, { portEnable: { a: true, b: false } });
    const cut = ports(model);
    cut.a.fault({ type: 'cable-cut', port: 'b', for: '2s' });
    for (const { a, b } of [switched, cut]) {
      b.fn(1, model.steal);
      expect(b.wait('1s').timedOut).toBe(true);
      expect(b.run(0o17).lines & 1).toBe(0);
      expect(a.run(1, model.select)).toMatchObject(granted);
    }
    cut.b.step('1s');
    expect(cut.b.run(1, model.steal)).toMatchObject(granted);
  });

  it('let two hosts rob each other in mid-transfer without losing data', async () => {
    const load = {
      pattern: 'random',
      sectors: 9,
      span: 500,
      writes: 0.5,
      requests: 60,
      reserve: 'hold',
      think: '30ms',
    };
    const stealing = { ...load, onBusy: 'steal', stealAfter: '45ms' };
    const workloads = { one: { host: 'iopA', ...stealing }, two: { host: 'iopB', ...stealing, stealAfter: '70ms' } };
    const { total, violations } = await run(dualPorted(model, {}, { workloads }));
    expect(total).toMatchObject({ requests: 120, failed: 0, retries: 0 });
    expect(total.steals).toBeGreaterThan(20);
    expect(violations).toEqual([]);
  });
});

it('takes no DD-49 select, steal or release without the alternating pattern', () => {
  const { a, b } = ports(DD_49);
  for (const acc of [0o010000, 0o167777]) expect(a.run(1, acc)).toMatchObject(failure(0));
  b.ok(1, DD_49.select);
  expect(b.run(1, 0o170000)).toMatchObject(failure(DD_49.invalidArgument));
  expect(a.run(1, DD_49.select).busy).toBe(true);
});

it('answers each port of a DD-49 for its own function when both have waited for a reset', () => {
  const { a, b } = ports(DD_49);
  a.fn(1, RESET);
  a.fn(1, DD_49.steal);
  b.fn(1, DD_49.select);
  expect(b.write(0, [7])).toMatchObject(failure(0));
  expect(a.outcome()).toMatchObject({ busy: false, sr0: DD_49.selected });
  expect(a.read(0, 1).data).toEqual([0]);
});

describe("a transaction that changes a DD-39's unit", () => {
  const update = { pattern: 'update', reserve: 'transaction', start: 100_799, requests: 1 };
  const workloadsWith = (compute) => ({
    a: { host: 'iopA', ...update, span: 2, sectors: 2, compute },
    b: { host: 'iopB', ...update, span: 1, at: '100ms', onBusy: 'steal', stealAfter: '10ms' },
  });

  it('finds that the drive was stolen, though it is free again', async () => {
    const { total, violations } = await run(dualPorted(DD_39, {}, { workloads: workloadsWith('300ms') }));
    expect([total.steals, violations]).toEqual([1, []]);
  });

  it('finds it when its host is paused between asking and selecting', async () => {
    const alone = createSimulation(parseScenario(dualPorted(DD_39, {}, { workloads: workloadsWith('1ms') })));
    const askedNs = [];
    alone.messages$.subscribe(({ type, t }) => type === 'general-status' && askedNs.push(t));
    alone.command('step 99ms');
    expect(askedNs.length).toBeGreaterThan(1);
    for (const t of askedNs) {
      const faults = [{ type: 'host-pause', host: 'iopA', at: `${t + 5100}ns`, for: '400ms' }];
      const { total, violations } = await run(dualPorted(DD_39, {}, { workloads: workloadsWith('1ms'), faults }));
      expect([total.steals, violations]).toEqual([1, []]);
    }
  });
});

it('reserves a DD-39 as a whole cabinet', () => {
  const { a, b } = ports(DD_39);
  a.ok(1, 0o010000);
  expect(b.run(1, 0o010002)).toMatchObject({ busy: true, sr0: 0o1217 });
  expect(b.run(1, 0o160002)).toMatchObject({ busy: false, sr0: 0o1003, sr1: 0o1400 });
  expect(b.run(1, 0o170002)).toMatchObject({ busy: false, sr0: 0o1003, sr1: 0o1400 });
});

it.each(['dual-port.yaml', 'dd-39-dual-port.yaml'])('runs %s to the same result on both engines', async (name) => {
  const scenario = example(name, { set: ['duration=600ms'] });
  const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
  expect(compiled.total.busyRejections).toBeGreaterThan(0);
  expect(Object.values(compiled.workloads).map(({ requests }) => requests > 0)).toEqual([true, true]);
  expect(compiled.violations).toEqual([]);
  expect(deterministic(compiled)).toEqual(deterministic(xstate));
});
