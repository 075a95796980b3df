import { describe, expect, it } from 'vitest';
import { runExampleScript } from '../../../support/simulation.js';
import { CLEAR_FAULTS, counting, DD_49, failure, GENERAL_STATUS, idOf, ports, RESET, selected } from './support.js';

const bits = (...numbers) => numbers.reduce((word, n) => word | (1 << n), 0);
const INVALID = failure(DD_49.invalidArgument);
const MAINTENANCE = bits(15);

describe("the DD-49's status words", () => {
  it('are those of a sound drive at first', () => {
    const a = selected(DD_49);
    expect(a.run(1, 0o070000)).toMatchObject({ busy: false, sr0: 3, sr1: 0x0100 });
    const expected = {
      ...Object.fromEntries(counting(23).map((n) => [n, 0])),
      5: 0o01,
      6: 0o2524,
      7: bits(15, 14, 6, 5, 4, 3, 2, 0),
      13: bits(3, 2),
      14: 0o177777,
      15: bits(9, 8, 7, 3),
      18: bits(14, 13, 12, 6, 5, 4),
    };
    expect(Object.fromEntries(counting(23).map((n) => [n, a.status(n)]))).toEqual(expected);
    expect(a.run(1, 0o070030)).toMatchObject(INVALID);
  });

  it('follow the echo, the cylinder, the offsets and the head', () => {
    const a = selected(DD_49);
    a.ok(4, 0o123456);
    a.ok(5, 885);
    a.head(6);
    expect([1, 2, 3, 18].map(a.status)).toEqual([0o123456, 885, 6 << 8, bits(14, 13, 6, 5)]);
    const offsets = [bits(13), bits(13, 12), bits(15), bits(15, 14, 13), bits(14, 12)];
    expect(offsets.map((offset) => (a.ok(5, 885 | offset), a.status(2) - 885))).toEqual([...offsets.slice(0, 4), 0]);
  });

  it('give the physical sector under the heads', () => {
    const a = selected(DD_49);
    expect([0, 17, 42].map((sector) => (a.read(sector), a.step('100us'), a.status(4)))).toEqual([1, 18, 43]);
  });

  it('remember the last command that was not for status, and whether it failed', () => {
    const a = selected(DD_49);
    const after = (number, acc) => (a.run(number, acc), a.run(1, GENERAL_STATUS), [a.status(5), a.status(6)]);
    expect(after(5, 77)).toEqual([5, 77]);
    expect(after(5, 886)).toEqual([5 | bits(4), 886]);
    expect(after(1, 0o041000)).toEqual([4, 0o1000]);
    expect(after(3, 9)).toEqual([3, 9]);
    a.fault({ type: 'bad-id', sector: 77 * 336 + 9 });
    expect(after(2, 9)).toEqual([2 | bits(4), 9]);
    expect(after(1, CLEAR_FAULTS)).toEqual([0o14, 0]);
  });

  it('show the switches and the port', () => {
    const { b } = ports(DD_49, { portEnable: { a: false } });
    b.ok(1, DD_49.select);
    b.fault({ type: 'write-protect' });
    expect(b.status(7)).toBe(bits(15, 14, 6, 5, 2, 1, 0));
    b.fault({ type: 'not-ready' });
    const words = [2, 7, 8, 18].map((n) => b.run(1, 0o070000 + n).sr1);
    expect(words).toEqual([0o177777, bits(14, 5, 2, 1, 0), bits(15), bits(15, 7)]);
    expect(b.run(1, 0o070002)).toMatchObject({ busy: true, lines: 0o202 });
  });

  it('show a seek error', () => {
    const a = selected(DD_49);
    a.fault({ type: 'seek-error' });
    a.run(5, 9);
    expect([2, 18, 19].map(a.status)).toEqual([0o177777, bits(15, 14, 7, 6), bits(14, 6)]);
  });

  it("show the supervisor's faults", () => {
    const a = selected(DD_49, { formatted: false });
    const after = (provoke) => (a.ok(1, CLEAR_FAULTS), provoke(), a.fn(0), a.status(12));
    expect(after(() => a.read(0o010000))).toBe(bits(15));
    expect(after(() => a.read(0))).toBe(bits(14));
    expect(after(() => (a.ok(0o17, 4), a.run(4)))).toBe(bits(10));
    expect(after(() => a.run(5, 888))).toBe(bits(9));
    expect(after(() => (a.fn(5, 9), a.run(4)))).toBe(bits(6));
    expect(after(() => undefined)).toBe(0);
  });

  it('tell how far a failed transfer got', () => {
    const a = selected(DD_49);
    a.fault({ type: 'flaw', sector: 5, xor: [1] });
    a.read(5);
    expect([16, 17, 20, 21].map(a.status)).toEqual([bits(5), 0, 0xf0f1, 0]);
    a.write(5, [0]);
    expect(a.status(16)).toBe(bits(4));
    a.ok(0o17, 0o20);
    a.write(5, [0]);
    expect([16, 17].map(a.status)).toEqual([bits(7), bits(13, 12, 5, 4)]);
    a.ok(1, CLEAR_FAULTS);
    expect([16, 17].map(a.status)).toEqual([0, 0]);
    a.fn(3, 5);
    a.fn(0);
    a.step('20ms');
    expect([16, 17].map(a.status)).toEqual([0, bits(9, 8, 1, 0)]);
  });

  it('tell what each of the three IDs looked like', () => {
    const a = selected(DD_49);
    a.write(0o020005, Array(16).fill(0));
    a.read(5);
    expect([20, 21, 22].map(a.status)).toEqual([0x0f01, 0xff01, 0xff01]);
    a.write(0o010006, idOf(DD_49, 0, 0, 5));
    a.fault({ type: 'flaw', sector: 5, xor: [1] });
    a.read(5);
    expect([20, 21, 22].map(a.status)).toEqual([0x0f01, 0xf0f1, 0]);
  });
});

