import { compareNames } from '../../shared/sim/digest.js';
import type { Counter } from '../../shared/sim/facts.js';
import type { ObservationHub } from '../../shared/sim/observations.js';
import { MS } from '../../shared/sim/time.js';
import { emptyBacklogTally, mergeBacklogTally, type BacklogTally } from './backlog.js';
import { addTo, mergeSum, valueOf, zeroSum, type ExactSum } from './exact-sum.js';
import { Histogram, mergeBuckets, type Buckets } from './histogram.js';
import { BREAKDOWN_PARTS, type EndedRequest, type RequestTracker } from './requests.js';
import type { WorkloadResult } from './result.js';
import type { Moved } from './throughput.js';

const REASONS_KEPT = 16;

const COUNTS = [
  'reads',
  'writes',
  'failed',
  'unfinished',
  'busyRejections',
  'steals',
  'failovers',
  'retries',
  'corrected',
] as const;

/** Whole numbers only, so that tallies merge to the same figures in any order. */
export interface WorkloadTally extends Record<(typeof COUNTS)[number] | Counter, number> {
  readonly bytes: ExactSum;
  readonly movedBytes: ExactSum;
  backlog: BacklogTally;
  readonly breakdownNs: ExactSum[];
  latencies: Buckets;
  readonly failures: [reason: string, count: number][];
  /** By drive. */
  readonly rejections: Record<string, number>;
  maxLatencyNs: number;
  longestGapNs: number;
  oldestArrivalNs: number | null;
}

export function emptyWorkloadTally(): WorkloadTally {
  const counts = Object.fromEntries(COUNTS.map((count) => [count, 0])) as Record<(typeof COUNTS)[number], number>;
  return {
    bytes: zeroSum(),
    movedBytes: zeroSum(),
    backlog: emptyBacklogTally(),
    breakdownNs: BREAKDOWN_PARTS.map(zeroSum),
    latencies: [],
    failures: [],
    rejections: {},
    maxLatencyNs: 0,
    longestGapNs: 0,
    oldestArrivalNs: null,
    ...counts,
  };
}

/** Keeps the first few reasons in alphabetical order, which are the same however tallies are merged. */
function addFailures({ failures }: WorkloadTally, reason: string, count: number): void {
  const known = failures.find(([other]) => other === reason);
  if (known) return void (known[1] += count);
  failures.push([reason, count]);
  failures.sort(([a], [b]) => compareNames(a, b)).splice(REASONS_KEPT);
}

function addRejections({ rejections }: WorkloadTally, drive: string, count: number): void {
  rejections[drive] = (Object.hasOwn(rejections, drive) ? rejections[drive] : 0) + count;
}

interface WorkloadState {
  readonly tally: WorkloadTally;
  readonly histogram: Histogram;
}

function copyOf({ tally, histogram }: WorkloadState): WorkloadTally {
  const copy = emptyWorkloadTally();
  mergeWorkloadTally(copy, tally);
  copy.latencies = histogram.buckets();
  return copy;
}

/** Counts each workload's requests. One belongs to the statistics if it ends after the warm-up. */
export class WorkloadMetrics {
  private readonly workloads = new Map<string, WorkloadState>();
  /** By host, then stream: when a request last ended well. */
  private readonly lastEndsNs = new Map<string, number[]>();
  lastEndNs = 0;

  constructor(
    hub: ObservationHub,
    private readonly tracker: RequestTracker,
    private readonly warmupNs: number,
  ) {
    tracker.ended$.subscribe((request) => this.add(request));
    hub.of('count').subscribe(({ t, fact }) => {
      if (t < warmupNs) return;
      const { tally } = this.stateOf(fact.workload);
      tally[fact.counter]++;
      if (fact.counter === 'busyRejections') addRejections(tally, fact.drive, 1);
    });
  }

  tallies(moved: ReadonlyMap<string, Moved>, backlogs: ReadonlyMap<string, BacklogTally>): [string, WorkloadTally][] {
    for (const workload of [...moved.keys(), ...backlogs.keys()]) this.stateOf(workload);
    for (const { workload } of this.tracker.open) this.stateOf(workload);
    const tallies = new Map([...this.workloads].map(([name, state]) => [name, copyOf(state)]));
    for (const { workload, arrivedNs } of this.tracker.open) {
      const tally = tallies.get(workload) as WorkloadTally;
      tally.unfinished++;
      tally.oldestArrivalNs = Math.min(tally.oldestArrivalNs ?? Infinity, arrivedNs);
    }
    for (const [workload, tally] of tallies) {
      addTo(tally.movedBytes, moved.get(workload)?.bytes ?? 0);
      tally.backlog = backlogs.get(workload) ?? tally.backlog;
    }
    return [...tallies];
  }

