import { describe, expect, it } from 'vitest';
import * as m from './rig.js';
import { ADRM, AUD, BUFFER, DERR, DRDY, ERR, GBSY, IEN, IOPB, IPND, NOP, READ, RELO, rig, system } from './rig.js';

describe('the registers (2.3)', () => {
  it('start clear, read back, and are cleared by a Controller Reset, which latches Drive Ready (3.6.2)', () => {
    const xy = rig();
    expect([0, 1, 2, 3].map(xy.in)).toEqual([0, 0, 0, 0]);
    xy.point(0x1234, 0x8967);
    expect([0, 1, 2, 3].map(xy.in)).toEqual([0x67, 0x89, 0x34, 0x12]);
    xy.in(5);
    expect([0, 1, 2, 3, 4].map(xy.in)).toEqual([0, 0, 0, 0, DRDY]);
    const wide = rig(system({ controller: { addressing: 24 }, drives: {} }));
    wide.in(5);
    expect(wide.csr()).toBe(ADRM);
  });

  it('answer in 400 ns, but hold off the access after a write or a reset (2.3.3)', () => {
    const xy = rig();
    const nextAccessUs = (first) => {
      xy.send('step 1ms');
      first();
      const startNs = xy.simulation.now;
      xy.csr();
      return (xy.simulation.now - startNs) / 1e3;
    };
    expect(nextAccessUs(() => xy.in(0))).toBe(0.4);
    expect(nextAccessUs(() => xy.out(2, 1))).toBeGreaterThan(1);
    expect(nextAccessUs(() => xy.out(2, 1))).toBeLessThan(20);
    expect(nextAccessUs(() => xy.out(4, IPND))).toBe(30);
    expect(nextAccessUs(() => xy.in(5))).toBe(80);
  });

  it('keep GBSY set for the length of a reset, which abandons the IOPB', () => {
    const xy = rig();
    xy.put(IOPB, READ, { comm: AUD | IEN, cylinder: 800 });
    xy.go();
    xy.send('step 1ms');
    xy.in(5);
    expect(xy.wait('50us').timedOut).toBe(true);
    xy.send('step 100ms');
    expect([xy.csr(), xy.look().stat1]).toEqual([0, 0]);
    expect(xy.run(READ, { cylinder: 3 }).code).toBe(0);
  });

  it('interrupt only with IEN, until IPND is written or the controller is reset', () => {
    const xy = rig();
    xy.run(NOP, { mode: m.IEI | m.IERR });
    expect(xy.send('irq xy').irq).toBe(false);
    for (const acknowledge of [() => xy.out(4, IPND), () => xy.in(5)]) {
      xy.run(NOP, { comm: IEN });
      expect([xy.send('irq xy').irq, xy.csr()]).toEqual([true, IPND | DRDY]);
      acknowledge();
      expect([xy.send('irq xy').irq, xy.csr()]).toEqual([false, DRDY]);
    }
  });

  it('fail an IOPB that is started with an interrupt pending: 01', () => {
    const xy = rig();
    xy.run(NOP, { comm: IEN });
    xy.put(IOPB, READ, { cylinder: 9 });
    const seeks = xy.facts('seek');
    xy.go(IOPB, GBSY);
    xy.send('step 1ms');
    expect([xy.look().stat1, xy.look().code, xy.csr() & 0xf0, seeks()]).toEqual([0x85, 0x01, ERR | IPND, []]);
  });

  it.each([0, 1, 2, 3, 4, 5])('drop a write to register %d while busy, and fail the IOPB: 03', (register) => {
    for (const [delay, fields] of [
      ['1us', {}],
      ['1ms', { cylinder: 800 }],
      ['25ms', { count: 100 }],
    ]) {
      const xy = rig();
      xy.put(IOPB, READ, fields);
      xy.go();
      xy.send(`step ${delay}`);
      xy.out(register, 0x80);
      xy.wait();
      expect([xy.look().code, xy.csr() & 0xf0, [0, 1, 2, 3].map(xy.in)]).toEqual([0x03, ERR, [0, 0, 0, 0x10]]);
    }
  });

  it('take the acknowledgement 50 while busy without a conflict', () => {
    const xy = rig();
    xy.put(IOPB, READ);
    xy.go();
    xy.out(4, ERR | IPND);
    xy.wait();
    expect(xy.look().code).toBe(0);
  });

  it('set DERR on a second error, and clear both by an Error Reset', () => {
    const xy = rig();
    xy.run(READ, { count: 0 });
    expect(xy.csr() & 0xf0).toBe(ERR);
    xy.put(IOPB, READ);
    xy.go(IOPB, GBSY);
    xy.wait();
    expect([xy.look().code, xy.csr() & 0xf0]).toEqual([0, ERR]);
    xy.put(IOPB, READ, { count: 0 });
    xy.go(IOPB, GBSY);
    xy.wait();
    expect(xy.csr() & 0xf0).toBe(ERR | DERR);
    xy.out(4, ERR);
    expect(xy.csr() & 0xf0).toBe(0);
  });

  it('update an IOPB that had no AUD when the Reset/Update Register is written (2.3.2.4)', () => {
    const xy = rig();
    expect(xy.run(READ, { comm: 0, head: 4, sector: 30, count: 3 })).toMatchObject({ stat1: 5, sector: 30, count: 3 });
    xy.out(5, 0);
    expect(xy.wait('5us').timedOut).toBe(true);
    xy.wait();
    expect(xy.look()).toMatchObject({ code: 0, cylinder: 1, head: 0, sector: 1, count: 0, data: BUFFER + 3 * 512 });
  });
});

