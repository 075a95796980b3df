import { describe, expect, it } from 'vitest';
import { ERROR, filled, ramp, RECORD_NS, recordStartNs, REVOLUTION_NS, selected } from './support.js';

function format(fmt, { flags = 0, alternate = 0, words = 256, records = 32 } = {}) {
  [flags, 0, alternate, words, records].forEach((word, row) => row === 1 || fmt.setTable(8 * (row + 1), word));
  return fmt.code(0xc000);
}

describe('reads and writes', () => {
  it('find a pack full of ones, and end with their record', () => {
    const fmt = selected();
    const { t, words } = fmt.cmd(0xc405);
    expect([words, fmt.peek(0, 257), fmt.table(8)]).toEqual([256, [...filled(256, 0xffff), 0], 0x0500]);
    expect(t - recordStartNs(6)).toBeGreaterThan(0);
    expect(t - recordStartNs(6)).toBeLessThan(50_000);
  });

  it('wait a revolution for a record whose address mark has passed', () => {
    const fmt = selected();
    fmt.turnTo(recordStartNs(5));
    expect(Math.round((fmt.cmd(0xc405).t - recordStartNs(6)) / 1e5)).toBe(Math.round(REVOLUTION_NS / 1e5));
  });

  it("take a write's words from memory only as its record comes round", () => {
    const fmt = selected();
    fmt.start(0xc114);
    fmt.step(5e6);
    fmt.poke(0, [7]);
    fmt.wait();
    fmt.cmd(0xc414, 0x1000);
    expect(fmt.peek(0x1000)).toEqual([7]);
  });

  it('pad a short write with zeros, and deliver only the count', () => {
    const fmt = selected();
    fmt.poke(0, ramp(600));
    fmt.setCount(259);
    expect(fmt.cmd(0xc103).words).toBe(259);
    fmt.poke(0x1000, filled(600, 9));
    fmt.setCount(513);
    fmt.cmd(0xc403, 0x1000);
    expect(fmt.peek(0x1000, 514)).toEqual([...ramp(259), ...filled(253, 0), 0xffff, 9]);
  });

  it('cross heads at no cost and a cylinder for a revolution, with no attention', () => {
    const fmt = selected();
    fmt.poke(0, ramp(65_536));
    fmt.setCount(0);
    fmt.turnTo(REVOLUTION_NS - 1e5);
    const before = fmt.simulation.now;
    const { t, status, words } = fmt.cmd(0xc100);
    // Eight tracks, and the seek after the fifth.
    expect((t - before) / REVOLUTION_NS).toBeCloseTo(9, 1);
    expect([status, words, fmt.wait('50ms').timedOut]).toEqual([0, 65_536, true]);
    expect([fmt.table(16), fmt.table(8), fmt.id(0)[1]]).toEqual([0x0102, 0x1f00, 0x0102]);
    fmt.move(0x8200);
    fmt.cmd(0xc400, 65_536);
    expect(fmt.peek(65_536, 65_536)).toEqual(ramp(65_536));
  });

  it('give 48 past the last cylinder, and 43 when the seek onward fails', () => {
    const last = selected({ drive: { cylinders: 1, heads: 1 } });
    expect(last.code(0xc41f)).toBe(0);
    last.setCount(257);
    expect(last.cmd(0xc41f)).toMatchObject({ status: ERROR, words: 256 });
    expect([last.unitStatus(), last.table(16)]).toEqual([0x48c4, 0]);
    const failing = selected({ drive: { heads: 1 } });
    failing.fault({ type: 'seek-error' });
    failing.setCount(257);
    expect(failing.code(0xc41f)).toBe(0x43);
  });

  it.each([
    [{ type: 'cable-cut', port: 'a' }, 0x43],
    [{ type: 'not-ready' }, 0x48],
  ])('end when %j begins as they seek onward', (fault, code) => {
    const fmt = selected({ drive: { heads: 1 } });
    fmt.setCount(257);
    fmt.fault({ ...fault, at: '19ms' });
    expect(fmt.code(0xc41f)).toBe(code);
  });

  it('give 40 for a format with no head', () => {
    const fmt = selected();
    fmt.cmd(0xc905);
    expect([fmt.code(0xc000), fmt.unitStatus()]).toEqual([0x40, 0x40e2]);
  });

  it('cross from head 31 to cylinder 1023 on the largest drive, and no further', () => {
    const fmt = selected({ drive: { cylinders: 1024, heads: 32, recordBytes: 2, sectorsPerTrack: 128 } });
    fmt.move(0x5000 | 1022);
    fmt.cmd(0xc91f);
    fmt.setCount(2);
    expect([fmt.code(0xc47f), fmt.table(16)]).toEqual([0, 0xffc0]);
    fmt.cmd(0xc91f);
    expect(fmt.code(0xc47f)).toBe(0x48);
  });

  it('verify with no words on the bus', () => {
    const fmt = selected();
    fmt.setCount(512);
    expect([fmt.cmd(0xc302), fmt.cmd(0xc502)]).toMatchObject(filled(2, { status: 0, words: 0 }));
    fmt.fault({ type: 'flaw', sector: 3, xor: [1] });
    expect([0xc303, 0xc502, 0xc504].map((word) => fmt.code(word))).toEqual([0, 0x26, 0]);
  });

  it('give 49 with the Read Only switch on, even from mid-record', () => {
    const fmt = selected();
    fmt.turnTo(0);
    fmt.fault({ type: 'write-protect', at: `${Math.round(recordStartNs(3.5))}ns` });
    expect([0xc103, 0xc100, 0xc000, 0x6001, 0xc403].map((word) => fmt.code(word))).toEqual([0x49, 0x49, 0x49, 0x49, 0]);
    expect([fmt.unitStatus(), fmt.peek(0)]).toEqual([0xc8, [0xffff]]);
  });
});