describe("the DD-49's CE cylinders", () => {
  it('are 887 and 889, with an empty pair of flaw tables on the first', () => {
    const a = selected(DD_49);
    for (const cylinder of [886, 888, 890]) expect(a.run(5, cylinder)).toMatchObject(INVALID);
    a.ok(5, 887);
    expect([a.status(2), a.status(18)]).toEqual([887, bits(14, 13, 10, 6, 5, 2)]);
    expect(a.read(0o010001, 16).data).toEqual(idOf(DD_49, 887, 0, 1));
    expect([0, 3, 4].map((sector) => new Set(a.read(sector, 2048).data))).toEqual(
      [0o177777, 0o177777, 0].map((parcel) => new Set([parcel])),
    );
    a.ok(5, 889);
    expect([a.status(18), a.read(0, 1).data]).toEqual([bits(14, 13, 11, 6, 5, 3), [0]]);
  });

  it.each([
    [0, [true, false, false], bits(3, 2)],
    [bits(2), [true, true, false], bits(3)],
    [bits(3), [true, false, true], bits(2)],
    [bits(4), [false, false, false], bits(4, 3, 2)],
  ])('and its data cylinders can be written as diagnostic mode %d says', (mode, writable, status13) => {
    const a = selected(DD_49);
    const tried = [5, 887, 889].map((cylinder) => {
      a.ok(1, 0o110000);
      a.ok(5, cylinder);
      expect(a.ok(1, 0o110000 | mode).sr1).toBe(mode);
      const wrote = !a.write(9, [cylinder]).busy;
      expect([a.read(9, 1).data, a.status(7) & bits(2)]).toEqual(wrote ? [[cylinder], bits(2)] : [[0], 0]);
      return wrote;
    });
    expect([tried, a.status(13)]).toEqual([writable, status13]);
  });

  it.each([0o110000, DD_49.select, DD_49.steal, DD_49.release, RESET])(
    'are all that can be sought in maintenance mode, which DIA:1 %d ends',
    (acc) => {
      const a = selected(DD_49);
      a.ok(1, 0o110010);
      expect(a.run(5, 5)).toMatchObject(failure(MAINTENANCE | DD_49.invalidArgument));
      expect(a.ok(1, CLEAR_FAULTS).sr1).toBe(MAINTENANCE);
      expect(a.run(1, acc).sr1).toBe(0);
    },
  );
});

describe("the DD-49's diagnostics and reset", () => {
  it('stop and start the spindle on a request and its confirmation', () => {
    const a = selected(DD_49);
    for (const acc of [0o112004, 0o112002, 0o114016]) expect(a.run(1, acc)).toMatchObject(INVALID);
    a.ok(1, CLEAR_FAULTS);
    for (const code of [0o4002, 0o2004]) expect(a.ok(1, 0o110000 + code)).toMatchObject({ lines: 1, sr1: code });
    expect([a.status(2), a.status(7) & bits(15), a.status(8)]).toEqual([0o177777, 0, bits(15)]);
    expect([a.run(5, 1), a.read(0), a.run(1, 0o150000)]).toMatchObject(Array(3).fill(failure(bits(14))));
    for (const code of [0o4001, 0o2002]) a.ok(1, 0o110000 + code);
    expect([a.status(8), a.read(0).busy]).toEqual([0, false]);
  });

  it('force memory errors, which only a reset clears', () => {
    const a = selected(DD_49);
    const forced = counting(11, 0o4003).map((code) => {
      a.run(1, RESET);
      expect(a.ok(1, 0o110000 + code)).toMatchObject({ lines: 1, sr1: code });
      a.ok(1, CLEAR_FAULTS);
      return a.status(9);
    });
    expect(forced).toEqual([0, 0, 0, 1, 1, 2, 2, 4, 4, 4, 4]);
  });

  it('reset in a seek and 100 ms, ending with Busy set, and keep the reservation', () => {
    const { a, b } = ports(DD_49);
    a.ok(1, DD_49.select);
    a.ok(5, 885);
    a.ok(4, 7);
    a.write(0o030000, counting(16));
    a.run(5, 886);
    a.fn(1, RESET);
    const startNs = a.simulation.now - 75;
    expect(b.run(0o17).lines & 1).toBe(0);
    expect(a.outcome(startNs)).toMatchObject({ busy: true, sr0: 0o203, sr1: 0, ns: 130e6 + 175 });
    expect([a.status(1), a.status(2), a.read(0o030000, 16).data]).toEqual([0, 0, Array(16).fill(0)]);
    expect(b.run(1, DD_49.select).busy).toBe(true);
  });

  it('reset a free drive without reserving it', () => {
    const { a, b } = ports(DD_49);
    a.fn(1, RESET);
    expect(b.run(1, RESET)).toMatchObject(failure(0));
    expect(b.run(1, DD_49.select).busy).toBe(false);
    expect(a.outcome()).toMatchObject({ busy: true, sr0: 0o203, sr1: 0 });
  });

  it('have no track header', () => {
    const a = selected(DD_49);
    expect([a.read(0o100000), a.write(0o100000, [0])]).toMatchObject([INVALID, INVALID]);
  });
});

it.each(['dd-49-read.console', 'dd-49-repair.console'])('runs %s', (name) => runExampleScript('dd-49.yaml', name));
