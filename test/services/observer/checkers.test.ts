import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { machines, simulate } from '../../../index.js';
import { DRIVE_TYPES } from '../../../machines/catalogue.js';
import { Media } from '../../../machines/common/drive/media.js';
import { STAND_IN_48_BURST_7 } from '../../../shared/ecc/index.js';
import { kindsOf, MS, SECOND, twoHosts, watch } from '../../support/laboratory.js';
import { example, oneDrive, run } from '../../support/simulation.js';

// Test files share their modules, and these charts must not have been compiled by another.
vi.hoisted(() => vi.resetModules());

/** Gives what swaps one guard or action of a chart for the length of a test. Charts are compiled at first use, so call it early. */
function breakable(machine, kind, name) {
  const implementations = machines[machine].implementations[kind];
  const sound = implementations[name];
  let current = sound;
  implementations[name] = (...args) => current(...args);
  return (broken) => {
    current = (...args) => broken(sound, ...args);
    onTestFinished(() => void (current = sound));
  };
}

const breakStore = breakable('cray-iop-local-memory', 'actions', 'store');
const breakRelease = breakable('port', 'actions', 'release');
const breakFailing = breakable('drive-queue', 'guards', 'failsWhenBusy');

/** Makes the DD-49 two whole drives on one set of platters, so that neither port knows of the other. */
function breakInterlock() {
  const sound = DRIVE_TYPES.get('dd-49');
  const half = (actor, own) => ({
    name: actor.name,
    port: (name) => actor.port(name),
    mailbox: (name) => actor.mailbox(own + name),
    chart: (name, ...rest) => actor.chart(own + name, ...rest),
    listen: (port, to) => port === own && actor.listen(port, to),
  });
  const build = (actor, ...rest) => ['a', 'b'].map((port) => sound.build(half(actor, port), ...rest))[0];
  DRIVE_TYPES.set('dd-49', { ...sound, build });
  onTestFinished(() => void DRIVE_TYPES.set('dd-49', sound));
}

function breakMedia(method, broken) {
  const spy = vi.spyOn(Media.prototype, method).mockImplementation(broken);
  onTestFinished(() => spy.mockRestore());
}

const both = (workload, options = {}) =>
  twoHosts({ e: { host: 'east', ...workload }, w: { host: 'west', ...workload } }, options);

