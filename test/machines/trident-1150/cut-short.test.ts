import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { openConsole, run } from '../../support/simulation.js';
import {
  BUSY,
  BYTE_NS,
  filled,
  panel,
  ramp,
  recordStartNs,
  REVOLUTION_NS,
  selected,
  subsystem,
  twoHosts,
} from './support.js';

/** A record's data follows its overhead, less four bytes of pad and six of check. */
const dataNs = (record, bytes) => recordStartNs(record) + (116.15 - 10 + bytes) * BYTE_NS;
const fault = (keys) => (fmt) => fmt.send(`fault ${JSON.stringify({ ...keys, for: '1ms' })}`);
const STOPS = {
  'not-ready': fault({ type: 'not-ready', drive: 'disk0' }),
  'a cut cable': fault({ type: 'cable-cut', drive: 'disk0', port: 'a' }),
  "the drive's loss of power": fault({ type: 'power-loss', drive: 'disk0' }),
  "the host's loss of power": fault({ type: 'power-loss', host: 'mini' }),
  'SYSINT/': (fmt) => fmt.send('init fmt'),
};

/** Starts `word` just before index, stops it `ns` after, and selects the drive once all is well again. */
function interrupt(fmt, word, ns, stop = STOPS['not-ready']) {
  fmt.turnTo(REVOLUTION_NS - 50e3);
  fmt.start(word);
  fmt.turnTo(0);
  fmt.step(ns);
  stop(fmt);
  fmt.step(26e9);
  fmt.wait();
  fmt.cmd(0x8000);
}

describe.each(Object.entries(STOPS))('a write stopped by %s', (_, stop) => {
  it('is torn in mid-record, and uncorrectable until written again', () => {
    const fmt = selected({ formatter: { buffer: 512, autoCorrect: true } });
    fmt.poke(0, ramp(256));
    interrupt(fmt, 0xc105, dataNs(5, 200.2), stop);
    expect([fmt.code(0xc405, 1000), fmt.code(0xc600), fmt.code(0xc485)]).toEqual([0x24, 0x24, 0x24]);
    expect(fmt.peek(1000, 256)).toEqual([...ramp(100), ...filled(156, 0xffff)]);
    expect([fmt.code(0xc105), fmt.code(0xc405, 1000), fmt.peek(1000, 256)]).toEqual([0, 0, ramp(256)]);
  });

  it.each([recordStartNs(3), dataNs(5, -2)])('leaves the old data at %d ns, before its field', (ns) => {
    const fmt = selected();
    interrupt(fmt, 0xc105, ns, stop);
    expect([fmt.code(0xc405, 1000), fmt.peek(1000, 256)]).toEqual([0, filled(256, 0xffff)]);
  });
});

