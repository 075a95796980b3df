import { BacklogOverflow } from '../../../machines/common/host/backlog.js';
import { Pacer } from '../../../shared/pacer.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import { Checkers } from '../../observer/checkers/checkers.js';
import { Observers } from '../../observer/observers.js';
import { ResultBuilder } from '../../observer/tally.js';
import type { Violation, ViolationKind } from '../../observer/violations.js';
import { withProgramMode, type Scenario } from '../../scenario/scenario.js';
import { EMBEDDED } from '../../simulation/embedded.js';
import { IslandRun } from '../../simulation/island-run.js';
import { joinIslands, Topology } from '../../simulation/topology.js';
import { emptyCoverage, type Coverage } from './coverage.js';
import { MomentRecorder, type Moment } from './moments.js';
import type { SearchSettings } from './options.js';
import { StrikeCounter } from './strikes.js';
import { Targets } from './targets.js';
import { varied, type Variation } from './variation.js';

export interface Outcome {
  readonly variation: Variation;
  /** The first that counts. */
  readonly violation: Violation | undefined;
  /** Where the run stopped: with a violation, soon after a checker told of it. */
  readonly endNs: number;
  /** When a host last did anything. */
  readonly activeNs: number;
  readonly events: number;
  readonly moments: readonly Moment[];
  readonly coverage: Coverage;
}

export interface RunOptions {
  /** For a scenario with no duration, which faults may keep from ending. */
  readonly maxEvents?: number;
  /** Narrows the violations that count. */
  readonly accepts?: (violation: Violation) => boolean;
  readonly watch?: (hub: ObservationHub) => void;
}

export const MAX_EVENTS_WITH_NO_DURATION = 10_000_000;
/** Events between looks for a violation. */
const BATCH = 256;
const NO_TIMELINE = { intervalNs: null };

/** Each run of one takes seconds for each host. */
export function isEndlessLoop({ kind, message }: Violation): boolean {
  return kind === 'program-error' && message.includes('of processor time without awaiting');
}

/** Runs variations of one scenario, with its checkers and no more of its metrics than its `expect` needs. */
export class Runner {
  readonly targets: Targets;
  private readonly pacer: Pacer;
  private readonly isolated: Scenario;
  private usual: Scenario;

  constructor(
    readonly base: Scenario,
    readonly settings: SearchSettings,
    private readonly engine: EngineName,
    signal?: AbortSignal,
  ) {
    this.targets = new Targets(base, settings.faults);
    this.pacer = new Pacer(signal);
    this.isolated = withProgramMode(base, { isQuiet: true });
    this.usual = withProgramMode(base, { isQuiet: true, sharesContext: true });
  }

  /**
   * A violation that comes before a late host has begun its work may only show that it is missing, which is the search's
   * doing. The run is then made again with that host on time, and that run is the outcome.
   */
  async run(variation: Variation, options: RunOptions = {}): Promise<Outcome> {
    const outcome = await this.runTwiceIfViolated(variation, options);
    if (!outcome.violation) return outcome;
    const { t } = outcome.violation;
    const isMissing = (host: string, startNs: number): boolean =>
      this.base.workloads.some(
        ({ atNs, streams }) => atNs <= t && t <= atNs + startNs && streams.some((stream) => stream.host === host),
      );
    const starts = variation.starts.filter((start) => !isMissing(...start));
    return starts.length === variation.starts.length ? outcome : this.run({ ...variation, starts }, options);
  }

  /** Programs share one `vm` context from run to run, so a violation is believed only if it shows in fresh ones too. */
  private async runTwiceIfViolated(variation: Variation, options: RunOptions): Promise<Outcome> {
    const { usual, isolated } = this;
    const outcome = await this.runIn(usual, variation, options);
    if (!outcome.violation || usual === isolated || usual.source.programs.length === 0) return outcome;
    if (isEndlessLoop(outcome.violation)) return outcome;
    const again = await this.runAlone(variation, options);
    if (again.violation?.message !== outcome.violation.message) this.usual = isolated;
    return again;
  }

