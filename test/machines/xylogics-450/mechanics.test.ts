import { describe, expect, it } from 'vitest';
import { describeMessage, models, simulate } from '../../../index.js';
import { signalsOf } from '../../../machines/catalogue.js';
import { deterministic, example, run } from '../../support/simulation.js';
import * as m from './rig.js';
import { READ, REVOLUTION_MS, rig, SLOT_MS, system, WRITE } from './rig.js';

const EAGLE_BYTE_MS = 60_000 / 3961 / 28_160;
const eagle = { type: 'fujitsu-2351' };

/** From the start of the first sector to the end of the last. */
function transferMs(parts, command, fields) {
  const xy = rig(system(parts));
  const transfers = xy.facts('transfer');
  expect(xy.run(command, { comm: m.RELO, relocation: 0x1000, ...fields }).code).toBe(0);
  const [first, last] = [transfers()[0], transfers().at(-1)];
  return (last.t - first.t + first.transferNs) / 1e6;
}

describe('the mechanics', () => {
  it('give the capacities', () => {
    const capacities = ['cdc-9762', 'cdc-9766', 'fujitsu-2351', 'cdc-cmd'].map((type) => models()[type].capacityBytes);
    expect(capacities).toEqual([67_420_160, 256_196_608, 396_615_680, 823 * 6 * 32 * 512]);
  });

  it.each([
    [{}, 1.21],
    [eagle, 1.859],
  ])('give %j a raw rate of %d MB/s', (drive, rate) => {
    const xy = rig(system({ drive }));
    let fieldNs;
    xy.simulation.messages$.subscribe((line) => (fieldNs ??= line.fieldNs));
    xy.run(READ, { type: drive.type ? 2 : 1 });
    expect((512 / fieldNs) * 1e3).toBeCloseTo(rate, 3);
  });

  describe.each([READ, WRITE])('for command %d', (command) => {
    it.each([
      ['a 976x slot', {}, { count: 1 }, SLOT_MS, 0.50505],
      ['a 976x track', {}, { count: 32 }, 32 * SLOT_MS, 16.16],
      ['a 976x track at 2:1', { interleave: 2 }, { count: 32 }, (33 + 32) * SLOT_MS, 32.83],
      ['a 9762 cylinder', {}, { count: 160 }, (5 * 32 + 4 * 2) * SLOT_MS, 84.85],
      ['an Eagle track', eagle, { count: 46, type: 2 }, 46 * 600 * EAGLE_BYTE_MS, 14.85],
    ])('take %s in the time of its slots', (_, drive, fields, ms, quoted) => {
      expect(ms).toBeCloseTo(quoted, 2);
      expect(transferMs({ drive }, command, fields)).toBeCloseTo(ms, 4);
    });

    // A sector takes 256 + 768 / cycles µs of the bus; one passes every 505 µs on a 976x, and 323 on an Eagle.
    it.each([
      [{}, {}, 0, true],
      [{}, {}, 1, false],
      [{ interleave: 2 }, {}, 0, false],
      [{}, { cbrq: true }, 0, false],
      // In a track the bus falls 32 × 135 µs behind, which is under 7 of the 16 sectors that 8 KB holds.
      [{}, { fifo: 8192 }, 0, false],
      [{}, {}, 0x83, true],
      [eagle, {}, 2, true],
      [eagle, {}, 3, false],
    ])('on %j with %j and throttle byte %d, lose revolutions: %s', (drive, controller, throttle, loses) => {
      const xy = rig(system({ drive, controller }));
      xy.run(command, drive.type ? { type: 2, count: 46, throttle } : { count: 32, throttle });
      expect(xy.simulation.result().drives.disk.lostRevolutions > 0).toBe(loses);
    });
  });

  it('lose the first revolution at the sector for which the FIFO has no room', () => {
    const xy = rig();
    const transfers = xy.facts('transfer');
    xy.run(READ, { count: 32, throttle: 0 });
    // From the end of sector 0, with the 423 µs in which its data came in, sector n is out of the FIFO after
    // 640 (n + 1) - 423 µs. Sector k needs k - 4 gone by 505.05 (k - 1) µs and its 13 µs preamble: true up to 13.
    expect(transfers().find(({ sector, rotationNs }) => sector > 0 && rotationNs > 1e6).sector).toBe(14);
  });

  it.each([
    [{}, 30, REVOLUTION_MS, SLOT_MS],
    [eagle, 18, 28_160 * EAGLE_BYTE_MS, 600 * EAGLE_BYTE_MS],
  ])('account for random requests on %j', async (drive, seekMs, revolutionMs, slotMs) => {
    const workloads = { load: { host: 'bus', pattern: 'random', writes: 0.5, requests: 4000 } };
    const { seek, rotation, transfer, overhead, pathWait } = (await run(system({ drive, workloads }))).total
      .breakdownMs;
    expect(Math.abs(seek - seekMs)).toBeLessThan(0.6);
    expect(Math.abs(rotation - revolutionMs / 2)).toBeLessThan(0.3);
    expect([transfer.toFixed(3), overhead < 0.5, pathWait]).toEqual([slotMs.toFixed(3), true, 0]);
  });

  it.each([
    [{}, 32],
    [eagle, 46],
  ])('stream from one request to the next on %j, unless the host is late', async (drive, sectors) => {
    const workloads = { load: { host: 'bus', pattern: 'sequential', sectors, requests: 5 } };
    const lost = async (host) => (await run(system({ host, drive, workloads }))).drives.disk.lostRevolutions;
    expect([await lost({}), await lost({ interruptLatency: '1ms' })]).toEqual([0, 4]);
  });

  it('overlap the seeks of four drives, and put the wait for the sequencer down to pathWait', async () => {
    const drives = { disk: { type: 'cdc-9762', count: 4, a: 'xy' } };
    const workloads = { load: { host: 'bus', pattern: 'random' } };
    const total = async (overlapSeeks) =>
      (await run(system({ controller: { overlapSeeks }, drives, workloads, duration: '20s' }))).total;
    const [overlapped, inTurn] = [await total(true), await total(false)];
    // In turn, a request takes a seek, half a revolution and a slot; overlapped, the sequencer is needed for two of them.
    expect(inTurn.requests / (20_000 / (30 + REVOLUTION_MS / 2 + SLOT_MS))).toBeCloseTo(1, 1);
    expect(overlapped.requests / inTurn.requests).toBeGreaterThan(2.5);
    for (const { breakdownMs } of [overlapped, inTurn]) {
      expect(breakdownMs.pathWait).toBeGreaterThan(5);
      expect(breakdownMs.overhead).toBeLessThan(1);
    }
  });
});

