import { describe, expect, it } from 'vitest';
import { run } from '../../../support/simulation.js';

const REVOLUTION_MS = 60_000 / 3600;
const CYLINDER_RATE = (42 * 32_768) / REVOLUTION_MS / 1e3;

function subsystem(workload, { drives = 1, host = {}, drive = {}, duration = '4s' } = {}) {
  return {
    duration,
    hosts: { iop: { type: 'cray-iop', ...host } },
    controllers: { dcu: { type: 'dcu-5', host: 'iop' } },
    drives: { disk: { type: 'dd-49', count: drives, a: 'dcu', ...drive } },
    workloads: { load: { host: 'iop', ...workload } },
  };
}

const oneCylinder = { pattern: 'sequential', sectors: 42, span: 336 };

describe('the DD-49 mechanism', () => {
  it.each([0, 1])('streams 82.6 Mbit/s on each of four drives of one DCU (writes: %d)', async (writes) => {
    const { total, drives, resources } = await run(subsystem({ ...oneCylinder, writes }, { drives: 4 }));
    expect(CYLINDER_RATE).toBeCloseTo(82.6, 1);
    expect(total.mbitPerSecond / 4 / CYLINDER_RATE).toBeCloseTo(1, 2);
    expect(Object.values(drives).map((drive) => drive.lostRevolutions)).toEqual([0, 0, 0, 0]);
    // Four parcels every 75 ns.
    expect(resources['dcu.dma'].utilisation).toBeCloseTo((4 * CYLINDER_RATE) / (64 / 0.075), 2);
  });

  it('streams twice as fast at twice the rpm', async () => {
    const { total } = await run(subsystem(oneCylinder, { drive: { rpm: 7200 } }));
    expect(total.mbitPerSecond / CYLINDER_RATE).toBeCloseTo(2, 1);
  });

  it('averages a 16 ms seek and half a revolution on random requests', async () => {
    const { total } = await run(subsystem({ pattern: 'random', writes: 0.5 }, { duration: '500s' }));
    expect(Math.abs(total.breakdownMs.seek - 16)).toBeLessThan(0.2);
    expect(Math.abs(total.breakdownMs.rotation - REVOLUTION_MS / 2)).toBeLessThan(0.12);
    expect(total.breakdownMs.transfer).toBeCloseTo((REVOLUTION_MS * 36_160) / 1_597_440, 3);
  });

  it('loses a revolution for every two sectors when the host is late', async () => {
    const workload = { pattern: 'sequential', sectors: 42, requests: 1, writes: 1 };
    const { drives, total } = await run(subsystem(workload, { host: { interruptLatency: '500us' } }));
    expect(drives.disk0.lostRevolutions).toBe(20);
    // It misses sector 0 while selecting, and loses 20 turns between 21 pairs. The interrupt for the 41st sector is
    // answered 0.5 ms later, by when the 42nd has ended too.
    expect(total.latencyMs.mean).toBeCloseTo(REVOLUTION_MS * (1 + 20 + (41 * 36_160) / 1_597_440) + 0.5, 1);
  });

  it('reads back what it wrote, however nearly late the host is', async () => {
    for (let latencyNs = 360_000; latencyNs <= 382_000; latencyNs += 550) {
      const workload = { pattern: 'random', sectors: 7, span: 400, writes: 0.5, requests: 40 };
      const { total, violations } = await run(
        subsystem(workload, { host: { interruptLatency: `${latencyNs}ns` }, duration: '10s' }),
      );
      expect([total.requests, violations]).toEqual([40, []]);
    }
  });
});

describe('the DD-39 mechanism', () => {
  const drive = { type: 'dd-39' };
  const revolutionMs = 60_000 / 3961;

  it.each([0, 1])('streams 51.9 Mbit/s within a cylinder on each of four cabinets (writes: %d)', async (writes) => {
    const workload = { pattern: 'sequential', sectors: 24, span: 120, writes };
    const { total, drives } = await run(subsystem(workload, { drives: 4, drive }));
    const rate = (24 * 32_768) / revolutionMs / 1e3;
    expect(rate).toBeCloseTo(51.9, 1);
    expect(total.mbitPerSecond / 4 / rate).toBeCloseTo(1, 2);
    expect(Object.values(drives).map(({ lostRevolutions }) => lostRevolutions)).toEqual([0, 0, 0, 0]);
  });

  it('averages an 18 ms seek and half a revolution on random requests', async () => {
    const { total } = await run(subsystem({ pattern: 'random' }, { drive, duration: '400s' }));
    expect(Math.abs(total.breakdownMs.seek - 18)).toBeLessThan(0.2);
    expect(Math.abs(total.breakdownMs.rotation - revolutionMs / 2)).toBeLessThan(0.12);
    expect(total.breakdownMs.transfer).toBeCloseTo((revolutionMs * 35_840) / 901_120, 3);
    expect(total.breakdownMs.overhead).toBeLessThan(0.05);
  });
});

it.each([
  ['dd-49', { cylinders: 1020, heads: 8, sectorsPerTrack: 62 }, 1],
  ['dd-39', { cylinders: 1022, heads: 8, sectorsPerTrack: 63 }, 3],
  ['dd-49', { cylinders: 1, heads: 1, sectorsPerTrack: 1 }, 1],
  ['dd-39', { cylinders: 1, heads: 1, sectorsPerTrack: 1 }, 3],
])('reaches the last sectors of a %s of %j', async (type, geometry, units) => {
  const sectors = units * geometry.cylinders * geometry.heads * geometry.sectorsPerTrack;
  const span = Math.min(sectors, 70);
  const workload = { pattern: 'random', start: sectors - span, sectors: span, writes: 0.5, requests: 10 };
  const { total, violations } = await run(subsystem(workload, { drive: { type, ...geometry } }));
  expect([total.requests, total.retries, violations]).toEqual([10, 0, []]);
});
