import { describe, expect, it } from 'vitest';
import { openConsole, run } from '../../support/simulation.js';
import { DRIVES, sharedDrive } from './drives.js';

const [OLD, NEW] = [0o111111, 0o055555];
const SECTOR = 3;

const STOPS = {
  'a cut cable': 'fault { type: cable-cut, drive: disk, port: a, for: 2us }',
  'not ready': 'fault { type: not-ready, drive: disk, for: 2us }',
  "the drive's loss of power": 'fault { type: power-loss, drive: disk, for: 2us }',
  "the host's loss of power": 'fault { type: power-loss, host: A, for: 2us }',
  'Master Clear': 'master-clear',
};

describe.each(DRIVES)('a write on a $type', (drive) => {
  /** Writes NEW over OLD, and gives `stop` when `bits` of the data have passed. */
  function stopped(stop, bits, { engine = 'compiled', option = 0 } = {}) {
    const session = openConsole(sharedDrive(drive), { engine });
    const a = drive.on(session, 'A');
    a.reserve();
    a.write(SECTOR, OLD);
    a.stepTo(drive.revolutionNs);
    a.startWrite(option | SECTOR, NEW);
    // The cable takes 50 ns, and the channel to the DCU 38.
    const lagNs = stop === 'master-clear' ? 88 : stop.includes('host: A') ? 50 : 0;
    a.stepTo(drive.revolutionNs + drive.dataNs(SECTOR, bits) - lagNs);
    a.say(`${stop}\nstep 200ms`);
    a.recover();
    return a;
  }

  describe.each(Object.entries(STOPS))('stopped by %s', (_, stop) => {
    it.each([1, 1000, 2047])('after %d parcels is torn there until it is written again', (parcels) => {
      const a = stopped(stop, 16 * parcels + 4, { engine: parcels === 1000 ? 'xstate' : 'compiled' });
      const data = [...Array(parcels).fill(NEW), ...Array(2048 - parcels).fill(OLD)];
      expect(a.read(SECTOR)).toEqual({ failed: true, data });
      expect(a.channelsInError()).toBe(0b1111);
      a.recover();
      expect(a.read(SECTOR + 1).failed).toBe(false);
      a.write(SECTOR, 5);
      expect(a.read(SECTOR)).toEqual({ failed: false, data: Array(2048).fill(5) });
    });

    it('in its check bits has all the new data, and is still an error', () => {
      expect(stopped(stop, 32_768 + 60).read(SECTOR)).toEqual({ failed: true, data: Array(2048).fill(NEW) });
    });

    it.each([-40_000, -20])('%d bits before its data leaves the old data', (bits) => {
      expect(stopped(stop, bits).read(SECTOR)).toEqual({ failed: false, data: Array(2048).fill(OLD) });
    });

    it('after its check bits leaves the new data', () => {
      expect(stopped(stop, 32_768 + 200).read(SECTOR)).toEqual({ failed: false, data: Array(2048).fill(NEW) });
    });
  });

  it('goes on when its host merely crashes', () => {
    const a = stopped('fault { type: host-crash, host: A, for: 2us }', 16_000);
    expect(a.read(SECTOR)).toEqual({ failed: false, data: Array(2048).fill(NEW) });
  });

  if (drive.type === 'dd-29') {
    it('is torn by clear faults', () => {
      expect(stopped('fn ca/0 DKA:1 0o2000', 16_000).read(SECTOR).failed).toBe(true);
    });

    it('in format mode is torn where it has reached the data field, and harms no data before', () => {
      const torn = stopped(STOPS['Master Clear'], 16 * 1000 + 4, { option: 0o40 });
      expect(torn.read(SECTOR)).toEqual({ failed: true, data: [...Array(1000).fill(0), ...Array(1048).fill(OLD)] });
      expect(stopped(STOPS['Master Clear'], -1000, { option: 0o40 }).read(SECTOR).failed).toBe(false);
    });

    it('raises a flag if it is cut short after Done', () => {
      const a = drive.on(openConsole(sharedDrive(drive)), 'A');
      a.reserve();
      a.write(SECTOR, NEW);
      a.say(`step 50us\n${STOPS['a cut cable']}\nfn ca/0 DKA:1 0o6000\nwait ca/0`);
      expect(a.say('fn ca/0 DKA:11').acc).toBe(1);
    });
  } else {
    it('is torn by DIA:0, and its vectors say uncorrectable', () => {
      const a = stopped('fn ca/0 DIA:0', 16_000);
      expect(a.read(SECTOR).failed).toBe(true);
      const vectors =
        drive.type === 'dd-49' ? [0, 0o177777, 0, 0o177777, 0, 0o177777, 0, 0o177777] : Array(6).fill(0o177777);
      expect(a.read(0o050000).data.slice(0, vectors.length)).toEqual(vectors);
    });

    it('of an ID that is cut short leaves an ID that cannot be read', () => {
      const a = stopped(STOPS['not ready'], drive.idEndBit - 64 - drive.dataBit, { option: 0o010000 });
      expect(a.read(0o010000 | SECTOR).failed).toBe(true);
    });
  }

  const load = { host: 'A', pattern: 'sequential', start: SECTOR, requests: 1 };

  it('is never corrected by the driver, though only its last bit is lost', async () => {
    const at = `${Math.round(drive.dataNs(SECTOR, 32_767))}ns`;
    const workloads = { write: { ...load, writes: 1 }, read: { ...load, at: '1s' } };
    const result = await run(
      sharedDrive(drive, { workloads, faults: [{ type: 'power-loss', host: 'A', at, for: '1ms' }] }),
    );
    expect(result.workloads.read).toMatchObject({ requests: 0, failed: 1, corrected: 0 });
    expect(result.violations).toEqual([]);
  });

  it.each([
    { type: 'cable-cut', drive: 'disk', port: 'a' },
    { type: 'not-ready', drive: 'disk' },
    { type: 'power-loss', drive: 'disk' },
  ])('that meets a moment of $type is written again before it is reported good', async (fault) => {
    const request = { ...load, start: SECTOR - 1, sectors: 2 };
    const workloads = { write: { ...request, writes: 1 }, read: { ...request, at: '30s' } };
    // The last of these is after a DD-29's Done.
    for (const at of [SECTOR - 1, SECTOR].flatMap((sector) =>
      [9000, 31_000].map((bits) => drive.dataNs(sector, bits)),
    )) {
      const faults = [{ ...fault, at: `${Math.round(at)}ns`, for: '2us' }];
      const { total, violations } = await run(sharedDrive(drive, { workloads, faults }));
      expect([total.requests, total.failed, violations]).toEqual([2, 0, []]);
    }
  });

  it('is left to end by a host that restarts at once after a crash', async () => {
    const at = `${Math.round(drive.dataNs(SECTOR, 9000))}ns`;
    const workloads = { write: { ...load, writes: 1 }, read: { ...load, at: '1s' } };
    const result = await run(
      sharedDrive(drive, { workloads, faults: [{ type: 'host-crash', host: 'A', at, for: '2us' }] }),
    );
    expect(result.workloads.read).toMatchObject({ requests: 1, retries: 0 });
  });
});
