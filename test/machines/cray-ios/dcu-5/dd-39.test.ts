import { describe, expect, it } from 'vitest';
import { models } from '../../../../index.js';
import { run, runExampleScript } from '../../../support/simulation.js';
import { CLEAR_FAULTS, counting, DD_39, failure, GENERAL_STATUS, idOf, oneDrive, ports, RESET } from './support.js';
import { RETURN_TO_ZERO, selected } from './support.js';

const [READY, ON_CYLINDER, SEEK_ERROR, DRIVE_FAULT, PROTECTED] = [8, 9, 10, 11, 12].map((n) => 1 << n);
const OVERLAPPED = 1 << 14;
const UNIT_SECTORS = 840 * 5 * 24;

describe("the DD-39's units", () => {
  it('are three, with their own arms and data', () => {
    const a = selected(DD_39);
    for (const unit of [0, 1, 2]) {
      expect(a.run(1, 0o010000 + unit)).toMatchObject({ busy: false, sr0: (unit << 8) | 3, sr1: 0o1400 });
      a.ok(5, 100);
      a.write(4, [unit + 1]);
    }
    a.ok(5, 7);
    expect([1, 0].flatMap((unit) => (a.ok(1, 0o010000 + unit), a.read(4, 1).data))).toEqual([2, 1]);
    expect(a.run(1, 0o010003)).toMatchObject(failure(0o1404));
    expect(a.read(4, 1).data).toEqual([1]);
  });

  it('follow one another in linear order', async () => {
    expect(models()['dd-39']).toMatchObject({ sectors: 302_400, capacityBytes: 302_400 * 4096 });
    const a = selected(DD_39);
    a.fault({ type: 'bad-id', sector: 2 * UNIT_SECTORS + 5 });
    expect([0, 1, 2].map((unit) => (a.ok(1, 0o010000 + unit), a.read(5).busy))).toEqual([false, false, true]);
    const across = { pattern: 'random', start: UNIT_SECTORS - 30, span: 60, sectors: 40, writes: 0.5, requests: 20 };
    const { total, violations } = await run(oneDrive(DD_39, across));
    expect([total.requests, total.retries, violations]).toEqual([20, 0, []]);
  });

  it('seek at the same time when overlapped, while one of them transfers', () => {
    const a = selected(DD_39);
    for (const unit of [1, 2]) {
      a.ok(1, 0o010000 + unit);
      expect(a.run(5, OVERLAPPED | 839)).toMatchObject({ busy: false, lines: 1, sr1: OVERLAPPED | 839, ns: 5175 });
      expect(a.ok(1, GENERAL_STATUS).sr1).toBe(READY);
    }
    const startNs = a.simulation.now;
    a.ok(1, 0o010000);
    // Neither arm's arrival ends this longer seek.
    expect([a.read(3).busy, a.ok(5, 839).ns]).toEqual([false, 35e6 + 175]);
    expect([1, 2].map((unit) => a.ok(1, 0o010000 + unit).sr1)).toEqual([0o1400, 0o1400]);
    expect(a.read(0o010000, 16).data).toEqual(idOf(DD_39, 839, 0, 0));
    expect(a.simulation.now - startNs).toBeLessThan(2 * 35e6);
  });

  it('come on cylinder a seek after an overlapped one began', () => {
    const a = selected(DD_39);
    a.ok(5, OVERLAPPED | 1);
    a.step('5.48ms');
    expect(a.status(0) & ON_CYLINDER).toBe(0);
    a.step('20us');
    expect(a.status(0) & ON_CYLINDER).toBe(ON_CYLINDER);
  });

  it('have their own seek errors: an illegal cylinder, a seek during a seek, an overshoot', () => {
    const a = selected(DD_39);
    expect(a.run(5, 842)).toMatchObject(failure(READY | SEEK_ERROR));
    expect(a.ok(1, 0o010001).sr1).toBe(0o1400);
    a.ok(5, OVERLAPPED | 500);
    expect(a.run(5, 1)).toMatchObject(failure(READY | SEEK_ERROR));
    a.step('40ms');
    expect([a.ok(1, GENERAL_STATUS).sr1, a.status(3)]).toEqual([READY | SEEK_ERROR, 0]);
    a.ok(1, 0o010002);
    a.fault({ type: 'seek-error' });
    a.ok(5, OVERLAPPED | 500);
    a.step('40ms');
    expect([a.ok(1, GENERAL_STATUS).sr1, a.status(3)]).toEqual([READY | SEEK_ERROR, 1 << 10]);
    expect([a.ok(1, RETURN_TO_ZERO).sr1, a.status(3)]).toEqual([0o1400, 0]);
    expect(a.ok(1, 0o010000).sr1).toBe(READY | SEEK_ERROR);
  });

  it('fault on a transfer while the heads move', () => {
    const a = selected(DD_39);
    a.ok(5, OVERLAPPED | 500);
    expect(a.read(0)).toMatchObject(failure(READY | DRIVE_FAULT));
    expect([a.status(0) & DRIVE_FAULT, a.status(2)]).toEqual([DRIVE_FAULT, 1 << 15]);
    a.ok(1, CLEAR_FAULTS);
    expect(a.status(2)).toBe(0);
  });
});

