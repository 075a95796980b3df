import { usesDrive, type WorkloadSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import type { PortName } from '../../shared/sim/facts.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Result, WorkloadResult } from './result.js';

/** The drive on which a workload's port was most often turned away, and who was on the other port. */
export interface Wait {
  readonly workload: WorkloadSpec;
  readonly host: string;
  readonly drive: DriveSpec;
  readonly port: PortName;
  readonly holder: string;
  readonly heldShare: number;
  /** The holder's busiest workload on that drive. */
  readonly rival: WorkloadSpec | undefined;
}

const MAX_WAITS = 4;
/** A wait that takes less of a workload's latency than this is not worth telling. */
const NOTICEABLE_SHARE = 0.01;

/** Means count only requests that ended well, and would hide one that never did. */
export function isStuck({ oldestUnfinishedMs, latencyMs }: WorkloadResult): boolean {
  return oldestUnfinishedMs > 2 * (latencyMs.max ?? 0);
}

function waitedNoticeably(workload: WorkloadResult): boolean {
  const { busyRejections, failed, breakdownMs, latencyMs } = workload;
  const isSlowed = (breakdownMs.portWait ?? 0) >= NOTICEABLE_SHARE * (latencyMs.mean ?? 0);
  return busyRejections > 0 && (isSlowed || failed > 0 || isStuck(workload));
}

function waitOf(scenario: Scenario, result: Result, workload: WorkloadSpec): Wait {
  const hosts = new Map(scenario.controllers.map(({ name, hosts }) => [name, hosts]));
  const drives = new Map(scenario.drives.map((drive) => [drive.name, drive]));
  const refusals = Object.entries(result.workloads[workload.name].busyRejectionsByDrive);
  const [worst] = refusals.reduce((most, next) => (next[1] > most[1] ? next : most));
  const candidates = workload.streams.flatMap(({ host, extents }) =>
    extents
      .filter(({ drive }) => drive === worst)
      .flatMap(({ drive: name }) => {
        const drive = drives.get(name) as DriveSpec;
        return drive.cables
          .filter(({ controller }) => hosts.get(controller)?.includes(host))
          .map((own) => ({ host, drive, own, rejections: result.drives[name].ports[own.port].rejections }));
      }),
  );
  const { host, drive, own } = candidates.reduce((most, next) => (next.rejections > most.rejections ? next : most));
  const other = drive.cables.find((cable) => cable !== own) ?? own;
  const holder = hosts.get(other.controller)?.[0] ?? other.controller;
  const [rival] = scenario.workloads
    .filter(({ streams }) => streams.some((stream) => stream.host === holder && usesDrive(stream, drive.name)))
    .sort((a, b) => result.workloads[b.name].bytes - result.workloads[a.name].bytes);
  const heldShare = result.drives[drive.name].ports[other.port].reservedShare;
  return { workload, host, drive, port: own.port, holder, rival, heldShare };
}

/** The few workloads that waited longest for a port, worst first. */
export function waitsOf(scenario: Scenario, result: Result): Wait[] {
  const waitMsOf = ({ name }: WorkloadSpec): number => {
    const { breakdownMs, oldestUnfinishedMs, latencyMs } = result.workloads[name];
    return Math.max(breakdownMs.portWait ?? Number.MAX_VALUE, oldestUnfinishedMs - (latencyMs.max ?? 0));
  };
  return scenario.workloads
    .filter(({ name }) => waitedNoticeably(result.workloads[name]))
    .sort((a, b) => waitMsOf(b) - waitMsOf(a))
    .slice(0, MAX_WAITS)
    .map((workload) => waitOf(scenario, result, workload));
}
