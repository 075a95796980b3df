import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeMessage, models, parseScenario, simulate } from '../../../index.js';
import { signalsOf } from '../../../machines/catalogue.js';
import { scratch } from '../../support/cli.js';
import { deterministic, example, run } from '../../support/simulation.js';
import { RECORD_NS, REVOLUTION_NS, selected, subsystem } from './support.js';

const load = (workload, options = {}) =>
  run(subsystem({ duration: '10s', workloads: { load: { host: 'mini', ...workload } }, ...options }));

/** Appendix D: records to a track and net megabytes, for records of 256, 512, 768, 1024 and 2048 bytes. */
const APPENDIX_D = [
  ['t-25', [39, 22, 15, 12, 6], [20.4, 23.0, 23.5, 25.1, 25.1]],
  ['t-50', [39, 22, 15, 12, 6], [40.7, 45.9, 46.9, 50.1, 50.1]],
  ['t-80', [54, 32, 22, 17, 9], [56.3, 66.8, 68.9, 70.9, 75.1]],
  ['t-200', [39, 22, 15, 12, 6], [154.6, 174.4, 178.3, 190.3, 190.3]],
  ['t-300', [54, 32, 22, 17, 9], [214.0, 253.6, 261.6, 269.5, 285.4]],
];

describe('the figures', () => {
  it.each(APPENDIX_D)("compute appendix D's table for the %s", (type, records, megabytes) => {
    const drives = [256, 512, 768, 1024, 2048].map(
      (recordBytes) => parseScenario(subsystem({ drive: { type, recordBytes } })).drives[0],
    );
    expect(drives.map(({ geometry }) => geometry.sectorsPerTrack)).toEqual(records);
    // The appendix rounds some down and some to the nearest tenth.
    drives.forEach((drive, i) =>
      expect(Math.abs((drive.sectors * drive.sectorBytes) / 1e6 - megabytes[i])).toBeLessThan(0.11),
    );
    expect(models()[type].capacityBytes).toBe(drives[1].sectors * 512);
  });

  it.each([
    ['t-50', 82.38, 6.45],
    ['t-80', 116.15, 9.68],
  ])('give a %s its bit rate', async (type, overhead, megahertz) => {
    const { total } = await load({ pattern: 'random', requests: 20 }, { drive: { type } });
    expect((8 * (512 + overhead)) / total.breakdownMs.transfer / 1e3).toBeCloseTo(megahertz, 2);
  });

  it('average a 30 ms seek, half a revolution and a record of 519.3 µs', async () => {
    const { breakdownMs } = (await load({ pattern: 'random', writes: 0.5 }, { duration: '200s' })).total;
    expect(Math.abs(breakdownMs.seek - 30)).toBeLessThan(0.5);
    expect(Math.abs(breakdownMs.rotation - REVOLUTION_NS / 2e6)).toBeLessThan(0.2);
    expect([RECORD_NS / 1e6, breakdownMs.transfer].map((ms) => ms.toFixed(4))).toEqual(['0.5193', '0.5193']);
    expect(breakdownMs.pathWait).toBe(0);
    expect(breakdownMs.overhead).toBeLessThan(0.1);
  });

  const TRACK_RATE = (16_384 * 480) / 1e6;
  it.each([
    ['within a cylinder', { sectors: 160, span: 160 }, {}, 1],
    ['a track at a time', { sectors: 32, span: 160, writes: 1 }, {}, 1],
    ['across cylinders', { sectors: 160 }, {}, 5 / 6],
    ['across cylinders, in long writes', { sectors: 800, writes: 1 }, {}, 5 / 6],
    ['on a T-300, whose cylinder takes three commands', { sectors: 608 }, { drive: { type: 't-300' } }, 19 / 20],
    [
      'half as many records at twice the rpm',
      { sectors: 160, span: 160 },
      { drive: { rpm: 3600 * 2, sectorsPerTrack: 16, heads: 10 } },
      1,
    ],
    ['for a late host', { sectors: 32, span: 160 }, { host: { interruptLatency: '100us' } }, 1 / 2],
  ])('stream %s', async (_, workload, options, share) => {
    const { total, virtualNs } = await load(
      { pattern: 'sequential', requests: 30, ...workload },
      { ...options, duration: undefined },
    );
    // The first record comes round one revolution after time 0, which stands in for the seek after the last.
    const lateNs = share === 1 ? 60e9 / (options.drive?.rpm ?? 3600) : 0;
    expect((total.bytes * 8e3) / (virtualNs - lateNs) / (TRACK_RATE * share)).toBeCloseTo(1, 2);
  });
});

