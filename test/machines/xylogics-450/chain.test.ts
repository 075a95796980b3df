import { describe, expect, it } from 'vitest';
import { runExampleScript } from '../../support/simulation.js';
import * as m from './rig.js';
import { AACK, AREQ, AUD, EEF, ERR, GBSY, HDP, IEI, IEN, IPND, NOP, READ, rig, SEEK, STATUS, system } from './rig.js';

const [A, B, C, D] = [0x1000, 0x1020, 0x1040, 0x1060];
const twoDrives = () => rig(system({ drives: { disk: { type: 'cdc-9762', count: 2, a: 'xy' } } }));
const done = (xy, ...addresses) => addresses.map((address) => xy.look(address).stat1 & 1);

describe('chains (2.6.2)', () => {
  it.each([
    [EEF, 55],
    [0, 110],
  ])('take two full-stroke seeks, with IMODE %d, in %d ms', (mode, ms) => {
    const xy = twoDrives();
    xy.put(B, SEEK, { mode, unit: 1, cylinder: 822 });
    expect(Math.floor(xy.run(SEEK, { mode, cylinder: 822, next: B }).ms)).toBe(ms);
    expect(done(xy, A, B)).toEqual([1, 1]);
  });

  it('complete IOPBs as their seeks end, but in order for one drive, interrupting after each with IEI', () => {
    const xy = twoDrives();
    const each = { comm: AUD | IEN, mode: EEF | IEI };
    xy.put(A, READ, { ...each, cylinder: 822, next: B });
    xy.put(B, READ, { ...each, cylinder: 822, sector: 9, next: C });
    xy.put(C, READ, { ...each, unit: 1, cylinder: 1 });
    xy.go();
    const seen = [0, 1, 2].map(() => {
      xy.wait();
      const state = [...done(xy, A, B, C), xy.csr() & 0xf0];
      xy.out(4, IPND);
      return state;
    });
    expect(seen).toEqual([
      [0, 0, 1, GBSY | IPND],
      [1, 0, 1, GBSY | IPND],
      [1, 1, 1, IPND],
    ]);
    xy.send('step 1ms');
    expect(xy.send('irq xy').irq).toBe(false);
  });

  it('interrupt once, at the end, without IEI', () => {
    const xy = rig();
    xy.put(B, READ, { comm: IEN, cylinder: 50 });
    xy.run(READ, { comm: IEN, next: B });
    expect([done(xy, A, B), xy.csr() & 0xf0]).toEqual([[1, 1], IPND]);
  });

  it('stop at a hard error, with the Address Registers pointing to it', () => {
    const xy = rig();
    xy.put(B, READ, { head: 9, next: C });
    xy.put(C, READ);
    xy.run(READ, { next: B });
    expect([done(xy, A, B, C), xy.csr() & 0xf0, xy.in(2), xy.in(3)]).toEqual([[1, 1, 0], ERR, 0x20, 0x10]);
  });

  it('skip an IOPB that is DONE only if it has EEF, and end a ring of them', () => {
    const xy = rig();
    expect(xy.run(READ, { stat1: 1 })).toMatchObject({ stat1: 5, count: 0 });
    xy.put(B, READ, { mode: EEF, next: A });
    expect(xy.run(READ, { stat1: 1, mode: EEF, next: B })).toMatchObject({ stat1: 1, count: 1 });
    expect(xy.look(B)).toMatchObject({ stat1: 5, count: 0 });
  });

  it.each([
    [EEF | IEI, 1],
    [EEF, 0],
    [IEI, 0],
  ])('with IMODE %d, are rescanned for an IOPB that is not DONE %d times (2.6.2.7)', (mode, rescans) => {
    const xy = twoDrives();
    xy.put(A, NOP, { mode, next: B });
    xy.put(B, SEEK, { mode, unit: 1, cylinder: 822 });
    xy.go();
    xy.send('step 10ms');
    expect(done(xy, A, B)).toEqual([1, 0]);
    xy.poke(A + 2, [0, 0]);
    xy.wait();
    expect([done(xy, A, B), xy.csr() & 0xf0]).toEqual([[rescans, 1], 0]);
  });

  it('stay busy for the rescan, 27 µs for each IOPB, after the last is DONE', () => {
    const xy = twoDrives();
    const times = {};
    xy.simulation.messages$.subscribe(({ type, t }) => (times[type] = t / 1e3));
    xy.put(B, NOP, { mode: EEF | IEI });
    xy.run(NOP, { mode: EEF | IEI, next: B });
    expect(times.lines - times.stored).toBeCloseTo(2 * 27, -0.5);
  });

  it('apply a Set Drive Size before the IOPBs behind it, whatever their unit', () => {
    const xy = twoDrives();
    xy.put(B, m.SET_SIZE, { mode: EEF, head: 4, sector: 31, cylinder: 9, next: C });
    xy.put(C, SEEK, { mode: EEF, unit: 1, cylinder: 10 });
    xy.run(SEEK, { mode: EEF, cylinder: 100, next: B });
    expect([A, B, C].map((address) => xy.look(address).code)).toEqual([0, 0, 0x07]);
  });
});

