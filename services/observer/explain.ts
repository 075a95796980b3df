import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { formatDuration, MS } from '../../shared/sim/time.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Result } from './result.js';

/** A result in plain words. */
export interface Explanation {
  /** Who waited for whom, longest first. */
  readonly waits: readonly string[];
  /** What limited the run. */
  readonly bottleneck: string | null;
  /** Overrides worth trying, each `PATH=VALUE`. */
  readonly experiments: readonly { readonly set: string; readonly why: string }[];
}

const TOLD = 4;

interface Wait {
  readonly workload: WorkloadSpec;
  readonly drive: DriveSpec;
  readonly holder: string;
  readonly heldShare: number;
  readonly rival: WorkloadSpec | undefined;
  readonly waitMs: number;
}

/** The drive on which a workload's port was most often turned away, and who was on the other port. */
function waitOf(scenario: Scenario, result: Result, workload: WorkloadSpec): Wait {
  const hosts = new Map(scenario.controllers.map(({ name, hosts }) => [name, hosts]));
  const drives = new Map(scenario.drives.map((drive) => [drive.name, drive]));
  const candidates = workload.streams.flatMap(({ host, extents }) =>
    extents.map(({ drive: name }) => {
      const drive = drives.get(name) as DriveSpec;
      const own = drive.cables.find(({ controller }) => hosts.get(controller)?.includes(host)) ?? drive.cables[0];
      return {
        drive,
        other: drive.cables.find((cable) => cable !== own) ?? own,
        rejections: result.drives[name].ports[own.port].rejections,
      };
    }),
  );
  const { drive, other } = candidates.reduce((worst, next) => (next.rejections > worst.rejections ? next : worst));
  const holder = hosts.get(other.controller)?.[0] ?? other.controller;
  const rival = scenario.workloads.find(({ streams }) =>
    streams.some(({ host, extents }) => host === holder && extents.some((extent) => extent.drive === drive.name)),
  );
  const { breakdownMs, oldestUnfinishedMs } = result.workloads[workload.name];
  return {
    workload,
    drive,
    holder,
    rival,
    heldShare: result.drives[drive.name].ports[other.port].reservedShare,
    waitMs: breakdownMs.portWait ?? oldestUnfinishedMs,
  };
}

function tell({ workload, drive, holder, heldShare, rival, waitMs }: Wait, result: Result): string {
  const { latencyMs, busyRejections } = result.workloads[workload.name];
  const howLong =
    latencyMs.mean === null
      ? 'and never got it'
      : `for ${formatDuration(waitMs * MS)} a request, ${Math.round((100 * waitMs) / latencyMs.mean)}% of its latency`;
  const by = rival && rival !== workload ? `${rival.name} on ${holder}` : holder;
  return `${workload.name} waited for ${drive.name} ${howLong}. It was turned away ${busyRejections} times; ${by} held the drive ${Math.round(100 * heldShare)}% of the time.`;
}

function experimentsFor({ workload, rival }: Wait): Explanation['experiments'] {
  if (!rival || rival === workload) return [];
  const key = `workloads.${rival.name}`;
  return [
    rival.reserve === 'hold' && { set: `${key}.reserve=request`, why: `${rival.name} lets go after each request` },
    rival.yieldNs <= workload.retryDelayNs && {
      set: `${key}.yield=${(2 * workload.retryDelayNs) / MS}ms`,
      why: `${rival.name} pauses long enough for ${workload.name} to get in`,
    },
    rival.sectors >= 8 && {
      set: `${key}.sectors=${Math.floor(rival.sectors / 8)}`,
      why: `shorter turns: ${workload.name} waits less, and ${rival.name} pays for it`,
    },
    rival.yieldNs > 0 && { set: `${key}.yield=0s`, why: `ports do not queue: see what becomes of ${workload.name}` },
  ].filter((experiment) => experiment !== false);
}

export function explain(scenario: Scenario, result: Result): Explanation {
  const suffering = ({ name }: WorkloadSpec): number => result.workloads[name].breakdownMs.portWait ?? Number.MAX_VALUE;
  const waits = scenario.workloads
    .filter(({ name }) => result.workloads[name].busyRejections > 0)
    .sort((a, b) => suffering(b) - suffering(a))
    .slice(0, TOLD)
    .map((workload) => waitOf(scenario, result, workload));
  const [busiest] = Object.entries({ ...result.drives, ...result.resources }).sort(
    ([, a], [, b]) => b.utilisation - a.utilisation,
  );
  return {
    waits: waits.map((wait) => tell(wait, result)),
    bottleneck: busiest ? `The busiest part was ${busiest[0]}, at ${Math.round(100 * busiest[1].utilisation)}%.` : null,
    experiments: waits.length > 0 ? experimentsFor(waits[0]) : [],
  };
}