describe('the examples', () => {
  it('show a tight throttle losing revolutions, and interleave curing it', async () => {
    const { drives, workloads } = await simulate(example('xylogics-throttle.yaml'));
    expect([drives.wide.lostRevolutions, drives.interleaved.lostRevolutions]).toEqual([0, 0]);
    expect(drives.tight.lostRevolutions).toBeGreaterThan(50);
    expect(workloads.tight.mbitPerSecond).toBeGreaterThan(0);
    expect(workloads.interleaved.mbitPerSecond).toBeGreaterThan(1.5 * workloads.tight.mbitPerSecond);
  });

  it('show controllers filling the Multibus', async () => {
    const { resources, workloads, total } = await simulate(example('xylogics-multibus.yaml'));
    const [one, , three, four] = ['one', 'two', 'three', 'four'].map((host) => resources[`${host}.multibus`]);
    // 32 sectors of 262 µs in 34 slots, less the seeks.
    expect(Math.abs(one.utilisation - (32 * 0.262) / (34 * SLOT_MS))).toBeLessThan(0.03);
    expect([one.meanWaitMs, workloads.one.breakdownMs.pathWait, total.failed]).toEqual([0, 0, 0]);
    expect(Math.min(three.utilisation, four.utilisation)).toBeGreaterThan(0.85);
    expect(workloads.four.mbitPerSecond).toBeLessThan((512 * 8) / 262);
    expect(workloads.four.breakdownMs.pathWait).toBeGreaterThan(1);
  });

  it.each(['throttle', 'multibus', 'dual-port'])('give xylogics-%s one result on both engines', async (name) => {
    const scenario = example(`xylogics-${name}.yaml`, { set: ['duration=200ms'] });
    const [compiled, xstate] = [await simulate(scenario), await simulate(scenario, { engine: 'xstate' })];
    expect(compiled.total.requests).toBeGreaterThan(0);
    expect(deterministic(compiled)).toEqual(deterministic(xstate));
  });
});