describe('the attention protocol (2.6.2.4)', () => {
  const each = (mode) => ({ comm: AUD | IEN, mode: mode | IEI });

  it.each([0, EEF])('starts no IOPB while AACK is set, then reads the links afresh (IMODE %d)', (mode) => {
    const xy = twoDrives();
    xy.put(A, READ, { ...each(mode), count: 8, next: B });
    xy.put(B, READ, each(mode));
    xy.go();
    xy.send('step 18ms');
    xy.out(4, AREQ);
    expect(xy.csr() & 0xf6).toBe(GBSY | AREQ);
    expect(xy.wait().irq).toBe(true);
    xy.send('step 100ms');
    expect([xy.csr() & 0xf6, done(xy, A, B)]).toEqual([GBSY | IPND | AREQ | AACK, [1, 0]]);
    // A is removed and used again, at the end.
    xy.put(B, READ, { ...each(mode), next: A });
    xy.put(A, READ, { ...each(mode), unit: 1 });
    xy.out(4, IPND);
    expect(xy.csr() & 0xf6).toBe(GBSY);
    xy.send('step 100ms');
    expect([xy.csr() & 0xe6, done(xy, A, B)]).toEqual([0, [1, 1]]);
  });

  it.each([0, EEF])('takes a link added to an IOPB that was the last (IMODE %d)', (mode) => {
    const xy = rig();
    xy.put(A, READ, { mode, count: 8 });
    xy.put(B, NOP, { mode });
    xy.go();
    xy.send('step 18ms');
    xy.out(4, AREQ);
    xy.send('step 50ms');
    expect(xy.send('irq xy').irq).toBe(false);
    xy.poke(A, [AUD | m.CHEN | READ]);
    xy.poke(A + 0x12, [0x20, 0x10]);
    xy.out(4, 0);
    xy.wait();
    expect(done(xy, A, B)).toEqual([1, 1]);
  });

  it.each([0, EEF])('does not run an IOPB that has been unlinked (IMODE %d)', (mode) => {
    const xy = rig();
    xy.put(A, READ, { mode, cylinder: 400, next: B });
    xy.put(B, READ, { mode });
    xy.put(C, NOP, { mode });
    xy.go();
    xy.send('step 2ms');
    xy.out(4, AREQ);
    xy.send('step 70ms');
    xy.poke(A + 0x12, [0x40, 0x10]);
    xy.out(4, 0);
    xy.wait();
    expect(done(xy, A, B, C)).toEqual([1, 0, 1]);
  });

  it("keeps a drive's IOPBs in the order of the new links, through a second attention", () => {
    const xy = twoDrives();
    const E = 0x1080;
    const attend = (change) => {
      xy.out(4, IPND | AREQ);
      xy.send('step 1ms');
      expect(xy.csr() & AACK).toBe(AACK);
      change();
      xy.out(4, 0);
    };
    xy.poke(0x4000, m.pattern(512));
    xy.put(A, SEEK, { ...each(EEF), cylinder: 10, next: B });
    xy.put(B, READ, { mode: EEF, cylinder: 200, next: C });
    xy.put(C, SEEK, { mode: EEF, unit: 1, cylinder: 822 });
    xy.go();
    xy.send('step 2ms');
    attend(() => {
      xy.poke(A + 0x12, [0x60, 0x10]);
      xy.put(D, m.WRITE, { mode: EEF, cylinder: 200, data: 0x4000, next: E });
      xy.put(E, NOP, { mode: EEF, next: B });
    });
    xy.wait();
    expect(done(xy, A, D, C)).toEqual([1, 0, 0]);
    attend(() => {});
    xy.send('step 200ms');
    expect([done(xy, D, E, B, C), xy.peek(m.BUFFER, 512)]).toEqual([[1, 1, 1, 1], m.pattern(512)]);
  });

  it('is granted during an overlapped seek, so that a second can join it', () => {
    const xy = twoDrives();
    xy.put(A, SEEK, { mode: EEF, cylinder: 822 });
    xy.go();
    xy.send('step 5ms');
    xy.out(4, AREQ);
    expect(xy.csr() & AACK).toBe(AACK);
    xy.put(A, SEEK, { mode: EEF, cylinder: 822, next: D });
    xy.put(D, SEEK, { mode: EEF, cylinder: 822, unit: 1 });
    xy.out(4, 0);
    xy.wait();
    expect([done(xy, A, D), Math.floor(xy.nowMs())]).toEqual([[1, 1], 60]);
  });

  it('is granted at once when idle, and holds back a chain that is started under it', () => {
    const xy = rig();
    xy.out(4, AREQ);
    expect(xy.csr()).toBe(AREQ | AACK);
    xy.put(A, NOP);
    xy.go(A, GBSY | AREQ);
    expect([xy.wait('5ms').timedOut, done(xy, A)]).toEqual([true, [0]]);
    xy.out(4, 0);
    expect([xy.wait('5ms').timedOut, done(xy, A)]).toEqual([false, [1]]);
  });
});