describe('corruption', () => {
  const mixed = { pattern: 'random', span: 20, sectors: 2, writes: 0.5, requests: 60 };
  const flawed = (xor) =>
    oneDrive({ pattern: 'sequential', requests: 3 }, { faults: [{ type: 'flaw', drive: 'disk', sector: 1, xor }] });

  it("fires on a flaw that is a multiple of the code's generator, and not on one that the code corrects", async () => {
    // Each of the four channels takes one nibble of a parcel.
    const xor = [...STAND_IN_48_BURST_7.generator.toString(16)].flatMap((digit) =>
      Array(2).fill(parseInt(digit, 16) * 0x11),
    );
    const { violations } = await run(flawed(xor));
    expect(violations).toMatchObject([{ kind: 'corruption', actors: ['iop', 'disk'], requests: [2] }]);
    expect(violations[0].message).toMatch(/request 2 of iop read sector 1 of disk/);
    expect(await run(flawed([0x70]))).toMatchObject({ violations: [], total: { corrected: 1 } });
  });

  it('catches a memory that drops some of what it is sent', async () => {
    expect((await run(both(mixed))).violations).toEqual([]);
    let stores = 0;
    breakStore((sound, ...args) => ++stores % 10 > 0 && sound(...args));
    expect(kindsOf(await run(both(mixed)))).toEqual(['corruption']);
  });

  it('allows either outcome of a write that was cut short, however many follow it', async () => {
    const scenario = oneDrive({ pattern: 'sequential', span: 42, sectors: 42, writes: 1, requests: 20 });
    scenario.workloads.check = { host: 'iop', pattern: 'sequential', sectors: 42, at: '1min', requests: 1 };
    scenario.faults = [
      { type: 'host-crash', host: 'iop', at: '25ms', for: '100ms' },
      { type: 'write-protect', drive: 'disk', at: '100ms' },
    ];
    const { workloads, violations } = await run(scenario);
    expect([workloads.load.failed, workloads.check.reads, violations]).toEqual([20, 1, []]);
  });

  /** A write is stopped part of the way through; later it is read. */
  function cutShort(shareOfSector) {
    const scenario = oneDrive({ pattern: 'sequential', start: 20, writes: 1, requests: 1, giveUpAfter: '100ms' });
    const [{ t, transferNs }] = watch(scenario).facts('transfer');
    scenario.workloads.check = { host: 'iop', pattern: 'sequential', start: 20, at: '1min', requests: 1 };
    const at = `${Math.round(t - (1 - shareOfSector) * transferNs)}ns`;
    return { ...scenario, faults: [{ type: 'power-loss', host: 'iop', at, for: '1s' }] };
  }

  it.each([
    ['before its sector', -1, 1],
    ['in its sector', 0.5, 0],
    ['after its sector', 1.001, 1],
  ])('is quiet on a write that stops %s', async (_, share, reads) => {
    const { workloads, violations } = await run(cutShort(share));
    expect([workloads.load.failed, workloads.check.reads, violations]).toEqual([1, reads, []]);
  });

  it('catches a drive that gives a torn sector as good', async () => {
    breakMedia('tear', () => undefined);
    const { violations } = await run(cutShort(0.5));
    expect(violations).toMatchObject([{ kind: 'corruption', message: expect.stringMatching(/a write had torn it/) }]);
  });

  it('catches a drive that loses a failed write which it had recorded', async () => {
    breakMedia('write', () => undefined);
    expect(kindsOf(await run(cutShort(1.001)))).toEqual(['corruption']);
  });
});

describe('exclusion', () => {
  it('catches a drive whose ports have no interlock', async () => {
    const scenario = both({ pattern: 'sequential', sectors: 42, requests: 4 });
    expect((await run(scenario)).violations).toEqual([]);
    breakInterlock();
    const { violations, violationCounts } = await run(scenario);
    expect(violationCounts.exclusion).toBeGreaterThanOrEqual(4 * 42);
    expect(violations).toHaveLength(100);
    expect(violations[0]).toMatchObject({ kind: 'exclusion', actors: ['disk'], requests: [1, 2] });
  });
});

describe('lost-update', () => {
  const update = { pattern: 'update', span: 1, requests: 1, compute: '100ms' };

  it('tells who read, who wrote in between, and who wrote over it', async () => {
    const { violations } = await run(both(update));
    expect(violations).toMatchObject([{ kind: 'lost-update', actors: ['east', 'west', 'disk'], requests: [2, 3, 4] }]);
    expect(violations[0].message).toMatch(
      /^w on west read sector 0 of disk at .* Request 3 of east wrote it .* request 4/,
    );
  });

  it('is quiet under a transaction, or where the sectors differ', async () => {
    expect((await run(both({ ...update, requests: 20, reserve: 'transaction' }))).violations).toEqual([]);
    const apart = both({ ...update, requests: 20 });
    apart.workloads.w.start = 1;
    expect((await run(apart)).violations).toEqual([]);
  });

  it('goes by the order on the platter, not by when a slow host hears of its write', async () => {
    const safe = { pattern: 'update', span: 1, requests: 1, reserve: 'transaction' };
    const scenario = twoHosts({ e: { host: 'east', ...safe } });
    scenario.hosts.east.interruptLatency = '50ms';
    const writtenNs = watch(scenario).facts('transfer').at(-1).t;
    scenario.workloads.w = { host: 'west', ...safe, at: `${writtenNs + MS}ns`, onBusy: 'steal', stealAfter: '0s' };
    const { requests, result } = watch(scenario);
    expect(requests.map(({ workload, op }) => workload + op).slice(0, 2)).toEqual(['eread', 'wread']);
    expect([result.total.requests, result.violations]).toEqual([4, []]);
  });

  it('fires within one host that holds the drive but overlaps its updates', async () => {
    expect(kindsOf(await run(oneDrive({ ...update, requests: 2, depth: 2 })))).toEqual(['lost-update']);
  });

  it('catches a drive that grants both ports their transactions', async () => {
    breakInterlock();
    expect(kindsOf(await run(both({ ...update, reserve: 'transaction' })))).toContain('lost-update');
  });
});

