import type { FaultSpec } from '../../../machines/common/spec.js';
import { MS, SECOND } from '../../../shared/sim/time.js';
import type { Violation } from '../../observer/violations.js';
import { FaultMaker, latestStartNs, type Horizon } from './aim.js';
import { Chooser } from './chooser.js';
import { maxEventsOf, type Baseline } from './job.js';
import { situationOf, type Moment } from './moments.js';
import { Planner } from './planner.js';
import { around, roundedUp, rounder, shorter } from './rounding.js';
import { isEndlessLoop, type Outcome, type Runner } from './runner.js';
import { asGiven, endOf, inOrder, type Variation } from './variation.js';

/** The work is counted and not timed, so that a find shrinks alike on any machine. */
const BUDGET = { runs: 1000, events: 30_000_000, leastRuns: 40 };
const RUNS_OF_AN_ENDLESS_LOOP = 3;
/** Tries at placing fewer or earlier faults afresh. They may take this share of the budget. */
const REAIMING = { runs: 160, share: 0.6 };
const SMALL_SEEDS = [1, 2, 3, 4, 5];

/** Messages have times and values in them, so only a `program-error` is told from another of its kind: by its line. */
export function isSameViolation(a: Violation, b: Violation): boolean {
  const lineOf = ({ message }: Violation): string | undefined => /[^\s/\\(]+\.[cm]?[jt]sx?:\d+/.exec(message)?.[0];
  return a.kind === b.kind && (a.kind !== 'program-error' || lineOf(a) === lineOf(b));
}

/** Makes a find simpler, one change at a time, keeping each change that still gives its violation. */
export class Shrinker {
  runs = 0;
  private events = 0;
  /** Where the best run so far stopped. */
  private endNs = Infinity;
  private moments: readonly Moment[] = [];
  private readonly tried = new Set<string>();
  private readonly choose = new Chooser(0, 'shrinking');

  constructor(
    private readonly runner: Runner,
    private readonly baseline: Baseline,
    public variation: Variation,
    public violation: Violation,
  ) {}

  async shrink(): Promise<void> {
    const { base } = this.runner;
    if (this.isEndless) this.tried.add(JSON.stringify(this.variation));
    await this.attempt({});
    await this.attempt({ ...asGiven(base), faults: this.variation.faults });
    await this.dropAll();
    await this.startLateInstead();
    await this.reaim();
    for (let before: Variation | undefined; before !== this.variation;) {
      before = this.variation;
      await this.dropAll();
      await this.round();
    }
    await this.shorten();
  }

  private get isEndless(): boolean {
    return isEndlessLoop(this.violation);
  }

  private get spent(): number {
    if (this.isEndless) return this.runs / RUNS_OF_AN_ENDLESS_LOOP;
    return Math.max(this.runs / BUDGET.runs, Math.min(this.events / BUDGET.events, this.runs / BUDGET.leastRuns));
  }

  private async run(variation: Variation): Promise<Outcome> {
    const accepts = (found: Violation): boolean => isSameViolation(found, this.violation);
    const outcome = await this.runner.run(variation, { accepts, maxEvents: maxEventsOf(this.baseline) });
    this.runs++;
    this.events += outcome.events;
    return outcome;
  }

  private keep(outcome: Outcome): boolean {
    const { variation, violation, endNs } = outcome;
    if (violation)
      [this.variation, this.violation, this.endNs, this.moments] = [variation, violation, endNs, outcome.moments];
    return violation !== undefined;
  }

  private async attempt(change: Partial<Variation>): Promise<boolean> {
    const variation = { ...this.variation, ...change };
    const key = JSON.stringify(variation);
    if (this.spent >= 1 || this.tried.has(key)) return false;
    this.tried.add(key);
    return this.keep(await this.run(variation));
  }

  private async firstOf(changes: readonly Partial<Variation>[]): Promise<boolean> {
    for (const change of changes) if (await this.attempt(change)) return true;
    return false;
  }

  /** Leaves out all of a list, then halves, and so on down to single items. */
  private async drop<T>(given: readonly T[], changeOf: (items: T[]) => Partial<Variation>): Promise<void> {
    let items = given;
    for (let size = items.length; size > 0 && this.spent < 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
      for (let from = 0; from < items.length && this.spent < 1;) {
        const rest = items.toSpliced(from, size);
        if (await this.attempt(changeOf(rest))) items = rest;
        else from += size;
      }
    }
  }

  private async dropAll(): Promise<void> {
    const { base } = this.runner;
    await this.drop(this.variation.faults, (faults) => ({ faults }));
    await this.drop(this.variation.ownFaults ?? [...base.faults.keys()], (ownFaults) => ({ ownFaults }));
    await this.drop(this.variation.starts, (starts) => ({ starts }));
    await this.startFirstOnTime();
    if (this.variation.hasRandomPhases) await this.attempt({ hasRandomPhases: false });
    const seeds = [base.seed, ...SMALL_SEEDS];
    const place = seeds.indexOf(this.variation.seed);
    await this.firstOf(seeds.slice(0, place < 0 ? undefined : place).map((seed) => ({ seed })));
  }

  /** Only the gaps between starts should matter, give or take part of a revolution. */
  private async startFirstOnTime(): Promise<void> {
    const { starts, faults } = this.variation;
    if (starts.length < 2) return;
    const firstNs = starts.reduce((first, [, ns]) => Math.min(first, ns), Infinity);
    const movedBy = (byNs: number): Partial<Variation> => ({
      starts: starts.flatMap(([host, ns]) => (ns > Math.max(firstNs, byNs) ? [[host, ns - byNs] as const] : [])),
      faults: faults.map((fault) => ({ ...fault, atNs: Math.max(fault.atNs - byNs, 0) })),
    });
    const shifts = Array.from({ length: 33 }, (_, step) => firstNs + (-1) ** step * Math.ceil(step / 2) * MS);
    await this.firstOf(shifts.filter((byNs) => byNs >= 0).map(movedBy));
  }

  /** A fault that only holds a host back is more simply a late start. */
  private async startLateInstead(): Promise<void> {
    for (const fault of this.variation.faults) {
      const { target, atNs, forNs } = fault;
      if (forNs === null || !this.runner.targets.movable.has(target)) continue;
      const starts = new Map(this.variation.starts);
      const faults = this.variation.faults.filter((other) => other !== fault);
      const later = [(starts.get(target) ?? 0) + forNs, atNs + forNs].filter((ns) => ns <= this.latestStartNs(target));
      await this.firstOf(later.map((ns) => ({ faults, starts: [...starts.set(target, ns)] })));
    }
  }

  private latestStartNs(host: string): number {
    return latestStartNs(this.horizon, this.runner.targets, host);
  }

  private get horizon(): Horizon {
    return { activeNs: this.baseline.activeNs, durationNs: this.runner.base.durationNs };
  }

  /**
   * A fault may be needed only because it brings the next to the right instant, and so may a seed or a start. So this aims
   * the last fault afresh: in a run without one of the others, or earlier in the scenario's own timing.
   */
  private async reaim(): Promise<void> {
    const { base } = this.runner;
    const plain = (variation: Variation): Variation => ({ ...variation, ...asGiven(base), faults: [] });
    for (let left = REAIMING.runs, index = 0; index < this.variation.faults.length - 1 && left > 0; index++) {
      const { variation } = this;
      const faults = variation.faults.toSpliced(index, 1);
      const tries = Math.min(left, REAIMING.runs / 4);
      const last = faults.pop() as FaultSpec;
      if (await this.place(last, { ...variation, faults }, Infinity, tries)) index = -1;
      left -= tries;
    }
    while (this.variation.faults.length > 1 && (await this.searchWithFewer())) await this.dropAll();
    if (this.variation.faults.length !== 1) return;
    const { seed, hasRandomPhases, starts, faults } = this.variation;
    if (seed !== base.seed || hasRandomPhases || starts.length > 0)
      await this.place(faults[0], plain(this.variation), Infinity, REAIMING.runs / 2);
    for (let isEarlier = true; isEarlier;) {
      const [fault] = this.variation.faults;
      isEarlier = await this.place(fault, { ...this.variation, faults: [] }, fault.atNs, REAIMING.runs / 4);
    }
  }

  private async searchWithFewer(): Promise<boolean> {
    const { base, targets, settings } = this.runner;
    const fewer = { ...settings, maxFaults: this.variation.faults.length - 1, isUniform: false };
    const planner = new Planner({ base, targets, settings: fewer }, this.horizon, this.choose);
    for (let left = REAIMING.runs; left > 0 && this.spent < REAIMING.share && !this.isEndless; left--) {
      const outcome = await this.run(planner.next());
      if (this.keep(outcome)) return true;
      planner.learn(outcome);
    }
    return false;
  }

  /** Tries faults like this one at moments of `parent` before `beforeNs`. With a limit, the violation must come sooner too. */
  private async place(like: FaultSpec, parent: Variation, beforeNs: number, tries: number): Promise<boolean> {
    const { base, targets } = this.runner;
    if (this.spent >= REAIMING.share || this.isEndless) return false;
    const outcome = await this.run(parent);
    if (this.keep(outcome)) return this.variation.faults.length > 0;
    const onHost = base.hosts.some(({ name }) => name === like.target);
    const forms = targets.forms.filter((form) => form.type === like.type && form.onHost === onHost);
    const maker = new FaultMaker(targets, this.horizon, this.choose);
    const moments = outcome.moments.filter(({ t }) => t < beforeNs * 0.8);
    const struck = this.moments.findLast(({ t, host, drive }) => t < like.atNs && [host, drive].includes(like.target));
    const alike = moments.filter((moment) => struck && situationOf(moment) === situationOf(struck));
    for (let left = moments.length === 0 ? 0 : tries; left > 0 && this.spent < REAIMING.share; left--) {
      const fault = {
        ...maker.at(maker.moment(alike.length > 0 && left % 2 === 0 ? alike : moments), forms),
        forNs: like.forNs,
      };
      const tried = await this.run({ ...parent, faults: inOrder([...parent.faults, fault]) });
      if (tried.violation && (beforeNs === Infinity || tried.violation.t < this.violation.t)) return this.keep(tried);
    }
    return false;
  }

  private async round(): Promise<void> {
    const { durationNs } = this.runner.base;
    for (const index of this.variation.faults.keys()) {
      const withFault = (change: Partial<FaultSpec>): Partial<Variation> => {
        const { faults } = this.variation;
        return { faults: inOrder(faults.with(index, { ...faults[index], ...change })) };
      };
      // A program goes round its loop again, so a window too narrow for a round time may come again at one.
      const { atNs: nowAtNs, forNs: nowForNs } = this.variation.faults[index];
      const times = [
        ...rounder(nowAtNs).slice(0, 2),
        ...around(nowAtNs, 2, 15),
        ...around(nowAtNs, 3, 10),
        ...rounder(nowAtNs),
      ];
      const lengths = nowForNs === null ? [null] : [nowForNs, 2 * nowForNs];
      await this.firstOf(times.flatMap((atNs) => lengths.map((forNs) => withFault({ atNs, forNs }))));
      const lengthNs = this.variation.faults[index].forNs ?? durationNs ?? SECOND;
      await this.firstOf([...shorter(lengthNs), ...rounder(lengthNs)].map((forNs) => withFault({ forNs })));
    }
    for (const [host, startNs] of this.variation.starts) {
      const { starts } = this.variation;
      const nearer = [...shorter(startNs), ...rounder(startNs)].filter((ns) => ns <= this.latestStartNs(host));
      await this.firstOf(
        nearer.map((ns) => ({ starts: starts.map((start) => (start[0] === host ? [host, ns] : start)) })),
      );
    }
  }

  /** A checker may tell of a violation some time after it happened, and the run must last until then. */
  private async shorten(): Promise<void> {
    const { base } = this.runner;
    const { kind, t } = this.violation;
    if (kind === 'expectation') return;
    // Cutting a run off changes nothing before its end, so an endless loop need not be seen again.
    if (this.isEndless) return this.endAt(Math.min(Math.max(roundedUp(t + 1, 2), MS), base.durationNs ?? Infinity));
    const lastNs = Math.max(Math.min(this.endNs, base.durationNs ?? Infinity), t + 1);
    const ends = [t + 1, Math.min(t + 20 * MS, lastNs), lastNs].map((ns) => Math.max(roundedUp(ns, 2), MS));
    for (const durationNs of new Set(ends.filter((ns) => ns < (base.durationNs ?? Infinity)))) {
      if (this.keep(await this.run({ ...this.variation, durationNs }))) return this.endAt(durationNs);
    }
  }

  /** What would come after the end need not be written. */
  private endAt(durationNs: number): void {
    const faults = this.variation.faults
      .filter(({ atNs }) => atNs < durationNs)
      .map((fault) => (endOf(fault) >= durationNs ? { ...fault, forNs: null } : fault));
    this.variation = { ...this.variation, faults, durationNs };
  }
}
