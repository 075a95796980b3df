import { describe, expect, it } from 'vitest';
import * as m from './rig.js';
import { ASR, BUFFER, DRDY, EEF, ERR, IOPB, pattern, READ, rig, STATUS, system, WRITE } from './rig.js';

const driveStatus = (xy, fields) => xy.run(STATUS, fields).bytes[0x0a];

describe('the commands (2.5)', () => {
  it('NOP latches DRDY, names the controller, and needs no drive', () => {
    const xy = rig();
    expect([xy.run(m.NOP).stat1, xy.csr()]).toEqual([0x05, DRDY]);
    expect([xy.run(m.NOP, { unit: 3 }).code, xy.csr()]).toEqual([0, 0]);
    expect(xy.run(m.NOP).ms).toBeLessThan(1);
  });

  it.each([
    ['words', {}],
    ['bytes', { throttle: 0x80 }],
    ['bytes at an odd address', { data: BUFFER + 1 }],
  ])('Write and Read cross heads and cylinders, as %s', (_, fields) => {
    const xy = rig();
    const data = fields.data ?? BUFFER;
    const where = { ...fields, cylinder: 7, head: 3, sector: 30, count: 40 };
    const end = { stat1: 0x05, code: 0, cylinder: 8, head: 0, sector: 6, count: 0 };
    xy.poke(data, pattern(40 * 512));
    expect(xy.run(WRITE, where)).toMatchObject({ ...end, data: data + 40 * 512 });
    expect(xy.run(READ, { ...where, data: data + 0x8000 })).toMatchObject(end);
    expect(xy.peek(data + 0x8000, 40 * 512 + 1)).toEqual([...pattern(40 * 512), 0]);
    xy.run(READ, { cylinder: 8, head: 0, sector: 5 });
    expect(xy.peek(BUFFER, 512)).toEqual(pattern(40 * 512).slice(39 * 512));
  });

  it('Seek moves the heads, and Drive Reset returns them', () => {
    const xy = rig();
    const seeks = xy.facts('seek');
    expect(Math.floor(xy.run(m.SEEK, { cylinder: 1, count: 0 }).ms)).toBe(6);
    expect(xy.run(m.DRIVE_RESET, { cylinder: 2000, count: 0 }).code).toBe(0);
    expect(seeks().map(({ toCylinder }) => toCylinder)).toEqual([1, 0]);
  });

  it.each([
    [0, 19, 32, 823],
    [1, 5, 32, 823],
    [2, 20, 46, 842],
    [3, 255, 128, 2047],
  ])('Read Drive Status gives the default size of type %d (table 2-8)', (type, heads, sectors, cylinders) => {
    const { bytes, ...result } = rig().run(STATUS, { type, comm: 0 });
    expect(result).toMatchObject({ code: 0, head: heads - 1, sector: sectors - 1, cylinder: cylinders - 1, data: 512 });
    // AFE, the drive's lines, revision E and 33 sector pulses.
    expect([bytes[5], bytes[0x0a], bytes[0x0b], bytes[0x0e]]).toEqual([(type << 6) | 0x10, 0, 5, 33]);
  });

  it('Read Drive Status shows each line, without waiting for the drive', () => {
    const xy = rig();
    expect(driveStatus(xy, { unit: 1 })).toBe(0xc0);
    for (const [type, status] of [
      ['write-protect', 0x20],
      ['not-ready', 0xc0],
    ]) {
      xy.fault({ type, for: '1ms' });
      expect(driveStatus(xy)).toBe(status);
      xy.send('step 1ms');
    }
    xy.put(IOPB, m.SEEK, { cylinder: 800 });
    xy.go();
    xy.send('step 1ms\ninb 0xEE45');
    expect(driveStatus(xy)).toBe(0x80);
    xy.fault({ type: 'seek-error' });
    xy.run(m.SEEK, { cylinder: 5 });
    expect(driveStatus(xy)).toBe(0x88);
    xy.run(m.DRIVE_RESET);
    xy.fault({ type: 'smd-fault' });
    expect(driveStatus(xy)).toBe(0x44);
    expect(rig(system({ drive: { type: 'fujitsu-2351' } })).run(STATUS).bytes[0x0e]).toBe(47);
  });

  it('Set Drive Size lasts through a Controller Reset, but not INIT', () => {
    const xy = rig();
    expect(xy.run(m.SET_SIZE, { unit: 2, head: 1, sector: 3, cylinder: 0x123, offset: 0x85 }).code).toBe(0);
    xy.in(5);
    const status = xy.run(STATUS);
    expect([status.head, status.sector, status.cylinder, status.bytes[0x10]]).toEqual([1, 3, 0x123, 0x85]);
    xy.send('init');
    expect(xy.run(STATUS)).toMatchObject({ head: 4, sector: 31, cylinder: 822 });
    xy.run(m.SET_SIZE, { head: 1, sector: 30, cylinder: 9 });
    expect(xy.run(READ, { head: 1, sector: 30, count: 2 })).toMatchObject({ code: 0, cylinder: 1, head: 0, sector: 1 });
  });

  it("reaches a CMD's two volumes by head offset (2.6.4.2)", () => {
    const xy = rig(system({ drive: { type: 'cdc-cmd' } }));
    xy.run(m.SET_SIZE, { type: 2, head: 0, sector: 31, cylinder: 822 });
    xy.run(m.SET_SIZE, { type: 3, head: 4, sector: 31, cylinder: 822, offset: 0x10 });
    for (const type of [2, 3]) {
      xy.poke(BUFFER, pattern(512, type));
      xy.run(WRITE, { type });
    }
    for (const type of [2, 3]) {
      expect([xy.run(READ, { type }).code, xy.peek(BUFFER, 512)]).toEqual([0, pattern(512, type)]);
    }
    expect(xy.headers({ type: 3, head: 2 })[2]).toEqual([0, 0, 0x12, 0xc0]);
    expect(xy.run(READ, { type: 2, sector: 31, count: 2 })).toMatchObject({ code: 0, cylinder: 1, head: 0 });
  });

  it('seeks at each change of head with ESD', () => {
    const seeksWith = (offset) => {
      const xy = rig();
      let seeks = 0;
      xy.simulation.messages$.subscribe(({ type }) => (seeks += type === 'seek'));
      xy.run(m.SET_SIZE, { head: 4, sector: 31, cylinder: 822, offset });
      xy.run(READ, { count: 96 });
      return seeks;
    };
    expect([seeksWith(0), seeksWith(0x80)]).toEqual([1, 3]);
  });

  it('expects and writes Header Drive Type 0 with EHDT (2.6.6.5)', () => {
    const xy = rig(system({ drive: { driveType: 0 } }));
    expect(xy.run(READ).code).toBe(0x05);
    xy.run(m.SET_SIZE, { head: 4, sector: 31, cylinder: 822, offset: 0x40 });
    expect(xy.run(READ).code).toBe(0);
    xy.run(m.FORMAT, { count: 32 });
    expect(xy.headers()[1]).toEqual([0, 0, 0, 1]);
  });

  it.each([
    ['a', 0x1a],
    ['b', 0x1b],
    ['c', 0x1c],
  ])('Self Test passes without a drive, unless test %s is made to fail', (test, code) => {
    const xy = rig(system({ drives: {} }));
    xy.send(`fault { type: xylogics-self-test, controller: xy, test: ${test}, for: 1ms }`);
    expect(xy.run(m.SELF_TEST)).toMatchObject({ stat1: 0x85, code });
    xy.send('step 1ms');
    expect(xy.run(m.SELF_TEST)).toMatchObject({ stat1: 0x05, code: 0 });
  });

  it('DMA Test copies 16 bytes to the IOPB plus 32 and posts no status, unless EEF and DONE are both set', () => {
    for (const [mode, stat1, copies] of [
      [0, 0, true],
      [0, 1, true],
      [EEF, 1, false],
    ]) {
      const xy = rig();
      const bytes = [0x8d, mode, stat1, ...pattern(13)];
      xy.poke(IOPB, bytes);
      xy.go();
      xy.wait();
      expect([xy.peek(IOPB, 16), xy.peek(IOPB + 32, 17)]).toEqual([bytes, [...bytes.map((byte) => byte * copies), 0]]);
    }
  });

  it('Maintenance Buffer Load and Dump copy 200H bytes', () => {
    const xy = rig(system({ drives: {} }));
    xy.poke(BUFFER, pattern(600));
    xy.put(0x1020, m.DUMP, { data: 0x4000 });
    xy.run(m.LOAD, { next: 0x1020 });
    expect([xy.look().stat1, xy.look(0x1020).stat1, xy.peek(0x4000, 513)]).toEqual([5, 5, [...pattern(512), 0]]);
  });
});

