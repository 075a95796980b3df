import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { run } from '../../support/simulation.js';
import { bench, CELL_NS, oneCray, read, SECTOR_NS, withStation, write } from './support.js';

const STOPS = [
  { type: 'not-ready', drive: 'disk' },
  { type: 'cable-cut', drive: 'disk', port: 'a' },
  { type: 'power-loss', drive: 'disk' },
  { type: 'power-loss', host: 'cray' },
];
/** Sector 5's data follows 674 cells of ID, gap and preamble, at two cells to a byte. */
const dataNs = (bytes) => 5 * SECTOR_NS + (674 + 2 * bytes) * CELL_NS;
const lasting = (stop, atNs, lasts = '1ms') => ({ ...stop, at: `${Math.round(atNs)}ns`, for: lasts });
const ONES = new Array(2048).fill(0xffff);

function writeUntil(stop, atNs, drive = {}) {
  const dc = bench({ drive, faults: [lasting(stop, atNs)] });
  dc.ask(write(0, 5));
  dc.output(ONES);
  dc.run('step 100ms');
  return dc;
}

function readBack(dc, sector = 5) {
  dc.send(0x2000);
  dc.send(0x4000);
  dc.ask(read(0, sector));
  return [dc.input().overflow, dc.peek(2048)];
}

describe.each(STOPS)('a write stopped by %j', (stop) => {
  it('is torn in mid-sector, and raises a flag', () => {
    const dc = writeUntil(stop, dataNs(1000.2));
    expect(dc.flags()).toBe(stop.host ? 0x01 : 0x04);
    expect(readBack(dc)).toEqual([true, ONES.map((parcel, i) => (i < 500 ? parcel : 0))]);
  });

  it('leaves the old data before its sector', () => {
    expect(readBack(writeUntil(stop, 4.5 * SECTOR_NS))).toEqual([false, ONES.map(() => 0)]);
  });

  it.each([
    ['its last sector', { start: 4, sectors: 2, requests: 1 }],
    ['an earlier sector', { start: 4, sectors: 3, requests: 1 }],
    [
      'the last sector of a cylinder',
      { start: 4, sectors: 3, requests: 1 },
      { heads: 1, sectorsPerTrack: 6, rpm: 10_800 },
    ],
    ['a stream', { start: 3, requests: 5, depth: 2 }],
  ])('in %s is written again, or not reported good', async (_, load, drive = {}) => {
    const workloads = {
      write: { host: 'cray', pattern: 'sequential', writes: 1, ...load },
      read: { host: 'cray', pattern: 'sequential', start: 5, requests: 1, at: '20s' },
    };
    const result = await run(oneCray({ drive, workloads, faults: [lasting(stop, dataNs(2000))] }));
    const failed = Object.values(result.workloads).map((each) => each.failed > 0);
    expect([failed, result.total.corrected, result.violations]).toEqual([
      stop.host ? [true, true] : [false, false],
      0,
      [],
    ]);
    expect(result.total.retries + result.total.busyRejections).toBeGreaterThan(0);
  });
});

describe('a controller with a station', () => {
  it("does not let one computer's readout hide a failed recording from the other", () => {
    const dc = writeUntil(STOPS[1], dataNs(1000));
    expect([dc.mini.flags(), dc.mini.flags(), dc.flags(), dc.flags()]).toEqual([4, 0, 4, 0]);
  });

  it('loses power with the mainframe, and its reservation flags but not the drive', () => {
    const dc = bench({ faults: [lasting(STOPS[3], 1e6, '11s')] });
    dc.run('step 2ms');
    expect(dc.mini.send(0x7000).timedOut).toBe(true);
    dc.run('step 2s');
    dc.other.send(0x2000);
    expect([dc.mini.flags(), dc.other.flags()]).toEqual([1, 1]);
  });

  it('stays on when the station loses power, and drops the block that it had not wholly sent', () => {
    const dc = bench();
    dc.mini.ask(write(0, 5));
    // A station takes 2.048 ms over a block.
    dc.run(
      'use mini\npoke 0 7\nstart dc output 0\nstep 1ms\nfault { type: power-loss, host: mini, for: 1s }\nstep 50ms',
    );
    expect([dc.flags(), readBack(dc)]).toEqual([0, [false, ONES.map(() => 0)]]);
  });

  it.each(['10us', '1ms', '20s'])(
    "writes a station's sector again after the mainframe is off for %s",
    async (lasts) => {
      const once = { pattern: 'sequential', start: 5, requests: 1 };
      const workloads = {
        write: { host: 'mini', ...once, writes: 1, giveUpAfter: '60s' },
        early: { host: 'cray', ...once, start: 900, at: `${Math.round(dataNs(2000)) + 20_000}ns` },
        read: { host: 'cray', ...once, at: '100s' },
      };
      const result = await run(withStation({ workloads, faults: [lasting(STOPS[3], dataNs(2000), lasts)] }));
      expect([result.workloads.write.writes, result.workloads.read.reads, result.violations]).toEqual([1, 1, []]);
    },
  );
});

