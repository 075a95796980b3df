import { describe, expect, it } from 'vitest';
import { openConsole, run } from '../../../support/simulation.js';
import {
  BUFFER,
  channelOf,
  CLEAR_FAULTS,
  counting,
  DD_49,
  DRIVES,
  dualPorted,
  failure,
  GENERAL_STATUS,
  oneDrive,
  ports,
  selected,
} from './support.js';

describe('a DCU-5 channel', () => {
  it('starts clear, and takes 75 ns over a function that leaves the accumulator alone', () => {
    const { a } = ports(DD_49);
    expect(a.flags()).toMatchObject({ busy: false, done: false, interrupt: false });
    expect(a.fn(0o14, 0o1234)).toEqual({ ok: true, t: 75, acc: 0o1234, busy: false, done: false });
    expect([0o11, 0o12, 0o13].map((number) => a.fn(number, 7).acc)).toEqual([0, 0, 0]);
  });

  it.each([1, 2, 3, 4, 5, 0o17])('sets Busy and clears Done on function %d', (number) => {
    const a = selected(DD_49);
    expect(a.fn(number, number === 1 ? GENERAL_STATUS : 0)).toMatchObject({ busy: true, done: false });
    expect(a.wait()).toMatchObject({ busy: false, done: true });
  });

  it.each([6, 7, 0o10, 0o11, 0o12, 0o13, 0o14, 0o15, 0o16])('leaves the flags alone on function %d', (number) => {
    const a = selected(DD_49);
    expect(a.fn(number)).toMatchObject({ busy: false, done: true });
    a.fn(5, 500);
    expect(a.fn(number)).toMatchObject({ busy: true, done: false });
    expect(a.outcome()).toMatchObject({ busy: false, sr1: 500 });
  });

  it('clears the flags and the error bits on DIA:0, but not the interrupt enable', () => {
    const { a } = ports(DD_49);
    a.fn(7);
    expect(a.run(5, 0o123).sr0).toBe((0o123 << 8) | 0o217);
    expect(a.fn(0)).toMatchObject({ busy: false, done: false });
    expect(a.fn(0o12).acc & 0o374).toBe(0);
    a.ok(0o17);
    expect(a.flags().interrupt).toBe(true);
  });

  it('interrupts on Done only while enabled', () => {
    const a = selected(DD_49);
    const after = (number, acc = 0) => (a.fn(number, acc), a.flags().interrupt);
    expect([after(0o12), after(7), after(6), after(7), after(5, 9)]).toEqual([false, true, false, true, false]);
    a.wait();
    expect([a.flags().interrupt, after(0)]).toEqual([true, false]);
  });

  it('echoes an address whole, uses it without its two low bits, and ends just past the last parcel', () => {
    const a = selected(DD_49);
    a.write(0, counting(2048));
    a.fn(0o14, 0o20003);
    a.fn(0o15, 0o177777);
    expect([a.fn(0o10).acc, a.fn(0o11).acc]).toEqual([0o20003, 0o177777]);
    a.ok(2, 0);
    expect(a.peek(0o17777, 2050)).toEqual([0, ...counting(2048), 0]);
    expect([a.fn(0o10).acc, a.fn(0o11).acc]).toEqual([0o24000, 0o177777]);
  });

  it('wraps round the end of Local Memory', () => {
    const a = selected(DD_49);
    a.write(0, counting(2048));
    a.fn(0o14, 0o177774);
    a.ok(2, 0);
    expect([a.peek(0o177774, 4), a.peek(0, 2), a.fn(0o10).acc]).toEqual([[1, 2, 3, 4], [5, 6], 2044]);
  });

  it('finishes DIA:17 in 10 to 20 clock periods, keeping the status', () => {
    const a = selected(DD_49);
    const failed = a.run(5, 1000);
    const status = a.run(0o17);
    expect(status).toMatchObject({ busy: false, sr0: failed.sr0, sr1: failed.sr1 });
    expect(status.ns / 12.5).toSatisfy((periods) => periods >= 10 && periods <= 20);
  });

  it('never sets Done with no drive in the slot, except on DIA:17', () => {
    const empty = channelOf(openConsole(dualPorted(DD_49)), 'iopA', 'dcuA/3');
    for (const number of [1, 2, 3, 4, 5]) {
      empty.fn(number, DD_49.select);
      expect(empty.wait('1s')).toMatchObject({ busy: true, done: false, timedOut: true });
    }
    expect(empty.run(0o17)).toMatchObject({ busy: false, sr0: 0 });
  });

  it('returns to its starting state on master-clear, and the reservation stays', () => {
    const { a, b } = ports(DD_49);
    a.ok(1, DD_49.select);
    a.ok(0o17, 0o34);
    for (const number of [7, 0o14, 0o15]) a.fn(number, 0o4000);
    a.say('master-clear');
    expect(a.flags()).toMatchObject({ busy: false, done: false, interrupt: false });
    expect([0o10, 0o11, 0o12, 0o13].map((number) => a.fn(number, 1).acc)).toEqual([0, 0, 0, 0]);
    expect(b.run(1, DD_49.select).busy).toBe(true);
    a.ok(5, 1);
    expect(a.flags().interrupt).toBe(false);
  });

  it('neither stores nor sets Done for a read that was cleared', () => {
    const a = selected(DD_49);
    const { t } = a.write(0, [1, 2, 3, 4]);
    a.poke(BUFFER, [9, 9, 9, 9]);
    a.fn(0o14, BUFFER);
    a.fn(2, 0);
    // The sector has been read, and its last packet is on its way to memory.
    a.step(`${Math.round(t + DD_49.revolutionNs + 100 - a.simulation.now)}ns`);
    a.fn(0);
    expect(a.wait('50ms')).toMatchObject({ busy: false, timedOut: true });
    expect(a.peek(BUFFER, 4)).toEqual([9, 9, 9, 9]);
  });

  it('echoes the second half of a sector through its own buffers, until DIA:0 or DIA:17 ends the mode', () => {
    for (const end of [0, 0o17]) {
      const a = selected(DD_49);
      a.ok(0o17, 0o2);
      // 512 bursts of 75 ns: no disk is involved.
      expect(a.write(0, counting(2048, 0))).toMatchObject({ busy: false, ns: 38_400 + 150 });
      expect(a.read(0, 2048).data).toEqual([...counting(1024, 1024), ...counting(1024, 1024)]);
      expect(a.fn(0o10).acc).toBe(BUFFER + 2048);
      a.fn(end);
      expect(a.read(0).data).toEqual([0, 0, 0, 0]);
    }
  });

  it('takes the sync testpoint and the unused mode bits without effect', () => {
    const a = selected(DD_49);
    a.ok(0o17, 0o177741);
    expect([a.write(0, [7]).busy, a.read(0, 1).data]).toEqual([false, [7]]);
  });
});

