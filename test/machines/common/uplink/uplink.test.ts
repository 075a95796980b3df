import { describe, expect, it } from 'vitest';
import { parseScenario, simulate } from '../../../../index.js';
import { explain } from '../../../../services/observer/explain.js';
import { FAMILY_DRIVES, ofFamily, trackMbitPerSecond } from '../../../support/families.js';
import { watch } from '../../../support/laboratory.js';
import { simulateInMemory } from '../../../support/nats-memory.js';
import { deterministic, oneDrive, run } from '../../../support/simulation.js';

const uplink = (mbit, hosts = 'host') => ({ uplinks: { memory: { rate: `${mbit}Mbit/s`, hosts } } });
const driveOf = (family) => parseScenario(ofFamily(family, { pattern: 'random' })).drives[0];
const TIMES = { duration: '1s', warmup: '400ms' };

describe.each(FAMILY_DRIVES)('an uplink above the $drive', (family) => {
  const drive = driveOf(family);

  it.each([
    { sectors: 1000, writes: 0, share: 0.1 },
    { sectors: 1000, writes: 1, share: 0.1 },
    { sectors: 1, writes: 0.5, share: 0.005, depth: 8 },
  ])(
    'carries its rate and no more, when full of $sectors sectors with writes $writes',
    async ({ share, ...workload }) => {
      const mbit = share * trackMbitPerSecond(drive);
      const scenario = parseScenario(
        ofFamily(family, { pattern: 'random', ...workload }, { hosts: 3, ...TIMES, ...uplink(mbit) }),
      );
      const result = await simulate(scenario, { interval: '100ms' });
      // The block that is crossing at the end is not counted.
      const blockMbit = (Math.min(workload.sectors * drive.sectorBytes, 4096) * 8) / 1e6;
      expect(result.total.mbitPerSecond).toBeGreaterThan(0.999 * mbit - blockMbit / 0.6);
      for (const { workloads } of result.timeline) expect(workloads.load.mbitPerSecond).toBeLessThan(1.01 * mbit);
      expect(result.resources.memory.utilisation).toBeGreaterThan(0.999);
      expect(explain(scenario, result).bottleneck).toContain('the uplink memory, busy 100%');
    },
  );

  it.each([0, 1])(
    'costs a large request little when it is quick enough, and never outruns the drive: writes %i',
    async (writes) => {
      const workload = { pattern: 'sequential', sectors: 600, writes, requests: 1 };
      const mbit = 1.5 * trackMbitPerSecond(drive);
      const [free, carried] = await Promise.all(
        [{}, uplink(mbit)].map((rest) => run(ofFamily(family, workload, rest), { interval: '50ms' })),
      );
      expect(carried.total.latencyMs.mean / free.total.latencyMs.mean - 1).toBeGreaterThan(0);
      expect(carried.total.latencyMs.mean / free.total.latencyMs.mean - 1).toBeLessThan(0.02);
      const rates = carried.timeline.slice(0, -1).map(({ workloads }) => workloads.load.mbitPerSecond);
      expect(Math.max(...rates) / trackMbitPerSecond(drive)).toBeLessThan(1.05);
    },
  );

  it('gives one result on either engine and in any placement, through faults', async () => {
    const faults = [
      { type: 'host-pause', host: 'host0', at: '100ms', for: '50ms' },
      { type: 'power-loss', host: 'host1', at: '150ms', for: '20ms' },
    ];
    const rest = { hosts: 2, duration: '300ms', faults, ...uplink(0.05 * trackMbitPerSecond(drive)) };
    const document = ofFamily(family, { pattern: 'random', sectors: { 1: 1, 5: 1 }, writes: 0.5, depth: 2 }, rest);
    const scenario = parseScenario(document, { set: ['hosts.host.interruptCost=30us'] });
    const expected = deterministic(await simulate(scenario));
    expect(expected.violations).toEqual([]);
    expect(deterministic(await simulateInMemory(scenario, { placement: 'actor', engine: 'xstate' }))).toEqual(expected);
  });
});

describe('an uplink', () => {
  const one = { pattern: 'random', requests: 1 };

  it("adds a sector's crossing to its latency, as path wait, for each uplink above the host", async () => {
    const two = { near: { rate: '4.096MB/s', hosts: 'iop' }, far: { rate: '16.384Mbit/s', hosts: ['iop'] } };
    const [free, carried] = await Promise.all([{}, { uplinks: two }].map((rest) => run(oneDrive(one, rest))));
    expect(carried.total.latencyMs.mean - free.total.latencyMs.mean).toBeCloseTo(1 + 2, 2);
    expect(carried.total.breakdownMs.pathWait).toBeCloseTo(1 + 2, 2);
  });

  it("lets a small request through between a large one's blocks", async () => {
    const workloads = {
      large: { host: 'iop', drives: 'disk0', pattern: 'sequential', sectors: 2000 },
      small: { host: 'iop', drives: 'disk1', pattern: 'random', at: '100ms' },
    };
    const rest = { duration: '1s', drive: { count: 2, a: 'dcu' }, workloads, ...uplink(32.768, 'iop') };
    // A block takes 1 ms, and the large request has one crossing and one waiting.
    const { pathWait } = (await run(oneDrive(undefined, rest))).workloads.small.breakdownMs;
    expect(pathWait).toBeGreaterThan(1);
    expect(pathWait).toBeLessThan(3.01);
  });

  it('fails what is still crossing when the host crashes, and serves it again afterwards', () => {
    const faults = [{ type: 'host-crash', host: 'iop', at: '80ms', for: '10ms' }];
    const { requests } = watch(oneDrive({ ...one, requests: 2 }, { faults, ...uplink(0.32768, 'iop') }));
    expect(requests.map(({ failure }) => failure)).toEqual(['the host crashed', null]);
    expect(requests[0].t).toBe(80e6);
  });

  it.each([
    [{ memory: { rate: 100, hosts: 'iop' } }, 'must be a rate in MB/s or Mbit/s'],
    [{ memory: { rate: '0MB/s', hosts: 'iop' } }, 'must be a rate'],
    [{ memory: { rate: '1MB/s', hosts: 'dcu' } }, 'there is no host named "dcu"'],
    [{ disk: { rate: '1MB/s', hosts: 'iop' } }, 'the name disk is already taken'],
  ])('is refused as %j', (uplinks, message) =>
    expect(() => parseScenario(oneDrive(one, { uplinks }))).toThrow(message),
  );
});
