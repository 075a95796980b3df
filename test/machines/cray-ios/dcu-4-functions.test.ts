import { describe, expect, it } from 'vitest';
import { COUNTING } from '../../support/fire-code.js';
import { openConsole, runExampleScript } from '../../support/simulation.js';
import { bench, BIT_NS, FAILED, GOOD, oneIop, REVOLUTION_NS, TIMED_OUT } from './dcu-4-support.js';

const [RELEASE, RESERVE, CLEAR, RETURN, MARGIN, SECTOR] = [0, 0o1000, 0o2000, 0o3000, 0o4000, 0o5000];
const [CYLINDER, HEAD, DIFFERENCE, INTERLOCK] = [0o7000, 0o7001, 0o7002, 0o7003];

describe("the DCU-4's registers and flags", () => {
  it.each(['read', 'echo'])("runs the manual's %s example", (name) =>
    runExampleScript('dd-29.yaml', `dd-29-${name}.console`),
  );

  it('DKA:0 clears Busy and Done, but neither the status nor a sequence in process', () => {
    const { fn, wait } = bench();
    fn(15, 0o123456);
    expect(fn(2, 9)).toMatchObject({ busy: true, done: false });
    expect(fn(0)).toMatchObject({ busy: false, done: false });
    expect(wait()).toMatchObject(GOOD);
    expect(fn(0).done).toBe(false);
    expect(fn(11).acc).toBe(0o123456);
  });

  it('DKA:6 and DKA:7 gate the interrupt that Done asks for', () => {
    const { fn, send } = bench();
    const interruptAfter = (number) => (fn(number), send('flags dcu/0').interrupt);
    expect([11, 7, 6, 7, 0].map(interruptAfter)).toEqual([false, true, false, true, false]);
  });

  it('takes the four functions that it does not decode, which disturb nothing', () => {
    const { fn, wait, errors } = bench();
    fn(14, 0o1234);
    fn(15, 0o4321);
    expect([12, 13, 16, 17].map((number) => fn(number, 0o77).acc)).toEqual([0, 0, 0o77, 0o77]);
    expect([fn(10).acc, fn(11).acc]).toEqual([0o1234, 0o4321]);
    fn(2, 9);
    for (const number of [12, 13, 16, 17]) expect(fn(number)).toMatchObject({ busy: true, done: false });
    expect([wait(), errors()]).toMatchObject([GOOD, 0]);
  });

  it('DKA:14 drops two bits, and DKA:10 ends past the last parcel moved', () => {
    const { fn, run } = bench();
    expect(fn(14, 0o1237)).toMatchObject({ busy: false, done: true });
    expect(fn(10).acc).toBe(0o1234);
    const after = ([number, acc]) => (run(number, acc), fn(10).acc);
    expect(
      [
        [2, 0],
        [3, 0],
        [2, 0o100],
      ].map(after),
    ).toEqual([0o5234, 0o11234, 0o11244]);
  });

  it('echoes 512 parcels, with or without a drive, until DKA:1 and again after Master Clear', () => {
    const { send } = openConsole(oneIop());
    const echo = (slot, value) => {
      send(`poke 511 ${value} 7\nfn dcu/${slot} DKA:14 0\nfn dcu/${slot} DKA:3\nwait dcu/${slot}`);
      send(`fn dcu/${slot} DKA:14 4096\nfn dcu/${slot} DKA:2\nwait dcu/${slot}`);
      return send('peek 4607 2').values;
    };
    expect([echo(3, 1), echo(0, 2)]).toEqual([
      [1, 0],
      [2, 0],
    ]);
    send('fn dcu/0 DKA:1 0o6000\nwait dcu/0');
    expect(echo(0, 3)).toEqual([2, 0]);
    send('master-clear');
    expect(echo(0, 4)).toEqual([4, 0]);
  });

  it('Master Clear ends a read and keeps the reservation', () => {
    const { fn, send, status, wait } = bench();
    fn(2, 9);
    send('master-clear');
    expect(wait()).toMatchObject({ busy: false, done: false });
    expect(status(HEAD)).toBe(0o140);
  });

  it('never sets Done with no drive, a cut cable or a disabled port', () => {
    expect(openConsole(oneIop()).send('fn dcu/2 DKA:1 0o1000\nwait dcu/2')).toMatchObject(TIMED_OUT);
    expect(bench({ drive: { portEnable: { b: false } } }).far.run(1, RESERVE)).toMatchObject(TIMED_OUT);
    const { fault, run } = bench();
    fault({ type: 'cable-cut', port: 'a', for: '1s' });
    expect(run(1, HEAD)).toMatchObject(TIMED_OUT);
    expect(run(1, CLEAR)).toMatchObject(GOOD);
  });
});

