import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bursts, correct, COUNTING, flawOf, generate } from '../../support/fire-code.js';
import { openConsole, runExampleScript } from '../../support/simulation.js';
import { bench, CELL_NS, oneCray, read, SECTOR_NS, write } from './support.js';

const [RESERVE, RELEASE, CLEAR, SEEK, MARGIN] = [0x2000, 0x3000, 0x4000, 0x5000, 0x6000];
const [FAULTS, CYLINDER, HEAD, OFFSET, INTERLOCKS, CORRECTION] = [1, 2, 4, 8, 16, 32].map((bit) => 0x7000 | bit);
const sectorsBetween = (first, second) => Math.round((second.t - first.t) / SECTOR_NS);

describe("the 819 controller's functions", () => {
  it('runs the example', () => runExampleScript('cray-819.yaml', 'cray-819-read.console'));

  it('starts unreserved: registers read zero, transfers are refused at once, and positioning has no effect', () => {
    const { send, ask, input, output, flags } = bench({ reserve: false });
    expect([flags(), flags()]).toEqual([1, 1]);
    for (const word of [SEEK | 7, MARGIN | 7, CLEAR]) send(word);
    const { t } = send(read(0, 0));
    expect(input()).toMatchObject({ value: 0x8000, t: t + 450 + 50 });
    expect([input('1s').timedOut, ask(write(0, 0)), output().timedOut]).toEqual([true, 0x8000, true]);
    send(RESERVE);
    expect([flags(), ask(CYLINDER), ask(OFFSET)]).toEqual([0, 0, 0]);
    send(SEEK | 7);
    send(RELEASE);
    expect([flags(), ask(CYLINDER), ask(INTERLOCKS)]).toEqual([1, 0, 0]);
  });

  it('keeps the reservation error until a reservation succeeds, whatever the other controller does', () => {
    const { send, flags, other } = bench();
    for (const word of [RELEASE, RESERVE, CLEAR]) other.send(word);
    expect([other.flags(), flags()]).toEqual([1, 0]);
    send(RELEASE);
    expect(other.flags()).toBe(1);
    other.send(RESERVE);
    send(RESERVE);
    expect([other.flags(), flags()]).toEqual([0, 1]);
  });

  it('keeps flags for each unit, and cannot reserve an empty slot', () => {
    const { send, ask } = bench();
    send(RESERVE | 0x600);
    expect([ask(0x7000), ask(0x7200), ask(0x7600)]).toEqual([0, 1, 1]);
  });

  it("responds with the recorded unit, which is port a's slot", () => {
    const { send, other } = bench({ reserve: false, drive: { a: 'dc/3' } });
    other.send(RESERVE);
    other.send(SEEK | 410);
    expect(other.ask(read(9, 0))).toBe(0x6000 | (410 << 4) | 9);
    expect(other.input().overflow).toBe(false);
    expect(send(0x7000).timedOut).toBe(false);
  });

  it('answers only reads, writes and readouts, in under 10 µs, ignoring unused bits', () => {
    const { send, input, peek, run } = bench();
    for (const word of [RESERVE | 0x9ff, MARGIN | 0x900, SEEK | 0x800, CLEAR | 0x9ff, 0xf000]) {
      const { t } = run('time');
      expect(send(word).t - t).toBeLessThan(10e3);
      expect(input('1ms').timedOut).toBe(true);
    }
    send(SEEK | 300);
    const { t } = run('time');
    send(CYLINDER | 0x9c0);
    expect(input()).toMatchObject({ parcels: 4, overflow: false, t: expect.toSatisfy((end) => end - t < 10e3) });
    expect(peek(4)).toEqual([0, 0, 0, 300]);
  });

  it('gives the registers as last selected, and the highest f bit wins', () => {
    const { send, ask } = bench();
    send(SEEK | 200);
    expect([ask(CYLINDER), ask(INTERLOCKS)]).toEqual([200, 0x20]);
    ask(read(7, 0));
    send(MARGIN | 0xa5);
    expect([0x03, 0x07, 0x0f, 0x1f, 0x01].map((f) => ask(0x7000 | f))).toEqual([200, 7, 0x25, 0, 0]);
    expect(ask(HEAD)).toBe(7);
  });

  it('seeks four units at once, in 80 ms', () => {
    const { send } = openConsole(oneCray({ drive: { count: 4 } }));
    const each = (word, then = '') => [0, 1, 2, 3].map((unit) => send(`send dc ${word | (unit << 9)}\n${then}`).value);
    each(RESERVE);
    each(SEEK | 410);
    send('step 79900us');
    expect(each(INTERLOCKS, 'input dc 0')).toEqual([0x20, 0x20, 0x20, 0x20]);
    send('step 100us');
    expect(each(INTERLOCKS, 'input dc 0')).toEqual([0, 0, 0, 0]);
  });

  it('delays the response until the first ID on cylinder', () => {
    const { send, input } = bench();
    send(SEEK | 410);
    send(read(0, 0));
    // 80 ms is 86.4 sectors; the ID ends at cell 308, and the response takes half a microsecond.
    expect(Math.abs(input().t - 87 * SECTOR_NS - 308 * CELL_NS - 500)).toBeLessThan(2);
  });

  it('holds an offset for one read, and flags a write before it or both strobes', () => {
    const { send, ask, input, output } = bench();
    send(MARGIN | 0x45);
    ask(read(0, 5));
    expect(input().overflow).toBe(false);
    ask(write(0, 5));
    output();
    expect(ask(FAULTS)).toBe(0);
    send(MARGIN | 0x05);
    ask(write(0, 5));
    output();
    expect(ask(FAULTS)).toBe(2);
    send(CLEAR);
    ask(read(0, 0));
    send(MARGIN | 0xc0);
    expect([ask(FAULTS), ask(read(0, 0))]).toEqual([2, 0x8000]);
  });
});