describe('searches', () => {
  it.each([
    [0x0100, 0x09],
    [0x0040, 0x0a],
    [0x0001, 0x0a],
    [0x0101, 0x09],
  ])('end at the first ID when word 2 is %d', (address, code) => {
    const fmt = selected();
    const before = fmt.setTable(16, address).t;
    expect(fmt.code(0xc41f)).toBe(code);
    expect(fmt.simulation.now - before).toBeLessThan(2 * RECORD_NS);
  });

  it.each([
    ['a missing record', {}, 32],
    ['a blank track', { formatted: false }, 0],
    ['a bad ID', {}, 7],
  ])('give 13 at the second index for %s', (_, drive, record) => {
    const fmt = selected({ drive });
    fmt.fault({ type: 'bad-id', sector: 7 });
    const { t, words } = fmt.cmd(0xc100 | record);
    expect(t / REVOLUTION_NS).toBeCloseTo(2, 2);
    expect([words, fmt.unitStatus(), fmt.table(8)]).toEqual([0, 0x13c0, record << 8]);
  });

  it('correct a burst of four bits in an ID, for a revolution, and give 21 and 23', () => {
    const fmt = selected();
    fmt.fault({ type: 'id-flaw', sector: 5, bits: 4 });
    fmt.fault({ type: 'id-flaw', sector: 6, bits: 5, for: '1s' });
    const { t, status } = fmt.cmd(0xc405);
    expect([status, Math.floor(t / REVOLUTION_NS), fmt.id(5)]).toEqual([0, 1, [0x0500, 0, 0xffff]]);
    expect([0xc305, 0xc306, 0xc406, 0xc206].map((word) => fmt.code(word))).toEqual([0x21, 0x23, 0x23, 0x23]);
    fmt.step(1e9);
    expect(fmt.code(0xc306)).toBe(0);
  });

  it('give 12 when a corrected ID is not found again', () => {
    const fmt = selected();
    fmt.fault({ type: 'id-flaw', sector: 5 });
    fmt.fault({ type: 'bad-id', sector: 5, at: '8ms' });
    expect(fmt.code(0xc405)).toBe(0x12);
  });
});

