import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseScenario, scenarioDocument, simulate, sweep } from '../../../index.js';
import { withChanges } from '../../../services/scenario/changes.js';
import { scratch } from '../../support/cli.js';
import { deterministic, example } from '../../support/simulation.js';

const TEXT = `
duration: 300ms
hosts: { iop: { type: cray-iop } }
controllers: { dcu: { type: dcu-5, count: auto, host: iop } }
drives: { disk: { type: dd-49, count: 3, a: dcu } }
uplinks: { memory: { rate: 10MB/s, hosts: iop } }
workloads:
  load: { host: iop, pattern: random, totalRate: 90 }
  scan: { host: iop, drives: disk0, pattern: sequential, sectors: 4 }
`;
const scenario = parseScenario(TEXT);
const each = (list, change) => ({ [list]: scenario[list].map((item, index) => ({ ...item, ...change(item, index) })) });
const crash = { type: 'host-crash', target: 'iop', atNs: 100_000_001, forNs: 5e7, options: {} };

/** Changes to the object, and the overrides that say the same. */
const WRITABLE = [
  [{ seed: 5 }, ['seed=5']],
  [{ durationNs: 2e8, warmupNs: 1500 }, ['duration=200ms', 'warmup=1500ns']],
  [{ faults: [crash] }, ['faults=[{ type: host-crash, host: iop, at: 100000001ns, for: 50ms }]']],
  [{ workloads: scenario.workloads.slice(1) }, ['workloads.load=null']],
  [{ uplinks: [], expect: ['seed > 1'] }, ['uplinks=null', 'expect=[seed > 1]']],
  [each('drives', () => ({ rpm: 5400 })), ['drives.disk.rpm=5400']],
  [each('hosts', () => ({ interruptCostNs: 5000 })), ['hosts.iop.interruptCost=5us']],
  [each('uplinks', () => ({ bitsPerSecond: 12_500_000 })), ['uplinks.memory.rate=12.5Mbit/s']],
  [each('workloads', ({ rate }) => (rate ? { rate: 7 } : {})), ['workloads.load.totalRate=21']],
  [
    { workloads: [...scenario.workloads, { ...scenario.workloads[1], name: 'write', writes: 1 }] },
    ['workloads.write={ host: iop, drives: disk0, pattern: sequential, sectors: 4, writes: 1 }'],
  ],
];
const ONE_SLOW_DRIVE = each('drives', (_, index) => (index === 1 ? { rpm: 1800 } : {}));
const resultOf = async (given, options) => deterministic(await simulate(given, options));

describe('a scenario that a program has changed', () => {
  it.each(WRITABLE)('runs, is swept and is written back as its overrides would be: %#', async (changes, set) => {
    const [changed, expected] = [{ ...scenario, ...changes }, await resultOf(parseScenario(TEXT, { set }))];
    expect(expected).not.toEqual(await resultOf(scenario));
    expect(await resultOf(changed)).toEqual(expected);
    expect(await resultOf(parseScenario(scenarioDocument(changed)))).toEqual(expected);
    expect(deterministic((await sweep(changed)).runs[0].result)).toEqual(expected);
  });

  it('is what workers run, even where no key can say it, and where it was changed in place', async () => {
    const changed = { ...structuredClone(scenario), ...ONE_SLOW_DRIVE, seed: 5, faults: [crash] };
    changed.workloads[0].streams[2].extents[0].span = 100;
    const expected = await resultOf(changed);
    expect(await resultOf(changed, { workers: 2, placement: 'spread' })).toEqual(expected);
    const { runs } = await sweep(changed, { workers: 1, seeds: 2 });
    expect(runs.map(({ result }) => deterministic(result))).toEqual([
      expected,
      await resultOf({ ...changed, seed: 6 }),
    ]);
  });

  it('is never swept or written with a change dropped', async () => {
    const changed = { ...scenario, ...ONE_SLOW_DRIVE };
    expect(() => scenarioDocument(changed)).toThrow('scenario.drives[1].rpm has a value that no key');
    await expect(sweep(changed, { vary: ['drives.disk.rpm=5400'] })).rejects.toThrow('was changed on the object');
  });

  it('has a key of its own in a sweep record', async () => {
    const out = join(scratch(), 'runs.jsonl');
    const digestOf = async (changes) => (await sweep({ ...scenario, ...changes }, { out })).runs[0].result.digest;
    expect(await digestOf(ONE_SLOW_DRIVE)).not.toBe(await digestOf({}));
  });

  it("keeps a program's keys as they were written", () => {
    const lease = example('lease.yaml');
    expect(scenarioDocument({ ...lease, seed: 77 })).toEqual({ ...lease.source.document, seed: 77 });
  });

  it('cannot make a worker read a file that it was not sent', () => {
    for (const change of [
      [['drives', 0, 'image'], 'other.img'],
      [['drives'], [{ image: 'other.img' }]],
      [['source', 'files'], []],
    ])
      expect(() => withChanges(scenario, [change])).toThrow('cannot be sent to a worker');
  });
});
