import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import type { ObservationHub } from '../../shared/sim/observations.js';

/**
 * Finds overload in open-loop workloads. Over n arrivals, chance alone moves a queue that just keeps up by about √n,
 * so a backlog counts as growing when it has gained twice that. Each drive's queue is judged, to find one that is
 * overloaded among many; and so is the whole workload, to find a small excess that all of them share.
 */

const LEAST_GROWTH = 10;
const DEVIATIONS = 2;
/** A backlog that has fallen below this share of its peak is draining. */
const NEAR_PEAK = 0.8;
const BINS = 64;

/** A workload's arrivals and ends over time, in bins that double in width as the run goes on. It survives JSON. */
export interface BacklogTally {
  widthNs: number;
  arrivals: number[];
  ends: number[];
  growingQueues: number;
}

interface QueueBacklog {
  arrivals: number;
  size: number;
  sizeAtLastArrival: number;
  peak: number;
}

export function emptyBacklogTally(): BacklogTally {
  return { widthNs: 1, arrivals: [], ends: [], growingQueues: 0 };
}

function isBeyondChance(growth: number, arrivals: number): boolean {
  return growth >= Math.max(LEAST_GROWTH, DEVIATIONS * Math.sqrt(arrivals));
}

function addAt(counts: number[], bin: number, count: number): void {
  while (counts.length <= bin) counts.push(0);
  counts[bin] += count;
}

function addAll(counts: number[], narrower: readonly number[], ratio: number): number[] {
  narrower.forEach((count, bin) => addAt(counts, Math.floor(bin / ratio), count));
  return counts;
}

function widen(tally: BacklogTally): void {
  tally.arrivals = addAll([], tally.arrivals, 2);
  tally.ends = addAll([], tally.ends, 2);
  tally.widthNs *= 2;
}

function binFor(tally: BacklogTally, timeNs: number): number {
  while (timeNs >= BINS * tally.widthNs) widen(tally);
  return Math.floor(timeNs / tally.widthNs);
}

export function mergeBacklogTally(tally: BacklogTally, other: BacklogTally): void {
  while (tally.widthNs < other.widthNs) widen(tally);
  addAll(tally.arrivals, other.arrivals, tally.widthNs / other.widthNs);
  addAll(tally.ends, other.ends, tally.widthNs / other.widthNs);
  tally.growingQueues += other.growingQueues;
}

/** A run without a duration drains every backlog, so it is judged as it stood when the arrivals stopped. */
export function isGrowing({ arrivals, ends, growingQueues }: BacklogTally, isDrained: boolean): boolean {
  if (growingQueues > 0) return true;
  const [first, last] = [arrivals.findIndex(Boolean), arrivals.findLastIndex(Boolean)];
  if (first < 0) return false;
  const sum = (counts: number[], through: number): number => counts.slice(0, through + 1).reduce((a, b) => a + b, 0);
  const sizeAfter = (bin: number): number => sum(arrivals, bin) - sum(ends, bin);
  let peak = last;
  for (let bin = Math.ceil((first + 3 * last) / 4); bin < last; bin++) if (sizeAfter(bin) > sizeAfter(peak)) peak = bin;
  const middle = Math.floor((first + peak) / 2);
  const growth = sizeAfter(peak) - sizeAfter(middle);
  // Steady growth gains half the peak in the second half; queues that are only filling from empty gain far less.
  if (growth < sizeAfter(peak) / 4 || !isBeyondChance(growth, sum(arrivals, peak) - sum(arrivals, middle)))
    return false;
  return isDrained || sizeAfter(BINS) >= NEAR_PEAK * sizeAfter(peak);
}

interface WorkloadBacklog {
  readonly tally: BacklogTally;
  /** By drive; or, where requests lie on several, by host. */
  readonly queues: Map<string, QueueBacklog>;
  readonly isStriped: boolean;
}

function queueOf({ queues, isStriped }: WorkloadBacklog, host: string, drive: string): QueueBacklog {
  const key = isStriped ? host : drive;
  let queue = queues.get(key);
  if (!queue) queues.set(key, (queue = { arrivals: 0, size: 0, sizeAtLastArrival: 0, peak: 0 }));
  return queue;
}

export class Backlogs {
  private readonly workloads = new Map<string, WorkloadBacklog>();

  constructor(hub: ObservationHub, specs: readonly WorkloadSpec[]) {
    for (const { name, rate, trace, stripe } of specs) {
      if (rate === null && trace === null) continue;
      this.workloads.set(name, { tally: emptyBacklogTally(), queues: new Map(), isStriped: stripe !== null });
    }
    if (this.workloads.size === 0) return;
    hub.of('arrival').subscribe(({ t, actor, fact }) => {
      const workload = this.workloads.get(fact.workload);
      if (!workload) return;
      const [bin, queue] = [binFor(workload.tally, t), queueOf(workload, actor, fact.drive)];
      addAt(workload.tally.arrivals, bin, 1);
      queue.arrivals++;
      queue.peak = Math.max(queue.peak, (queue.sizeAtLastArrival = ++queue.size));
    });
    hub.of('request').subscribe(({ t, actor, fact }) => {
      const workload = this.workloads.get(fact.workload);
      if (!workload) return;
      const bin = binFor(workload.tally, t);
      addAt(workload.tally.ends, bin, 1);
      queueOf(workload, actor, fact.drive).size--;
    });
  }

  /** By workload, for those that had an arrival here. */
  tally(isDrained: boolean): Map<string, BacklogTally> {
    const isQueueGrowing = ({ arrivals, size, sizeAtLastArrival, peak }: QueueBacklog): boolean => {
      const last = isDrained ? sizeAtLastArrival : size;
      return last >= NEAR_PEAK * peak && isBeyondChance(last, arrivals);
    };
    const used = [...this.workloads].filter(([, { queues }]) => queues.size > 0);
    return new Map(
      used.map(([name, { tally, queues }]) => [
        name,
        { ...structuredClone(tally), growingQueues: [...queues.values()].filter(isQueueGrowing).length },
      ]),
    );
  }
}