describe("the 819 controller's two buffers", () => {
  it('stream through head groups, and round to the first sector of the cylinder', () => {
    const { ask, input, output, peek } = bench();
    ask(write(8, 17));
    const written = COUNTING.slice(0, 21).map((n) => output([n + 1]));
    expect(sectorsBetween(written[1], written[20])).toBe(19);
    ask(read(8, 17));
    const blocks = written.map(() => ({ ...input(), first: peek(1)[0] }));
    expect(blocks.map(({ first }) => first)).toEqual(COUNTING.slice(1, 22));
    expect(sectorsBetween(blocks[0], blocks[20])).toBe(20);
    ask(read(0, 0));
    expect((input(), peek(1))).toEqual([20]);
  });

  it('deliver a block 2048 parcel times after its check bits', () => {
    const { ask, input } = bench();
    ask(read(0, 5));
    expect(Math.abs(input().t - 5 * SECTOR_NS - 8898 * CELL_NS - 204_900)).toBeLessThan(2);
  });

  it.each([
    [750, 2],
    [770, 20],
  ])('give a reader %d µs late its next sector but one after %d sector times', (us, sectors) => {
    // The next buffer fills 721 µs after a block is in, and the ID after it is due 37 µs later.
    const { ask, input, run } = bench();
    ask(read(0, 5));
    const first = input();
    run(`step ${us}us`);
    input();
    expect(sectorsBetween(first, input())).toBe(sectors);
  });

  it('take one block at once, the next when it streams, and lose a revolution for a late one', () => {
    const { ask, send, output, run } = bench();
    ask(write(0, 5));
    const { t } = run('time');
    expect(output().t - t).toBe(204_900);
    expect(Math.abs(output().t - 5 * SECTOR_NS - 372 * CELL_NS - 204_900)).toBeLessThan(2);
    run('step 1500us');
    output();
    // The function waits for sector 7, a revolution late.
    expect(Math.round(send(0x7000).t / SECTOR_NS)).toBe(18 + 8);
  });

  it('show when a block begins to stream, which one that cannot be written never does', () => {
    const { ask, output, run, fault, flags } = bench();
    expect(run('wait dc')).toMatchObject({ timedOut: false });
    ask(write(0, 5));
    output([1], '1ms');
    // The alterable part of a sector begins at cell 372.
    expect(Math.abs(run('wait dc').t - 5 * SECTOR_NS - 372 * CELL_NS - 100)).toBeLessThan(2);
    fault({ type: 'bad-id', sector: 6 });
    output();
    expect([run('wait dc').timedOut, flags(), run('wait dc').timedOut]).toEqual([true, 2, false]);
  });

  it('lose undelivered input to a function, but not to a timeout', () => {
    const { ask, send, input, output, run } = bench();
    ask(write(0, 5));
    output([...Array(2047).fill(0), 55]);
    ask(read(0, 5));
    expect(input('10us')).toMatchObject({ timedOut: true, parcels: 0 });
    run('step 50ms');
    expect(input('100us').timedOut).toBe(true);
    expect(input()).toMatchObject({ timedOut: false, parcels: 2048, value: 55 });
    run('step 50ms');
    send(RESERVE);
    expect(input().timedOut).toBe(true);
  });

  it('record nothing of an output that timed out', () => {
    const { ask, input, output, peek } = bench();
    expect(output([9], '1ms').timedOut).toBe(true);
    ask(write(0, 5));
    expect(output([9], '100us').timedOut).toBe(true);
    ask(read(0, 5));
    expect((input(), peek(1))).toEqual([0]);
  });
});