describe('the Multibus (2.2)', () => {
  it.each([
    [20, 0x1234, 0x12340],
    [24, 0xff34, 0x340000],
  ])('relocates IOPBs always and data with RELO, in %d-bit mode', (addressing, relocation, base) => {
    const xy = rig(system({ controller: { addressing } }));
    xy.poke(base + BUFFER, m.pattern(512));
    xy.put(base + IOPB, m.WRITE, { comm: RELO, relocation, next: 0x40 });
    xy.put(base + 0x40, READ, { relocation });
    xy.point(IOPB, relocation);
    xy.out(4, GBSY);
    xy.wait();
    expect(xy.peek(BUFFER, 512)).toEqual(m.pattern(512));
  });

  it.each([
    [20, 0x1000, 0x2000, 0x20000],
    [24, 0x0001, 0x0002, 0x20000],
    [20, 0xf000, 0x0000, 0],
  ])('carries a data address across 64 KiB, in %d-bit mode from %d', (addressing, relocation, after, secondHalf) => {
    const xy = rig(system({ controller: { addressing } }));
    xy.poke(BUFFER, m.pattern(1024));
    xy.run(m.WRITE, { count: 2 });
    const result = xy.run(READ, { comm: AUD | RELO, count: 2, data: 0xff00, relocation });
    expect(result).toMatchObject({ code: 0, data: 0x300, relocation: after });
    expect(xy.peek(secondHalf, 768)).toEqual(m.pattern(1024).slice(256));
  });

  it('gives 0E after 10 ms for data beyond memory, and DERR for an IOPB there', () => {
    const xy = rig(system({ host: { memory: 0x8000 } }));
    expect(xy.run(READ, { data: 0x7f00 })).toMatchObject({ stat1: 0x85, code: 0x0e });
    const write = xy.run(m.WRITE, { data: 0x8000 });
    expect([write.code, Math.floor(write.ms), xy.csr() & 0xf0]).toEqual([0x0e, 10, ERR]);
    xy.go(0x9000);
    xy.wait();
    expect(xy.csr() & 0xf0).toBe(ERR | DERR);
    expect(xy.simulation.command('peek 0x8000').ok).toBe(false);
  });

  it('leaves a read at the first sector that did not reach memory, though the disk was further on', () => {
    const xy = rig(system({ host: { memory: 0x8000 } }));
    const result = xy.run(READ, { head: 4, sector: 29, count: 9, data: 0x7c00 });
    expect(result).toMatchObject({ code: 0x0e, cylinder: 0, head: 4, sector: 31, count: 7, data: 0x8000 });
  });

  it('shows a Sun each pair of ports and bytes exchanged', () => {
    const xy = rig(system({ host: { byteOrder: 'sun' } }));
    const intel = m.iopbBytes(m.STATUS);
    xy.poke(
      IOPB,
      intel.map((_, i) => intel[i ^ 1]),
    );
    xy.send('outb 0xEE42 0x10\noutb 0xEE45 0x80\nwait xy');
    // Code before STAT1, sector before head, and the cylinder high byte first.
    expect(xy.peek(IOPB + 2, 8)).toEqual([0, 0x05, 0x50, 7, 31, 4, 0x03, 0x36]);
  });

  it('places further boards 8 ports apart, and decodes 8 bits where told to', () => {
    const board = { type: 'xylogics-450', host: 'bus' };
    const controllers = { xy: { ...board, count: 2 }, z: { ...board, address: 0x50, portBits: 8, addressing: 24 } };
    const { simulation } = rig({ hosts: system().hosts, controllers });
    const csrs = ['0xEE44', '0xEE4C', '0x54', '0x1254', '0xEE46', '0x44'].map((port) =>
      simulation.command(`inb ${port}`),
    );
    expect(csrs.map(({ value }) => value)).toEqual([0, 0, ADRM, ADRM, undefined, undefined]);
    expect(csrs[5]).toMatchObject({ ok: false, error: expect.stringContaining('nothing answers at port 0x44') });
  });

  it.each([
    // Cycles of 1 µs, and 3 µs to win the bus for each burst (table 2-5).
    ...[2, 4, 8, 16, 32, 64, 128, 128].map((cycles, throttle) => [{ throttle }, {}, 256 + (3 * 256) / cycles]),
    [{ throttle: 0x87 }, {}, 512 + 3 * 4],
    // A burst also ends with each 256-byte page (2.7.3.2).
    [{ throttle: 7, data: BUFFER + 1 }, {}, 512 + 3 * (2 + 2 + 1)],
    [{ throttle: 7, data: BUFFER + 128 }, {}, 256 + 3 * 3],
    [{ throttle: 5, data: BUFFER + 128 }, {}, 256 + 3 * 4],
    [{ throttle: 0 }, { cbrq: true }, 256 + 3],
  ])('holds the bus for a sector with %j and %j: %d µs', (fields, controller, us) => {
    const xy = rig(system({ controller }));
    const uses = xy.facts('resource');
    xy.run(m.WRITE, fields);
    expect(uses().filter(({ name }) => name === 'multibus')[1].busyNs).toBe(us * 1e3);
  });
});

