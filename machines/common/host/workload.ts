import type { Sizes } from '../../../shared/workload/sizes.js';
import type { Fit } from '../../../shared/workload/trace/fit.js';
import type { TraceScan } from '../../../shared/workload/trace/scan.js';
import type { DriveSpec, FaultedHardware } from '../spec.js';

/** A checked workload, with defaults filled in. */

export const PATTERNS = ['sequential', 'random', 'hotspot', 'update', 'copy', 'trace'] as const;
export const SCHEDULES = ['fifo', 'sstf', 'look'] as const;
export const BUSY_POLICIES = ['retry', 'backoff', 'fail', 'steal'] as const;
export const PATH_POLICIES = ['failover', 'a', 'b', 'balance'] as const;
export const RESERVE_POLICIES = ['request', 'transaction', 'hold'] as const;

/** A number releases after that many requests. */
export type ReservePolicy = (typeof RESERVE_POLICIES)[number] | number;

/** The linear sectors of one drive that a stream stays within. */
export interface Extent {
  readonly drive: string;
  readonly start: number;
  readonly span: number;
}

export interface StreamSpec {
  readonly host: string;
  /** One, unless the stream stripes, copies, replays or is a program. */
  readonly extents: readonly Extent[];
}

export interface TraceSpec {
  /** The file as written, and its absolute path. */
  readonly file: string;
  readonly path: string;
  readonly scan: TraceScan;
  readonly fit: Fit;
  /** Device i goes to drive i modulo their number. */
  readonly drives: readonly string[];
}

export interface WorkloadSpec {
  readonly name: string;
  readonly pattern: (typeof PATTERNS)[number] | 'program';
  /** Its path as written. The scenario's `source` has its bundle. */
  readonly program: string | null;
  readonly params: unknown;
  readonly streams: readonly StreamSpec[];
  /** With `sizes`, the largest of them. */
  readonly sectors: number;
  /** Null where all its requests are of one size. */
  readonly sizes: Sizes | null;
  readonly writes: number;
  /** For `hotspot`: this share of the requests goes to that share of the span. */
  readonly hotRequests: number;
  readonly hotSpan: number;
  readonly stripe: number | null;
  readonly trace: TraceSpec | null;
  readonly atNs: number;
  /** After this it issues nothing; null for no end. */
  readonly untilNs: number | null;
  /** How many each stream issues, or null for no end. */
  readonly requests: number | null;
  readonly thinkNs: number;
  readonly depth: number;
  /** Arrivals a second for each stream, or null for a closed loop. */
  readonly rate: number | null;
  readonly computeNs: number;
  readonly schedule: (typeof SCHEDULES)[number];
  readonly priority: number;
  /** Null leaves it to the drive: `request` with two ports cabled, else `hold`. */
  readonly reserve: ReservePolicy | null;
  readonly yieldNs: number;
  readonly onBusy: (typeof BUSY_POLICIES)[number];
  readonly retryDelayNs: number;
  readonly stealAfterNs: number;
  readonly path: (typeof PATH_POLICIES)[number];
  readonly pathTimeoutNs: number;
  readonly giveUpAfterNs: number;
}

/** A program is trusted to return. */
export function hasEnd(workload: WorkloadSpec): boolean {
  return (
    workload.program !== null || workload.requests !== null || workload.untilNs !== null || workload.trace !== null
  );
}

export function usesDrive({ extents }: StreamSpec, drive: string): boolean {
  return extents.some((extent) => extent.drive === drive);
}

/** Whether each thing that it issues is a read and then a write. */
export function writesBack({ pattern }: WorkloadSpec): boolean {
  return pattern === 'update' || pattern === 'copy';
}

/** About how many requests each stream will report, for a progress bar; 0 where that is not known. */
export function expectedRequests(workload: WorkloadSpec): number {
  const { requests, trace, streams } = workload;
  if (trace) return Math.min(trace.scan.reads + trace.scan.writes, requests ?? Infinity) / streams.length;
  return (requests ?? 0) * (writesBack(workload) ? 2 : 1);
}

export function isDualPorted({ cables, disabledPorts }: DriveSpec): boolean {
  return cables.length - disabledPorts.length > 1;
}

export function reservePolicyOn(drive: DriveSpec, { reserve }: WorkloadSpec): ReservePolicy {
  return reserve ?? (isDualPorted(drive) ? 'request' : 'hold');
}

/** A read meets a data error only through a fault, a write that a steal cut short, or what a pack has kept. */
export function mayMeetDataErrors({ drives, faults }: FaultedHardware, workloads: readonly WorkloadSpec[]): boolean {
  return (
    faults.length > 0 || drives.some(({ pack }) => pack !== null) || workloads.some(({ onBusy }) => onBusy === 'steal')
  );
}