describe('a write cut short', () => {
  it('is uncorrectable even if only its check bits are missing', () => {
    const fmt = selected();
    interrupt(fmt, 0xc105, dataNs(5, 517));
    expect([fmt.code(0xc405, 1000), fmt.peek(1000, 256)]).toEqual([0x24, filled(256, 0)]);
  });

  it.each([
    ['before its record', recordStartNs(5) - 1000, 0],
    ['in its ID', recordStartNs(5) + 20 * BYTE_NS, 0x13],
    ['in its data', dataNs(5, 100), 0x24],
  ])('with an ID, %s', (_, ns, code) => {
    const fmt = selected();
    interrupt(fmt, 0x6005, ns);
    expect([4, 5, 6].map((record) => fmt.code(0xc400 | record, 1000))).toEqual([0, code, 0]);
  });

  it.each([true, false])(
    'by a format leaves new records, a torn one, then the old track (formatted %s)',
    (formatted) => {
      const fmt = selected({ drive: { formatted } });
      for (const record of formatted ? [2, 3, 4] : []) fmt.cmd(0xc100 | record);
      interrupt(fmt, 0xc000, dataNs(3, 100.5));
      const read = (record) => [fmt.code(0xc400 | record, 1000), fmt.peek(1049, 2)];
      expect([read(2), read(3)]).toEqual([
        [0, [0xffff, 0xffff]],
        [0x24, [0xffff, 0]],
      ]);
      expect(fmt.code(0xc404, 1000)).toBe(formatted ? 0 : 0x13);
      expect(fmt.peek(1000)).toEqual([formatted ? 0 : 0xffff]);
    },
  );

  it('by a format is not taken for corruption of the records that it replaced', () => {
    const once = { host: 'mini', pattern: 'sequential', start: 2, requests: 1 };
    const fmt = panel(
      openConsole(subsystem({ workloads: { write: { ...once, writes: 1 }, read: { ...once, at: '60s' } } })),
    );
    fmt.step(1e9);
    fmt.cmd(0x8000);
    interrupt(fmt, 0xc000, dataNs(3, 100.5));
    fmt.step(60e9);
    expect(fmt.simulation.result()).toMatchObject({ total: { reads: 1, writes: 1 }, violations: [] });
  });

  it('fails a later read, after eight retries', async () => {
    const once = { host: 'mini', pattern: 'sequential', start: 5, requests: 1 };
    const { workloads, violations } = await run(
      subsystem({
        workloads: { write: { ...once, writes: 1 }, read: { ...once, at: '1s' } },
        faults: [{ type: 'power-loss', host: 'mini', at: `${Math.round(dataNs(5, 99))}ns`, for: '1ms' }],
      }),
    );
    expect([workloads.read, violations]).toMatchObject([{ failed: 1, retries: 8, corrected: 0 }, []]);
  });
});

function pair(options = {}) {
  const session = openConsole(twoHosts(options));
  return [panel(session), panel(session, 'other', 'fmt2')];
}

describe('a loss of power', () => {
  it('frees a drive, which is on cylinder 0 and on line 25 s after it ends', () => {
    const [a, b] = pair();
    a.cmd(0x8000);
    a.move(0x5064);
    a.fault({ type: 'power-loss', for: '1s' });
    a.step(25.99e9);
    expect(b.unitStatus()).toBe(0);
    a.step(0.02e9);
    expect([b.unitStatus(), b.id(0)]).toEqual([0xc0, [0, 0, 0xffff]]);
  });

  it.each([
    ['loaded', 256],
    ['blank', 0],
  ])("keeps a host's drive reserved until BITE, and leaves the table %s", (table, recordWords) => {
    const [a, b] = pair({ formatter: { table } });
    a.cmd(0x8000);
    a.setTable(32, 77);
    for (const lasts of ['1s', '2s']) a.send(`fault { type: power-loss, host: mini, for: ${lasts} }`);
    a.step(1.9e9);
    expect([b.status(0x8000) & BUSY, a.lines()]).toEqual([BUSY, [0, 0, 0, 0]]);
    a.step(0.1e9);
    expect(a.wait()).toMatchObject({ status: null, timedOut: false });
    expect([b.status(0x8000) & BUSY, a.table(32)]).toEqual([0, recordWords]);
  });

  it('is waited out by a driver, which loads a blank table again', async () => {
    const load = { host: 'mini', pattern: 'random', writes: 0.5, requests: 10, pathTimeout: '1ms' };
    const faults = [{ type: 'power-loss', host: 'mini', at: '100ms', for: '1ms' }];
    const { total } = await run(subsystem({ formatter: { table: 'blank' }, workloads: { load }, faults }));
    expect(total).toMatchObject({ requests: 9, failed: 1, retries: 0 });
  });
});

describe('BITE in mid-seek', () => {
  it('rezeroes from where the heads have got to', () => {
    const fmt = selected({ drive: { seek: { table: { 1: '1ms', 814: '814ms' } } } });
    fmt.cmd(0x5000 | 400);
    fmt.step(299e6);
    const { t } = fmt.send('init fmt');
    // After 1 ms of tests the heads have crossed 300 cylinders, and are short of the next.
    expect((fmt.wait().t - t) / 1e6).toBeCloseTo(1 + 301, 1);
  });
});

