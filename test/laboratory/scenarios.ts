import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { createSimulation, parseScenario } from '../../index.js';
import { CONTROLLER_TYPES, DRIVE_TYPES, HOST_TYPES } from '../../machines/catalogue.js';

/** Draws small scenarios, dense in contention and faults, for any controller in the catalogue. */

/** Long after every fault and every other workload has ended. */
const AFTERWARDS = '1h';
const SPAN = 24;
/** It has as many requests as a workload may ask for. */
const TRACE = fileURLToPath(new URL('overlapping.spc', import.meta.url));
const SOME_GEOMETRY = { cylinders: 200, heads: 4, sectorsPerTrack: 16 };

const among = fc.constantFrom;
const whole = (min, max) => fc.integer({ min, max });
const us = (min, max) => whole(min, max).map((value) => `${value}us`);
const someOf = (keys) => fc.record(keys, { requiredKeys: [], noNullPrototype: true });

function layoutsOf(controller, drive) {
  const dual = drive.ports === 2;
  return [
    'single',
    ...(dual ? ['two hosts', 'two hosts'] : []),
    ...(dual && HOST_TYPES.get(controller.host).maxControllers > 1 ? ['two paths'] : []),
    ...(controller.secondHost ? ['second host'] : []),
  ];
}

function hardwareOf(type, driveType, layout, count) {
  const { host, secondHost } = CONTROLLER_TYPES.get(type);
  const dual = layout === 'two hosts' || layout === 'two paths';
  const geometry = DRIVE_TYPES.get(driveType).geometry ? {} : SOME_GEOMETRY;
  return {
    hosts: {
      h0: { type: host },
      ...(layout === 'two hosts' && { h1: { type: host } }),
      ...(layout === 'second host' && { h1: { type: secondHost.type } }),
    },
    controllers: {
      c0: { type, host: 'h0', ...(layout === 'second host' && { [secondHost.key]: 'h1' }) },
      ...(dual && { c1: { type, host: layout === 'two hosts' ? 'h1' : 'h0' } }),
    },
    drives: { d: { type: driveType, count, a: 'c0', ...(dual && { b: 'c1' }), ...geometry } },
  };
}

function workloadFor({ hosts, layout, count, drive, start }) {
  const policies = someOf({
    at: us(0, 50_000),
    schedule: among('fifo', 'sstf', 'look'),
    reserve: among('request', 'hold', 2, ...(layout === 'second host' ? [] : ['transaction', 'transaction'])),
    priority: whole(0, 1),
    yield: among('0s', '8ms'),
    onBusy: among('retry', 'backoff', 'fail', ...(drive.canSteal ? ['steal', 'steal'] : [])),
    stealAfter: among('0s', '30ms', '200ms'),
    pathTimeout: among('1ms', '500ms'),
    ...(layout === 'two paths' && { path: among('a', 'b', 'balance', 'failover') }),
  });
  const loop = fc.oneof(someOf({ depth: whole(1, 3), think: us(0, 20_000) }), fc.record({ rate: among(10, 200) }));
  const plain = { pattern: among('sequential', 'random', 'hotspot'), writes: among(0, 0.5, 1) };
  const shape = fc.oneof(
    fc.record(plain),
    fc.record({ ...plain, stripe: whole(1, 4) }),
    fc.record({ pattern: among('update'), compute: among('0s', '2ms', '40ms') }),
    fc.record({ pattern: among('trace'), file: among(TRACE), fit: among('wrap', 'scale') }),
    ...(count > 1 ? [fc.record({ pattern: among('copy'), drives: among(['d0', 'd1'], ['d1', 'd0']) })] : []),
  );
  const base = fc.record({
    host: among(...hosts),
    sectors: among(1, 2, 5, 12),
    span: among(SPAN, SPAN, 2000),
    requests: whole(1, 8),
    retryDelay: among('7ms', '20ms'),
    giveUpAfter: among('1s', '150ms'),
  });
  return fc.tuple(base, shape, loop, policies).map((parts) => Object.assign({ start }, ...parts));
}