describe('reserving a DD-29', () => {
  it('takes 5 µs, selects head group 0, and shows in the Head register', () => {
    const { fn, run, status } = bench({ reserve: false });
    expect(status(HEAD)).toBe(0);
    const startNs = fn(11).t;
    expect(run(1, RESERVE | 0o777).t - startNs).toBe(5075);
    for (let head = 0; head < 10; head++) expect((fn(4, head), status(HEAD))).toBe(0o140 + head);
    run(1, RESERVE);
    expect(status(HEAD)).toBe(0o140);
    expect(run(1, RELEASE | 0o777)).toMatchObject(GOOD);
    expect(status(HEAD)).toBe(0);
  });

  it('is done by DKA:4 too, which leaves the flags alone', () => {
    const { fn, status } = bench({ reserve: false });
    expect(fn(4, 0o27)).toMatchObject({ busy: false, done: false });
    expect(status(HEAD)).toBe(0o147);
  });

  it('shuts the other port out until the release', () => {
    const { far, fn, run, status, errors } = bench();
    run(5, 300);
    fn(4, 4);
    run(5, 1000);
    for (const acc of [RESERVE, RELEASE, CLEAR, RETURN, MARGIN | 5]) expect(far.run(1, acc)).toMatchObject(GOOD);
    far.fn(4, 2);
    expect([SECTOR, 0o6000, CYLINDER, HEAD, DIFFERENCE, INTERLOCK].map(far.status)).toEqual([0, 0, 0, 0, 0, 0]);
    expect([status(CYLINDER), status(HEAD), status(DIFFERENCE), errors()]).toEqual([300, 0o144, 0o1777, 0o400]);
    run(1, RELEASE);
    far.run(1, RESERVE);
    expect([far.status(HEAD), far.status(CYLINDER), status(HEAD)]).toEqual([0o140, 300, 0]);
  });

  it.each([2, 3, 5])('is needed by DKA:%d, which otherwise times out until faults are cleared', (number) => {
    const { run, errors } = bench();
    run(1, RELEASE);
    expect(run(number, 1)).toMatchObject(TIMED_OUT);
    expect(run(1, RESERVE)).toMatchObject(TIMED_OUT);
    expect(run(1, CLEAR)).toMatchObject(GOOD);
    expect(errors()).toBe(0);
  });
});