  private stateOf(workload: string): WorkloadState {
    let state = this.workloads.get(workload);
    if (!state) this.workloads.set(workload, (state = { tally: emptyWorkloadTally(), histogram: new Histogram() }));
    return state;
  }

  private add({ t, actor, fact, breakdownNs }: EndedRequest): void {
    this.lastEndNs = t;
    if (t < this.warmupNs) return;
    const { tally, histogram } = this.stateOf(fact.workload);
    if (fact.failure !== null) {
      tally.failed++;
      return addFailures(tally, fact.failure, 1);
    }
    if (fact.op === 'read') tally.reads++;
    else tally.writes++;
    addTo(tally.bytes, fact.bytes);
    for (let part = 0; part < breakdownNs.length; part++) addTo(tally.breakdownNs[part], breakdownNs[part]);
    histogram.add(t - fact.arrivedNs);
    tally.maxLatencyNs = Math.max(tally.maxLatencyNs, t - fact.arrivedNs);
    let endsNs = this.lastEndsNs.get(actor);
    if (!endsNs) this.lastEndsNs.set(actor, (endsNs = []));
    tally.longestGapNs = Math.max(tally.longestGapNs, t - (endsNs[fact.stream] ?? t));
    endsNs[fact.stream] = t;
  }
}

export function mergeWorkloadTally(tally: WorkloadTally, other: WorkloadTally): void {
  for (const count of COUNTS) tally[count] += other[count];
  for (const [reason, count] of other.failures) addFailures(tally, reason, count);
  for (const [drive, count] of Object.entries(other.rejections)) addRejections(tally, drive, count);
  mergeSum(tally.bytes, other.bytes);
  mergeSum(tally.movedBytes, other.movedBytes);
  mergeBacklogTally(tally.backlog, other.backlog);
  other.breakdownNs.forEach((sum, part) => mergeSum(tally.breakdownNs[part], sum));
  tally.latencies = mergeBuckets(tally.latencies, other.latencies);
  tally.maxLatencyNs = Math.max(tally.maxLatencyNs, other.maxLatencyNs);
  tally.longestGapNs = Math.max(tally.longestGapNs, other.longestGapNs);
  if (other.oldestArrivalNs !== null)
    tally.oldestArrivalNs = Math.min(tally.oldestArrivalNs ?? Infinity, other.oldestArrivalNs);
}

export function mbitPerSecond(bytes: number, durationNs: number): number {
  return durationNs > 0 ? (bytes * 8 * 1e3) / durationNs : 0;
}

export function latencyFigures(buckets: Buckets, meanMs: number | null, maxNs: number): WorkloadResult['latencyMs'] {
  if (meanMs === null) return { mean: null, p50: null, p95: null, p99: null, max: null };
  const histogram = new Histogram(buckets);
  const [p50, p95, p99] = [0.5, 0.95, 0.99].map((q) => Math.min(histogram.quantileNs(q), maxNs) / MS);
  return { mean: meanMs, p50, p95, p99, max: maxNs / MS };
}

export function workloadResult(tally: WorkloadTally, warmupNs: number, endNs: number): WorkloadResult {
  const { reads, writes, failed, unfinished, busyRejections, steals, failovers, retries, corrected } = tally;
  const requests = reads + writes;
  const bytes = valueOf(tally.bytes);
  const meanMs = (sum: ExactSum): number | null => (requests === 0 ? null : valueOf(sum) / requests / MS);
  const latencyNs = zeroSum();
  for (const sum of tally.breakdownNs) mergeSum(latencyNs, sum);
  const parts = BREAKDOWN_PARTS.map((part, index) => [part, meanMs(tally.breakdownNs[index])]);
  return {
    requests,
    reads,
    writes,
    failed,
    failures: Object.fromEntries(tally.failures),
    unfinished,
    oldestUnfinishedMs: Math.max(endNs - (tally.oldestArrivalNs ?? endNs), 0) / MS,
    bytes,
    mbitPerSecond: mbitPerSecond(valueOf(tally.movedBytes), endNs - warmupNs),
    latencyMs: latencyFigures(tally.latencies, meanMs(latencyNs), tally.maxLatencyNs),
    breakdownMs: Object.fromEntries(parts) as WorkloadResult['breakdownMs'],
    busyRejections,
    busyRejectionsByDrive: Object.fromEntries(Object.entries(tally.rejections).sort(([a], [b]) => compareNames(a, b))),
    steals,
    failovers,
    retries,
    corrected,
    longestGapMs: tally.longestGapNs / MS,
  };
}
