import { compareNames, digestOf, type Receipt } from '../../shared/sim/digest.js';
import { emptyRecording, mergeRecording, type Recording } from './recorder/recording.js';
import type { Scenario } from '../scenario/scenario.js';
import { isGrowing } from './backlog.js';
import { driveResult, type DriveTally } from './drive-metrics.js';
import { withExpectations } from './expectations.js';
import { binCount, gridOf } from './grid.js';
import type { Buckets } from './histogram.js';
import type { ObserverOptions } from './observers.js';
import { noteCounts, stuckWarnings, type ProgramTally } from './program-metrics.js';
import { resourceResult, type ResourceTally } from './resource-metrics.js';
import type { PlacementResult, Result, WorkloadResult } from './result.js';
import { Timeline, type TimelineTally } from './timeline.js';
import { earliest, mergeViolations, type ViolationTally } from './violations.js';
import { fewSamples, overload } from './warnings.js';
import { emptyWorkloadTally, mergeWorkloadTally, workloadResult, type WorkloadTally } from './workload-metrics.js';

/** What the observers of some islands saw. It survives JSON. */
export interface Tally {
  readonly lastEndNs: number;
  readonly workloads: readonly (readonly [string, WorkloadTally])[];
  readonly drives: readonly (readonly [string, DriveTally])[];
  readonly resources: readonly (readonly [string, ResourceTally])[];
  readonly programs: readonly ProgramTally[];
  readonly violations: ViolationTally;
  readonly timeline: TimelineTally;
  readonly recording: Recording | null;
}

function byName<T>(entries: Iterable<readonly [string, T]>): (readonly [string, T])[] {
  return [...entries].sort(([a], [b]) => compareNames(a, b));
}

function withSources({ workloads }: Scenario, results: Record<string, WorkloadResult>): Record<string, WorkloadResult> {
  for (const { name, trace } of workloads) {
    if (!trace) continue;
    const { format, reads, writes, bytes, skipped, spanMs } = trace.scan;
    results[name] = { ...results[name], source: { format, reads, writes, bytes, skipped, spanMs } };
  }
  return results;
}

/** Gathers islands' tallies and actors' receipts, in any order and any grouping, into one result. */
export class ResultBuilder {
  lastEndNs = 0;
  /** Empty unless the observers were asked for a report. */
  readonly recording = emptyRecording();
  private readonly workloads: Map<string, WorkloadTally>;
  private readonly drives = new Map<string, DriveTally>();
  private readonly resources = new Map<string, ResourceTally>();
  private readonly violations: ViolationTally = { kept: [], counts: {} };
  private readonly programs: ProgramTally[] = [];
  private readonly receipts: Receipt[] = [];
  private readonly timeline: Timeline | null;

  constructor(
    private readonly scenario: Scenario,
    readonly options: ObserverOptions,
  ) {
    this.workloads = new Map(scenario.workloads.map(({ name }) => [name, emptyWorkloadTally()]));
    const grid = gridOf(scenario, options.intervalNs);
    if (grid && scenario.durationNs !== null) binCount(grid, scenario.durationNs);
    this.timeline = grid && new Timeline(grid);
  }

  addTally(tally: Tally): void {
    this.lastEndNs = Math.max(this.lastEndNs, tally.lastEndNs);
    for (const [name, workload] of tally.workloads)
      mergeWorkloadTally(this.workloads.get(name) as WorkloadTally, workload);
    for (const [name, drive] of tally.drives) this.drives.set(name, drive);
    for (const [name, resource] of tally.resources) this.resources.set(name, resource);
    for (const program of tally.programs) this.programs.push(program);
    mergeViolations(this.violations, tally.violations);
    this.timeline?.merge(tally.timeline);
    if (tally.recording) mergeRecording(this.recording, tally.recording);
  }

  latenciesOf(workload: string): Buckets {
    return this.workloads.get(workload)?.latencies ?? [];
  }

  addReceipts(receipts: readonly Receipt[]): void {
    for (const receipt of receipts) this.receipts.push(receipt);
  }

  result(placement: PlacementResult, wallMs: number, virtualNs = this.scenario.durationNs ?? this.lastEndNs): Result {
    const { seed, warmupNs, durationNs } = this.scenario;
    const each = <T, R>(
      tallies: Map<string, T>,
      resultOf: (tally: T, warmupNs: number, endNs: number) => R,
    ): Record<string, R> =>
      Object.fromEntries(byName(tallies).map(([name, tally]) => [name, resultOf(tally, warmupNs, virtualNs)]));
    const total = emptyWorkloadTally();
    for (const workload of this.workloads.values()) mergeWorkloadTally(total, workload);
    const workloads = withSources(this.scenario, each(this.workloads, workloadResult));
    for (const { name, program } of this.scenario.workloads)
      if (program !== null) workloads[name] = { ...workloads[name], notes: noteCounts(this.programs, name) };
    const isOverloaded = (name: string): boolean =>
      isGrowing((this.workloads.get(name) as WorkloadTally).backlog, durationNs === null);
    const result: Result = {
      version: 1,
      seed,
      virtualNs,
      messages: this.receipts.reduce((sum, { messages }) => sum + messages, 0),
      digest: digestOf(this.receipts),
      wallMs: Math.round(wallMs),
      placement,
      workloads,
      total: workloadResult(total, warmupNs, virtualNs),
      drives: each(this.drives, driveResult),
      resources: each(this.resources, resourceResult),
      violations: earliest(this.violations.kept),
      violationCounts: Object.fromEntries(byName(Object.entries(this.violations.counts))),
      warnings: Object.entries(workloads).flatMap(([name, workload]) => [
        ...stuckWarnings(this.programs, name),
        ...(isOverloaded(name) ? [overload(name, workload)] : []),
        ...fewSamples(name, workload),
      ]),
      ...(this.timeline && {
        timeline: this.timeline.bins([...this.workloads.keys()], byName(this.drives), virtualNs),
      }),
    };
    return withExpectations(result, this.scenario.expect);
  }
}