describe('deadlock', () => {
  function crossing(keys = {}) {
    const copy = {
      pattern: 'copy',
      requests: 1,
      reserve: 'transaction',
      giveUpAfter: '2s',
      retryDelay: '20ms',
      ...keys,
    };
    const workloads = {
      e: { host: 'east', ...copy, drives: ['disk0', 'disk1'] },
      w: { host: 'west', ...copy, drives: ['disk1', 'disk0'] },
    };
    return twoHosts(workloads, { drive: { count: 2 } });
  }

  it.each(['transaction', 'hold'])(
    'fires once on opposite copies under %s, and the run still ends',
    async (reserve) => {
      const { violations, total, virtualNs } = await run(crossing({ reserve }));
      const actors = ['east', 'west', 'disk0', 'disk1'];
      expect(violations).toMatchObject([{ kind: 'deadlock', actors, requests: [3, 4] }]);
      expect(violations[0].message).toMatch(/east has held disk0 since .* request 3 .* west has held disk1 since/);
      expect(total.failed).toBeGreaterThan(0);
      expect(virtualNs).toBeLessThan(2.1 * SECOND);
    },
  );

  it('finds a circle of three', async () => {
    const members = [0, 1, 2];
    const each = (entry) => Object.fromEntries(members.map((i) => entry(i, (i + 1) % 3)));
    const copy = { pattern: 'copy', requests: 1, reserve: 'transaction', giveUpAfter: '200ms' };
    const { violations } = await run({
      hosts: { iop: { type: 'cray-iop', count: 3 } },
      controllers: { dcu: { type: 'dcu-5', host: 'iop', count: 3 } },
      drives: each((i, next) => [`d${i}`, { type: 'dd-49', a: `dcu${i}`, b: `dcu${next}` }]),
      workloads: each((i, next) => [`w${i}`, { host: `iop${next}`, drives: [`d${i}`, `d${next}`], ...copy }]),
    });
    expect(violations).toMatchObject([{ kind: 'deadlock', actors: ['iop0', 'iop1', 'iop2', 'd0', 'd1', 'd2'] }]);
  });

  it.each([{ reserve: 'request' }, { onBusy: 'steal' }, { onBusy: 'fail' }, { reserve: 3, depth: 4 }])(
    'is quiet with %j',
    async (cure) => {
      expect((await run(crossing({ ...cure, requests: 6 }))).violations).toEqual([]);
    },
  );

  it('is quiet where both hosts take the drives in one order', async () => {
    const scenario = crossing({ requests: 10, think: '30ms' });
    scenario.workloads.w.drives = scenario.workloads.e.drives;
    expect(await run(scenario)).toMatchObject({ violations: [], total: { requests: 40 } });
  });

  it('catches a host that waits although it was told to fail', async () => {
    breakFailing(() => false);
    expect(kindsOf(await run(crossing({ onBusy: 'fail' })))).toEqual(['deadlock']);
  });
});

