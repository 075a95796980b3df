import { CONTROLLER_TYPES, DRIVE_TYPES } from '../../machines/catalogue.js';

/** Two hosts, A on port a and B on port b of one drive, and a record of what the drive did. */

export const [US, MS, SECOND] = [1e3, 1e6, 1e9];
export const PORTS = ['a', 'b'];
export const DUAL_PORTED = [...DRIVE_TYPES].filter(([, { ports }]) => ports === 2).map(([type]) => type);

/** Every fault has ended by then, and every spindle is up to speed. */
export const SETTLED_NS = 600 * SECOND;
const SOME_GEOMETRY = { cylinders: 200, heads: 4, sectorsPerTrack: 16 };
/** More instants than this are a controller's polling, which repeats itself; its first and last rounds are kept. */
const [MOST_INSTANTS, KEPT_AT_EACH_END] = [400, 20];
/** A gap between messages that is longer than this is a seek, a wait for a sector or a computation. */
const LONG_GAP_NS = 100 * US;

export const hostOf = (port) => port.toUpperCase();
export const otherOf = (port) => (port === 'a' ? 'b' : 'a');

/** `library` is Spindle's own, or that of another build. */
export function rigFor(library, type) {
  const [controller, { host }] = [...CONTROLLER_TYPES].find(([, { drives }]) => drives.includes(type))!;
  const hardware = {
    hosts: { A: { type: host }, B: { type: host } },
    controllers: { ca: { type: controller, host: 'A' }, cb: { type: controller, host: 'B' } },
    drives: { disk: { type, a: 'ca', b: 'cb', ...(DRIVE_TYPES.get(type)!.geometry ? {} : SOME_GEOMETRY) } },
  };
  const [drive] = library.parseScenario(hardware).drives;
  const cylinderSectors = drive.geometry.heads * drive.geometry.sectorsPerTrack;
  return {
    parsed: new Map(),
    library,
    type,
    controller,
    hardware,
    drive,
    cylinderSectors,
    canSteal: DRIVE_TYPES.get(type)!.canSteal,
  };
}

/** A scenario in which each host, once all else is over, reads and writes a sector of its own. */
export function scenarioOf({ hardware, cylinderSectors }, workloads, faults) {
  const afterwards = PORTS.map((port, index) => [
    `after-${port}`,
    {
      host: hostOf(port),
      pattern: 'update',
      start: 3 * cylinderSectors + index,
      span: 1,
      requests: 1,
      retryDelay: '20ms',
      at: `${SETTLED_NS}ns`,
    },
  ]);
  return { ...hardware, workloads: { ...workloads, ...Object.fromEntries(afterwards) }, faults };
}

/** Cases of one group differ only in when things begin, so each shape of scenario is parsed once. */
function parsedOnce({ library, parsed }, written) {
  const shape = JSON.stringify(written, (key, value) => (key === 'at' ? undefined : value));
  if (!parsed.has(shape)) parsed.set(shape, library.parseScenario(written));
  const scenario = parsed.get(shape);
  const timed = (spec, { at }) => ({ ...spec, atNs: parseInt(at) });
  return {
    ...scenario,
    workloads: scenario.workloads.map((spec) => timed(spec, written.workloads[spec.name])),
    faults: scenario.faults.map((spec, index) => timed(spec, written.faults[index])),
  };
}

/** One simulation, with the checks that hold whatever the hosts do. */
export class Run {
  readonly problems: string[] = [];
  readonly messages = [];
  readonly simulation;
  private readonly observed = [];

  private holdersCheckedAt = 0;

  constructor(rig, scenario) {
    this.simulation = rig.library.createSimulation(parsedOnce(rig, scenario));
    this.simulation.violations$.subscribe(({ kind }) =>
      this.expect(kind === 'starvation', `the checkers found ${kind}`),
    );
    this.simulation.observations$.subscribe(({ t, actor, request, fact }) =>
      this.observed.push({ t, actor, request, ...fact }),
    );
    this.simulation.messages$.subscribe(({ t, from, to }) => this.messages.push({ t, from, to }));
  }

