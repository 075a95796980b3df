import { describe, expect, it } from 'vitest';
import { openConsole, runExampleScript } from '../../support/simulation.js';
import { BUSY, open, panel, REVOLUTION_NS, selected, twoHosts } from './support.js';

const HELD_OFF = [0x5005, 0x6001, 0x8200, 0x8300, ...Array.from({ length: 10 }, (_, n) => 0xc000 + (n << 8))];

describe('seeks', () => {
  it('overlap on eight drives, which interrupt in turn', () =>
    runExampleScript('trident-eight.yaml', 'trident-seeks.console'));

  it.each([
    [0, 0],
    [1, 6],
    [814, 55],
  ])('to cylinder %d give status at once, and attention after %d ms', (cylinder, ms) => {
    const fmt = selected();
    const { t, status } = fmt.cmd(0x5000 | cylinder);
    const attention = fmt.wait();
    expect([status, attention.status]).toEqual([0, 0x8001]);
    expect((attention.t - t) / 1e6).toBeCloseTo(ms, 1);
    expect([fmt.status(0x8000), fmt.status(0x8700)]).toEqual([1, 0]);
  });

  it('keep the head, which Rezero clears', () => {
    const fmt = selected();
    fmt.cmd(0xc9c3);
    fmt.move(0x5000 | 0x2a5);
    expect([fmt.table(16), fmt.id(0)[1], fmt.unitStatus()]).toEqual([0xa583, 0xa583, 0xc0]);
    fmt.move(0x8200);
    expect([fmt.table(16), fmt.id(0)[1]]).toEqual([0, 0]);
  });

  it.each([0x5801, 0x8280])('set attention but do not interrupt when inhibited (%d)', (word) => {
    const fmt = selected();
    fmt.cmd(word);
    expect([fmt.wait('100ms').timedOut, fmt.status(0x8000)]).toEqual([true, 1]);
  });

  it('interrupt only when the formatter is idle, lowest unit first', () => {
    const fmt = open({ drives: 3 });
    for (const word of [0x8002, 0x5001, 0x8001, 0x5002, 0x8000]) fmt.cmd(word);
    expect([fmt.status(0xc000), fmt.wait().status, fmt.wait().status]).toEqual([0x0006, 0x8106, 0x8206]);
  });

  it('lose an interrupt on offer to a command, but not the attention', () => {
    const fmt = selected();
    fmt.cmd(0x5001);
    fmt.step(10e6);
    expect(fmt.lines()).toEqual([0, 1, 1, 0]);
    expect([fmt.status(0x8000), fmt.wait('100ms').timedOut]).toEqual([1, true]);
  });

  it('make the drive Busy to Select, 5X, 6X, 82, 83 and CX, which do nothing', () => {
    const fmt = selected();
    fmt.cmd(0x5b20);
    expect([0x8000, ...HELD_OFF].map((word) => fmt.status(word))).toEqual([BUSY, ...HELD_OFF.map(() => BUSY)]);
    expect([fmt.unitStatus(), fmt.status(0x8500), fmt.status(0x8700), fmt.setCount(256).status]).toEqual([
      0x40, 0, 0, 0,
    ]);
    fmt.step(60e6);
    expect([fmt.table(16), fmt.id(0)[1]]).toEqual([0x20c0, 0x20c0]);
  });

  it.each([
    ['a seek-error', 0x5005, 700],
    ['an illegal cylinder', 0x5000 | 815, 0],
  ])('end in Seek Incomplete on %s, and give 41 until Rezero', (_, word, ms) => {
    const fmt = selected();
    if (ms > 0) fmt.fault({ type: 'seek-error' });
    const { t } = fmt.cmd(word);
    expect((fmt.wait().t - t) / 1e6).toBeCloseTo(ms, 1);
    expect(fmt.unitStatus()).toBe(0xc4);
    expect([0x8300, 0x5001, 0xc400, 0xc000, 0xc901].map((each) => fmt.code(each))).toEqual([0, 0x41, 0x41, 0x41, 0]);
    fmt.move(0x8200);
    expect([fmt.unitStatus(), fmt.code(0xc400)]).toEqual([0xc0, 0]);
  });

  it('show their attention once a cut cable is mended', () => {
    const fmt = selected();
    const { t } = fmt.cmd(0x5001);
    fmt.fault({ type: 'cable-cut', port: 'a', for: '30ms' });
    const attention = fmt.wait();
    expect([attention.status, Math.round((attention.t - t) / 1e6)]).toEqual([0x8001, 30]);
  });
});

describe('heads', () => {
  it('are selected, advanced and cleared, with End of Cylinder past the last', () => {
    const fmt = selected();
    fmt.cmd(0xc903);
    fmt.cmd(0xc700);
    expect([fmt.table(16), fmt.id(0)[1], fmt.unitStatus()]).toEqual([4, 4, 0xc0]);
    fmt.cmd(0xc700);
    expect([fmt.table(16), fmt.unitStatus(), fmt.code(0xc400)]).toEqual([5, 0xe0, 0x13]);
    fmt.cmd(0xc800);
    expect([fmt.table(16), fmt.id(0)[1], fmt.unitStatus()]).toEqual([0, 0, 0xc0]);
  });

  it('are offset by S, in either direction, and still read', () => {
    const fmt = selected();
    const after = (bits) => [fmt.code(0xc900 | bits), fmt.code(0xc400), fmt.unitStatus()];
    expect([0x80, 0x40, 0xc0, 0x00].map(after)).toEqual([0xd0, 0xc0, 0xd0, 0xc0].map((lines) => [0, 0, lines]));
  });

  it.each([0x8300, 0x8280])('set Device Check if they write while offset, which %d clears', (word) => {
    const fmt = selected();
    fmt.cmd(0xc980);
    expect([fmt.code(0xc100), fmt.unitStatus(), fmt.code(0xc400)]).toEqual([0x40, 0x40d2, 0x41]);
    fmt.cmd(word);
    expect([fmt.code(0xc400), fmt.peek(0)]).toEqual([0, [0xffff]]);
  });
});

