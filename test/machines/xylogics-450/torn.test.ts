import { describe, expect, it } from 'vitest';
import * as m from './rig.js';
import { BUFFER, EEF, IOPB, pattern, range, READ, REVOLUTION_MS, rig, SLOT_MS, system, WRITE } from './rig.js';

/** A 9762's byte takes 1/20,160 of a turn. Its header lies 16 to 40 bytes into a slot, and its data field 64 to 580. */
const BYTE_MS = REVOLUTION_MS / 20_160;
const [OLD, NEW, READ_TO] = [pattern(32 * 512, 1), pattern(32 * 512, 2), 0x8000];

const STOPS = {
  'not ready': (xy) => xy.fault({ type: 'not-ready', for: '1ms' }),
  'a drive fault': (xy) => xy.fault({ type: 'smd-fault', for: '1ms' }),
  'write protection': (xy) => xy.fault({ type: 'write-protect', for: '1ms' }),
  'a cut cable': (xy) => xy.fault({ type: 'cable-cut', port: 'a', for: '1us' }),
  "the drive's power": (xy) => xy.fault({ type: 'power-loss', for: '1ms' }),
  "the host's power": (xy) => xy.send('fault { type: power-loss, host: bus, for: 1ms }'),
  'a Controller Reset': (xy) => xy.in(5),
  'INIT/': (xy) => xy.send('init'),
};

/** The drive is unit 1, since INIT/ selects unit 0. */
function withOldTrack(drive = {}, rest = {}) {
  const xy = rig(system({ drive: { a: 'xy/1', ...drive }, ...rest }));
  const run = (command, fields) => xy.run(command, { unit: 1, mode: EEF, ...fields });
  xy.poke(BUFFER, OLD);
  run(WRITE, { count: 32 });
  return {
    ...xy,
    run,
    /** Starts a command in mid-turn, and stops it that many bytes into a slot of the next turn. */
    interrupt(command, fields, slot, byte, stop) {
      const indexMs = (Math.ceil(xy.nowMs() / REVOLUTION_MS) + 1) * REVOLUTION_MS;
      const stepTo = (ms) => xy.send(`step ${Math.round((ms - xy.nowMs()) * 1e6)}ns`);
      stepTo(indexMs - REVOLUTION_MS / 4);
      xy.put(IOPB, command, { unit: 1, mode: EEF, ...fields });
      xy.go();
      stepTo(indexMs + slot * SLOT_MS + byte * BYTE_MS);
      stop(xy);
      xy.send('step 200ms');
      expect(run(m.DRIVE_RESET).code).toBe(0);
    },
    read(sector, mode = 0) {
      xy.poke(READ_TO, new Array(512).fill(0xaa));
      return [run(READ, { sector, mode, data: READ_TO }).code, xy.peek(READ_TO, 512)];
    },
  };
}

const sectorOf = (bytes, sector) => bytes.slice(sector * 512, (sector + 1) * 512);
const ZEROS = new Array(512).fill(0);

describe.each(Object.entries(STOPS))('a write stopped by %s', (_, stop) => {
  const stoppedAt = (byte) => {
    const xy = withOldTrack();
    const torn = xy.facts('torn');
    xy.poke(BUFFER, NEW);
    xy.interrupt(WRITE, { count: 8 }, 5, byte, stop);
    return { xy, torn: torn().map(({ sector, bytes }) => [sector, bytes]) };
  };

  it('in a data field is torn there, and a hard error until it is written again', () => {
    const { xy, torn } = stoppedAt(64 + 200.2);
    const mixed = [...sectorOf(NEW, 5).slice(0, 200), ...sectorOf(OLD, 5).slice(200)];
    expect(torn).toEqual([[5, 200]]);
    expect([4, 5, 6].map((sector) => xy.read(sector))).toEqual([
      [0, sectorOf(NEW, 4)],
      [0x06, mixed],
      [0, sectorOf(OLD, 6)],
    ]);
    expect([2, 3].map((mode) => xy.read(5, mode)[0])).toEqual([0x06, 0x06]);
    xy.run(WRITE, { sector: 5 });
    expect(xy.read(5)).toEqual([0, sectorOf(NEW, 0)]);
  });

  it.each([
    ['before the data field leaves the old data', 60, OLD],
    ['after the check bytes leaves the new data', 590, NEW],
  ])('%s', (_, byte, expected) => {
    const { xy, torn } = stoppedAt(byte);
    expect([torn, xy.read(5), xy.read(6)]).toEqual([[], [0, sectorOf(expected, 5)], [0, sectorOf(OLD, 6)]]);
  });
});

