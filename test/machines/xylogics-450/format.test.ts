import { describe, expect, it } from 'vitest';
import { example } from '../../support/simulation.js';
import * as m from './rig.js';
import { BUFFER, EEF, FORMAT, order, pattern, range, READ, READ_HDE, rig, system, WRITE, WRITE_HDE } from './rig.js';

const blank = (drive = {}, controller = {}) => rig(system({ drive: { formatted: false, ...drive }, controller }));
const TWO_TO_ONE = range(0, 16).flatMap((sector) => [sector, sector + 16]);
const reversed = (byte) => parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);

describe('formatting (2.5.8, 2.6.4, 2.8)', () => {
  it('lays headers out as 2.6.5.2 shows, turned one slot for each head', () => {
    const headers = rig().headers({ cylinder: 822, head: 4 });
    expect([headers[4], headers[2], headers[3]]).toEqual([
      [0x36, 3, 4, 0x40],
      [0x36, 3, 4, 0x5f],
      [0xdd, 0xdd, 0xdd, 0xdd],
    ]);
  });

  it.each([1, 2, 3, 4, 16])('writes at %d:1 what a drive comes with at that interleave', (interleave) => {
    const xy = blank();
    const result = xy.run(FORMAT, { throttle: (interleave - 1) << 3, count: 192 });
    expect(result).toMatchObject({ code: 0, cylinder: 1, head: 1, sector: 0, count: 0, data: BUFFER });
    const factory = rig(system({ drive: { interleave } }));
    for (const where of [{}, { head: 3 }, { cylinder: 1 }]) expect(xy.headers(where)).toEqual(factory.headers(where));
    expect(order(xy.headers())[interleave]).toBe(1);
    expect(xy.run(READ, { count: 193, mode: 1 })).toMatchObject({ code: 0x05, count: 1 });
  });

  it("spends a revolution timing the track at a drive's first format (2.5.8.3.3)", () => {
    const xy = blank();
    // Each starts just after index, so it waits one revolution and writes for another.
    const revolutions = () => Math.round(xy.run(FORMAT, { count: 32 }).ms / m.REVOLUTION_MS);
    expect([revolutions(), revolutions()]).toEqual([3, 2]);
    xy.send('init');
    expect(revolutions()).toBe(3);
  });

  it('interleaves 2:1 as in 2.6.5.4, with the spare last', () => {
    expect(order(rig(system({ drive: { interleave: 2 } })).headers())).toEqual([...TWO_TO_ONE, 'DD']);
  });

  it("keeps an Eagle's runt last, marked EE", () => {
    const xy = blank({ type: 'fujitsu-2351' });
    xy.run(FORMAT, { type: 2, head: 2, count: 46 });
    expect(order(xy.headers({ type: 2, head: 2 }, 47))).toEqual([44, 45, ...range(0, 44), 'EE']);
  });

  it('puts sector bits 6 and 7 in the second header byte', () => {
    const xy = rig(system({ drive: { type: 'smd', cylinders: 2047, heads: 1, sectorsPerTrack: 128 } }));
    expect(xy.headers({ type: 3, cylinder: 2046 }, 129)[100]).toEqual([0xfe, 0x47, 0, 0xc0 | 36]);
  });

  it('zeroes the sectors that it is given, and no others', () => {
    const xy = rig();
    xy.poke(BUFFER, pattern(3 * 512));
    xy.run(WRITE, { count: 3 });
    xy.run(FORMAT, { sector: 1 });
    xy.run(READ, { count: 3 });
    expect(xy.peek(BUFFER, 3 * 512)).toEqual(pattern(3 * 512).fill(0, 512, 1024));
  });

  it('formats every slot, then all but two as spares (2.6.4.1, 2.6.4.6)', () => {
    const xy = blank();
    for (const sectors of [33, 31]) {
      xy.run(m.SET_SIZE, { head: 4, sector: sectors - 1, cylinder: 822 });
      expect(xy.run(FORMAT, { count: sectors }).code).toBe(0);
      expect(order(xy.headers())).toEqual([...range(0, sectors), 'DD', 'DD'].slice(0, 33));
    }
  });

  it.each([
    [0x19, 'more sectors than slots', {}, 34],
    [0x19, 'more than five slots over', {}, 27],
    [0x00, 'five slots over', {}, 28],
    [0x19, 'a runt among the data sectors', { type: 'fujitsu-2351' }, 47],
    [0x19, 'a runt under 120 bytes', { runtBytes: 119 }, 32],
    [0x00, 'a runt of 120 bytes', { runtBytes: 120 }, 32],
    [0x19, 'an SMD+ runt under 150 bytes', { type: 'fujitsu-2351', runtBytes: 149 }, 46],
    [0x0d, 'a runt too small for a header', { runtBytes: 20 }, 32],
  ])('gives %d for %s', (code, _, drive, sectors) => {
    const xy = blank(drive);
    xy.run(m.SET_SIZE, { head: 4, sector: sectors - 1, cylinder: 822 });
    expect(xy.run(FORMAT, { count: sectors }).code).toBe(code);
  });

  it('has a 440-compatible format without skew or AFE, which a standard board cannot read', () => {
    const xy = rig(system({ controller: { format: 440 }, drive: { format: 440 } }));
    expect(order(xy.headers({ head: 3 }, 32))).toEqual(range(0, 32));
    expect(xy.run(m.STATUS).bytes[5] & 0x10).toBe(0);
    expect(blank({}, { format: 440 }).run(FORMAT).code).toBe(0x19);
    const standard = rig(system({ drive: { format: 440 } }));
    expect([READ, FORMAT, READ].map((command) => standard.run(command, { count: 32 }).code)).toEqual([5, 0, 0]);
  });

  it('finds no header on a blank track, but a defect map, until it is formatted (2.5.17)', () => {
    const xy = blank();
    const where = { cylinder: 0x123, head: 2, mode: EEF };
    expect([READ, WRITE, READ_HDE, m.READ_HEADERS].map((command) => xy.run(command, where).code)).toEqual([5, 5, 5, 5]);
    xy.poke(BUFFER, pattern(25));
    expect(xy.run(READ_HDE, { ...where, subfunction: 1, count: 9 }).code).toBe(0);
    expect(xy.peek(BUFFER, 24).map(reversed)).toEqual([0x19, 1, 0x23, 2, ...new Array(17).fill(0), 0xf0, 0, 0]);
    expect(xy.peek(BUFFER + 24, 1)).toEqual(pattern(25).slice(24));
    xy.run(FORMAT, { ...where, count: 32 });
    expect(xy.run(READ_HDE, { ...where, subfunction: 1 }).code).toBe(0x21);
  });
});