  runAlone(variation: Variation, options: RunOptions): Promise<Outcome> {
    return this.runIn(this.isolated, variation, options);
  }

  private async runIn(base: Scenario, variation: Variation, options: RunOptions): Promise<Outcome> {
    const { pacer, targets, settings } = this;
    const topology = new Topology(varied(base, variation));
    const { scenario, islands } = topology;
    const island = islands.length === 1 ? islands[0] : joinIslands(islands);
    const run = new IslandRun(topology, island, { engine: this.engine, observers: undefined, isDeferred: true });
    const { hub, network, installation } = run;
    network.stopHashing();
    const coverage = emptyCoverage(settings.faults);
    const [recorder, strikes] = [
      new MomentRecorder(hub, targets),
      new StrikeCounter(hub, targets, scenario.faults, coverage),
    ];
    options.watch?.(hub);

    let violation: Violation | undefined;
    const uncounted = new Set<ViolationKind>();
    const judge = (found: Violation): void => {
      if (!settings.kinds.includes(found.kind)) uncounted.add(found.kind);
      else if (options.accepts?.(found) ?? true) violation ??= found;
    };
    const checkers = new Checkers(hub, scenario, island);
    const judgesExpect = scenario.expect.length > 0 && settings.kinds.includes('expectation');
    const observers = judgesExpect && new Observers(hub, scenario, island, NO_TIMELINE);

    const maxEvents = scenario.durationNs === null ? (options.maxEvents ?? MAX_EVENTS_WITH_NO_DURATION) : Infinity;
    let [events, isCutShort] = [0, false];
    const runUntil = async (limitNs: number): Promise<void> => {
      for (let ran = BATCH; ran === BATCH && !violation && !isCutShort;) {
        events += ran = network.run(limitNs, BATCH);
        isCutShort = events > maxEvents;
        if (pacer.isDue) await pacer.pause();
      }
    };
    try {
      checkers.violations$.subscribe(judge);
      while (!installation.building.next().done) if (pacer.isDue) await pacer.pause();
      for (const fault of variation.faults.filter(({ atNs }) => atNs < run.endNs)) {
        await runUntil(fault.atNs);
        if (violation || isCutShort) break;
        if (network.nowNs < fault.atNs) network.flush();
        strikes.begin(fault);
      }
      await runUntil(run.endNs);
      isCutShort ||= !violation && scenario.durationNs === null && network.nextTimeNs() !== Infinity;
      if (!violation && !isCutShort) {
        run.finish();
        if (scenario.durationNs !== null) checkers.checkUntil(scenario.durationNs);
        if (observers) unmetExpectations(scenario, observers, run).forEach(judge);
      }
    } catch (error) {
      if (!(error instanceof BacklogOverflow) || options.maxEvents === undefined) throw error;
      isCutShort = true;
    } finally {
      checkers.close();
      if (observers) observers.close();
      run.close();
    }

    const isWhole = !violation && !isCutShort;
    const endNs = isWhole ? (scenario.durationNs ?? network.nowNs + 1) : network.nowNs + 1;
    strikes.finish(endNs);
    for (const kind of uncounted) coverage.uncounted[kind] = 1;
    Object.assign(coverage, {
      runs: 1,
      virtualNs: isWhole ? (scenario.durationNs ?? recorder.lastNs) : network.nowNs,
      runsWithFaults: Number(variation.faults.length > 0),
      runsWithSeveralFaults: Number(variation.faults.length > 1),
      runsWithLateStarts: Number(variation.starts.length > 0),
      runsCutShort: Number(isCutShort),
    });
    return { variation, violation, endNs, activeNs: recorder.lastNs, events, coverage, moments: recorder.moments() };
  }
}

function unmetExpectations(scenario: Scenario, observers: Observers, { network }: IslandRun<undefined>): Violation[] {
  const builder = new ResultBuilder(scenario, NO_TIMELINE);
  builder.addTally(observers.tally(scenario.durationNs));
  builder.addReceipts(network.receipts());
  return builder.result(EMBEDDED, 0).violations.filter(({ kind }) => kind === 'expectation');
}
