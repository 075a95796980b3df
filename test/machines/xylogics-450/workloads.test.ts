import { describe, expect, it } from 'vitest';
import { parseScenario } from '../../../index.js';
import { run } from '../../support/simulation.js';
import * as m from './rig.js';
import { REVOLUTION_MS, rig, SLOT_MS, system } from './rig.js';

const load = (keys = {}) => ({ load: { host: 'bus', pattern: 'sequential', ...keys } });

describe("chaining one drive's IOPBs (2.7.5)", () => {
  /** Tracks of one cylinder, one to a request, on a host that takes 2 ms to answer an interrupt. */
  async function trackMs(keys) {
    const workloads = load({ sectors: 32, requests: 16, ...keys });
    const scenario = system({ host: { interruptLatency: '2ms' }, drive: { type: 'cdc-9766' }, workloads });
    const { virtualNs, total } = await run(scenario);
    expect(total.requests).toBe(16);
    return virtualNs / 1e6;
  }

  it('goes on to the next without waiting for the host', async () => {
    // A track, its spare and the skew take 34 slots. A host that is 2 ms late misses the 2 slots, and loses a turn.
    const [streamingMs, lateMs] = [34 * SLOT_MS, 34 * SLOT_MS + REVOLUTION_MS];
    const startMs = 2 * REVOLUTION_MS;
    expect(await trackMs({ depth: 1 })).toBeCloseTo(startMs + 15 * lateMs, -1);
    // Each chain holds up to four, and the 450 waits for the host once for each.
    const chainedMs = await trackMs({ depth: 8 });
    expect(chainedMs).toBeGreaterThan(16 * streamingMs);
    expect(chainedMs).toBeLessThan(startMs + 15 * streamingMs + 5 * REVOLUTION_MS + 5);
  });

  it('is not done where it would undo a schedule', async () => {
    expect(await trackMs({ depth: 8, schedule: 'look' })).toBeCloseTo(await trackMs({ depth: 1 }), 0);
  });

  it("keeps each drive's order, and takes the drives in the order that their seeks end (2.6.2.2)", () => {
    const drives = { far: { type: 'cdc-9762', a: 'xy' }, near: { type: 'cdc-9762', a: 'xy' } };
    const on = (drive, start) => ({ host: 'bus', drives: drive, pattern: 'sequential', start, depth: 2, requests: 2 });
    const xy = rig(system({ drives, workloads: { first: on('far', 822 * 160), second: on('near', 0) } }));
    const requests = xy.facts('request');
    xy.send('step 1s');
    expect(requests().map(({ sector }) => sector)).toEqual([0, 1, 822 * 160, 822 * 160 + 1]);
  });

  it.each([0, 2, 3])('fails only the request with the bad sector, in ECC mode %d', async (eccMode) => {
    const faults = [{ type: 'flaw', drive: 'disk', sector: 9, xor: [0xff, 0xff, 0xff] }];
    const workloads = load({ sectors: 4, depth: 6, requests: 12 });
    const { total, violations } = await run(system({ controller: { eccMode }, workloads, faults }));
    expect([total.requests, total.failed, total.retries, violations]).toEqual([11, 1, 2, []]);
  });

  it.each([576, 4096, 20_000])('shares the buffer that %d bytes of memory leave', async (memory) => {
    const workloads = load({
      pattern: 'random',
      span: 300,
      sectors: { 1: 2, 5: 2, 40: 1 },
      writes: 0.5,
      depth: 6,
      requests: 60,
    });
    const { total, violations } = await run(system({ host: { memory }, workloads }));
    expect([total.requests, total.retries, violations]).toEqual([60, 0, []]);
  });

  it('reports the progress of a request that takes several IOPBs', () => {
    const xy = rig(system({ host: { memory: 50 * 512 }, workloads: load({ sectors: 100, requests: 1 }) }));
    const progress = xy.facts('access-progress');
    xy.send('step 1s');
    expect(progress().map(({ sectors }) => sectors)).toEqual([32, 64]);
  });
});

describe('an uplink', () => {
  it('carries each sector of a read as it reaches memory', async () => {
    const workloads = load({ sectors: 32, requests: 1 });
    const endMs = async (rest) => (await run(system({ workloads, ...rest }))).total.latencyMs.max;
    const addedMs = (await endMs({ uplinks: { up: { rate: '2MB/s', hosts: 'bus' } } })) - (await endMs({}));
    // A sector crosses in 0.256 ms, sooner than the next comes. Only the last adds to the latency, not all 8.2 ms.
    expect(addedMs).toBeCloseTo(0.256, 1);
  });
});