describe("the 819 controller's errors", () => {
  it('overflows a block with a checkword error, stops, and flags it until read out', () => {
    const { ask, input, flags, fault } = bench();
    fault({ type: 'flaw', sector: 6, offset: 4095, xor: [0x80] });
    ask(read(0, 5));
    expect([input(), input(), input()]).toMatchObject([
      { overflow: false },
      { overflow: true, parcels: 2048, value: 0x80 },
      { timedOut: true },
    ]);
    expect([ask(write(1, 0)), flags(), flags(), ask(write(1, 0))]).toEqual([0x8001, 0x10, 0, 0x0001]);
  });

  it('gives correction data that repairs any burst of up to 11 bits, until the next read', () => {
    const { ask, input, output, peek, fault } = bench();
    const CODE = [54033, 7225, 58254, 58822, 32221, 62330, 42966, 62699];
    ask(write(0, 2));
    output(COUNTING);
    const repairs = (burst) => {
      const { offset, xor } = flawOf(burst);
      fault({ type: 'flaw', sector: 2, reads: 1, offset, xor });
      ask(read(0, 2));
      expect(input().overflow).toBe(true);
      const data = peek(2048);
      const recorded = [...COUNTING, ...CODE];
      xor.forEach((bits, i) => (recorded[(offset + i) >> 1] ^= i % 2 ? bits : bits << 8));
      const syndromes = generate(recorded);
      ask(CORRECTION);
      expect(peek(16)).toEqual(syndromes.flatMap((word) => [0, 0, word >>> 16, word & 0xffff]));
      expect(correct(data, syndromes)).toBe(true);
      expect(data.findIndex((parcel, i) => parcel !== i)).toBe(-1);
    };
    fc.assert(fc.property(bursts(1, 11), repairs), { seed: 819, numRuns: 200 });
    ask(read(0, 2));
    input();
    expect((ask(CORRECTION), peek(16))).toEqual(Array(16).fill(0));
  });

  it.each([
    ['a bad ID', { faults: [{ type: 'bad-id', drive: 'disk', sector: 4 }] }, 4],
    ['a blank track', { drive: { formatted: false } }, 4],
    ['sector 18', {}, 18],
  ])('takes %s for a verification error', (_, options, sector) => {
    const { ask, send, input, output, flags, peek, run } = bench(options);
    run('poke 8192 5');
    ask(read(0, sector));
    expect([input(), peek(1), input()]).toMatchObject([{ overflow: true, parcels: 2048 }, [0], { timedOut: true }]);
    expect(flags()).toBe(2);
    ask(write(0, sector));
    expect([output().timedOut, output().timedOut]).toEqual([false, true]);
    expect(ask(write(0, 0)) & 0x8000).toBe(0x8000);
    send(CLEAR);
    expect(flags()).toBe(0);
  });

  it.each([
    ['cylinder 411', 0x100, ({ send }) => send(SEEK | 411)],
    ['head group 10', 0x100, ({ ask, input }) => expect([ask(read(10, 0)), input().overflow]).toEqual([0x8000, true])],
    ['a selection during a seek', 0x100, ({ send }) => (send(SEEK | 9), send(SEEK | 8))],
    ['a margin during a seek', 0x100, ({ send }) => (send(SEEK | 9), send(MARGIN | 8))],
    ['a seek error', 0x80, ({ send, fault, run }) => (fault({ type: 'seek-error' }), send(SEEK | 9), run('step 1s'))],
    [
      'a protected write',
      0x78,
      ({ ask, output, fault }) => (fault({ type: 'write-protect' }), ask(write(0, 0)), output()),
    ],
    [
      'a read while stopped',
      0x1,
      ({ ask, input, fault, run }) => {
        fault({ type: 'not-ready', for: '1s' });
        expect([ask(INTERLOCKS), ask(read(0, 0)), input().overflow]).toEqual([0x36, 0x8000, true]);
        run('step 1s');
      },
    ],
  ])('shows %s in the fault register and the response, until cleared', (_, faults, provoke) => {
    const dc = bench();
    provoke(dc);
    expect([dc.ask(FAULTS), dc.flags(), dc.ask(write(0, 0)) & 0x8000]).toEqual([faults, 0, 0x8000]);
    dc.send(CLEAR);
    expect([dc.ask(FAULTS), dc.ask(read(1, 0))]).toEqual([0, 1]);
  });

  it('shows bad output parity in the next response', () => {
    const { ask, output, flags, fault } = bench();
    expect(ask(write(1, 0))).toBe(1);
    fault({ type: 'channel-parity', controller: 'dc' });
    output();
    expect([ask(read(1, 0)), flags(), flags()]).toEqual([0x8001, 8, 0]);
    fault({ type: 'channel-parity', controller: 'dc' });
    expect([ask(read(1, 0)), flags()]).toEqual([0x8001, 8]);
  });

  it('gives the CRAY-1 a short block for bad input parity, and spares the station', () => {
    const { ask, input, flags, fault, mini } = bench();
    fault({ type: 'channel-parity', controller: 'dc', direction: 'input' });
    mini.ask(read(0, 5));
    expect(mini.input().parcels).toBe(2048);
    ask(read(0, 5));
    expect([input().parcels, input().parcels, flags()]).toEqual([1024, 2048, 0]);
  });

  it('finds a cell counter error at the index mark, ending the block being read', () => {
    const { ask, input, flags, fault, run } = bench();
    fault({ type: 'cell-counter', controller: 'dc', count: 2 });
    expect(flags()).toBe(0);
    ask(read(0, 17));
    expect([input().overflow, input().overflow, flags(), flags()]).toEqual([false, true, 4, 0]);
    expect([0, 1].map(() => (run('step 17ms'), flags()))).toEqual([4, 0]);
  });

  it('misses the servo clock of a unit whose cable is cut', () => {
    const { ask, send, input, flags, fault } = bench();
    fault({ type: 'cable-cut', port: 'a' });
    expect([ask(read(0, 0)), input().overflow, flags()]).toEqual([0x8000, true, 2]);
    send(RESERVE);
    expect(flags()).toBe(5);
  });
});