describe('livelock', () => {
  // 672 sectors are two cylinders, which take over 16 revolutions, 267 ms.
  const long = { pattern: 'sequential', sectors: 672, onBusy: 'steal', stealAfter: '100ms' };
  const options = { duration: '3s', starvationAfter: '1s' };

  it('fires once for each request that is robbed again and again, and names stealAfter', async () => {
    const { violations, total } = await run(both(long, options));
    expect([total.requests, violations.map(({ kind, requests }) => [kind, requests[0]]).sort()]).toEqual([
      0,
      [
        ['livelock', 1],
        ['livelock', 2],
      ],
    ]);
    // The first robbery is at 100 ms, and each host is robbed every 200 ms.
    expect(violations[0].t / MS).toBeGreaterThanOrEqual(1100);
    expect(violations[0].t / MS).toBeLessThan(1320);
    expect(violations[0].message).toMatch(/robbed of disk 6 times .* stealAfter .* e on east after 100 ms/);
  });

  it('is quiet where requests finish between steals', async () => {
    const { violations, total } = await run(both({ ...long, stealAfter: '400ms' }, options));
    expect([violations, total.steals > 0]).toEqual([[], true]);
  });

  it('is quiet on two chance robberies far apart', async () => {
    const w = { host: 'west', ...long, sectors: 1, at: '10ms', requests: 2, think: '1200ms' };
    const { violations, total } = await run(
      twoHosts(
        { e: { host: 'east', pattern: 'sequential', sectors: 4000, requests: 1 }, w },
        { starvationAfter: '1s' },
      ),
    );
    expect([violations, total.steals]).toEqual([[], 2]);
  });
});

describe('starvation', () => {
  const storyWith = async (fault) => {
    const e = { host: 'east', pattern: 'random', requests: 1, reserve: 'hold' };
    const w = { host: 'west', pattern: 'random', requests: 1, at: '100ms', retryDelay: '50ms' };
    return (await run(twoHosts({ e, w }, { duration: '6s', faults: [{ at: '1s', ...fault }] }))).violations[0];
  };

  it("blames the waiter's own cut cable, and not the other host", async () => {
    const { actors, message } = await storyWith({ type: 'cable-cut', drive: 'disk', port: 'b' });
    expect(actors).toEqual(['west', 'disk']);
    expect(message).toMatch(/Its own cable, to port b, has been cut since 1 s/);
    expect(message).not.toMatch(/east/);
  });

  it.each([
    [
      { type: 'cable-cut', drive: 'disk', port: 'a' },
      'The cable to port a has been cut since 1 s, so the drive cannot be released',
    ],
    [{ type: 'cable-cut', drive: 'disk', port: 'a', for: '1s' }, 'The cable to port a was cut from 1 s to 2 s.'],
    [{ type: 'host-crash', host: 'east' }, 'east crashed at 1 s, so'],
    [{ type: 'host-pause', host: 'east' }, 'east has been paused since 1 s, so'],
    [{ type: 'power-loss', host: 'east' }, 'east has been without power since 1 s, so'],
  ])("names the holder's %j", async (fault, words) => {
    expect((await storyWith(fault)).message).toContain(words);
  });

  const study = (...set) => simulate(example('dual-port.yaml', { set: ['duration=2s', 'starvationAfter=1s', ...set] }));

  it('fires when a host takes the drive again before the other can ask, and not when it yields', async () => {
    // The drive is free for 10 µs at a time, which asking every millisecond would now and then hit.
    const { violations } = await study('workloads.batch.yield=0s', 'workloads.query.retryDelay=70ms');
    expect(violations).toMatchObject([{ kind: 'starvation', actors: ['iop1', 'iop0', 'disk'] }]);
    expect(violations[0].message).toMatch(/Request 2 of query on iop1 has waited 1 s .* took it again \d+ times/);
    expect((await study()).violations).toEqual([]);
  });

  it('fires at the limit, even when nothing happens then', async () => {
    const e = { host: 'east', pattern: 'random', requests: 1, reserve: 'hold' };
    const w = { host: 'west', pattern: 'random', requests: 1, at: '1s', retryDelay: '1min' };
    expect(watch(twoHosts({ e, w }), '6s').result.violations).toEqual([]);
    for (const duration of ['6001ms', undefined]) {
      const { violations } = await run(twoHosts({ e, w }, { duration }));
      expect(violations.map(({ t, requests }) => [Math.round(t / MS), requests])).toEqual([[6000, [2, 1]]]);
    }
  });

  it('catches a port that ignores a release', async () => {
    breakRelease(() => false);
    expect(kindsOf(await study())).toEqual(['starvation']);
  });
});
