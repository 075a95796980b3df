import { describe, expect, it } from 'vitest';
import { runExampleScript } from '../../support/simulation.js';
import { ERROR, filled, open, ramp, selected } from './support.js';

describe('the user interface', () => {
  it('shows each phase of a read on its lines', () => {
    const fmt = selected();
    expect(fmt.lines()).toEqual([1, 0, 0, 0]);
    fmt.start(0xc400);
    const phases = [];
    for (let lines = []; !lines[2]; fmt.step(5000)) {
      lines = fmt.lines();
      if (lines.join('') !== phases.at(-1)) phases.push(lines.join(''));
    }
    expect(phases).toEqual(['0000', '0100', '0101', '0110']);
    expect(fmt.wait()).toMatchObject({ status: 0, words: 256, timedOut: false });
    expect(fmt.lines()).toEqual([1, 0, 0, 0]);
  });

  it('keeps INPUT/ off through a write, and gives LSTWD/ before its status', () => {
    const fmt = selected();
    fmt.start(0xc101);
    const phases = new Set();
    for (; !fmt.lines()[2]; fmt.step(5000)) phases.add(fmt.lines().join(''));
    expect([...phases]).toEqual(['0000', '0001']);
  });

  it('refuses a command until the last status is taken', () => {
    const fmt = open();
    fmt.start(0x8000);
    fmt.step(1e6);
    expect(fmt.simulation.command('cmd fmt 0x8000').error).toMatch(/status has not been taken/);
    expect(fmt.wait().status).toBe(0);
    expect(fmt.wait('1ms')).toMatchObject({ status: null, timedOut: true });
  });

  it.each([
    ['cmd fmt 0x10000', /WORD must be from 0 to 65535/],
    ['cmd fmt 0 262144', /ADDRESS must be from 0 to 262143/],
    ['lines disk0', /CONTROLLER cannot be/],
  ])('refuses %s', (line, error) => expect(open().simulation.command(line).error).toMatch(error));

  it('wraps data round the end of memory', () => {
    const fmt = selected();
    fmt.cmd(0xc400, 262_143);
    expect([...fmt.peek(262_143), ...fmt.peek(254, 2)]).toEqual([0xffff, 0xffff, 0]);
  });

  it.each([0x8000, 0x5064, 0x8200, 0x8300, 0x8700, 0xc900, 0x1000, 0x8800, 0x9900])(
    'answers %d within 50 µs',
    (word) => {
      const fmt = selected();
      const before = fmt.simulation.now;
      expect(fmt.cmd(word).t - before).toBeLessThan(50_000);
    },
  );

  it("runs appendix B's sequence", () => runExampleScript('trident-eight.yaml', 'trident-read.console'));
});

describe('the configuration table', () => {
  it('starts as a bootstrap would leave it, or blank', () => {
    const fmt = open({ drive: { type: 't-50', recordBytes: 1024 } });
    expect(fmt.cmd(0x3040).words).toBe(64);
    const empty = [1, 2, 3, 4, 5, 6, 7].flatMap((slot) => [...filled(7, 0), slot << 8]);
    expect(fmt.peek(0, 64)).toEqual([0, 0, 0, 0, 512, 12, 512, 0, ...empty]);
    const blank = open({ formatter: { table: 'blank' } });
    blank.poke(0, filled(64, 1));
    blank.cmd(0x3040);
    expect(blank.peek(0, 64)).toEqual(filled(64, 0));
  });

  it('is loaded device by device, and addressed row by row (figure 3.4)', () => {
    const fmt = open();
    const words = ramp(64);
    fmt.poke(0, words);
    expect(fmt.cmd(0x2040).words).toBe(64);
    expect([0, 8, 56, 1, 42, 63].map(fmt.table)).toEqual([0, 1, 7, 8, 21, 63].map((n) => words[n]));
    expect(fmt.cmd(0x3205, 100).words).toBe(8);
    expect(fmt.peek(100, 8)).toEqual(words.slice(40, 48));
    expect(fmt.cmd(0x3003, 200).words).toBe(3);
    expect(fmt.peek(200, 4)).toEqual([...words.slice(0, 3), 0]);
  });

  it('takes one word, one device or the first few words, and leaves the rest', () => {
    const fmt = open({ formatter: { table: 'blank' } });
    fmt.poke(0, ramp(8));
    expect([0x2202, 0x213f, 0x2002].map((word) => fmt.cmd(word).words)).toEqual([8, 1, 2]);
    fmt.cmd(0x3040, 100);
    expect(fmt.peek(100, 64)).toEqual([...ramp(2), ...filled(14, 0), ...ramp(8), ...filled(39, 0), 1]);
  });

  it.each([0x2041, 0x2000])('gives 01 for more than 64 words (%d)', (word) => {
    const fmt = open();
    expect(fmt.cmd(word)).toMatchObject({ status: ERROR, words: 64 });
    expect(fmt.unitStatus() >> 8).toBe(0x01);
  });

  it('is read from its start again past 64 words', () => {
    const fmt = open();
    expect(fmt.cmd(0x3000)).toMatchObject({ status: 0, words: 128 });
    expect(fmt.peek(64, 8)).toEqual([0, 0, 0, 0, 256, 32, 256, 0]);
  });

  it('maps logical units to slots, the lowest first, and gives 03 for one that it lacks', () => {
    const fmt = open({ drives: 3 });
    fmt.setTable(56 + 1, 0x0600);
    fmt.setTable(56 + 2, 0x0600);
    expect(fmt.status(0x8006)).toBe(0x0600);
    fmt.cmd(0x5009);
    expect(fmt.wait().status).toBe(0x8640);
    expect([17, 18, 22].map(fmt.table)).toEqual([0x0900, 0, 0]);
    expect([fmt.code(0x8001), fmt.code(0x8109), fmt.unitStatus(2)]).toEqual([0x03, 0x03, 0x0300]);
    expect(fmt.code(0xc400)).toBe(0x42);
  });

  it('keeps the strobe in word 5, and gives 02 for both at once', () => {
    const fmt = selected();
    expect([2, 1, 0].map((bits) => (fmt.cmd(0x8500 | bits), fmt.table(40)))).toEqual([0x220, 0x120, 0x020]);
    expect([fmt.code(0x8503), fmt.table(40)]).toEqual([0x02, 0x020]);
  });

  it('takes the user word count as a second word, and never counts it down', () => {
    const fmt = selected();
    expect(fmt.setCount(300)).toMatchObject({ status: 0, words: 1 });
    expect([fmt.cmd(0xc400).words, fmt.table(48)]).toEqual([300, 300]);
  });
});