function faultFor({ hosts, layout, count, drive, start }) {
  const on = { drive: whole(0, count - 1).map((index) => `d${index}`) };
  const sector = whole(start, start + SPAN - 1);
  const dual = layout === 'two hosts' || layout === 'two paths';
  const kind = fc.oneof(
    fc.record({ type: among('host-crash', 'host-pause', 'power-loss'), host: among(...hosts) }),
    fc.record({ type: among('cable-cut'), ...on, port: dual ? among('a', 'b') : among('a') }),
    fc.record({ type: among('not-ready', 'write-protect', 'power-loss'), ...on }),
    fc.record({ type: among('seek-error'), ...on, count: whole(1, 3) }),
    fc.record({ type: among('bad-id'), ...on, sector }),
    fc.record({
      type: among('flaw'),
      ...on,
      sector,
      offset: whole(0, drive.sectorBytes - 1),
      // Four bits, which every code corrects or at least detects.
      xor: whole(1, 15).map((bits) => [bits]),
      reads: among(1, 2, 1000),
    }),
  );
  // A host may take a second to start.
  const at = fc.oneof(us(0, 300_000), us(0, 1_500_000));
  const lasting = fc.option(fc.oneof(us(1, 20_000), us(1, 2_000_000)), { nil: undefined, freq: 8 });
  return fc.tuple(kind, at, lasting).map(([fault, at, lasts]) => ({ ...fault, at, ...(lasts && { for: lasts }) }));
}

/** Moves each fault onto some message of the faultless run, since times drawn blindly miss the short exchanges. */
function aimFaults(scenario) {
  if (scenario.faults.length === 0 || scenario.seed % 3 === 0) return scenario;
  const simulation = createSimulation(parseScenario({ ...scenario, faults: [] }));
  const times = [];
  simulation.messages$.subscribe(({ t }) => times.push(t));
  simulation.step('1200ms');
  simulation.close();
  const aim = (at) => `${(times[parseInt(at) % times.length] ?? 0) + (scenario.seed % 2)}ns`;
  return { ...scenario, faults: scenario.faults.map((fault) => ({ ...fault, at: aim(fault.at) })) };
}

/** Its workloads are `w0` and so on; and `after-HOST`, which uses every drive when all else is over. */
export function scenarios(type) {
  const controller = CONTROLLER_TYPES.get(type);
  const wirings = controller.drives.flatMap((name) =>
    layoutsOf(controller, DRIVE_TYPES.get(name)).map((layout) => [name, layout]),
  );
  return fc.tuple(among(...wirings), whole(1, Math.min(controller.slots, 3))).chain(([[driveType, layout], count]) => {
    const hardware = hardwareOf(type, driveType, layout, count);
    const [hosts, drive] = [Object.keys(hardware.hosts), DRIVE_TYPES.get(driveType)];
    const start = drive.firstWorkloadSector ?? 0;
    const setting = { hosts, layout, count, drive, start };
    const after = {
      pattern: 'sequential',
      start,
      sectors: SPAN / 2,
      requests: 2,
      retryDelay: '20ms',
      giveUpAfter: '2s',
    };
    const afterwards = hosts.map((host, i) => [`after-${host}`, { host, ...after, at: i === 0 ? AFTERWARDS : '2h' }]);
    return fc
      .record({
        seed: whole(0, 1000),
        workloads: fc.array(workloadFor(setting), { minLength: 1, maxLength: 3 }),
        // Two flaws in one sector would not be one short burst.
        faults: fc.uniqueArray(faultFor(setting), {
          maxLength: 4,
          selector: (f) => (f.type === 'flaw' ? f.sector : f),
        }),
      })
      .map(({ seed, workloads, faults }) => ({
        seed,
        starvationAfter: '500ms',
        ...hardware,
        workloads: Object.fromEntries([...workloads.map((workload, i) => [`w${i}`, workload]), ...afterwards]),
        faults,
      }))
      .map(aimFaults);
  });
}

/** Every slot of one controller has a drive, and all begin long transfers at once, with no patience. */
export function crowded(type) {
  const { drives, slots } = CONTROLLER_TYPES.get(type);
  const load = { host: 'h0', pattern: 'random', sectors: 400, writes: 0.5, requests: 2, pathTimeout: '1ms' };
  return { ...hardwareOf(type, drives[0], 'single', slots), workloads: { load } };
}
