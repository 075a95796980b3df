import { describe, expect, it } from 'vitest';
import { run } from '../../support/simulation.js';
import * as m from './rig.js';
import { HDP, IOPB, READ, rig, SEEK, sharedDrive, STATUS, system } from './rig.js';

const DPB = 0x10;
const driveStatus = (xy, mode = 0) => xy.run(STATUS, { mode }).bytes[0x0a];

function isFreeForOther(xy) {
  xy.use('other', 'xy2');
  const isFree = (driveStatus(xy) & DPB) === 0;
  xy.use('bus', 'xy');
  return isFree;
}

describe('a release', () => {
  const workloads = {
    a: { host: 'bus', pattern: 'sequential', start: 5000, sectors: 2, writes: 1, requests: 1 },
    b: { host: 'other', pattern: 'sequential', requests: 1, at: '2s', retryDelay: '100ms', giveUpAfter: '5s' },
  };
  const cut = (atNs, length) => ({ type: 'cable-cut', drive: 'disk', port: 'a', at: `${atNs}ns`, for: length });

  function releaseNs() {
    const xy = rig(sharedDrive({ workloads }, { phase: 0 }));
    const reservations = xy.facts('reservation');
    xy.send('step 1s');
    return reservations().find(({ owner }) => owner === null).t;
  }

  it.each([-500_000, -100, -50, 0, 1, 50, 100])('is not lost in a cut that begins %d ns from it', async (offsetNs) => {
    const faults = [cut(releaseNs() + offsetNs, '1ms')];
    const { workloads: result, violations } = await run(sharedDrive({ workloads, faults }, { phase: 0 }));
    expect([result.b.requests, result.b.busyRejections, violations]).toEqual([1, 0, []]);
  });

  it.each(['host-crash', 'power-loss'])(
    'is made when a cut ends, by a host that came back from %s during it',
    async (type) => {
      const faults = [cut(10e6, '300ms'), { type, host: 'bus', at: '11ms', for: '20ms' }];
      const { workloads: result } = await run(sharedDrive({ workloads, faults }));
      expect([result.b.requests, result.b.busyRejections]).toEqual([1, 0]);
    },
  );
});

describe('a port that is shut out', () => {
  it.each([
    ['a Controller Reset', (xy) => xy.in(5)],
    ['INIT/', (xy) => xy.send('init')],
    ['a Drive Reset', (xy) => (xy.put(IOPB, m.DRIVE_RESET), xy.go())],
    ['a NOP without HDP', (xy) => xy.run(m.NOP)],
    ["its host's loss of power", (xy) => xy.send('fault { type: power-loss, host: other, for: 1ms }')],
  ])("does not disturb the holder's write by %s", (_, act) => {
    const xy = rig(sharedDrive());
    const seeks = xy.facts('seek');
    xy.poke(m.BUFFER, m.pattern(32 * 512));
    xy.put(IOPB, m.WRITE, { mode: HDP, cylinder: 1, count: 32 });
    xy.go();
    xy.send('step 25ms');
    xy.use('other', 'xy2');
    act(xy);
    xy.use('bus', 'xy');
    xy.wait();
    expect([xy.look().stat1, xy.run(READ, { mode: HDP, cylinder: 1, count: 32, data: 0x8000 }).code]).toEqual([5, 0]);
    expect([xy.peek(0x8000, 32 * 512), seeks().length]).toEqual([m.pattern(32 * 512), 1]);
  });
});

describe('a Drive Reset in mid-seek', () => {
  it('starts from where the arm is', () => {
    const xy = rig();
    const seeks = xy.facts('seek');
    xy.put(IOPB, SEEK, { cylinder: 822 });
    xy.go();
    // The full stroke takes 55 ms, and so the arm is nearly there.
    xy.send('step 54ms\ninb 0xEE45');
    const { ms } = xy.run(m.DRIVE_RESET);
    expect(seeks()[1].fromCylinder).toBeGreaterThan(780);
    expect(ms).toBeGreaterThan(52);
    expect(ms).toBeLessThan(55.2);
  });
});

describe('a loss of power', () => {
  it("drops a drive's reservation, and brings it back on cylinder 0", () => {
    const xy = rig(sharedDrive());
    const seeks = xy.facts('seek');
    xy.run(SEEK, { mode: HDP, cylinder: 400 });
    xy.fault({ type: 'power-loss', for: '10ms' });
    expect([xy.run(READ, { mode: HDP }).code, driveStatus(xy, HDP)]).toEqual([0x16, 0xc0]);
    xy.send('step 10ms');
    expect([isFreeForOther(xy), xy.run(READ, { cylinder: 400 }).code]).toEqual([true, 0]);
    expect(seeks().map(({ fromCylinder }) => fromCylinder)).toEqual([0, 0]);
  });

  it("stops a host's 450 at once, and brings it back as at power-up, with its drive still reserved", () => {
    const xy = rig(sharedDrive());
    xy.run(m.SET_SIZE, { head: 1, sector: 9, cylinder: 9 });
    xy.poke(m.BUFFER, [0x55]);
    xy.put(IOPB, READ, { comm: m.IEN, mode: HDP, cylinder: 9, next: IOPB });
    xy.go();
    xy.send('step 1ms');
    // The second loss outlasts the first.
    xy.send('fault { type: power-loss, host: bus, for: 1ms }\nfault { type: power-loss, host: bus, for: 2ms }');
    xy.send('step 200ms');
    expect([xy.look().stat1, xy.peek(m.BUFFER, 1), xy.send('irq xy').irq]).toEqual([0, [0x55], false]);
    expect([m.range(0, 5).map(xy.in), isFreeForOther(xy)]).toEqual([[0, 0, 0, 0, 0], false]);
    // Table 2-8's size for Drive Type 1.
    expect(xy.run(STATUS)).toMatchObject({ head: 4, sector: 31, cylinder: 822 });
  });

  it('makes the driver set the drive size again', async () => {
    const drive = { type: 'fujitsu-2351', driveType: 1 };
    const workloads = { load: { host: 'bus', pattern: 'random', requests: 4, think: '200ms' } };
    const faults = [{ type: 'power-loss', host: 'bus', at: '150ms', for: '1ms' }];
    expect((await run(system({ drive, workloads, faults }))).total).toMatchObject({ requests: 4, failed: 0 });
  });
});

describe.each(['host-crash', 'power-loss', 'host-pause'])('during %s', (type) => {
  it('the driver touches no register', () => {
    const drives = { disk: { type: 'cdc-9762', count: 2, cylinders: 2, a: 'xy' } };
    const workloads = { load: { host: 'bus', pattern: 'random', depth: 3, requests: 99 } };
    const accessesNs = (faults) => {
      const xy = rig(system({ drives, workloads, faults }));
      const times = [];
      xy.simulation.messages$.subscribe(({ type, t }) => type === 'io' && times.push(t));
      xy.send('step 150ms');
      return times;
    };
    // Each fault begins just after an access, while the driver waits for its answer.
    for (const atNs of accessesNs([]).slice(0, 24)) {
      const times = accessesNs([{ type, host: 'bus', at: `${atNs + 1}ns`, for: '1s' }]);
      expect(times.filter((t) => t > atNs + 201)).toEqual([]);
    }
  });
});