describe('the format switch', () => {
  it('records IDs, zeroes the data, and checks nothing', () => {
    const { ask, send, input, flags, fault, other, peek } = bench({
      reserve: false,
      drive: { formatted: false },
      far: { formatSwitch: true },
    });
    // Unit 1, cylinder 3, head group 2, then the sector; the last ID names the wrong one.
    const id = (sector) => [0x4000 | (3 << 5) | (2 << 1), sector << 12, 0x7777];
    other.send(RESERVE);
    other.send(SEEK | 3);
    expect(other.ask(write(2, 0))).toBe(0);
    for (const sector of [0, 1, 7]) expect(other.output(id(sector)).timedOut).toBe(false);
    fault({ type: 'flaw', sector: 3 * 180 + 36, xor: [1], reads: 1 });
    other.ask(read(2, 0));
    expect([other.input().overflow, other.peek(1), other.flags()]).toEqual([false, [0x100], 0]);
    other.send(RELEASE);

    send(RESERVE);
    expect(ask(read(2, 0))).toBe(0x2032);
    expect([input().overflow, peek(3), input().overflow]).toEqual([false, [0, 0, 0], false]);
    expect([input().overflow, flags()]).toEqual([true, 2]);
  });
});

describe('a controller shared with a station', () => {
  it('answers whoever asked, on shared reservations, at a parcel each microsecond', () => {
    const { ask, input, mini, run } = bench();
    expect(mini.ask(write(1, 4))).toBe(1);
    const { t } = run('time');
    expect(mini.output([42]).t - t).toBe(2_048_100);
    mini.send(CORRECTION);
    expect([input('100us').timedOut, mini.input().parcels]).toEqual([true, 16]);
    mini.send(0x7000);
    expect(mini.input().parcels).toBe(1);
    mini.send(RELEASE);
    expect(ask(0x7000)).toBe(1);
  });

  it("takes one's function when the other has been idle for 1 ms, ending its mode", () => {
    const { ask, input, mini } = bench();
    ask(read(0, 5));
    const { t } = input();
    expect(mini.send(0x7000).t - t).toBe(1e6);
    expect(input('1s').timedOut).toBe(true);
  });

  it('lets buffered blocks be recorded first', () => {
    const { ask, output, mini } = bench();
    ask(write(0, 15));
    output([8]);
    expect(mini.send(read(0, 15)).t).toBeGreaterThan(15.99 * SECTOR_NS);
    expect((mini.input(), mini.input(), mini.peek(1))).toEqual([8]);
  });
});

describe("the 819's console", () => {
  it.each([
    ['send disk 0', /CONTROLLER cannot be "disk"; use dc/],
    ['send dc 0x10000', /WORD must be from 0 to 65535/],
    ['output dc 4194000', /ADDRESS must be from 0 to 4192256/],
    ['fault { type: cell-counter, controller: dc, unit: 4 }', /0 to 3/],
  ])('refuses %s', (line, error) => expect(() => bench().run(line)).toThrow(error));
});