describe('with no fault, no request fails or is retried', () => {
  const oneSector = { format: 440, rpm: 200, sectorsPerTrack: 1 };
  const slowSeeks = { min: '1500ms', average: '3s', max: '5s' };

  it.each([
    ['a sector to a track', { controller: { format: 440 }, drive: { type: 'cdc-cmd', ...oneSector } }, { sectors: 6 }],
    ['16:1 interleave at 10 rpm', { drive: { rpm: 10, interleave: 16 } }, { sectors: 70 }],
    ["seeks beyond the 450's two seconds", { drive: { seek: slowSeeks } }, { pattern: 'random', sectors: 200 }],
    [
      'a bus far slower than the disk',
      {
        controller: { byteMode: true, throttle: 2 },
        drive: { rpm: 30_000, seek: { min: '1us', average: '2us', max: '4us' } },
      },
      { sectors: 300 },
    ],
  ])('with %s', async (_, parts, keys) => {
    const workloads = load({ requests: 3, depth: 2, writes: 0.5, pathTimeout: '1ms', ...keys });
    expect((await run(system({ ...parts, workloads }))).total).toMatchObject({ requests: 3, failed: 0, retries: 0 });
  });

  it.each(['parallel', 'rotating'])(
    'with sixteen controllers at the tightest throttle on a %s bus',
    async (arbitration) => {
      // A sector holds the bus for 1.28 ms, so fifteen of them outlast the 10 ms timer of an IOPB's DMA.
      const controller = { count: 16, byteMode: true, throttle: 2, fifo: 8192 };
      const drives = { disk: { type: 'fujitsu-2351', count: 16, a: 'xy' } };
      const workloads = load({ pattern: 'random', sectors: { 1: 1, 30: 1 }, requests: 4 });
      const xy = rig(system({ host: { arbitration }, controller, drives, workloads }));
      let timeouts = 0;
      xy.simulation.messages$.subscribe(({ type }) => (timeouts += Number(type === 'dma-timeout')));
      xy.send('step 10s');
      expect([xy.simulation.result().total.requests, timeouts]).toEqual([64, 0]);
    },
  );
});

describe('a drive', () => {
  it.each([0, 0.25, 0.9])('at phase %d brings a sector round that much sooner', (phase) => {
    // With a bad ID on the drive the headers are searched one by one, and not worked out.
    const endsMs = [[], [{ type: 'bad-id', drive: 'disk', sector: 0 }]].map((faults) => {
      const xy = rig(system({ drive: { phase }, faults }));
      const transfers = xy.facts('transfer');
      xy.run(m.READ, { sector: 16 });
      return transfers()[0].t / 1e6;
    });
    const expectedMs = (17 * SLOT_MS + (1 - phase) * REVOLUTION_MS) % REVOLUTION_MS;
    for (const ms of endsMs) expect(ms).toBeCloseTo(expectedMs, 4);
  });

  it('at phase 0.5 starts a search with the headers that are then under the head', () => {
    // A type of 32 sectors compares 37 of an Eagle's 47 headers: from slot 24, those up to slot 13.
    const codes = [13, 15].map((sector) => {
      const xy = rig(system({ drive: { type: 'fujitsu-2351', driveType: 1, phase: 0.49 } }));
      return xy.run(m.READ, { sector }).code;
    });
    expect(codes).toEqual([0, 0x05]);
  });

  it('seeks by a measured table', () => {
    const xy = rig(system({ drive: { seek: { table: { 1: '2ms', 101: '12ms', 822: '40ms' } } } }));
    const seeks = xy.facts('seek');
    for (const cylinder of [1, 52, 52 + 101]) xy.run(m.SEEK, { cylinder });
    expect(seeks().map(({ durationNs }) => durationNs / 1e6)).toEqual([2, 7, 12]);
  });
});

describe('a key that cannot affect the run', () => {
  const keysWarned = (parts) =>
    parseScenario(system(parts)).warnings.map((warning) => /\w+\.\w+\.(\w+)/.exec(warning)[1]);
  const all = {
    host: { byteOrder: 'sun', arbitration: 'serial', memory: 65_536 },
    controller: { address: 0x40, portBits: 8, throttle: 4, eccMode: 2, fifo: 8192 },
    drive: { byteSwap: true, interleave: 2 },
  };

  it('draws a warning, by whether workloads or the console drive the 450', () => {
    expect(keysWarned({ ...all, workloads: load({ requests: 1 }) })).toEqual([
      'byteOrder',
      'arbitration',
      'address',
      'portBits',
      'eccMode',
      'byteSwap',
    ]);
    expect(keysWarned(all)).toEqual(['arbitration', 'throttle', 'eccMode', 'byteSwap']);
  });
});