describe('a torn sector', () => {
  it.each([
    ['with one new byte', 65.5, []],
    ['in its check bytes', 578, []],
    ['under a flaw that inverts all check bits but one', 300, [{ offset: 512, xor: [0xff, 0xff, 0xff, 0x7f] }]],
  ])('is never corrected: %s', (_, byte, flaws) => {
    const xy = withOldTrack();
    xy.poke(BUFFER, [OLD[0] ^ 1]);
    xy.interrupt(WRITE, {}, 0, byte, STOPS['not ready']);
    for (const flaw of flaws) xy.fault({ type: 'flaw', sector: 0, ...flaw });
    expect([0, 2].map((mode) => xy.read(0, mode)[0])).toEqual([0x06, 0x06]);
  });
});

describe('a format cut short', () => {
  it.each([
    ['before a header', 10, 0],
    ['in a header', 30, 0x05],
    ['after a header', 50, 0],
    ['in a data field', 300, 0x06],
  ])('%s has zeroed the sectors before, and kept those after', (_, byte, code) => {
    const xy = withOldTrack();
    xy.run(m.FORMAT, { head: 1 });
    xy.interrupt(m.FORMAT, { count: 32 }, 9, byte, STOPS['a cut cable']);
    expect([xy.read(8), xy.read(9)[0], xy.read(10)]).toEqual([[0, ZEROS], code, [0, sectorOf(OLD, 10)]]);
    if (code === 0) expect(xy.read(9)[1]).toEqual(sectorOf(OLD, 9));
  });

  it('is not taken for corruption of the sectors that it replaced', () => {
    const once = { host: 'bus', pattern: 'sequential', start: 2, requests: 1 };
    const workloads = { write: { ...once, writes: 1, at: '1s' }, read: { ...once, at: '9s' } };
    const xy = withOldTrack({}, { workloads });
    xy.send('step 2s');
    // A unit's first format begins a turn later.
    xy.interrupt(m.FORMAT, { count: 32 }, 9, 20_160 + 300, STOPS['a cut cable']);
    expect(xy.read(2)).toEqual([0, ZEROS]);
    xy.send('step 10s');
    expect(xy.simulation.result()).toMatchObject({ total: { reads: 1, writes: 1 }, violations: [] });
  });

  it('leaves the rest of a blank track blank', () => {
    const xy = withOldTrack({ formatted: false });
    xy.run(m.FORMAT, { head: 1 });
    xy.interrupt(m.FORMAT, { count: 32 }, 9, 50, STOPS['not ready']);
    expect([8, 9, 10].map((sector) => xy.read(sector)[0])).toEqual([0, 0x06, 0x05]);
  });
});

describe('a write of headers cut short', () => {
  it('has changed only the headers that had passed, and no data', () => {
    const xy = withOldTrack();
    const asType0 = range(0, 33).flatMap((slot) => [0, 0, 0, slot]);
    xy.poke(BUFFER, asType0);
    xy.interrupt(m.WRITE_HEADERS, {}, 9, 30, STOPS['a Controller Reset']);
    const codes = (type) => [8, 9, 10].map((sector) => xy.run(READ, { type, sector }).code);
    expect([codes(0), codes(1), xy.read(10)[1]]).toEqual([[0, 0x05, 0x05], [0x05, 0x05, 0], sectorOf(OLD, 10)]);
    xy.poke(BUFFER, asType0);
    xy.run(m.WRITE_HEADERS);
    expect([xy.run(READ, { type: 0, count: 32 }).code, xy.peek(BUFFER, 32 * 512)]).toEqual([0, OLD]);
  });

  it('with data and ECC tears the data field', () => {
    const xy = withOldTrack();
    xy.run(m.READ_HDE, { sector: 3 });
    xy.interrupt(m.WRITE_HDE, { sector: 3 }, 3, 300, STOPS['INIT/']);
    expect([2, 3, 4].map((sector) => xy.read(sector)[0])).toEqual([0, 0x06, 0]);
  });
});