describe('positioning a DD-29', () => {
  it.each([
    [0, 0],
    [1, 15e6],
    [822, 80e6],
  ])('seeks %d cylinders in %d ns, and captures the next ID', (cylinder, ns) => {
    const { fn, run, status } = bench();
    const startNs = fn(4, 6).t;
    const { t } = run(5, 0o176000 | cylinder);
    expect(t - startNs).toBeGreaterThan(ns);
    expect(t - startNs).toBeLessThan(ns + 36_384 * BIT_NS + 12e3);
    const bit = (t % REVOLUTION_NS) / BIT_NS;
    expect(Math.abs((bit % 35_808) - 1664)).toBeLessThan(8);
    expect(fn(11).acc).toBe((cylinder << 5) | (6 << 1) | (Math.floor(bit / 35_808) >> 4));
    expect(status(CYLINDER)).toBe(cylinder);
  });

  it('lets a status function abort the verification, and counts the difference down', () => {
    const { fn, send, status } = bench();
    fn(5, 294);
    // Figure 2-4.
    expect(status(DIFFERENCE)).toBe(0b1011011001);
    expect(status(INTERLOCK)).toBe(0o40);
    send('step 30ms');
    expect(0o1777 - status(DIFFERENCE)).toSatisfy((left) => left > 0 && left < 294);
    fn(0);
    expect(send('wait dcu/0').timedOut).toBe(true);
    expect([status(DIFFERENCE), status(INTERLOCK)]).toEqual([0o1777, 0]);
  });

  it.each([
    [0, 15],
    [411, 320],
    [822, 625],
  ])('returns to zero from cylinder %d in %d ms', (cylinder, ms) => {
    const { run, status } = bench();
    const startNs = run(5, cylinder).t;
    expect((run(1, RETURN).t - startNs) / 1e6).toBeCloseTo(ms, 2);
    expect(status(CYLINDER)).toBe(0);
  });

  it('holds a margin, shown complemented, until the next positioning', () => {
    const { run, read, write, status, errors } = bench();
    run(1, MARGIN | 0o45);
    expect(read(0)).toMatchObject(GOOD);
    expect(status(DIFFERENCE)).toBe(0o32);
    expect(write(0)).toMatchObject(FAILED);
    expect(errors()).toBe(0o2);
    run(1, MARGIN | 0o05);
    expect(status(DIFFERENCE)).toBe(0o72);
    run(5, 0);
    expect(status(DIFFERENCE)).toBe(0o1777);
    expect(write(0)).toMatchObject(GOOD);
  });

  it('gives the sector under the heads in ten clock periods', () => {
    const { fn, run, send } = bench();
    for (let i = 0; i < 40; i++) {
      const startNs = send('step 870us').t;
      const { t } = run(1, SECTOR);
      expect(t - startNs).toBe(75 + 125);
      expect(fn(11).acc).toBe(Math.min(17, Math.floor(((t - 100) % REVOLUTION_NS) / BIT_NS / 35_808)));
    }
  });
});

