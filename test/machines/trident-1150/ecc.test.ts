import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { run } from '../../support/simulation.js';
import { ERROR, ramp, selected, subsystem } from './support.js';

/** The flaw that inverts `bits`, a string of ones and zeros, from bit `first` of a record. */
function flawAt(first, bits) {
  const padded = '0'.repeat(first % 8) + bits;
  const xor = padded.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2));
  return { type: 'flaw', sector: 0, offset: first >> 3, xor, reads: 1 };
}

function bursts(minLength, maxLength, fieldBits) {
  return fc
    .tuple(fc.array(fc.constantFrom('0', '1'), { minLength, maxLength, size: 'max' }), fc.nat(), fc.nat(3))
    .map(([digits, place, zone]) => {
      const bits = digits.with(0, '1').with(-1, '1').join('');
      const room = fieldBits - bits.length + 1;
      // A quarter lie near the end, where data and check bits meet.
      return { bits, first: zone === 0 ? room - 1 - (place % Math.min(room, 64)) : place % room };
    });
}

/** Section 3.4.4.26, as a user would write it. */
function repair(words, [place, pattern]) {
  const [shift, count] = [place >> 12, place & 0xfff];
  const at = count === 0xfff ? words.length : words.length - count;
  if (at < words.length) words[at] ^= (pattern << shift) & 0xffff;
  if (at > 0) words[at - 1] ^= (pattern << shift) >> 16;
  return words;
}

describe('error correction', () => {
  it.each([2, 512, 4096])("repairs any burst of up to 12 bits in %d bytes by the manual's procedure", (recordBytes) => {
    const fmt = selected({ drive: { recordBytes } });
    const length = recordBytes / 2;
    fmt.poke(0, ramp(length));
    fmt.cmd(0xc100);
    const property = fc.property(bursts(1, 12, 8 * recordBytes + 48), ({ first, bits }) => {
      fmt.fault(flawAt(first, bits));
      const inData = first < 8 * recordBytes;
      expect(fmt.code(0xc400, 0x1000)).toBe(inData ? 0x26 : 0x25);
      expect(fmt.cmd(0xc600, 0x2000)).toMatchObject({ status: 0, words: 2 });
      const read = fmt.peek(0x1000, length);
      expect(read.join() === ramp(length).join()).toBe(!inData);
      expect(repair(read, fmt.peek(0x2000, 2)).join()).toBe(ramp(length).join());
    });
    fc.assert(property, { seed: 1150, numRuns: 100 });
  });

  it('gives 24 for longer bursts, and Request ECC then gives no words', () => {
    const fmt = selected();
    const property = fc.property(bursts(13, 100, 4096 + 48), ({ first, bits }) => {
      fmt.fault(flawAt(first, bits));
      expect([fmt.cmd(0xc400).words, fmt.unitStatus() >> 8]).toEqual([256, 0x24]);
      expect([fmt.cmd(0xc600).words, fmt.unitStatus() >> 8]).toEqual([0, 0x24]);
    });
    fc.assert(property, { seed: 1150, numRuns: 200 });
  });

  it.each([
    ["the manual's example 1", 16 * 206, '100000000001', [0x4032, 0x801]],
    ["the manual's example 2", 16 * 206 - 2, '100000000001', [0x6032, 0x801]],
    ['the first bit', 0, '1', [0xf100, 1]],
    ['the last bit of data', 4095, '1', [0x0001, 1]],
    ['note A: check bits alone', 4100, '101', [0x0fff, 5]],
    ['note B: data and check bits', 4095, '11', [0xffff, 3]],
  ])('gives the words for %s', (_, first, bits, words) => {
    const fmt = selected();
    fmt.fault(flawAt(first, bits));
    fmt.cmd(0xc400);
    fmt.cmd(0xc600, 0x2000);
    expect(fmt.peek(0x2000, 2)).toEqual(words);
  });

  it('ends a long read at the bad record, which word 1 names (appendix A, 5)', () => {
    const fmt = selected();
    fmt.fault({ type: 'flaw', sector: 4, xor: [0x80] });
    fmt.setCount(2048);
    expect(fmt.cmd(0xc402)).toMatchObject({ status: ERROR, words: 768 });
    expect([fmt.table(8), fmt.peek(512)]).toEqual([0x0400, [0x7fff]]);
  });

  it('checks the whole record of a short read, and keeps the words until the next read or write', () => {
    const fmt = selected();
    fmt.fault({ type: 'flaw', sector: 0, offset: 511, xor: [1] });
    fmt.setCount(1);
    expect(fmt.code(0xc400)).toBe(0x26);
    const words = () => (fmt.cmd(0xc600, 0x2000), fmt.peek(0x2000, 2));
    expect([words(), words(), fmt.code(0xc401), words()]).toEqual([[1, 1], [1, 1], 0, [0, 0]]);
  });

  it.each([
    [true, 0xffff],
    [false, 0x7fff],
  ])('with autoCorrect %s leaves %d in the buffer, and still reports 26', (autoCorrect, word) => {
    const fmt = selected({ formatter: { buffer: 512, autoCorrect } });
    fmt.fault({ type: 'flaw', sector: 0, xor: [0x80] });
    expect([fmt.code(0xc480), fmt.code(0x7001), fmt.peek(0)]).toEqual([0x26, 0, [word]]);
    expect([fmt.code(0xc400), fmt.peek(0)]).toEqual([0x26, [0x7fff]]);
  });

  it('lets the driver repair every short burst in what it wrote', async () => {
    const flaws = fc.sample(bursts(1, 12, 4096 + 48), { seed: 1150, numRuns: 200 });
    const pass = { host: 'mini', pattern: 'sequential', sectors: 50, requests: 4 };
    const { workloads, violations } = await run(
      subsystem({
        workloads: { write: { ...pass, writes: 1 }, read: { ...pass, at: '1s' } },
        faults: flaws.map(({ first, bits }, sector) => ({ ...flawAt(first, bits), drive: 'disk0', sector })),
      }),
    );
    expect([workloads.read, violations]).toMatchObject([{ requests: 4, corrected: 200, retries: 0 }, []]);
  });
});
