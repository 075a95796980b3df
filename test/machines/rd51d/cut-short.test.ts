import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.js';
import { run } from '../../support/simulation.js';
import * as rd from './support.js';
import { decmate, inSpecialMode, pattern, REVOLUTION_MS, SECTOR_MS, ZEROS } from './support.js';

const STOPS = [
  { type: 'not-ready', drive: 'd0' },
  { type: 'cable-cut', drive: 'd0', port: 'a' },
  { type: 'power-loss', drive: 'd0' },
  { type: 'power-loss', host: 'pc' },
];

/** Starts a command just before index, and stops it when that many `slots` have passed. Gives its error. */
function interrupt(pc, code, slots, stop = STOPS[0]) {
  const nowMs = pc.simulation.now / 1e6;
  const indexMs = (Math.floor(nowMs / REVOLUTION_MS) + 2) * REVOLUTION_MS;
  pc.send(
    `fault ${JSON.stringify({ ...stop, at: `${Math.round((indexMs + slots * SECTOR_MS - nowMs) * 1e6)}ns`, for: '1ms' })}`,
  );
  pc.send(`step ${Math.round((indexMs - 0.5 - nowMs) * 1e6)}ns`);
  pc.start(code);
  pc.send('step 21s');
  const error = pc.outcome();
  pc.ok(rd.SPECIAL);
  return error;
}

function readAnyway(pc, block) {
  expect(pc.setBlock(8, block)).toBe(0);
  return [pc.run(rd.READ), pc.get(rd.EMPTY_8)];
}

/** With block 70, the seventh on its track, holding one pattern and the buffer another. */
function aboutToWrite(scenario = decmate()) {
  const pc = inSpecialMode(scenario);
  pc.write(8, 70, pattern(1));
  pc.ok(rd.FILL_8, pattern(2));
  return pc;
}

const TORN = [...pattern(2).slice(0, 128), ...pattern(1).slice(128)];

describe.each(STOPS)('a write stopped by %j', (stop) => {
  it('is torn in mid-sector, and gives CRC errors until written again', () => {
    const pc = aboutToWrite();
    // After the host's loss of power, the outcome is the self-test's.
    expect(interrupt(pc, rd.WRITE, 6.2505, stop)).toBe(stop.host ? 0 : 0o20);
    expect(readAnyway(pc, 70)).toEqual([0o5, TORN]);
    pc.write(8, 70, pattern(3));
    expect(pc.read(8, 70)).toEqual(pattern(3));
  });

  it('leaves the old data before its sector', () => {
    const pc = aboutToWrite();
    interrupt(pc, rd.WRITE, 5.99, stop);
    expect(pc.read(8, 70)).toEqual(pattern(1));
  });
});

describe('a format cut short', () => {
  it('leaves new sectors, a torn one, and the old headers that still name a sector of their own', () => {
    const pc = inSpecialMode();
    for (const block of [66, 70, 79]) pc.write(8, block, pattern(block));
    pc.ok(rd.SET_SEQUENCE, rd.IN_ORDER.toReversed());
    expect(interrupt(pc, rd.FORMAT, 2.5005)).toBe(0o20);
    expect([pc.read(8, 79), pc.read(8, 70)]).toEqual([ZEROS, pattern(70)]);
    // Sector 13 is now in the slot that held sector 2.
    expect(readAnyway(pc, 77)).toEqual([0o5, [...ZEROS.slice(256), ...pattern(66).slice(256)]]);
    expect(readAnyway(pc, 66)[0]).toBe(0o7);
  });

  it('is not taken for corruption of the sectors that it replaced', () => {
    const once = { host: 'pc', pattern: 'sequential', start: 64, requests: 1 };
    const workloads = { write: { ...once, writes: 1, at: '10s' }, read: { ...once, at: '100s' } };
    const pc = inSpecialMode(decmate([{}], { workloads }));
    pc.send('step 20s');
    pc.ok(rd.SPECIAL);
    pc.ok(rd.SET_PHYSICAL, [0, 1, 0, 0]);
    pc.ok(rd.SET_SEQUENCE, rd.IN_ORDER);
    expect(interrupt(pc, rd.FORMAT, 2.5)).toBe(0o20);
    pc.send('step 100s');
    expect(pc.simulation.result()).toMatchObject({ total: { reads: 1, writes: 1 }, violations: [] });
  });
});