describe('reading and writing a DD-29', () => {
  it('keeps each sector apart, and reads it early or late alike', () => {
    const { fn, run, read, write, poke, peek } = bench();
    run(5, 822);
    fn(4, 9);
    poke(COUNTING);
    expect(write(17)).toMatchObject(GOOD);
    for (const acc of [17, 0o200 | 17, 0o400 | 17]) {
      read(16);
      expect(peek(2048)).toEqual(Array(2048).fill(0));
      expect(read(acc)).toMatchObject(GOOD);
      expect(peek(2048)).toEqual(COUNTING);
    }
  });

  it('is Done when the last buffer has been stored, or has begun to be written', () => {
    const { read, write } = bench();
    expect(Math.abs(read(3).t - (3 * 35_808 + 35_656) * BIT_NS - 4800)).toBeLessThan(100);
    expect(Math.abs(write(6).t - (6 * 35_808 + 35_656 - 4096) * BIT_NS)).toBeLessThan(100);
  });

  it.each([
    [178, 1],
    [181, 19],
  ])('reads ahead: a read %d µs after Done ends %d sectors later', (us, sectors) => {
    // 184.4 µs from the data's end, of which the last buffer's store takes 4.8.
    const { read, send } = bench();
    const { t } = read(3);
    send(`step ${us}us`);
    expect(Math.round((read(4).t - t) / (REVOLUTION_NS / 18))).toBe(sectors);
  });

  it('has not read ahead on a head that was selected late', () => {
    const { fn, read, send } = bench();
    const { t } = read(3);
    send('step 100us');
    fn(4, 1);
    expect(read(4).t - t).toBeGreaterThan(REVOLUTION_NS);
  });

  it('switches heads only when the function in progress is over', () => {
    const { fn, read, wait, poke, peek } = bench();
    poke([77]);
    fn(14, 0o10000);
    fn(3, 5);
    fn(4, 1);
    wait();
    expect((read(5), peek(1))).toEqual([0]);
    expect((fn(4, 0), read(5), peek(1))).toEqual([77]);
  });

  it('times out on a sector that the track lacks', () => expect(bench().read(18)).toMatchObject(TIMED_OUT));

  it('formats a blank sector', () => {
    const { fn, run, read, write, poke, peek } = bench({ drive: { formatted: false } });
    for (const attempt of [() => read(2), () => read(0o42), () => run(5, 9)]) {
      expect(attempt()).toMatchObject(TIMED_OUT);
      run(1, CLEAR);
    }
    poke([0o440, 0x2c00, 5]);
    expect(write(0o42)).toMatchObject(GOOD);
    expect(run(5, 9)).toMatchObject(GOOD);
    expect(fn(11).acc).toBe(0o440);
    expect(read(0o42)).toMatchObject(GOOD);
    expect(peek(4)).toEqual([0o440, 0x2c00, 5, 0]);
    expect(read(2)).toMatchObject(GOOD);
    expect(peek(4)).toEqual([0, 0, 0, 0]);
    expect(read(3)).toMatchObject(TIMED_OUT);
  });

  it('writes and reads a sector that has no ID', () => {
    const { read, write, poke, peek } = bench({ drive: { formatted: false } });
    poke([7]);
    expect([write(2), read(2), peek(1), read(0o42)]).toMatchObject([GOOD, GOOD, [7], TIMED_OUT]);
  });

  it("lets a second DKA:4 replace the first until a write's last buffer is out", () => {
    const { fn, wait, send, errors, status } = bench();
    fn(3, 17);
    fn(4, 1);
    wait();
    send('step 15us');
    fn(4, 3);
    send('step 1ms');
    expect([errors(), status(HEAD)]).toEqual([0, 0o143]);
  });

  it('reads from the ID in format mode, running on into any data', () => {
    const { fn, run, read, write, poke, peek } = bench();
    run(5, 822);
    fn(4, 9);
    // 0 1100110110 1001 10001 is 6 6 d 3 1 in hex; each parity bit makes its column odd.
    expect(read(0o61)).toMatchObject(GOOD);
    expect(peek(2)).toEqual([0x66d3, 0x1000]);
    poke([0o111, 0o222]);
    write(17);
    expect(read(0o61)).toMatchObject(FAILED);
    // 24 + 304 + 912 + 8 bits are 78 parcels.
    expect(peek(2, 0o20000 + 78)).toEqual([0o111, 0o222]);
  });

  it('writes a zero correction code on request', () => {
    const { read, write, poke, peek, errors } = bench();
    poke(COUNTING);
    write(0o103);
    expect(read(3)).toMatchObject(FAILED);
    expect([errors(), peek(2048)]).toEqual([0o17000, COUNTING]);
    expect((read(0o103), peek(9))).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 8]);
    write(3);
    expect(read(3)).toMatchObject(GOOD);
  });
});