describe.each(DRIVES)('a DCU-5 channel with a $type', (model) => {
  it.each([
    [0o04, 0b01],
    [0o10, 0b10],
    [0o14, 0b11],
  ])('forces parity errors on functions in mode %d', (mode, bits) => {
    const a = selected(model);
    a.write(0, [5]);
    a.ok(0o17, mode);
    expect(a.run(5, 100)).toMatchObject(failure(model.sound | bits));
    a.fn(0);
    expect([a.ok(1, GENERAL_STATUS).sr1, a.ok(1, CLEAR_FAULTS).sr1]).toEqual([model.sound | bits, model.sound]);
    expect(a.read(0, 1).data).toEqual([5]);
  });

  it('forces a parity error on written data alone', () => {
    const a = selected(model);
    a.ok(0o17, 0o20);
    for (const parameter of [0, 0o010000, 0o030000]) {
      expect(a.write(parameter, [5])).toMatchObject(failure(model.sound | 0b10));
    }
    expect(a.read(0, 1)).toMatchObject({ busy: false, data: [0] });
  });

  /** Starts a chain of sectors 3 and 4, and stops just after sector 3 has ended. */
  function chain(a, number, parameters = [3, 4]) {
    a.read(0);
    a.fn(7);
    a.fn(0o14, 0o20000);
    a.fn(number, parameters[0]);
    a.fn(0o15, 0o30000);
    a.fn(0o16, parameters[1]);
    a.step(`${Math.round(3.2 * model.sectorNs)}ns`);
  }

  it('chains writes and reads through the two address registers in turn, switching heads on the way', () => {
    const a = selected(model);
    [0o20000, 0o30000, 0o40000].forEach((address, i) => a.poke(address, [11 * (i + 1)]));
    for (const number of [3, 2]) {
      chain(a, number, [0o403, 0o1004]);
      const startNs = a.simulation.now;
      expect(a.flags()).toMatchObject({ busy: true, done: false, interrupt: true });
      a.fn(6);
      a.fn(0o14, 0o40000);
      a.fn(0o16, 5);
      a.fn(7);
      expect(a.flags().interrupt).toBe(false);
      const end = a.outcome(startNs);
      expect(end).toMatchObject({ busy: false, sr0: (5 << 8) | 1, sr1: 5 });
      expect(end.ns / model.sectorNs).toBeCloseTo(1.8, 1);
      expect([a.fn(0o10).acc, a.fn(0o11).acc]).toEqual([0o44000, 0o34000]);
      if (number === 3) [0o20000, 0o30000, 0o40000].forEach((address) => a.poke(address, [0]));
    }
    expect([0o20000, 0o30000, 0o40000].flatMap((address) => a.peek(address, 1))).toEqual([11, 22, 33]);
    expect([0, 1, 2].flatMap((head) => (a.head(head), a.read(3 + head, 1).data))).toEqual([11, 22, 33]);
  });

  it('ends the chain when DIA:16 is late, and forgets that parameter', () => {
    const a = selected(model);
    chain(a, 2);
    a.step('1ms');
    a.fn(0o16, 5);
    expect(a.outcome()).toMatchObject({ busy: false, sr1: 4 });
    expect(a.read(9).sr1).toBe(9);
  });

  it('queues only one parameter', () => {
    const a = selected(model);
    chain(a, 2);
    a.fn(0o16, 5);
    a.fn(0o16, 6);
    expect(a.outcome().sr1).toBe(6);
    expect(a.fn(0o10).acc).toBe(0o20000 + 2 * 2048);
  });

  it("keeps a sector's interrupt through other functions, until a new transfer", () => {
    const a = selected(model);
    chain(a, 2);
    a.wait();
    a.fn(5, 0);
    expect(a.flags()).toMatchObject({ done: false, interrupt: true });
    a.wait();
    a.fn(2, 0);
    expect(a.flags().interrupt).toBe(false);
  });

  it('ends the chain at an error', () => {
    const a = selected(model);
    a.fault({ type: 'flaw', sector: 3, offset: 1, xor: [1] });
    chain(a, 2);
    expect(a.outcome()).toMatchObject({ ...failure(model.sound | model.ecc(0)), sr0: (3 << 8) | 0o217 });
    expect([a.fn(0o10).acc, a.fn(0o11).acc]).toEqual([0o24000, 0o30000]);
  });
});

