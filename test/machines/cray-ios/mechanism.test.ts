import { describe, expect, it } from 'vitest';
import { openConsole, run } from '../../support/simulation.js';
import { DD_29, DD_39, DRIVES, sharedDrive } from './drives.js';

describe.each(DRIVES)('the mechanism of a $type', (drive) => {
  const reserved = (disk) => {
    const a = drive.on(openConsole(sharedDrive(drive, { disk })), 'A');
    a.reserve();
    return a;
  };

  it.each([2, 3])('ends function %d three quarters of a turn later at a phase of 0.25', (number) => {
    const [inStep, ahead] = [0, 0.25].map((phase) => reserved({ phase }).run(number, 2).t);
    expect(Math.abs(ahead - inStep - 0.75 * drive.revolutionNs)).toBeLessThan(2);
  });

  it('shows its phase in the sector counter', () => {
    const a = reserved({ phase: 0.51 });
    // 0.51 of a track is in sector 9 of a DD-29 and 22 of a DD-49, and at a DD-39's mark 102.
    if (drive === DD_29) expect(a.status(0o5000)).toBe(9);
    else {
      a.ok(1, drive === DD_39 ? 0o070001 : 0o070004);
      expect(a.fn(13).acc).toBe(drive === DD_39 ? 102 << 8 : 22);
    }
  });

  it('seeks by a measured table', async () => {
    const seek = { table: { 1: '3ms', 101: '13ms', 800: '900ms' } };
    const sectors = { 'dd-29': 180, 'dd-49': 336, 'dd-39': 120 }[drive.type];
    const workloads = { load: { host: 'A', pattern: 'sequential', start: 51 * sectors, requests: 1 } };
    const { total } = await run(sharedDrive(drive, { disk: { seek }, workloads }));
    expect(total.breakdownMs.seek).toBeCloseTo(8, 5);
  });

  it.each([
    [{ rpm: 10 }],
    [{ rpm: 20_000, seek: { min: '1us', average: '2us', max: '3us' } }],
    [{ seek: { min: '1s', average: '5s', max: '9s' } }],
    [{ sectorsPerTrack: 1, heads: 1, cylinders: 9, rpm: 100 }],
  ])('times nothing out with %j', async (disk) => {
    const load = { host: 'A', pattern: 'random', sectors: 3, writes: 0.5, requests: 12, reserve: 'hold', depth: 4 };
    const { total } = await run(sharedDrive(drive, { disk, workloads: { load } }));
    expect(total).toMatchObject({ requests: 12, failed: 0, retries: 0 });
  });
});

describe('a return to zero in mid-seek', () => {
  // Each arm is stopped half way through a seek over 800 cylinders.
  const seek = { table: { 1: '1ms', 400: '20ms', 800: '30ms', 801: '30ms' } };

  it("takes a DD-39 the seek's time from where its arm is", () => {
    const a = DD_39.on(openConsole(sharedDrive(DD_39, { disk: { seek } })), 'A');
    a.reserve();
    a.fn(5, 0o040000 | 800);
    const { t } = a.say('step 14990us');
    expect((a.run(1, 0o150000).t - t) / 1e6).toBeCloseTo(20, 2);
  });

  it('takes a DD-29 its share of 15 to 625 ms', () => {
    const a = DD_29.on(openConsole(sharedDrive(DD_29, { disk: { seek } })), 'A');
    a.reserve();
    a.fn(5, 800);
    a.status(0o7000);
    const { t } = a.say('step 14980us');
    expect((a.run(1, 0o3000).t - t) / 1e6).toBeCloseTo(15 + (610 * 400) / 822, 2);
  });
});
