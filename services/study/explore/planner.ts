import type { FaultSpec } from '../../../machines/common/spec.js';
import { MS, US } from '../../../shared/sim/time.js';
import type { Starts } from '../../scenario/scenario.js';
import { FaultMaker, latestStartNs, type Horizon } from './aim.js';
import type { Chooser } from './chooser.js';
import type { Moment } from './moments.js';
import type { Outcome, Runner } from './runner.js';
import { Situations } from './situations.js';
import { endOf, inOrder, type Variation } from './variation.js';

/** The shares of runs that owe nothing to earlier ones, and that only line two hosts up. */
const UNIFORM = 0.15;
const LINED_UP = 0.1;
/**
 * Of the rest, the shares that strike where only a fault leads, and that follow an earlier fault anywhere. The first grows
 * as single faults run out of places to try.
 */
const IN_RECOVERY = { first: 0.15, last: 0.45, afterRuns: 100 };
const FURTHER = 0.25;
const RUNS_REMEMBERED = 8;
/** How many of a host's moments after a fault's end are taken for its recovery. */
const RECOVERY_MOMENTS = 40;
const SEEDS = 1_000_000;

function remember(outcomes: Outcome[], outcome: Outcome): void {
  if (outcomes.push(outcome) > RUNS_REMEMBERED) outcomes.shift();
}

/**
 * Chooses each run of a chain from those before it. A run is the same as an earlier one up to the instant at which they
 * first differ, so the earlier one's moments are exact.
 */
export class Planner {
  private readonly maker: FaultMaker;
  private readonly situations: Situations;
  private runs = 0;
  private readonly faultless: Outcome[] = [];
  private readonly faulted: Outcome[] = [];

  constructor(
    private readonly runner: Pick<Runner, 'base' | 'targets' | 'settings'>,
    private readonly horizon: Horizon,
    private readonly choose: Chooser,
  ) {
    this.maker = new FaultMaker(runner.targets, horizon, choose);
    this.situations = new Situations(runner.targets.forms, runner.settings.maxFaults, choose);
  }

  learn(outcome: Outcome): void {
    const { variation, coverage } = outcome;
    const { settings, targets } = this.runner;
    if (settings.isUniform) return;
    if (targets.forms.length > 0) this.situations.learn(outcome);
    if (variation.faults.length === 0) return remember(this.faultless, outcome);
    const counts = Object.values(coverage.faults);
    if (counts.some(({ nothing }) => nothing > 0) || variation.faults.length >= settings.maxFaults) return;
    remember(this.faulted, outcome);
    // A torn sector stays for the next fault to make worse.
    if (counts.some(({ torn }) => torn > 0)) remember(this.faulted, outcome);
  }

  next(): Variation {
    const { choose, faultless, faulted } = this;
    const { settings, targets } = this.runner;
    if (settings.isUniform) return this.uniform();
    // It takes two seeds to tell what a host always does from what it did by chance.
    if (faultless.length < 2) return this.timing();
    if (targets.forms.length === 0) return (choose.chance(0.6) && this.linedUp()) || this.timing();
    if (choose.chance(UNIFORM)) return this.uniform();
    const linedUp = choose.chance(LINED_UP) && this.linedUp();
    if (linedUp) return linedUp;
    const { first: least, last: most, afterRuns } = IN_RECOVERY;
    const further =
      (choose.chance(least + (most - least) * Math.min(this.runs++ / afterRuns, 1)) && this.inSituation(true)) ||
      (faulted.length > 0 && choose.chance(FURTHER) && this.further(choose.oneOf(faulted)));
    const first = (): Variation | undefined =>
      choose.chance(0.75) ? this.inSituation(false) : this.first(choose.oneOf(faultless));
    return further || first() || this.uniform();
  }

  private timing(): Variation {
    const { choose } = this;
    const { base, targets } = this.runner;
    const startOf = (host: string): Starts => {
      const latestNs = Math.min(latestStartNs(this.horizon, targets, host), this.horizon.activeNs + 100 * MS);
      const ns = choose.chance(0.3) ? choose.below(latestNs) : choose.logUniform(100 * US, latestNs);
      return ns > 0 && choose.chance(0.6) ? [[host, ns]] : [];
    };
    return {
      seed: choose.below(SEEDS),
      hasRandomPhases: base.drives.some(({ phaseSeed }) => phaseSeed === null) && choose.chance(0.6),
      starts: choose.chance(targets.forms.length === 0 ? 0.8 : 0.6) ? [...targets.movable.keys()].flatMap(startOf) : [],
      faults: [],
    };
  }