describe('track headers and slipping (2.5.4, 2.5.5, 2.6.5)', () => {
  it('step to the next track', () => {
    const result = rig().run(m.READ_HEADERS, { mode: EEF, head: 4 });
    expect(result).toMatchObject({ code: 0, cylinder: 1, head: 0, count: 0, data: BUFFER + 33 * 4 });
  });

  it.each([
    [{ type: 'flaw', offset: 9, xor: [0xff, 0xff, 0xff] }, 0x06],
    [{ type: 'bad-id' }, 0x05],
  ])('escape %j with live data (2.6.5.8)', (fault, code) => {
    const xy = rig();
    const track = { count: 32, data: 0x8000 };
    xy.poke(0x8000, pattern(32 * 512));
    xy.run(WRITE, track);
    xy.fault({ sector: 4, ...fault });
    expect(xy.run(READ, { count: 32 })).toMatchObject({ code, sector: 4 });
    const headers = xy.headers();
    xy.poke(BUFFER, [...headers.slice(0, 4), [0xee, 0xee, 0xee, 0xee], ...headers.slice(4, 32)].flat());
    expect(xy.run(m.WRITE_HEADERS, { mode: EEF })).toMatchObject({ code: 0, head: 1 });
    expect(order(xy.headers())).toEqual([0, 1, 2, 3, 'EE', ...range(4, 32)]);
    // Sector 9 now has the slot, and so the data, of sector 10.
    expect([xy.run(READ, { sector: 9 }).code, xy.peek(BUFFER, 512)]).toEqual([0, pattern(11 * 512).slice(10 * 512)]);
    xy.run(WRITE, track);
    expect([xy.run(READ, { count: 32 }).code, xy.peek(BUFFER, 32 * 512)]).toEqual([0, pattern(32 * 512)]);
    // The absolute address takes no account of the slip, and a new flaw follows the sector.
    xy.run(READ_HDE, { sector: 5 });
    expect(xy.peek(BUFFER, 4)).toEqual([0, 0, 0, 0x44]);
    xy.fault({ type: 'flaw', sector: 4, xor: [1] });
    expect(xy.run(READ, { count: 32 })).toMatchObject({ code: 0x1e, sector: 4 });
  });

  it("keep the data through a sector's being mapped out and back, as Sun's diag needs", () => {
    const xy = rig();
    xy.poke(0x8000, pattern(32 * 512));
    xy.run(WRITE, { count: 32, data: 0x8000 });
    const headers = xy.headers();
    const writeHeaders = (list) => (xy.poke(BUFFER, list.flat()), xy.run(m.WRITE_HEADERS, { mode: EEF }));
    writeHeaders(headers.with(20, [0xff, 0xff, 0xff, 0xff]));
    expect(xy.run(READ, { count: 32 })).toMatchObject({ code: 0x05, sector: 20 });
    expect(xy.peek(BUFFER, 20 * 512)).toEqual(pattern(20 * 512));
    writeHeaders(headers);
    expect([xy.run(READ, { count: 32 }).code, xy.peek(BUFFER, 32 * 512)]).toEqual([0, pattern(32 * 512)]);
  });

  it('give a blank track sectors that read as 06 until they are written', () => {
    const xy = blank();
    xy.poke(BUFFER, rig().headers().flat());
    xy.run(m.WRITE_HEADERS, { mode: EEF });
    expect([READ, WRITE, READ].map((command) => xy.run(command, { sector: 7, mode: 2 }).code)).toEqual([0x06, 0, 0]);
  });

  it("slip a sector of an Eagle in Sun's format", () => {
    const xy = rig(example('xylogics-sun.yaml', { set: ['hosts.sun.byteOrder=intel'] }));
    xy.run(m.SET_SIZE, { type: 0, cylinder: 841, head: 19, sector: 45 });
    // 47 slots of 600 bytes, and the runt.
    const headers = xy.headers({ type: 0 }, 48);
    expect([xy.run(m.STATUS).bytes[0x0e], order(headers)]).toEqual([48, [...range(0, 46), 'DD', 'EE']]);
    xy.fault({ type: 'bad-id', drive: 'eagle', sector: 3 });
    xy.poke(BUFFER, [...headers.slice(0, 3), headers[47], ...headers.slice(3, 46), headers[47]].flat());
    expect([m.WRITE_HEADERS, READ].map((command) => xy.run(command, { type: 0, mode: EEF, count: 46 }).code)).toEqual([
      0, 0,
    ]);
  });

  it('mark a whole track defective (2.6.5.6)', () => {
    const xy = rig();
    xy.poke(BUFFER, new Array(33 * 4).fill(0x7f));
    xy.run(m.WRITE_HEADERS, { mode: EEF });
    expect([xy.run(READ).code, xy.run(READ, { head: 1 }).code]).toEqual([0x05, 0]);
  });
});