describe("the DD-29's error flags and interlocks", () => {
  const whileSeeking = (act) => (dd) => (dd.fn(5, 400), dd.status(CYLINDER), act(dd));

  it.each([
    ['a read off cylinder', 0o1, FAILED, whileSeeking((dd) => dd.read(0))],
    ['a write off cylinder', 0o1, FAILED, whileSeeking((dd) => dd.write(0))],
    ['both strobes', 0o2, FAILED, (dd) => dd.read(0o600)],
    ['head selects too close', 0o4, GOOD, (dd) => (dd.fn(4, 1), dd.fn(4, 2), dd.wait())],
    ['a protected write', 0o170, FAILED, (dd) => (dd.fault({ type: 'write-protect' }), dd.write(0))],
    ['a seek error', 0o200, FAILED, (dd) => (dd.fault({ type: 'seek-error' }), dd.run(5, 7))],
    ['head group 10', 0o400, GOOD, (dd) => (dd.fn(4, 10), dd.wait())],
    ['cylinder 823', 0o400, FAILED, (dd) => dd.run(5, 823)],
    ['a seek off cylinder', 0o400, FAILED, whileSeeking((dd) => dd.run(5, 1))],
    ['a margin off cylinder', 0o400, GOOD, whileSeeking((dd) => dd.run(1, MARGIN | 1))],
    ...[0, 1, 2, 3].map((head) => [
      `a flaw under head ${head}`,
      0o1000 << head,
      FAILED,
      (dd) => (dd.fault({ type: 'flaw', sector: 0, xor: [1 << head] }), dd.read(0)),
    ]),
    ...[1, 2, 3, 5].map((number) => [
      `DKA:${number} during a read`,
      0o40000,
      FAILED,
      (dd) => (dd.fn(2, 9), dd.run(number)),
    ]),
  ])('%s sets its flag, until faults are cleared', (_, flags, ending, provoke) => {
    const dd = bench();
    expect(provoke(dd)).toMatchObject(ending);
    expect([dd.errors(), dd.errors()]).toEqual([flags, flags]);
    expect(dd.run(1, CLEAR)).toMatchObject(GOOD);
    expect(dd.errors()).toBe(0);
  });

  it('loses data when four drives outrun the DMA port', () => {
    // At 30,000 rpm a sector of 32 passes in 62 µs; the port takes 38 µs for each.
    const { send } = openConsole(oneIop({ drive: { count: 4, rpm: 30_000, sectorsPerTrack: 32 } }));
    const each = (lines) => [0, 1, 2, 3].map((slot) => send(lines.replaceAll('#', `dcu/${slot}`)));
    each('fn # DKA:1 0o1000\nwait #\nfn # DKA:2 9');
    expect(each('wait #').map(({ busy }) => busy)).toEqual([false, true, true, true]);
    expect(each('fn # DKA:1 0o6000\nwait #\nfn # DKA:11').map(({ acc }) => acc)).toEqual([
      0, 0o20000, 0o20000, 0o20000,
    ]);
  });

  it('moves nothing for an illegal address, and writes nothing when protected', () => {
    const { fn, run, status, fault, poke, peek, read, write } = bench();
    run(5, 5);
    fn(4, 3);
    run(5, 823);
    fn(4, 10);
    expect([status(CYLINDER), status(HEAD)]).toEqual([5, 0o143]);
    fault({ type: 'write-protect' });
    poke([1]);
    write(0);
    expect(read(0)).toMatchObject(GOOD);
    expect(peek(1)).toEqual([0]);
  });

  it.each([CLEAR, RETURN])('is off cylinder after a seek error, and seeks again after parameter %d', (remedy) => {
    const { run, read, status, fault } = bench();
    fault({ type: 'seek-error' });
    run(5, 7);
    expect(status(INTERLOCK)).toBe(0o40);
    expect([read(0), run(5, 7), run(1, remedy), run(5, 7), read(0)]).toMatchObject([FAILED, FAILED, GOOD, GOOD, GOOD]);
  });

  it('shows a stopped drive in the interlocks, and fails what needs it', () => {
    const { fn, wait, run, read, write, status, fault, send } = bench();
    fn(2, 17);
    fault({ type: 'not-ready', at: '1ms', for: '1s' });
    expect([wait(), read(0), write(0), run(5, 1), run(1, RETURN)]).toMatchObject(Array(5).fill(FAILED));
    expect(status(INTERLOCK)).toBe(0o66);
    send('step 1s');
    expect([status(INTERLOCK), read(0).busy]).toEqual([0, false]);
  });

  it('finds a sector by its counter, so that a bad ID shows only in what DKA:5 captures', () => {
    const { fn, run, read, write, fault, send } = bench();
    fault({ type: 'bad-id', sector: 1 });
    send('step 500us');
    // Cylinder 0, head group 0 and the top bit of sector 1 are all zeros.
    expect([run(5, 0), fn(11)]).toMatchObject([GOOD, { acc: 0o177777 }]);
    expect([run(5, 0), fn(11)]).toMatchObject([GOOD, { acc: 0 }]);
    expect([write(1), read(1)]).toMatchObject([GOOD, GOOD]);
  });
});