  facts(...types) {
    return this.observed.filter(({ type }) => types.includes(type));
  }

  platter(sector) {
    return this.simulation.installation.drives.get('disk').userSector(sector);
  }

  expect(holds, problem) {
    if (!holds && !this.problems.includes(problem)) this.problems.push(problem);
  }

  /** Runs the next instant's events, or else moves on to `limitNs`. */
  advance(limitNs) {
    const { simulation } = this;
    const nextNs = Math.min(simulation.installation.network.nextTimeNs() + 1, limitNs);
    if (nextNs > simulation.now) simulation.step(nextNs - simulation.now);
    if (this.holdersCheckedAt === this.observed.length) return;
    this.holdersCheckedAt = this.observed.length;
    const holders = simulation
      .charts('disk')
      .filter(({ machineId, state }) => machineId === 'port' && state === 'reserved');
    this.expect(holders.length < 2, 'both ports hold the drive');
  }

  settle() {
    this.simulation.step(SETTLED_NS - this.simulation.now);
  }

  ownerAt(timeNs) {
    return this.facts('reservation').findLast(({ t }) => t <= timeNs)?.owner ?? null;
  }

  ownedDuring(port, fromNs, toNs) {
    const taken = this.facts('reservation').some(({ t, owner }) => owner === port && t >= fromNs && t <= toNs);
    return taken || this.ownerAt(fromNs) === port;
  }

  /** `stealing` are the ports that asked to take the drive by force. */
  checkHolders(stealing) {
    let owner = null;
    for (const fact of this.facts('reservation', 'transfer')) {
      if (fact.type === 'transfer') {
        this.expect(fact.op === 'read' || fact.port === owner, `port ${fact.port} wrote without holding the drive`);
        continue;
      }
      const isTaken = owner !== null && fact.owner !== null && fact.owner !== owner;
      this.expect(!isTaken || stealing.includes(fact.owner), `port ${fact.owner} took a held drive without a steal`);
      owner = fact.owner;
    }
  }

  /** Lets both hosts' last workloads run, and closes the simulation. */
  finish() {
    this.simulation.step(SETTLED_NS);
    for (const port of PORTS) {
      const last = this.facts('request').findLast(({ workload }) => workload === `after-${port}`);
      const isServed = last?.op === 'write' && last.failure === null;
      this.expect(isServed, `${hostOf(port)} was not served afterwards (${last?.failure ?? 'no end'})`);
    }
    this.simulation.close();
    return this.problems;
  }

  /** Just ahead of each of A's messages in a span of time, inside each long gap between them, and inside each transfer. */
  instants(fromNs, toNs) {
    const isOfA = ({ from, to }) => from === 'ca' || to === 'ca';
    const times = this.messages.filter(isOfA).map(({ t }) => t);
    const inGaps = times.flatMap((t, i) =>
      i > 0 && t - times[i - 1] > LONG_GAP_NS ? [times[i - 1] + 1, (t + times[i - 1]) / 2] : [],
    );
    const inTransfers = this.facts('transfer').flatMap(({ t, port, transferNs }) =>
      port === 'a' ? [t - transferNs / 2] : [],
    );
    const all = [
      ...times,
      ...inGaps,
      ...inTransfers,
      ...times
        .filter((t) => t <= toNs)
        .slice(-1)
        .map((t) => t + 1),
    ];
    const instants = [...new Set(all.map(Math.round))]
      .filter((t) => t >= fromNs && t <= toNs + 1)
      .sort((a, b) => a - b);
    if (instants.length <= MOST_INSTANTS) return instants;
    return [...instants.slice(0, KEPT_AT_EACH_END), ...instants.slice(-KEPT_AT_EACH_END)];
  }
}