describe('the completion codes (2.4.4)', () => {
  it.each([
    [0x05, 'the wrong Drive Type', READ, { type: 0 }],
    [0x05, 'a bad ID', WRITE, {}, { type: 'bad-id', sector: 0 }],
    [0x07, 'a cylinder beyond the type', READ, { cylinder: 823 }],
    [0x07, 'a seek beyond the type', m.SEEK, { cylinder: 823 }],
    [0x0a, 'a sector beyond the type', READ, { sector: 32 }],
    [0x20, 'a head beyond the type', READ, { head: 5 }],
    ...[1, 2, 3, 4, 7, 8, 10].map((command) => [
      0x17,
      `command ${command} of nothing`,
      command,
      { count: 0, mode: EEF },
    ]),
    ...[1, 3, 7, 10].map((command) => [0x14, `command ${command}`, command, { mode: EEF }, { type: 'write-protect' }]),
    ...[3, 4].map((command) => [0x15, `command ${command} without EEF`, command, {}]),
    ...[2, 5, 6].map((command) => [0x16, `command ${command} to an empty slot`, command, { unit: 2 }]),
    [0x16, 'a stopped drive', m.DRIVE_RESET, {}, { type: 'not-ready' }],
    [0x16, 'a drive that stops while seeking', READ, { cylinder: 800 }, { type: 'not-ready', at: '5ms' }],
    [0x16, 'a drive that stops while reading', READ, { count: 99 }, { type: 'not-ready', at: '30ms' }],
    [0x16, 'a cut cable', READ, {}, { type: 'cable-cut', port: 'a' }],
    [0x16, 'a cut while seeking', READ, { cylinder: 800 }, { type: 'cable-cut', port: 'a', at: '5ms' }],
    [0x16, 'a short cut', READ, { count: 99 }, { type: 'cable-cut', port: 'a', at: '30ms', for: '1ms' }],
    [0x18, 'a faulted drive', READ, {}, { type: 'smd-fault' }],
    [0x18, 'a fault while writing', WRITE, { count: 99 }, { type: 'smd-fault', at: '30ms', for: '1us' }],
    [0x25, 'a failed seek', READ, {}, { type: 'seek-error' }],
    [0x25, 'a cylinder beyond the drive', m.SEEK, { type: 3, cylinder: 823 }],
    [0x25, 'a head beyond the drive', READ, { type: 0, head: 5 }],
  ])('%d comes of %s', (code, _, command, fields, fault = undefined) => {
    const xy = rig();
    if (fault) xy.fault(fault);
    expect(xy.run(command, { comm: m.AUD | m.IEN, ...fields })).toMatchObject({ stat1: 0x85, code });
    expect(xy.csr() & 0xf0).toBe(ERR | m.IPND);
  });

  it('ASR lets a track command go on once a fault has been cleared', () => {
    const xy = rig();
    xy.fault({ type: 'smd-fault', for: '1us' });
    expect(xy.run(m.READ_HEADERS, { mode: ASR | EEF })).toMatchObject({ code: 0x13, data: BUFFER + 33 * 4 });
  });

  it('04 comes of a seek that takes two seconds, but not of a transfer that does', () => {
    const xy = rig(system({ drive: { seek: { max: '3s' } } }));
    const long = xy.run(READ, { count: 4000, comm: m.AUD | m.RELO, relocation: 1, data: 0, type: 1, mode: 1 });
    expect(long.ms).toBeGreaterThan(2000);
    const slow = rig(system({ drive: { seek: { max: '3s' } } })).run(m.SEEK, { cylinder: 822 });
    expect([long.code, slow.code, Math.floor(slow.ms)]).toEqual([0, 0x04, 2000]);
  });

  it('05 comes after the sectors of the type and five more, and leaves the IOPB at the sector', () => {
    const xy = rig();
    expect(xy.run(READ, { type: 0 }).ms - 37 * m.SLOT_MS).toBeCloseTo(0.15, 1);
    xy.fault({ type: 'bad-id', sector: 33 });
    expect(xy.run(READ, { sector: 30, count: 9 })).toMatchObject({
      code: 5,
      head: 1,
      sector: 1,
      count: 6,
      data: 0x2600,
    });
  });

  it('05 comes now and then of a type with too few sectors for the drive', () => {
    // The search begins in slot 0. Its 37 headers reach sector 31, but do not come round to sector 0.
    const read = (sector) => rig(system({ drive: { type: 'fujitsu-2351', driveType: 1 } })).run(READ, { sector }).code;
    expect([read(31), read(0)]).toEqual([0, 0x05]);
  });

  it('07 ends a transfer that runs off the last cylinder', () => {
    const result = rig().run(READ, { cylinder: 822, head: 4, sector: 31, count: 3 });
    expect(result).toMatchObject({ code: 0x07, cylinder: 823, head: 0, sector: 0, count: 2 });
  });

  it('12 comes of headers for another track, and ASR does not cure it', () => {
    const xy = rig();
    xy.headers({ cylinder: 9 });
    xy.run(m.WRITE_HEADERS, { mode: EEF });
    expect([xy.run(READ).code, xy.run(READ, { mode: ASR }).code]).toEqual([0x12, 0x12]);
  });

  it('25 lasts until a Drive Reset, and 18 until one after the fault has gone', () => {
    const xy = rig();
    const codes = (...commands) => commands.map((command) => xy.run(command, { cylinder: 4 }).code);
    xy.fault({ type: 'seek-error' });
    expect(codes(READ, READ, m.DRIVE_RESET, READ)).toEqual([0x25, 0x25, 0, 0]);
    xy.fault({ type: 'smd-fault', for: '1s' });
    expect(codes(READ, m.DRIVE_RESET)).toEqual([0x18, 0x18]);
    xy.send('step 1s');
    expect(codes(READ, m.DRIVE_RESET, READ)).toEqual([0x18, 0, 0]);
  });

  it.each([
    [{ type: 'seek-error' }, 0x05, 0x13],
    [{ type: 'seek-error', at: '18ms' }, 0x05, 0x13],
    [{ type: 'smd-fault', at: '17.3ms', for: '1us' }, 0x05, 0x13],
    [{ type: 'seek-error', count: 2 }, 0x85, 0x25],
  ])('ASR recalibrates once after %j', (fault, stat1, code) => {
    const xy = rig();
    const where = { cylinder: 1, head: 4, sector: 24, count: 20 };
    xy.poke(BUFFER, pattern(20 * 512));
    xy.fault(fault);
    expect(xy.run(WRITE, { ...where, mode: ASR })).toMatchObject({ stat1, code });
    if (code !== 0x13) return;
    expect(xy.csr()).toBe(DRDY);
    xy.run(READ, { ...where, data: 0x8000 });
    expect(xy.peek(0x8000, 20 * 512)).toEqual(pattern(20 * 512));
  });
});