describe('a pack', () => {
  it('keeps IDs, alternates, records of other sizes, torn records and blank tracks', () => {
    const scenario = subsystem({ drive: { count: undefined, formatted: false, pack: join(scratch(), 'disk.pack') } });
    const open = () => panel(openConsole({ ...scenario, drives: { disk0: scenario.drives.disk } }));
    const useRecords = (fmt, head, words, records) => {
      fmt.cmd(0xc900 | head);
      for (const [address, word] of [
        [32, words],
        [40, records],
        [48, words],
      ])
        fmt.setTable(address, word);
    };
    const first = open();
    first.cmd(0x8000);
    first.poke(0, ramp(1024));
    for (const word of [0xc000, 0xc101]) expect(first.code(word)).toBe(0);
    interrupt(first, 0xc105, dataNs(5, 200.2));
    useRecords(first, 1, 1024, 9);
    first.setTable(24, 0x0703);
    for (const word of [0xc000, 0xc102, 0x6103]) expect(first.code(word)).toBe(0);
    first.simulation.close();

    const fmt = open();
    fmt.cmd(0x8000);
    expect([fmt.code(0xc401, 2000), fmt.peek(2000, 256), fmt.code(0xc405)]).toEqual([0, ramp(256), 0x24]);
    useRecords(fmt, 1, 1024, 9);
    expect([fmt.code(0xc402, 2000), fmt.peek(2000, 1024), fmt.id(3)]).toEqual([0, ramp(1024), [0x0301, 1, 0x0703]]);
    fmt.cmd(0xc902);
    expect(fmt.code(0xc200)).toBe(0x13);
    fmt.simulation.close();
  });
});

describe('a port that is shut out', () => {
  it('gets Busy for a power sequence, and disturbs the holder with no command', () => {
    const [a, b] = pair({ formatter: { buffer: 512 } });
    for (const word of [0x8000, 0xc903, 0x5200]) a.cmd(word);
    expect([0x8100, 0x8108].map((word) => b.status(word) & 0x6000)).toEqual([BUSY, BUSY]);
    const codes = [0, 0x10, 0x50, 0x60, ...ramp(9, 0).map((_, i) => 0x80 + i), ...ramp(10, 0).map((_, i) => 0xc0 + i)];
    const tryAll = () =>
      codes.forEach((code) => [0, 0x10, 0x88].forEach((low) => (b.cmd(0x8000), b.cmd((code << 8) | low))));
    tryAll();
    expect(a.wait().status).toBe(0x8001);
    tryAll();
    expect([a.unitStatus(), a.id(0), b.status(0x8000) & BUSY]).toEqual([0xc0, [0, 0x0083, 0xffff], BUSY]);
  });
});

describe('the driver leaves no drive reserved', () => {
  const other = { host: 'other', pattern: 'sequential', requests: 1, at: '10ms', retryDelay: '100ms' };

  it('when its Select finds a free drive still moving', () => {
    const load = { host: 'mini', pattern: 'sequential', requests: 1, onBusy: 'fail', at: '10ms' };
    const [, b] = pair({ workloads: { load } });
    for (const word of [0x8000, 0x5300, 0x8010]) b.cmd(word);
    b.step(1e9);
    expect([b.simulation.result().total.failed, b.status(0x8000) & BUSY]).toEqual([1, 0]);
  });

  it('when a short cut swallows its release', async () => {
    const load = { host: 'mini', pattern: 'sequential', requests: 1, start: 9 };
    const { latencyMs } = (await run(twoHosts({ workloads: { load } }))).total;
    const faults = [
      { type: 'cable-cut', drive: 'disk0', port: 'a', at: `${Math.round(latencyMs.max * 1e6)}ns`, for: '1ms' },
    ];
    const { total, violations } = await run(twoHosts({ workloads: { load, other }, faults }));
    expect([total.requests, total.busyRejections > 0, violations]).toEqual([2, true, []]);
  });
});

describe('a transaction', () => {
  it('does not take back a drive that BITE has released', () => {
    const load = { host: 'mini', pattern: 'update', reserve: 'transaction', requests: 1, span: 1, compute: '1s' };
    const [a] = pair({ workloads: { load } });
    a.step(0.5e9);
    a.send('init fmt');
    a.step(2e9);
    expect(a.simulation.result().total).toMatchObject({ reads: 1, writes: 0, failed: 1 });
  });
});