describe("a DCU-5's DMA port", () => {
  it('serves its channels one after another, and the wait is pathWait', async () => {
    const drives = { disk: { type: 'dd-49', count: 4, a: 'dcu', phase: 0 } };
    const { total, resources } = await run({ ...oneDrive(DD_49, { start: 9, requests: 1 }), drives });
    // Four sectors end at once, and wait for 0, 1, 2 and 3 last packets of four bursts of 75 ns.
    const meanMs = (1.5 * 4 * 75) / 1e6;
    expect(total.breakdownMs.pathWait).toBeCloseTo(meanMs, 6);
    expect(resources['dcu.dma'].meanWaitMs).toBeCloseTo(meanMs, 6);
  });

  const fourDrives = (model, workload, drive = {}) => ({
    ...oneDrive(model, { span: model.heads * model.sectors, ...workload }),
    duration: '200ms',
    drives: { disk: { type: model.type, count: 4, a: 'dcu', phase: 0, ...drive } },
  });

  it.each(DRIVES)('lets four of $type stream in small requests, though their sectors end together', async (model) => {
    for (const workload of [1, 2, 8].flatMap((sectors) => [0, 1].map((writes) => ({ sectors, writes })))) {
      const { total, drives } = await run(fourDrives(model, workload));
      expect(Object.values(drives).map((drive) => drive.lostRevolutions)).toEqual([0, 0, 0, 0]);
      // The first revolution goes by while they select.
      expect(total.bytes / 4096 / 4).toBeGreaterThan((200e6 / model.revolutionNs - 1.5) * model.sectors);
    }
  });

  it.each([0, 1])('moves no more than 853 Mbit/s (writes: %d)', async (writes) => {
    // These four could take 4 × 82.6 × 3 = 991 Mbit/s.
    const { total, violations } = await run(fourDrives(DD_49, { sectors: 42, writes }, { rpm: 10_800 }));
    expect(total.mbitPerSecond).toSatisfy((rate) => rate > 200 && rate < 64 / 0.075);
    expect([total.failed, violations]).toEqual([0, []]);
  });

  it('leaves the address register alone when a write finds no sector', () => {
    const a = selected(DD_49, { formatted: false });
    expect([a.write(3, [1]).busy, a.fn(0o10).acc]).toEqual([true, BUFFER]);
  });
});