describe('errors and status', () => {
  it('gives 05 for every code that figure 3.5 lacks', () => {
    const fmt = selected();
    const listed = (code) =>
      [0x00, 0x10, 0x20, 0x21, 0x22, 0x30, 0x31, 0x32].includes(code) ||
      (code >= 0x40 && code <= 0x88) ||
      (code >= 0xc0 && code <= 0xc9);
    const unlisted = Array.from({ length: 256 }, (_, code) => code).filter((code) => !listed(code));
    expect(unlisted.map((code) => fmt.code(code << 8))).toEqual(filled(256 - 8 - 73 - 10, 0x05));
  });

  it.each([0x1000, 0x8480, 0x4001, 0x7001, 0xc180, 0xc480, 0x6080])('gives 05 for %d without its option', (word) => {
    expect(selected({ formatter: { rps: false } }).code(word)).toBe(0x05);
  });

  const DRIVE_COMMANDS = [0x1000, 0x5001, 0x6001, 0x8200, 0x8300, 0x8480, 0x8500, 0x8600, 0x8700];
  for (let code = 0xc0; code <= 0xc9; code++) DRIVE_COMMANDS.push(code << 8);

  it.each([
    ['an empty slot', 5, undefined],
    ['not-ready', 0, { type: 'not-ready' }],
    ['cable-cut', 0, { type: 'cable-cut', port: 'a' }],
  ])('gives 42 to every drive command with %s', (_, unit, fault) => {
    const fmt = open();
    if (fault) fmt.fault(fault);
    expect([fmt.status(0x8000 | unit), fmt.unitStatus(unit)]).toEqual([unit << 8, 0]);
    expect(DRIVE_COMMANDS.map((word) => fmt.code(word))).toEqual(DRIVE_COMMANDS.map(() => 0x42));
  });

  it('gives 42 before any Select', () => expect(open().code(0x5001)).toBe(0x42));

  it("reports the last other command's code, whichever unit that concerned", () => {
    const fmt = selected({ drives: 2 });
    expect(fmt.status(0x8503)).toBe(ERROR);
    expect([fmt.unitStatus(1), fmt.unitStatus(0)]).toEqual([0x02c0, 0x02c0]);
    expect([fmt.status(0x8500), fmt.unitStatus(0)]).toEqual([0, 0x00c0]);
  });

  it('passes the seven diagnostics, and has no eighth', () => {
    const fmt = open();
    for (let test = 0; test <= 6; test++) expect(fmt.status(0x8800 | test)).toBe((test << 8) | 0xff);
    expect(fmt.code(0x8807)).toBe(0x05);
  });
});