describe('a dual-ported drive (2.6.7)', () => {
  function heldByOther() {
    const xy = rig(m.sharedDrive());
    xy.use('other', 'xy2');
    xy.run(READ, { mode: HDP });
    xy.use('bus', 'xy');
    return xy;
  }
  const isBusy = (xy) => (xy.run(STATUS).bytes[0x0a] & 0x10) !== 0;

  it('is released after each IOPB without HDP, even one that fails', () => {
    const xy = rig(m.sharedDrive());
    const owners = xy.facts('reservation');
    xy.run(READ);
    xy.run(READ, { type: 0 });
    xy.run(NOP);
    expect(owners().map(({ owner }) => owner)).toEqual(['a', null, 'a', null, 'a', null]);
  });

  it('shows DPB to the other port, whose transfers give 04 after two seconds', () => {
    const xy = heldByOther();
    expect([isBusy(xy), xy.run(NOP).code, xy.csr() & m.DRDY]).toEqual([true, 0, 0]);
    const { code, ms } = xy.run(READ);
    expect([code, Math.floor(ms)]).toEqual([0x04, 2000]);
  });

  it.each([
    ['a status read without HDP', (xy) => xy.run(STATUS)],
    ['a Controller Reset', (xy) => xy.in(5)],
  ])('goes to the waiting port after %s', (_, release) => {
    const xy = heldByOther();
    xy.put(A, READ);
    xy.go();
    xy.send('step 1s');
    xy.use('other', 'xy2');
    release(xy);
    xy.use('bus', 'xy');
    expect([xy.wait('20ms').timedOut, xy.look().stat1]).toEqual([false, 0x05]);
  });

  it('stays held through a Controller Reset if it was not the last selected (2.3.2.4)', () => {
    const xy = heldByOther();
    xy.use('other', 'xy2');
    xy.run(NOP, { unit: 1 });
    xy.in(5);
    xy.use('bus', 'xy');
    expect(isBusy(xy)).toBe(true);
  });

  it('times out two seconds after the other IOPBs are complete (2.6.7.2)', () => {
    const scenario = m.sharedDrive();
    scenario.drives.own = { type: 'cdc-9762', a: 'xy/1' };
    const xy = rig(scenario);
    xy.use('other', 'xy2');
    xy.run(NOP, { mode: HDP });
    xy.use('bus', 'xy');
    xy.put(B, SEEK, { mode: EEF, unit: 1, cylinder: 822 });
    const { code, ms } = xy.run(READ, { mode: EEF, next: B });
    expect([code, Math.floor(ms), xy.look(B).stat1]).toEqual([0x04, 2055, 0x05]);
  });
});

describe('the example scripts', () => {
  it.each([
    ['xylogics-450.yaml', 'xylogics-450-read.console'],
    ['xylogics-450.yaml', 'xylogics-450-slip.console'],
    ['xylogics-sun.yaml', 'xylogics-sun-prom.console'],
    ['xylogics-sun.yaml', 'xylogics-sun-netbsd-attach.console'],
    ['xylogics-sun.yaml', 'xylogics-sun-netbsd-chain.console'],
  ])('%s runs %s', runExampleScript);
});
