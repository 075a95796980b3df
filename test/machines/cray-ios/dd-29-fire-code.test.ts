import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bursts, correct, COUNTING, flawOf, generate } from '../../support/fire-code.js';
import { bench, FAILED, GOOD } from './dcu-4-support.js';

describe("the DD-29's Fire code", () => {
  it.each([
    ['zeros', Array(2048).fill(0), [0, 0, 0, 0, 0, 0, 0, 0]],
    ['ones', Array(2048).fill(0xffff), [3855, 61440, 61440, 0, 15, 61680, 65280, 3840]],
    ['counting parcels', COUNTING, [54033, 7225, 58254, 58822, 32221, 62330, 42966, 62699]],
    ['a last bit', [...Array(2047).fill(0), 1], [0, 0, 4112, 0, 0, 4096, 0, 257]],
  ])('gives the known check parcels for a sector of %s', (_, data, code) => {
    const { poke, peek, read, write } = bench();
    expect(generate([...data, ...code])).toEqual([0, 0, 0, 0]);
    poke(data);
    write(7);
    expect(read(0o107)).toMatchObject(GOOD);
    expect(peek(8)).toEqual(code);
  });

  it("lets appendix A's routine repair any burst of up to 11 bits", () => {
    const { poke, peek, read, write, run, errors, fault } = bench();
    poke(COUNTING);
    write(2);
    const repairs = (burst) => {
      fault({ type: 'flaw', sector: 2, reads: 2, ...flawOf(burst) });
      expect(read(2)).toMatchObject(FAILED);
      const data = peek(2048);
      run(1, 0o2000);
      expect(read(0o102)).toMatchObject(FAILED);
      expect(errors()).toBe(0o1000 << burst.head);
      expect(correct(data, generate([...data, ...peek(8)]))).toBe(true);
      expect(data.findIndex((parcel, i) => parcel !== i)).toBe(-1);
    };
    fc.assert(fc.property(bursts(1, 11), repairs), { seed: 29, numRuns: 200 });
  });
});