describe('BITE', () => {
  it.each(['cmd fmt 0', 'init fmt'])('%s rezeroes, deselects, and clears attentions and targets', (line) => {
    const fmt = selected({ drives: 2 });
    fmt.setTable(24, 0x1234);
    fmt.cmd(0xc903);
    fmt.cmd(0x5b2e);
    fmt.step(60e6);
    fmt.cmd(0x84ff);
    const { t } = fmt.send(line);
    expect(fmt.lines()).toEqual([0, 0, 0, 0]);
    expect(fmt.simulation.command('cmd fmt 0x8000').error).toMatch(/running BITE/);
    expect(fmt.wait('50ms').timedOut).toBe(true);
    const done = fmt.wait();
    expect(done).toMatchObject({ status: null, timedOut: false });
    // The self-test, then a full stroke.
    expect((done.t - t) / 1e6).toBeCloseTo(1 + 55, 1);
    expect(fmt.wait('50ms').timedOut).toBe(true);
    expect([fmt.code(0xc200), fmt.status(0x8000), fmt.table(24), fmt.id(0)[1]]).toEqual([0x42, 0, 0x1234, 0]);
  });

  it('keeps every word of the table where the heads are already home', () => {
    const fmt = open({ drives: 2 });
    fmt.poke(0, ramp(64));
    for (const word of [0x2040, 0x0000]) fmt.cmd(word);
    fmt.cmd(0x3040, 64);
    expect(fmt.peek(64, 64)).toEqual(ramp(64));
  });

  it.each([
    ['a head command', 0xc903],
    ['a seek still under way', 0x5064],
    ['a seek that fails', 0x5064, { type: 'seek-error' }],
    ['an illegal cylinder', 0x53ff],
  ])('leaves word 2 agreeing with the heads after %s', (_, word, fault = undefined) => {
    const fmt = selected();
    if (fault) fmt.fault(fault);
    for (const each of [word, 0x0000, 0x8000]) fmt.cmd(each);
    expect([fmt.table(16), fmt.code(0xc400)]).toEqual([0, 0]);
  });

  it('is still there to be waited for once READY has risen', () => {
    const fmt = open();
    fmt.start(0);
    fmt.step(1e9);
    expect([fmt.lines()[0], fmt.wait().timedOut]).toEqual([1, false]);
  });

  it('ends although a cable is cut while its drive rezeroes', () => {
    const fmt = selected();
    fmt.move(0x532e);
    fmt.fault({ type: 'cable-cut', port: 'a', at: '10ms' });
    expect(fmt.cmd(0).timedOut).toBe(false);
  });

  it('aborts a write on SYSINT/, keeping the records that were finished', () => {
    const fmt = selected();
    fmt.setCount(32 * 256);
    fmt.turnTo(16e6);
    fmt.start(0xc100);
    fmt.turnTo(1.3e6);
    fmt.send('init fmt');
    fmt.wait();
    fmt.cmd(0x8000);
    // 1.3 ms is halfway through record 2.
    expect(fmt.code(0xc400)).toBe(0x24);
    expect([0, 256, 512, 767].flatMap((address) => fmt.peek(address))).toEqual([0, 0, 0, 0xffff]);
  });
});

describe('the buffer', () => {
  const buffered = (buffer) => selected({ formatter: { buffer } });

  it('moves 1.4 million words a second, and a zero count is 2,048', () => {
    const fmt = buffered(4096);
    fmt.poke(0, ramp(2048));
    const before = fmt.simulation.now;
    const { t, words } = fmt.cmd(0x4000);
    expect(words).toBe(2048);
    expect((2048 / (t - before)) * 1e3).toBeCloseTo(1.4, 1);
    expect(fmt.cmd(0x7000, 0x1000).words).toBe(2048);
    expect(fmt.peek(0x1000, 2048)).toEqual(ramp(2048));
  });

  it('is written from and read into with no words on the bus', () => {
    const fmt = buffered(1024);
    fmt.poke(0, ramp(512));
    fmt.cmd(0x4200);
    fmt.setCount(512);
    expect(fmt.cmd(0xc19f)).toMatchObject({ status: 0, words: 0 });
    fmt.cmd(0x4200, 0x1000);
    fmt.cmd(0xc800);
    expect(fmt.cmd(0xc49f)).toMatchObject({ status: 0, words: 0 });
    fmt.cmd(0x7200, 0x2000);
    expect(fmt.peek(0x2000, 512)).toEqual(ramp(512));
    fmt.setCount(256);
    expect(fmt.cmd(0x6085)).toMatchObject({ status: 0, words: 0 });
    fmt.cmd(0xc405, 0x3000);
    expect(fmt.peek(0x3000, 256)).toEqual(ramp(256));
  });

  it('gives 18 past its size, to buffered transfers only', () => {
    const fmt = buffered(512);
    fmt.setCount(257);
    const codes = [0x4100, 0x4101, 0x7101, 0xc180, 0xc480, 0xc100, 0xc400].map((word) => fmt.code(word));
    expect(codes).toEqual([0, 0x18, 0x18, 0x18, 0x18, 0, 0]);
  });
});
