import type { FaultSpec } from '../../../machines/common/spec.js';
import { MS, SECOND, US } from '../../../shared/sim/time.js';
import type { Chooser } from './chooser.js';
import type { Moment } from './moments.js';
import type { FaultForm, HostPath, Targets } from './targets.js';

/** The time in which a search has to act. */
export interface Horizon {
  /** When the scenario as given last did anything. */
  readonly activeNs: number;
  readonly durationNs: number | null;
}

/** How often each type of moment is aimed at. Only writes change what outlasts a fault, so they get most. */
const MOMENT_WEIGHTS: Record<Moment['type'], number> = {
  write: 5,
  sector: 5,
  written: 3,
  note: 4,
  read: 1.5,
  reserved: 1,
  released: 0.5,
  boot: 0.5,
};

const SHORTEST_NS = 200 * US;
/** With no duration to go by, a fault must still be able to outlast a timeout or a lease. */
const LEAST_ROOM_NS = 5 * SECOND;
const NEVER_ENDING = 0.03;
/** The rest of the time that remains is for recovery. */
const ROOM_SHARE = 0.8;

/** A host keeps at least half of its time, so that it gets to do its work. */
export function latestStartNs({ durationNs, activeNs }: Horizon, { movable }: Targets, host: string): number {
  return durationNs === null ? Math.max(activeNs, SECOND) : Math.floor((durationNs - (movable.get(host) ?? 0)) / 2);
}

export function momentWeight(type: Moment['type']): number {
  return MOMENT_WEIGHTS[type];
}

/** Only what stops the hardware can tear a sector; elsewhere it is the host's software that has something to lose. */
export function suitability({ type, onHost, hasRivals }: FaultForm, moment: Moment): number {
  if (moment.type === 'sector') return type === 'host-pause' || type === 'host-crash' ? 0.3 : onHost ? 5 : 1.5;
  if (type === 'host-pause') return !hasRivals ? 1 : moment.type === 'write' ? 10 : 4;
  return type === 'host-crash' ? 3 : onHost ? 2 : 1;
}

/** Makes faults: at random, or at the moments of an earlier run. */
export class FaultMaker {
  constructor(
    private readonly targets: Targets,
    private readonly horizon: Horizon,
    private readonly choose: Chooser,
  ) {}

  uniform(activeNs: number): FaultSpec {
    const { choose } = this;
    const form = choose.oneOf(choose.group(this.targets.forms, ({ type }) => type));
    const atNs = choose.below(Math.min(activeNs + 1, (this.horizon.durationNs ?? Infinity) * 0.95));
    return this.fault(form, choose.oneOf(form.paths), atNs, undefined);
  }

  /** Each type of moment has its share, and so may each step or sector, so that what happens once is not passed over. */
  moment(moments: readonly Moment[]): Moment {
    const { choose } = this;
    const type = choose.weighted([...new Set(moments.map((each) => each.type))], momentWeight);
    let some = moments.filter((each) => each.type === type);
    if (choose.chance(0.6)) some = choose.group(some, ({ step }) => step);
    if (choose.chance(0.3)) some = choose.group(some, ({ sector }) => sector);
    // The earlier of two leaves more time for recovery.
    return some[Math.min(choose.below(some.length), choose.chance(0.5) ? choose.below(some.length) : Infinity)];
  }

  /** A fault runs before all else of its instant, so it must come at least 1 ns after what it is to follow. */
  private instantIn({ type, t, lengthNs }: Moment): number {
    const { choose } = this;
    if (type === 'sector' || choose.chance(type === 'write' ? 0.2 : 0.4)) return t + 1 + choose.below(lengthNs);
    return choose.chance(0.1) ? Math.max(t - choose.below(2) * choose.logUniform(US, MS), 0) : t + 1;
  }

  /** On the host that acts at that moment, or on the drive or the cable that it is using. */
  at(moment: Moment, forms = this.targets.forms): FaultSpec {
    const atNs = this.instantIn(moment);
    const form = this.choose.weighted(forms, (each) => suitability(each, moment));
    const isAimed = ({ host, drive, port }: HostPath): boolean =>
      host === moment.host && (moment.drive ?? drive.name) === drive.name && (moment.port ?? port) === port;
    const aimed = form.paths.filter(isAimed);
    return this.fault(form, this.choose.oneOf(aimed.length > 0 ? aimed : form.paths), atNs, moment.sector);
  }

  /** On another part, for about the same time as `other`, as when two hosts share a supply. */
  beside(other: FaultSpec): FaultSpec | undefined {
    const { choose } = this;
    const form = choose.oneOf(this.targets.forms);
    const paths = form.paths.filter(({ host, drive }) => (form.onHost ? host : drive.name) !== other.target);
    if (paths.length === 0) return undefined;
    const afterNs = choose.chance(0.5) ? 0 : choose.below(other.forNs ?? 0);
    const fault = this.fault(form, choose.oneOf(paths), other.atNs + afterNs, undefined);
    return afterNs === 0 && choose.chance(0.5) ? { ...fault, forNs: other.forNs } : fault;
  }

  private fault({ type, onHost }: FaultForm, path: HostPath, atNs: number, sector: number | undefined): FaultSpec {
    const target = onHost ? path.host : path.drive.name;
    return { type, target, atNs, forNs: this.lengthOf(type, atNs), options: this.optionsOf(type, path, sector) };
  }

  /** A pause does harm by being long; anything else may do as much by being so short that nobody notices it. */
  private lengthOf(type: string, atNs: number): number | null {
    const { choose } = this;
    const { durationNs, activeNs } = this.horizon;
    if (durationNs !== null && choose.chance(NEVER_ENDING)) return null;
    const roomNs = durationNs === null ? Math.max(activeNs, LEAST_ROOM_NS) : (durationNs - atNs) * ROOM_SHARE;
    const isLong = choose.chance(type === 'host-pause' ? 0.8 : 0.3);
    return Math.max(
      isLong ? Math.floor(roomNs * Math.sqrt(choose.fraction())) : choose.logUniform(SHORTEST_NS, roomNs),
      1,
    );
  }

  private optionsOf(type: string, { port, drive }: HostPath, aimed: number | undefined): object {
    const { choose } = this;
    if (type === 'cable-cut') return { port };
    if (type === 'seek-error') return { count: 1 };
    if (type !== 'bad-id' && type !== 'flaw') return {};
    const sector = aimed !== undefined && aimed < drive.sectors ? aimed : choose.below(drive.sectors);
    return type === 'flaw'
      ? { sector, offset: choose.below(drive.sectorBytes), xor: [1 + choose.below(255)] }
      : { sector };
  }
}