describe('a response with no ID, which looks like one from cylinder 0', () => {
  it('is followed by no transfer on another cylinder, once the unit answers again', () => {
    const dc = bench();
    dc.send(0x5001);
    dc.run('step 20ms');
    for (const word of [write(0, 5), read(0, 5)]) {
      dc.fault({ type: 'cable-cut', port: 'a', for: '1ms' });
      expect(dc.ask(word)).toBe(0x8000);
      if (word === write(0, 5)) dc.output(ONES);
      else expect(dc.input().overflow).toBe(true);
      expect(dc.flags()).toBe(0x02);
    }
    expect([dc.ask(read(0, 5)), dc.input().overflow, dc.peek(1)]).toEqual([0x0010, false, [0]]);
  });
});

describe('timeouts', () => {
  it('allow for a slow neighbour', async () => {
    const drives = { fast: { type: 'cdc-819', a: 'dc' }, slow: { type: 'cdc-819', a: 'dc', rpm: 45 } };
    const workloads = { load: { host: 'cray', pattern: 'update', requests: 10, reserve: 'transaction' } };
    expect((await run({ ...oneCray({ workloads }), drives })).total).toMatchObject({ failed: 0, retries: 0 });
  });

  it("allow for the other computer's whole cylinder on a slow drive", async () => {
    const workloads = {
      mini: { host: 'mini', pattern: 'sequential', sectors: 512, writes: 1, requests: 1 },
      cray: { host: 'cray', pattern: 'random', at: '1s', requests: 1, giveUpAfter: '1s' },
    };
    const { total } = await run(withStation({ drive: { heads: 16, sectorsPerTrack: 32, rpm: 1200 }, workloads }));
    // The station loses a revolution of 50 ms on each sector.
    expect([total.requests, total.retries, total.latencyMs.max > 512 * 50]).toEqual([2, 0, true]);
  });
});

describe("a drive's phase", () => {
  it("moves its sectors and its counter's index marks", () => {
    const dc = bench({ drive: { phase: 0.5 }, faults: [{ type: 'cell-counter', controller: 'dc' }] });
    dc.ask(read(0, 12));
    expect(dc.input().t / SECTOR_NS).toBeCloseTo(13 - 9, 0);
    const flagsAt = (sectors) => (
      dc.run(`step ${Math.round(sectors * SECTOR_NS - dc.run('step 0ns').t)}ns`),
      dc.flags()
    );
    expect([flagsAt(8.9), flagsAt(9.1)]).toEqual([0, 4]);
  });
});

describe('a pack', () => {
  it('keeps data, IDs, torn sectors and blank sectors', () => {
    const drive = { pack: join(scratch(), 'disk.pack'), formatted: false };
    const first = bench({ drive, far: { formatSwitch: true }, reserve: false });
    first.other.send(0x2000);
    first.other.ask(write(0, 4));
    // The ID's 24 bits: unit, cylinder, head group, sector and parity. The third names another sector.
    for (const sector of [4, 5, 9]) first.other.output([sector >> 4, (sector & 15) << 12]);
    first.other.send(0x3000);
    first.send(0x2000);
    first.ask(write(0, 4));
    for (let i = 0; i < 2; i++) first.output(ONES);
    first.run('wait dc\nstep 400us\nfault { type: not-ready, drive: disk }\nstep 1ms');
    first.simulation.close();

    const dc = bench({ drive });
    const outcomeOf = (sector) => (readBack(dc, sector), dc.flags());
    expect([readBack(dc, 4), [5, 6, 7].map(outcomeOf)]).toEqual([
      [false, ONES],
      [0x10, 0x02, 0x02],
    ]);
    dc.simulation.close();
  });
});