describe('power sequencing', () => {
  it('takes 25 s, and ends on cylinder 0 with attention but no interrupt', () => {
    const fmt = selected();
    fmt.move(0x5064);
    expect([fmt.status(0x8108), fmt.unitStatus()]).toEqual([0, 0xc0]);
    fmt.cmd(0x8100);
    expect(fmt.code(0xc400)).toBe(0x42);
    fmt.cmd(0x8108);
    expect([fmt.wait('24.99s').timedOut, fmt.unitStatus()]).toEqual([true, 0]);
    expect([fmt.wait('20ms').timedOut, fmt.unitStatus(), fmt.status(0x8000)]).toEqual([true, 0xc0, 1]);
    expect(fmt.id(0)[1]).toBe(0);
  });
});

describe('rotational position sensing', () => {
  const SECTOR_NS = REVOLUTION_NS / 128;

  it.each([128, 64, 7, 1])('reads the count of a drive strapped for %d sectors', (rpsSectors) => {
    const fmt = open({ drives: 3, drive: { rpsSectors } });
    fmt.cmd(0x8002);
    for (const sector of [0, rpsSectors >> 1, rpsSectors - 1]) {
      fmt.turnTo(((sector + 0.5) * REVOLUTION_NS) / rpsSectors);
      expect(fmt.status(0x1000)).toBe(0x1280 | sector);
    }
  });

  it('interrupts at the target, selects its drive and resets it', () => {
    const fmt = open({ drives: 3 });
    for (const word of [0x8002, 0x84c0, 0x8000]) fmt.cmd(word);
    const { status, t } = fmt.wait();
    expect(SECTOR_NS).toBeCloseTo(130_208, 0);
    expect(status).toBe(0xc204);
    expect(t / SECTOR_NS).toBeCloseTo(64, 2);
    expect([fmt.wait('50ms').timedOut, fmt.status(0x8700)]).toEqual([true, 0x0200]);
  });

  it('withdraws an interrupt that is not acknowledged, selects nothing, and recurs', () => {
    const fmt = open({ drives: 2 });
    for (const word of [0x8001, 0x848a, 0x8000]) fmt.cmd(word);
    const statusLineAt = (sector) => (fmt.turnTo(sector * SECTOR_NS), fmt.lines()[2]);
    expect([9.9, 10.1, 10.9, 11.1, 10.5].map(statusLineAt)).toEqual([0, 1, 1, 0, 1]);
    expect([fmt.status(0x8700), fmt.wait().status]).toEqual([0, 0xc102]);
  });

  it('gives the lowest unit priority, and shows all that compare', () => {
    const fmt = open({ drives: 4 });
    for (const word of [0x8003, 0x8490, 0x8001, 0x8490]) fmt.cmd(word);
    expect([fmt.wait().status, fmt.wait().status]).toEqual([0xc10a, 0xc308]);
  });

  it.each([
    ['is reset', (fmt) => fmt.cmd(0x8400)],
    ['is past the last sector', (fmt) => fmt.cmd(0x84c0)],
    ['is on a drive that has gone off line', (fmt) => fmt.fault({ type: 'not-ready' })],
  ])('never interrupts for a target that %s', (_, act) => {
    const fmt = selected({ drive: { rpsSectors: 64 } });
    fmt.cmd(0x84a0);
    act(fmt);
    expect(fmt.wait('50ms').timedOut).toBe(true);
  });
});

describe('dual access', () => {
  function both() {
    const session = openConsole(twoHosts({ drives: 2 }));
    return [panel(session), panel(session, 'other', 'fmt2')];
  }

  it('makes a reserved drive Busy to the other port until it is released', () => {
    const [a, b] = both();
    expect([a.status(0x8000), a.status(0x8001), b.status(0x8000), b.unitStatus()]).toEqual([0, 0x100, BUSY, 0x40]);
    expect(HELD_OFF.map((word) => b.status(word))).toEqual(HELD_OFF.map(() => BUSY));
    b.cmd(0x8010);
    expect(b.status(0x8000)).toBe(BUSY);
    expect([a.status(0x8010), a.status(0xc400)]).toEqual([0, 0x2000]);
    expect([b.status(0x8000), a.status(0x8000), b.status(0x8001)]).toEqual([0, BUSY, BUSY | 0x100]);
  });

  it("lets BITE release its own drives, and leaves the other port's alone", () => {
    const [a, b] = both();
    a.cmd(0x8000);
    b.cmd(0x8001);
    b.move(0x5064);
    a.cmd(0);
    expect([b.id(0)[1], b.status(0x8000), a.status(0x8001)]).toEqual([0x6400, 0, BUSY | 0x100]);
  });

  it("gives attention to the port that sought, and leaves the other's table stale", () => {
    const [a, b] = both();
    for (const word of [0x8000, 0x5064, 0x8010]) a.cmd(word);
    expect([b.wait('100ms').timedOut, a.wait().status, b.status(0x8000)]).toEqual([true, 0x8001, 0]);
    expect(b.code(0xc400)).toBe(0x09);
    b.move(0x5064);
    expect(b.code(0xc400)).toBe(0);
  });
});
