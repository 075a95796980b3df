import { describe, expect, it } from 'vitest';
import { createSimulation, parseScenario } from '../../../index.js';
import { openConsole, run } from '../../support/simulation.js';
import { DD_29, DD_39, DD_49, DRIVES, sharedDrive } from './drives.js';

function hosts(drive) {
  const session = openConsole(sharedDrive(drive));
  return ['A', 'B'].map((host) => drive.on(session, host));
}

describe.each(DRIVES)('a $type', (drive) => {
  it('is silent without power, and comes back free and on cylinder 0 when the last loss ends', () => {
    const [a, b] = hosts(drive);
    a.reserve();
    a.write(2, 7);
    a.fn(5, 500);
    a.say(
      'step 5ms\nfault { type: power-loss, drive: disk, for: 1s }\nfault { type: power-loss, drive: disk, for: 15s }',
    );
    expect([a.say('wait ca/0 2s').timedOut, b.run(1, drive === DD_29 ? 0o7001 : 0o100000).timedOut]).toEqual([
      true,
      true,
    ]);
    a.say('step 4s');
    b.recover();
    expect(b.read(2)).toEqual({ failed: false, data: Array(2048).fill(7) });
    if (drive === DD_29) a.ok(1, 0o2000);
    expect([a.holds(), b.holds()]).toEqual([false, true]);
  });

  it("keeps its reservation when its host loses power, and the DCU's registers start afresh", () => {
    const [a, b] = hosts(drive);
    a.reserve();
    a.fn(7);
    a.fn(14, 0o1234);
    a.fn(2, 9);
    a.say('fault { type: power-loss, host: A, for: 1ms }\nstep 50ms');
    expect(a.say('flags ca/0')).toMatchObject({ busy: false, done: false, interrupt: false });
    expect([a.fn(10).acc, a.holds(), b.holds(), a.say('flags ca/0').interrupt]).toEqual([0, true, false, false]);
  });

  it.each([true, false])(
    'reads the right data after losing power between requests (two ports: %s)',
    async (isShared) => {
      const load = { host: 'A', pattern: 'sequential', start: 50_000, span: 4, reserve: 'hold' };
      const workloads = {
        fill: { ...load, writes: 1, requests: 4 },
        again: { ...load, writes: 0.5, requests: 20, at: '2s' },
      };
      const scenario = sharedDrive(drive, {
        workloads,
        faults: [{ type: 'power-loss', drive: 'disk', at: '1s', for: '1ms' }],
      });
      if (!isShared) delete scenario.drives.disk.b;
      const { total, drives, violations } = await run(scenario);
      expect([total.requests, drives.disk.seeks, violations]).toEqual([24, 2, []]);
    },
  );
});

it("shows a DD-29's first seek interlock for a minute after power returns", () => {
  const [a] = hosts(DD_29);
  a.say('fault { type: power-loss, drive: disk, for: 1s }\nstep 60s');
  expect(a.status(0o7003)).toBe(0o10);
  a.say('step 1s');
  expect(a.status(0o7003)).toBe(0);
});

it("drops the orders that wait for a DD-29's last buffer when the DCU loses power", () => {
  for (const [number, acc] of [
    [1, 0],
    [3, 4],
  ]) {
    const [a] = hosts(DD_29);
    a.reserve();
    a.write(3, 7);
    a.fn(14, 0);
    a.fn(number, acc);
    a.say('step 20us\nfault { type: power-loss, host: A, for: 1ms }\nstep 50ms');
    expect([a.holds(), a.read(4)]).toEqual([true, { failed: false, data: Array(2048).fill(0) }]);
  }
});

it('forgets a waiting steal when the drive loses power', () => {
  const [a, b] = hosts(DD_49);
  a.reserve();
  a.fn(5, 800);
  b.fn(1, 0o162524);
  a.say('fault { type: power-loss, drive: disk, for: 1ms }\nstep 200ms');
  expect([a.holds(), b.holds()]).toEqual([false, false]);
});

it('writes no wrong cylinder of a DD-39 that loses power for an instant among overlapped seeks', async () => {
  const load = { host: 'A', pattern: 'random', writes: 0.5, depth: 6, requests: 120, reserve: 'hold' };
  const scenario = sharedDrive(DD_39, { disk: { cylinders: 3, heads: 2, sectorsPerTrack: 2 }, workloads: { load } });
  delete scenario.drives.disk.b;
  const sound = createSimulation(parseScenario(scenario));
  const selectsNs = [];
  sound.messages$.subscribe(({ type, t }) => type === 'select' && selectsNs.push(t));
  sound.command('step 200ms');
  expect(selectsNs.length).toBeGreaterThan(20);
  for (const t of selectsNs.slice(10, 20)) {
    const faults = [{ type: 'power-loss', drive: 'disk', at: `${t - 2000}ns`, for: '1us' }];
    const { total, violations } = await run({ ...scenario, faults });
    expect([total.requests, violations]).toEqual([120, []]);
  }
});

describe('a DD-29 that loses power, which a DKA:4 then reserves on cylinder 0', () => {
  const load = { host: 'A', pattern: 'sequential', start: 196, sectors: 20, writes: 1, requests: 2, reserve: 'hold' };
  const scenario = sharedDrive(DD_29, { workloads: { load } });

  it.each([
    [false, '1ms', 200_000],
    [true, '1ms', 200_000],
    [true, '100ns', 0],
  ])(
    'is written on no wrong cylinder, whenever that happens (host paused: %s, for %s)',
    (isPaused, length, laterNs) => {
      const sound = createSimulation(parseScenario(scenario));
      const timesNs = [];
      sound.messages$.subscribe(({ type, t }) => (type === 'flags' || type === 'reply') && timesNs.push(t + 1000));
      sound.command('step 1s');
      expect(timesNs.length).toBeGreaterThan(40);
      for (const t of timesNs) {
        const faults = [{ type: 'power-loss', drive: 'disk', at: `${t + laterNs}ns`, for: length }];
        if (isPaused) faults.push({ type: 'host-pause', host: 'A', at: `${t}ns`, for: '300ms' });
        const simulation = createSimulation(parseScenario({ ...scenario, faults }));
        const written = new Set();
        simulation.observations$.subscribe(
          ({ fact }) => fact.type === 'transfer' && fact.op === 'write' && written.add(fact.sector),
        );
        simulation.command('step 20s');
        expect([simulation.result().total.requests, Math.min(...written), written.size], `at ${t}`).toEqual([
          2, 196, 40,
        ]);
      }
    },
  );
});