describe('a scenario', () => {
  const load = { workloads: { load: { host: 'bus', pattern: 'random', requests: 1 } } };
  it.each([
    [{ controller: { address: 0xee41 } }, /address.*multiple of 8/],
    [{ controller: { address: 0xee40, count: 2 }, drives: {} }, /both answer at port 0xEE40/],
    [{ controller: { addressing: 16 } }, /addressing.*20, 24/],
    [{ controller: { throttle: 3 } }, /throttle.*2, 4, 8/],
    [{ controller: { eccMode: 4 } }, /eccMode/],
    [{ controller: { format: 440 }, ...load }, /disk comes in the 450 format/],
    [{ host: { memory: 512 }, ...load }, /memory.*at least 1024/],
    [{ host: { memory: 2 ** 24 + 2 } }, /memory/],
    [{ drive: { type: 'smd' } }, /cylinders.*missing/],
    [{ drive: { cylinders: 2049 } }, /more than its controller can address/],
    [{ drive: { type: 'fujitsu-2351', format: 440 } }, /too fast for 440/],
    [{ drive: { type: 'fujitsu-2351', spares: 5 } }, /at most 4 spares/],
    [{ drive: { runtBytes: 60 } }, /so short a runt/],
    [{ drive: { interleave: 17 } }, /interleave/],
    [{ workloads: { load: { ...load.workloads.load, onBusy: 'steal' } } }, /steal/],
  ])('is refused with %j', (parts, message) => expect(() => rig(system(parts))).toThrow(message));
});