describe('eight drives on one formatter', () => {
  const random = (rps) => load({ pattern: 'random' }, { drives: 8, formatter: { rps } });

  it('overlap their seeks, and without RPS queue for the data path', async () => {
    const { total, resources } = await random(false);
    // The path is held for half a revolution and a record: at most 113 requests a second, against one drive's 26.
    expect(total.requests / 10).toBeGreaterThan(100);
    expect(total.requests / 10).toBeLessThan(116);
    expect(resources['fmt.path'].utilisation).toBeGreaterThan(0.9);
    expect(total.breakdownMs.pathWait).toBeGreaterThan(25);
    expect(resources['fmt.path'].meanWaitMs / total.breakdownMs.pathWait).toBeCloseTo(1, 1);
    expect(total.breakdownMs.overhead).toBeLessThan(0.2);
  });

  it('overlap their rotation too with RPS', async () => {
    const { total, resources } = await random(true);
    // Eight lone drives would do 8 / (30 + 8.33 + 0.52 ms) = 206.
    expect(total.requests / 10).toBeGreaterThan(185);
    expect(total.breakdownMs.rotation).toBeCloseTo(8.33, 0);
    expect(resources['fmt.path'].utilisation).toBeLessThan(0.25);
    expect(total.breakdownMs.overhead).toBeLessThan(0.2);
  });

  it('each get a record a revolution with RPS, when their sequential streams are out of step', async () => {
    const stream = (n) => ({ host: 'mini', drives: `disk${n}`, pattern: 'sequential', start: 4 * n });
    const workloads = Object.fromEntries([0, 1, 2, 3, 4, 5, 6, 7].map((n) => [`w${n}`, stream(n)]));
    const { total } = await run(subsystem({ drives: 8, drive: { phase: 0 }, duration: '2s', workloads }));
    // The next record has just gone by, and nobody may hold the path while it comes round.
    expect(total.requests / ((8 * 2e9) / (REVOLUTION_NS + RECORD_NS))).toBeCloseTo(1, 1);
  });

  it.each([1, 8, 160])('share the path fairly in runs of %d records', async (sectors) => {
    const workloads = Object.fromEntries(
      [0, 1, 2, 3, 4, 5, 6, 7].map((n) => [
        `w${n}`,
        { host: 'mini', drives: `disk${n}`, pattern: 'sequential', sectors },
      ]),
    );
    const result = await run(subsystem({ drives: 8, duration: '5s', workloads }));
    const counts = Object.values(result.workloads).map(({ requests }) => requests);
    expect(Math.min(...counts)).toBeGreaterThan(Math.max(...counts) / 8);
    expect(result.total.mbitPerSecond).toBeLessThanOrEqual(7.87);
    expect([result.total.failed, result.total.retries]).toEqual([0, 0]);
  });
});

describe('scenarios', () => {
  it.each([
    [{ formatter: { buffer: 500 } }, /buffer.*a multiple of 512 from 0 to 4096/],
    [{ formatter: { autoCorrect: true } }, /autoCorrect.*needs the data buffer/],
    [{ formatter: { table: 'full' } }, /one of loaded, blank/],
    [{ drive: { recordBytes: 511 } }, /recordBytes.*a multiple of 2 from 2 to 4096/],
    [{ drive: { rpsSectors: 129 } }, /rpsSectors.*from 1 to 128/],
    [{ drive: { sectorsPerTrack: 33 } }, /33 records of 512 bytes do not fit.*1 to 32/],
    [{ drive: { cylinders: 1025 } }, /1 to 1024/],
    [{ drives: 9 }, /slot/],
    [{ workloads: { w: { host: 'mini', pattern: 'random', onBusy: 'steal' } } }, /cannot steal/],
    [{ faults: [{ type: 'id-flaw', drive: 'disk0', sector: 130_400 }] }, /use 0 to 130399/],
  ])('refuse %j', (options, message) => expect(() => parseScenario(subsystem(options))).toThrow(message));

  it('load an image high byte first, and save what was written', async () => {
    const image = Buffer.from(Array.from({ length: 2048 }, (_, i) => i % 251));
    const folder = scratch({ 'in.img': image });
    const drive = { count: undefined, cylinders: 1, heads: 2, sectorsPerTrack: 2, image: join(folder, 'in.img') };
    const fmt = selected({ drive });
    fmt.cmd(0xc400);
    expect(fmt.peek(0, 2)).toEqual([0x0001, 0x0203]);
    const workload = { pattern: 'sequential', start: 2, span: 1, writes: 1, requests: 1 };
    await load(workload, { drive: { ...drive, saveImage: join(folder, 'out.img') } });
    const saved = readFileSync(join(folder, 'out.img'));
    const same = [0, 512, 1024, 1536].map((at) => saved.subarray(at, at + 512).equals(image.subarray(at, at + 512)));
    expect(same).toEqual([true, true, false, true]);
  });

  it.each(['trident-dual-access.yaml', 'trident-overlap.yaml'])(
    'run %s to one result on both engines',
    async (name) => {
      const scenario = example(name, { set: ['duration=500ms'] });
      const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
      expect(Object.values(compiled.workloads).every(({ requests }) => requests > 0)).toBe(true);
      expect(compiled.total.busyRejections > 0).toBe(name.includes('dual'));
      expect(deterministic(compiled)).toEqual(deterministic(xstate));
    },
  );

  it("describe messages in the manual's words, with the lines' levels", () => {
    const fmt = selected();
    const lines = [];
    fmt.simulation.messages$.subscribe((line) => lines.push(line));
    fmt.move(0x5064);
    fmt.code(0xc440);
    expect(lines.map(describeMessage)).toEqual(
      expect.arrayContaining([
        '5064 seek, cylinder 100',
        'attention interrupt 8001, unit 0, attention 0',
        'search for cylinder 100, head 0, record 64',
        'unit status 13C0, error 13, no record found, ready, on line',
      ]),
    );
    expect(signalsOf(lines.at(-1))).toEqual({ ready: false, input: true, status: true, lastWord: false });
  });
});