  private uniform(): Variation {
    const { settings, targets } = this.runner;
    const timing = this.timing();
    if (targets.forms.length === 0 || this.choose.chance(0.15)) return timing;
    const activeNs = timing.starts.reduce((latest, [, ns]) => Math.max(latest, ns), 0) + this.horizon.activeNs;
    const length = 1 + this.choose.below(settings.maxFaults);
    return { ...timing, faults: inOrder(Array.from({ length }, () => this.maker.uniform(activeNs))) };
  }

  /** Moves one host's start so that something it did comes at about the time of something that another did. */
  private linedUp(): Variation | undefined {
    const { choose, maker } = this;
    const { variation, moments } = choose.oneOf(this.faultless);
    const { targets } = this.runner;
    if (moments.length === 0) return undefined;
    const one = maker.moment(moments);
    let others = moments.filter(({ host }) => host !== one.host);
    for (const key of ['drive', 'sector'] as const) {
      const alike = others.filter((other) => other[key] === one[key]);
      if (alike.length > 0 && choose.chance(0.8)) others = alike;
    }
    if (others.length === 0) return undefined;
    const other = maker.moment(others);
    const missNs = (choose.below(3) - 1) * choose.logUniform(10 * US, 20 * MS);
    const starts = new Map(variation.starts);
    const moves = [[one.host, other.t - one.t + missNs] as const, [other.host, one.t - other.t - missNs] as const];
    const [move] = moves
      .map(([host, byNs]) => [host, (starts.get(host) ?? 0) + byNs] as const)
      .filter(([host, ns]) => targets.movable.has(host) && ns > 0 && ns <= latestStartNs(this.horizon, targets, host))
      .sort(([, a], [, b]) => a - b);
    return move && { ...variation, starts: [...starts.set(...move)] };
  }

  private inSituation(needsFault: boolean): Variation | undefined {
    const { maker } = this;
    const aim = this.situations.next(needsFault);
    return aim && this.adding(aim.variation, maker.at(aim.moment, [aim.form]));
  }

  private first({ variation, moments }: Outcome): Variation | undefined {
    const { choose, maker } = this;
    const own = this.runner.base.faults;
    const some = own.length > 0 && choose.chance(0.7) ? this.following(choose.oneOf(own), moments) : moments;
    return some.length === 0 ? undefined : this.adding(variation, maker.at(maker.moment(some)));
  }

  private further({ variation, moments }: Outcome): Variation | undefined {
    const { choose, maker } = this;
    const last = variation.faults[variation.faults.length - 1];
    if (choose.chance(0.15)) return this.adding(variation, maker.beside(last));
    const later = moments.filter(({ t }) => t >= last.atNs);
    const some = choose.chance(0.75) ? this.following(last, later) : later;
    return some.length === 0 ? undefined : this.adding(variation, maker.at(maker.moment(some)));
  }

  /** What the hosts did about a fault: the others while it lasted, or anyone once it had ended. */
  private following(fault: FaultSpec, moments: readonly Moment[]): Moment[] {
    const { choose } = this;
    const during = moments.filter(({ t }) => t >= fault.atNs && t < endOf(fault));
    if (during.length > 0 && choose.chance(0.35)) return during;
    const after = moments.filter(({ t }) => t >= endOf(fault));
    const own = after.filter(({ host }) => host === fault.target);
    return (own.length > 0 && choose.chance(0.8) ? own : after).slice(0, choose.logUniform(8, RECOVERY_MOMENTS * 2));
  }

  private adding(variation: Variation, fault: FaultSpec | undefined): Variation | undefined {
    if (!fault || fault.atNs >= (this.horizon.durationNs ?? Infinity)) return undefined;
    return { ...variation, faults: inOrder([...variation.faults, fault]) };
  }
}