describe('formatting', () => {
  it('runs from index to index, and writes IDs from the table', () => {
    const fmt = selected({ drive: { formatted: false } });
    expect(fmt.cmd(0xc000).t / REVOLUTION_NS).toBeCloseTo(2, 2);
    expect([fmt.id(31), fmt.code(0xc41f), fmt.peek(0, 256)]).toEqual([[0x1f00, 0, 0xffff], 0, filled(256, 0xffff)]);
    fmt.cmd(0xc901);
    expect(fmt.code(0xc400)).toBe(0x13);
    format(fmt, { flags: 0xf2, alternate: 0x2ec4 });
    expect(fmt.id(9)).toEqual([0x09f2, 1, 0x2ec4]);
  });

  it.each([
    ['t-50', 128, 39],
    ['t-80', 128, 54],
    ['t-80', 512, 17],
    ['t-300', 0, 4],
  ])('fits on a %s records of %d words up to %d, and gives 06 for more', (type, words, records) => {
    const fmt = selected({ drive: { type } });
    expect([format(fmt, { words, records: records + 1 }), format(fmt, { words, records })]).toEqual([0x06, 0]);
    const length = (words || 2048) * records;
    fmt.poke(0, ramp(length));
    fmt.setCount(length);
    expect([fmt.code(0xc100), fmt.code(0xc400, 0x10000), fmt.code(0xc200 | records)]).toEqual([0, 0, 0x13]);
    expect(fmt.peek(0x10000, length)).toEqual(ramp(length));
  });

  it("writes word 2's address, wherever the heads are", () => {
    const fmt = selected();
    fmt.setTable(16, 0x0700);
    format(fmt);
    expect(fmt.id(0)[1]).toBe(0x0700);
    fmt.move(0x8200);
    expect(fmt.code(0xc400)).toBe(0x09);
  });

  it.each([
    [1, [0, 0x08, 0, 0, 0, 0]],
    [2, [0, 0x16, 0x16, 0x16, 0x16, 0]],
    [4, [0, 0, 0, 0, 0, 0]],
  ])('sets flag %d, which Read ID and 6X ignore', (flags, codes) => {
    const fmt = selected();
    format(fmt, { flags });
    expect([0xc201, 0xc101, 0xc301, 0xc401, 0xc501, 0x6001].map((word) => fmt.code(word))).toEqual(codes);
  });

  it.each([0, 1])('gives 17 to a transfer that would cross tracks when head %d is an alternate', (head) => {
    const fmt = selected();
    fmt.cmd(0xc900 | head);
    format(fmt, { flags: 4 });
    fmt.cmd(0xc800);
    fmt.setCount(512);
    expect([fmt.cmd(0xc41f).words, fmt.unitStatus() >> 8]).toEqual([256, 0x17]);
  });

  it.each([0, 9])('rewrites the ID and data of record %d alone with 6X', (record) => {
    const fmt = selected();
    fmt.poke(0, ramp(256));
    fmt.cmd(0xc10a);
    fmt.setCount(3);
    expect(fmt.cmd(0x6900 | record)).toMatchObject({ status: 0, words: 3 });
    expect([fmt.id(record), fmt.id(10)[0], fmt.code(0xc100 | record)]).toEqual([
      [(record << 8) | 9, 0, 0xffff],
      0x0a00,
      0x08,
    ]);
    fmt.setCount(256);
    fmt.cmd(0xc400 | record, 0x1000);
    fmt.cmd(0xc40a, 0x1100);
    expect(fmt.peek(0x1000, 512)).toEqual([...ramp(3), ...filled(253, 0), ...ramp(256)]);
  });

  it('builds a blank track record by record with 6X, each needing the one before', () => {
    const fmt = selected({ drive: { formatted: false } });
    expect([0x6001, 0x6000, 0x6001, 0xc401, 0xc402].map((word) => fmt.code(word))).toEqual([0x13, 0, 0, 0, 0x13]);
  });

  it('gives 15 to a 6X of more than a record, and 11 to one that meets index', () => {
    const fmt = selected();
    expect(fmt.code(0x6020)).toBe(0x11);
    fmt.setCount(257);
    expect(fmt.code(0x6001)).toBe(0x15);
  });

  it("gives 24 or 11 when word 4 is not the track's length, and lets a long write destroy the next ID", () => {
    const fmt = selected();
    fmt.setTable(32, 300);
    expect([0xc403, 0xc41f, 0xc103, 0xc403, 0xc204, 0xc205].map((word) => fmt.code(word))).toEqual([
      0x24, 0x11, 0, 0, 0x13, 0,
    ]);
    fmt.setTable(32, 256);
    expect(fmt.code(0xc403)).toBe(0x24);
  });
});

describe('a drive that goes off line during a command', () => {
  const flaw = (offset, xor) => ({ type: 'flaw', sector: 5, offset, xor });
  const idFlaw = (bits) => ({ type: 'id-flaw', sector: 5, bits });

  function codeWhenLostAt(word, prepare, lostNs, fault) {
    const fmt = selected();
    prepare(fmt);
    fmt.turnTo(1e6);
    const before = fmt.simulation.now;
    if (fault) fmt.fault({ ...fault, at: `${Math.round(lostNs)}ns` });
    const tookNs = fmt.cmd(word).t - before;
    return [fmt.unitStatus() >> 8, tookNs];
  }

  describe.each([{ type: 'not-ready' }, { type: 'cable-cut', port: 'a' }])('by $type', (loss) => {
    it.each([
      [0x00, 0x40, 0xc405, () => undefined],
      [0x06, 0x46, 0xc000, (fmt) => fmt.setTable(40, 33)],
      [0x11, 0x51, 0x6020, () => undefined],
      [0x12, 0x52, 0xc405, (fmt) => [idFlaw(1), { type: 'bad-id', sector: 5, at: '8ms' }].forEach(fmt.fault)],
      [0x13, 0x53, 0xc440, () => undefined],
      [0x21, 0x61, 0xc305, (fmt) => fmt.fault(idFlaw(1))],
      [0x23, 0x63, 0xc305, (fmt) => fmt.fault(idFlaw(9))],
      [0x24, 0x64, 0xc405, (fmt) => fmt.fault(flaw(0, [255, 255]))],
      [0x25, 0x65, 0xc405, (fmt) => fmt.fault(flaw(513, [1]))],
      [0x26, 0x66, 0xc405, (fmt) => fmt.fault(flaw(0, [1]))],
    ])('turns %d into %d, just before the final check', (plain, withDevice, word, prepare) => {
      const [code, tookNs] = codeWhenLostAt(word, prepare, 0, undefined);
      expect([code, codeWhenLostAt(word, prepare, tookNs - 5000, loss)[0]]).toEqual([plain, withDevice]);
    });

    it('gives 53 in a search and 40 in a data field', () => {
      const codes = [4, 5.5].map(
        (record) => codeWhenLostAt(0xc405, () => undefined, recordStartNs(record) - 1e6, loss)[0],
      );
      expect(codes).toEqual([0x53, 0x40]);
    });
  });
});