describe('header, data and ECC (2.5.9, 2.5.11)', () => {
  it('reads 520 bytes a sector in the order of the interleave factor, and shows the Drive Type (2.6.6.4)', () => {
    const xy = rig(system({ drive: { interleave: 2 } }));
    xy.poke(BUFFER, pattern(1024));
    xy.run(WRITE, { head: 1, count: 2 });
    const result = xy.run(READ_HDE, { type: 0, head: 1, count: 2, throttle: 0x0f });
    expect(result).toMatchObject({ code: 0, sector: 2, data: BUFFER + 1040 });
    expect(xy.peek(BUFFER + 520, 516)).toEqual([0, 0, 1, 0x41, ...pattern(1024).slice(512)]);
    xy.run(READ_HDE, { head: 1, sector: 1 });
    expect(xy.peek(BUFFER, 4)).toEqual([0, 0, 1, 0x40 | 16]);
  });

  it('never changes head: reading reaches the spare, and then 21', () => {
    const xy = rig();
    expect(xy.run(READ_HDE, { sector: 31, count: 3 })).toMatchObject({ code: 0x21, head: 0, sector: 33, count: 1 });
    expect(xy.peek(BUFFER + 520, 4)).toEqual([0xdd, 0xdd, 0xdd, 0xdd]);
    expect(xy.run(WRITE_HDE, { sector: 31, count: 2 })).toMatchObject({ code: 0x21, head: 0, sector: 32, count: 1 });
  });

  it('reads from any slot, and gives 21 beyond the last (2.5.9.3.8); a defect map needs a valid sector', () => {
    const xy = rig();
    expect([xy.run(READ_HDE, { sector: 32 }).code, xy.peek(BUFFER, 4)]).toEqual([0, [0xdd, 0xdd, 0xdd, 0xdd]]);
    expect([33, 255].map((sector) => xy.run(READ_HDE, { sector }).code)).toEqual([0x21, 0x21]);
    expect(blank().run(READ_HDE, { sector: 32, subfunction: 1 }).code).toBe(0x0a);
  });

  it('writes what it is given, so that a diagnostic can plant an error or rename a sector', () => {
    const xy = rig();
    xy.poke(BUFFER, pattern(512));
    xy.run(WRITE);
    xy.run(READ_HDE);
    const raw = xy.peek(BUFFER, 520);
    expect([xy.run(WRITE_HDE).code, xy.run(READ, { data: 0x4000 }).code]).toEqual([0, 0]);
    xy.poke(BUFFER + 4 + 100, [raw[104] ^ 0x10]);
    xy.run(WRITE_HDE);
    expect([xy.run(READ, { data: 0x4000, mode: 2 }).code, xy.peek(0x4000, 512)]).toEqual([0x1f, pattern(512)]);
    xy.run(READ_HDE, { data: 0x4000 });
    expect(xy.peek(0x4000, 520)).toEqual(raw.with(104, raw[104] ^ 0x10));
    xy.poke(BUFFER + 3, [0x80]);
    xy.run(WRITE_HDE);
    expect([xy.run(READ).code, xy.run(READ, { type: 2, mode: 1 }).code]).toEqual([0x05, 0]);
  });
});
