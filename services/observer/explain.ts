import { formatDuration, MS } from '../../shared/sim/time.js';
import { count, counted, percent } from '../../shared/text/numbers.js';
import type { Scenario } from '../scenario/scenario.js';
import { bottleneckOf } from './bottleneck.js';
import type { Experiment } from './experiment.js';
import { experimentsFor } from './experiments.js';
import { blockingFaultOf } from './blocking-faults.js';
import type { Result } from './result.js';
import { isStuck, waitsOf, type Wait } from './waits.js';

/** A result in plain words. */
export interface Explanation {
  /** Who waited for whom, longest first. */
  readonly waits: readonly string[];
  /** What limited the run. */
  readonly bottleneck: string | null;
  readonly experiments: readonly Experiment[];
}

function describeWait(scenario: Scenario, result: Result, wait: Wait): string {
  const { workload, host, drive, holder, heldShare, rival } = wait;
  const fault = blockingFaultOf(scenario, result, wait);
  const figures = result.workloads[workload.name];
  const { latencyMs, breakdownMs, busyRejections, busyRejectionsByDrive, failed, oldestUnfinishedMs } = figures;
  const waitMs = breakdownMs.portWait ?? 0;
  const howLong =
    latencyMs.mean === null || waitMs === 0
      ? 'in vain'
      : `for ${formatDuration(waitMs * MS)} a request, ${percent(waitMs / latencyMs.mean)} of its latency`;
  const by = holder === host ? `the other port of ${host}` : rival ? `${rival.name} on ${holder}` : holder;
  const drives = Object.keys(busyRejectionsByDrive).length;
  const most = `, most often by ${drive.name} (${count(busyRejectionsByDrive[drive.name])}); ${by} held that drive`;
  return [
    `${workload.name} waited for ${drives > 1 ? counted(drives, 'drive') : drive.name} ${howLong}.`,
    fault?.kind === 'unreachable'
      ? `The drive could not answer: ${fault.words}.`
      : `It was turned away ${counted(busyRejections, 'time')}${drives > 1 ? most : `; ${by} held the drive`} ${percent(heldShare)} of the time.`,
    fault?.kind === 'holder-stuck' && `The holder could not let go: ${fault.words}.`,
    fault?.kind === 'waiter-down' && `Its own host ${fault.words}.`,
    failed > 0 && `${counted(failed, 'request')} failed.`,
    isStuck(figures) && `One was still waiting at the end, after ${formatDuration(oldestUnfinishedMs * MS)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function explain(scenario: Scenario, result: Result): Explanation {
  const waits = waitsOf(scenario, result);
  const bottleneck = bottleneckOf(scenario, result);
  return {
    waits: waits.map((wait) => describeWait(scenario, result, wait)),
    bottleneck: bottleneck?.words ?? null,
    experiments: experimentsFor(scenario, result, waits, bottleneck?.limit),
  };
}