describe('the DD-39', () => {
  it('shows the common bits in every status', () => {
    const a = selected(DD_39);
    a.fault({ type: 'flaw', sector: 0, xor: [0x10, 0x10] });
    a.read(0);
    expect(a.run(1, 0o070005).busy).toBe(true);
    expect(counting(5, 0).map((n) => a.status(n) & 0o377)).toEqual(Array(5).fill((1 << 6) | (1 << 4) | (1 << 2)));
  });

  it('numbers its sector marks from 0 to 200, eight to a sector, and shows each mark and the index', () => {
    const a = selected(DD_39);
    const markNs = DD_39.sectorNs / 8;
    // A function reaches the drive 88 ns after it is issued.
    const at = (turn, mark, number) => {
      a.step(`${Math.round(turn * DD_39.revolutionNs + mark * markNs) + 300 - 88 - a.simulation.now}ns`);
      return a.status(number) >> 8;
    };
    expect([0, 8, 199, 200, 201].map((mark) => at(1, mark, 1))).toEqual([0, 8, 199, 200, 200]);
    expect([0, 0.5, 1, 199, 200].map((mark) => at(3, mark, 0) >> 6)).toEqual([0b11, 0, 0b10, 0b10, 0]);
  });

  it('shows which IDs did not match, until faults are cleared', () => {
    const a = selected(DD_39);
    a.write(0o010011, idOf(DD_39, 0, 0, 9));
    a.write(0o010012, idOf(DD_39, 0, 0, 9).with(0, 0x0001));
    a.fault({ type: 'bad-id', sector: 9 });
    a.read(9);
    expect(a.status(4)).toBe(0x1f00);
    a.ok(1, CLEAR_FAULTS);
    expect(a.status(4)).toBe(0);
  });

  it('senses the protect switch only when it is selected', () => {
    const a = selected(DD_39);
    const reselect = () => [0o170000, 0o010000].forEach((acc) => a.ok(1, acc));
    a.fault({ type: 'write-protect', for: '1s' });
    expect([a.status(0) & PROTECTED, a.write(0, [1]).busy]).toEqual([0, false]);
    reselect();
    a.step('1s');
    expect([a.status(0) & PROTECTED, a.write(0, [1]).busy, a.status(2)]).toEqual([PROTECTED, true, 1 << 9]);
    reselect();
    expect([a.status(0) & PROTECTED, a.write(0, [1]).busy]).toEqual([0, false]);
  });

  it('takes 3 ms into and out of an offset, one way at a time', () => {
    const a = selected(DD_39);
    expect([0o010000, 0o020000, 0, 0].map((acc) => a.ok(5, acc).ns - 175)).toEqual([3e6, 3e6, 3e6, 5000]);
    expect(a.run(5, 0o030000)).toMatchObject(failure(0o1404));
  });

  it('resets only for the port that has it, ending with Busy clear', () => {
    const { a } = ports(DD_39);
    expect(a.run(1, RESET)).toMatchObject(failure(0o1400));
    a.ok(1, DD_39.select);
    a.ok(5, 839);
    a.run(1, 0o110004);
    expect(a.run(1, RESET)).toMatchObject({ busy: false, sr0: 3, sr1: 0o1400, ns: 35e6 + 175 });
  });

  it('has empty flaw tables on cylinder 840 of each unit, and scratch space on 841', () => {
    const a = selected(DD_39);
    a.ok(1, 0o010002);
    a.ok(5, 840);
    expect([0, 1, 2].flatMap((sector) => a.read(sector, 1).data)).toEqual([0o177777, 0o177777, 0]);
    a.ok(5, 841);
    expect([a.write(0, [41]).busy, a.read(0, 1).data]).toEqual([false, [41]]);
  });

  it('keeps a header for each track, which passes just before sector 0', () => {
    const a = selected(DD_39);
    const { t, busy } = a.write(0o100400, counting(2048));
    expect([busy, Math.round(t - DD_39.revolutionNs)]).toEqual([false, 87]);
    expect(a.read(0o100000).data).toEqual([0, 0, 0, 0]);
    expect(a.read(0o100000, 2048).data).toEqual(counting(2048));
    expect(a.read(0).data).toEqual([0, 0, 0, 0]);
  });

  it.each(['dd-39-read.console', 'dd-39-overlap.console'])('runs %s', (name) => runExampleScript('dd-39.yaml', name));
});