describe('a loss of power', () => {
  it("leaves a unit's heads on cylinder 0, which the controller finds out from the headers", () => {
    const pc = aboutToWrite();
    pc.fault({ type: 'power-loss', for: '1s' });
    pc.send('step 20.9s');
    expect(pc.run(rd.WRITE)).toBe(0o20);
    pc.send('step 100ms');
    expect(pc.cable(() => pc.ok(rd.WRITE))).toEqual(['write', 'restore', 'seek', 'write']);
    expect([pc.read(8, 6), pc.read(8, 70)]).toEqual([ZEROS, pattern(2)]);
  });

  it('makes the self-test wait 20 s for a unit to spin up, and forgets the mode and the mask', () => {
    const pc = inSpecialMode();
    const { t } = pc.send('iot RDWE 1');
    for (const target of ['host: pc', 'drive: d0']) pc.send(`fault { type: power-loss, ${target}, for: 1s }`);
    const done = pc.send('step 1001ms\nwait hd 60s');
    expect([done.done, done.error, done.interrupt]).toEqual([true, false, false]);
    expect((done.t - t) / 1e9).toBeCloseTo(21, 1);
    expect(pc.setBlock(8, 0)).toBe(0o26);
  });

  it('in mid-seek is followed by a restore from where the heads are', () => {
    const pc = inSpecialMode(decmate([{ seek: { table: { 1: '3ms', 305: '915ms' } } }]));
    pc.setBlock(8, 300 * 64);
    pc.start(rd.READ);
    const { t } = pc.send('step 197.7ms\nfault { type: power-loss, host: pc, for: 1ms }');
    // The unit goes on through the fault and the 100 ms of self-test, to cylinder 100; block 1 comes within 17 sectors.
    const ms = (pc.send('step 2ms\nwait hd').t - t) / 1e6 - (1 + 100 + 100 * 3 + 15);
    expect([pc.outcome(), ms > 0, ms < 17.1 * SECTOR_MS]).toEqual([0, true, true]);
  });

  it.each(['power-loss', 'host-pause'])('or a pause (%s) may come at any point of a workload', async (type) => {
    const load = { host: 'pc', pattern: 'sequential', sectors: 2, span: 2, writes: 0.6, requests: 12 };
    for (let us = 100_000; us < 200_000; us += 4999) {
      const faults = [{ type, host: 'pc', at: `${us}us`, for: '3ms' }];
      const { total, violations } = await run(decmate([{}], { workloads: { load }, faults, seed: us }));
      expect([total.requests + total.failed, total.requests > 6, violations]).toEqual([12, true, []]);
      if (type === 'host-pause') expect([total.failed, total.retries]).toEqual([0, 0]);
    }
  });
});

describe('a pack', () => {
  it('keeps headers, bad sectors with their alternates, and torn sectors', () => {
    const scenario = decmate([{ pack: join(scratch(), 'disk.pack') }]);
    const first = aboutToWrite(scenario);
    interrupt(first, rd.WRITE, 6.2505);
    first.write(8, 1, rd.controlBlock(306, 4, [2, 0, 0, 6, 0, 0, 3, 0]));
    first.ok(rd.SELF_TEST);
    first.ok(rd.SPECIAL);
    expect(first.format(2, 0, rd.IN_ORDER.with(6, 255).with(7, 255))).toBe(0);
    first.write(8, 134, pattern(9));
    first.simulation.close();

    const pc = inSpecialMode(scenario);
    expect([readAnyway(pc, 70), pc.read(8, 134), pc.read(8, 48)]).toEqual([[0o5, TORN], pattern(9), pattern(9)]);
    expect(readAnyway(pc, 135)[0]).toBe(0o7);
  });

  it('keeps a track unformatted, and refuses another interleave', () => {
    const keys = { pack: join(scratch(), 'disk.pack'), formatted: false };
    const first = inSpecialMode(decmate([keys]), 0o7);
    expect(first.format(1, 0, rd.IN_ORDER)).toBe(0);
    first.simulation.close();
    expect(() => rd.powerOn(decmate([{ ...keys, interleave: 2 }]))).toThrow(/interleave/);
    const pc = inSpecialMode(decmate([{ pack: keys.pack }]), 0o7);
    const readAt = (head) => (pc.ok(rd.SET_PHYSICAL, [0, 1, head, 3]), pc.run(rd.READ));
    expect([readAt(0), readAt(1)]).toEqual([0, 0o7]);
  });
});