describe('arbitration (3.3.2)', () => {
  it.each([0, 1])('by default, starves none of four streaming Eagles (writes: %d)', async (writes) => {
    const workloads = Object.fromEntries(
      m
        .range(0, 4)
        .map((i) => [`load${i}`, { host: 'bus', drives: `disk${i}`, pattern: 'sequential', sectors: 46, writes }]),
    );
    const drives = { disk: { ...eagle, count: 4, a: 'xy' } };
    const result = await run(system({ controller: { count: 4 }, drives, workloads, duration: '500ms' }));
    // Even one FIFO of four sectors in each revolution is a track in 12 turns, 182 ms.
    for (const { requests } of Object.values(result.workloads)) expect(requests).toBeGreaterThanOrEqual(2);
    expect([result.total.failed, result.total.retries]).toEqual([0, 0]);
  });

  /** Starts a Maintenance Buffer Dump on each of two boards, the lower priority first, and gives when each ends. */
  function race(arbitration) {
    const controllers = { xy: { type: 'xylogics-450', host: 'bus', count: 2 } };
    const xy = rig({ hosts: system({ host: { arbitration } }).hosts, controllers });
    const ends = {};
    xy.simulation.messages$.subscribe(({ type, to, t }) => type === 'fetched' && (ends[to] = t / 1e3));
    xy.put(0, m.DUMP, { throttle: 0 });
    xy.send('outb 0xEE4C 0x80\noutb 0xEE44 0x80\nstep 10ms');
    return ends;
  }

  it('lets the first board go ahead under a priority, and shares the bus under rotation', () => {
    const [serial, rotating] = [race('serial'), race('rotating')];
    expect(race('parallel')).toEqual(serial);
    // Each fetch is 640 µs of bus, after IOPBs of 27 µs and 50 µs of firmware.
    expect(serial.xy0).toBeCloseTo(27 + 50 + 640, -1);
    expect(serial.xy1).toBeGreaterThan(3 * 640);
    expect(rotating.xy0).toBeCloseTo(2 * 27 + 50 + 2 * 640, -1);
    expect(rotating.xy1).toBeCloseTo(rotating.xy0, -1);
  });

  it.each([
    ['serial', 0x21],
    ['parallel', 0],
  ])('under %s, gives a board that two others keep off the bus code %d', (arbitration, code) => {
    const controllers = { xy: { type: 'xylogics-450', host: 'bus', count: 3 } };
    const drives = { disk: { type: 'cdc-9762', a: 'xy2' } };
    const xy = rig({ hosts: system({ host: { arbitration } }).hosts, controllers, drives });
    // The first two dump their buffers without end. The third wants its sector after a 6 ms seek, and has 20 ms.
    xy.put(0, m.DUMP, { throttle: 0x80, next: 0 });
    xy.put(0x20, WRITE, { cylinder: 1 });
    xy.send('outb 0xEE52 0x20\noutb 0xEE54 0x80\nstep 1ms\noutb 0xEE44 0x80\noutb 0xEE4C 0x80\nstep 27ms');
    xy.send('inb 0xEE45\ninb 0xEE4D\nstep 50ms');
    expect(xy.look(0x20)).toMatchObject({ stat1: code ? 0x85 : 0x05, code });
  });
});

describe('a trace', () => {
  it("has every message in the manual's words, and levels for a waveform", () => {
    const xy = rig();
    const lines = [];
    xy.simulation.messages$.subscribe((line) => lines.push(line));
    for (let command = 0; command < 16; command++) xy.run(command, { mode: m.EEF, cylinder: 3, head: 2, sector: 1 });
    xy.send('inb 0xEE45\ninit');
    const words = lines.map(describeMessage);
    expect(words.filter((text) => !text || /undefined|NaN/.test(text))).toEqual([]);
    expect(words).toEqual(
      expect.arrayContaining([
        'CSR = D0 GBSY ERR IPND',
        'IOPB: read, unit 0, cylinder 3, head 2, sector 1, count 1, AUD EEF',
        'store 512 bytes at 002000, as words in bursts of 128',
        'post success (00), 14 bytes at 001002',
      ]),
    );
    expect(lines.map(signalsOf)).toContainEqual({ GBSY: true, INT: false });
    for (const { subject, type } of lines) {
      expect(() => describeMessage({ subject, type, accesses: [null, 3], values: {}, reason: 7 })).not.toThrow();
    }
  });
});
