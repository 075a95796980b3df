import { share, type Observable } from 'rxjs';
import type { Hardware } from '../../machines/common/spec.js';
import type { ObservationHub } from '../../shared/sim/observations.js';
import { Recorder } from './recorder/recorder.js';
import type { Scenario } from '../scenario/scenario.js';
import { Backlogs } from './backlog.js';
import { Checkers } from './checkers/checkers.js';
import { DriveMetrics } from './drive-metrics.js';
import { gridOf } from './grid.js';
import { ProgramMetrics } from './program-metrics.js';
import { RequestTracker, type EndedRequest } from './requests.js';
import { ResourceMetrics } from './resource-metrics.js';
import type { Tally } from './tally.js';
import { Throughput } from './throughput.js';
import { Timeline } from './timeline.js';
import { addViolation, type Violation, type ViolationTally } from './violations.js';
import { WorkloadMetrics } from './workload-metrics.js';

export interface ObserverOptions {
  /** The width of the timeline's bins, or null for no timeline. */
  readonly intervalNs: number | null;
  /** Whether to record what a report needs beyond the result. */
  readonly report?: boolean;
}

/** The metrics and checkers of some whole islands. They need each island's observations in order, and nothing else. */
export class Observers {
  readonly requests$: Observable<EndedRequest>;
  readonly violations$: Observable<Violation>;
  private readonly workloads: WorkloadMetrics;
  private readonly throughput: Throughput;
  private readonly backlogs: Backlogs;
  private readonly isDrained: boolean;
  private readonly drives: DriveMetrics;
  private readonly resources: ResourceMetrics;
  private readonly programs: ProgramMetrics;
  private readonly timeline: Timeline | null;
  private readonly recorder: Recorder | null;
  private readonly checkers: Checkers;
  private readonly violations: ViolationTally = { kept: [], counts: {} };

  constructor(hub: ObservationHub, scenario: Scenario, hardware: Hardware, options: ObserverOptions) {
    const grid = gridOf(scenario, options.intervalNs);
    const tracker = new RequestTracker(hub);
    this.requests$ = tracker.ended$;
    this.workloads = new WorkloadMetrics(hub, tracker, scenario.warmupNs);
    this.recorder = options.report ? new Recorder(hub, tracker, scenario, hardware) : null;
    this.throughput = new Throughput(hub, tracker.open, hardware, scenario.warmupNs, grid, this.recorder);
    this.backlogs = new Backlogs(hub, scenario.workloads);
    this.isDrained = scenario.durationNs === null && scenario.workloads.length > 0;
    // Without a duration the run ends with its last request, though the hardware may have more to do.
    const earliestEnd = (nowNs: number): number =>
      this.isDrained && tracker.open.size === 0 ? Math.max(this.workloads.lastEndNs, this.programs.lastNs) : nowNs;
    this.drives = new DriveMetrics(hub, hardware.drives, scenario.warmupNs, grid, earliestEnd);
    const timeline = (this.timeline = grid && new Timeline(grid));
    if (timeline) tracker.ended$.subscribe((request) => timeline.add(request));
    this.resources = new ResourceMetrics(hub, hardware, scenario.warmupNs, earliestEnd);
    this.programs = new ProgramMetrics(hub, scenario.warmupNs);
    this.checkers = new Checkers(hub, scenario, hardware);
    this.violations$ = this.checkers.violations$.pipe(share());
    this.violations$.subscribe((violation) => addViolation(this.violations, violation));
  }

  /** What has been seen so far. `untilNs` is how far time has got, or null where the islands ran until empty. */
  tally(untilNs: number | null): Tally {
    if (untilNs !== null) this.checkers.checkUntil(untilNs);
    const moved = this.throughput.tally();
    return {
      lastEndNs: Math.max(this.workloads.lastEndNs, this.programs.lastNs),
      workloads: this.workloads.tallies(moved, this.backlogs.tally(this.isDrained)),
      drives: this.drives.tallies(),
      resources: this.resources.tallies(),
      programs: this.programs.tallies(),
      violations: structuredClone(this.violations),
      timeline: this.timeline?.tally(moved) ?? [],
      recording: this.recorder?.recording() ?? null,
    };
  }

  close(): void {
    this.checkers.close();
  }
}
