import type { PortName } from '../../shared/sim/facts.js';
import type { BreakdownPart } from './requests.js';
import type { Violation, ViolationKind } from './violations.js';
import type { Warning } from './warnings.js';

/** What a run gives. All but `placement` and `wallMs` is the same for the same scenario, seed and Spindle version. */
export interface Result {
  readonly version: 1;
  readonly seed: number;
  readonly virtualNs: number;
  readonly messages: number;
  readonly digest: string;
  readonly wallMs: number;
  readonly placement: PlacementResult;
  readonly workloads: Readonly<Record<string, WorkloadResult>>;
  readonly total: WorkloadResult;
  readonly drives: Readonly<Record<string, DriveResult>>;
  readonly resources: Readonly<Record<string, ResourceResult>>;
  /** The first 100 of each kind. */
  readonly violations: readonly Violation[];
  /** How many there were of each kind that occurred. */
  readonly violationCounts: Readonly<Partial<Record<ViolationKind, number>>>;
  /** By workload. A result that a sweep recorded with version 0.1 has none. */
  readonly warnings: readonly Warning[];
  /** Only where an interval was asked for. */
  readonly timeline?: readonly TimelineBin[];
}

/** One interval of a run. A request belongs to the bin in which it ended, and data to the bin in which it moved. */
export interface TimelineBin {
  /** When it begins, in nanoseconds. The first begins when the warm-up ends, and the last may be short. */
  readonly t: number;
  readonly workloads: Readonly<Record<string, WorkloadBin>>;
  readonly drives: Readonly<Record<string, DriveBin>>;
}

export type WorkloadBin = Pick<
  WorkloadResult,
  'requests' | 'reads' | 'writes' | 'failed' | 'bytes' | 'mbitPerSecond' | 'latencyMs'
>;

export interface DriveBin {
  readonly utilisation: number;
  readonly ports: Readonly<Record<PortName, Pick<PortResult, 'reservedShare'>>>;
}

/** A trace file as parsed, before it was rounded to sectors or fitted to the drives. */
export interface TraceSource {
  readonly format: string;
  readonly reads: number;
  readonly writes: number;
  readonly bytes: number;
  readonly skipped: number;
  readonly spanMs: number;
}

export interface PlacementResult {
  readonly transport: 'embedded' | 'nats';
  readonly processes: number;
  readonly crossProcessMessages: number;
  /** On NATS: how many rounds of synchronisation there were, and how long workers waited for one another, in all. */
  readonly rounds?: number;
  readonly waitMs?: number;
}

export interface WorkloadResult {
  /** Those that ended well. */
  readonly requests: number;
  readonly reads: number;
  readonly writes: number;
  readonly failed: number;
  /** How many failed for each reason, for at most 16 reasons. Their wording may change. */
  readonly failures: Readonly<Record<string, number>>;
  readonly unfinished: number;
  readonly oldestUnfinishedMs: number;
  /** Of the requests that ended well. */
  readonly bytes: number;
  /** Of the data that moved, whenever its request began or ended. */
  readonly mbitPerSecond: number;
  /** Each is null where no request ended well. */
  readonly latencyMs: Readonly<Record<'mean' | 'p50' | 'p95' | 'p99' | 'max', number | null>>;
  readonly breakdownMs: Readonly<Record<BreakdownPart, number | null>>;
  readonly busyRejections: number;
  /** Only the drives that turned it away. */
  readonly busyRejectionsByDrive: Readonly<Record<string, number>>;
  readonly steals: number;
  readonly failovers: number;
  readonly retries: number;
  readonly corrected: number;
  readonly longestGapMs: number;
  /** Only for a program: how many notes of each type it made. */
  readonly notes?: Readonly<Record<string, number>>;
  /** Only for a trace workload. */
  readonly source?: TraceSource;
}

export interface PortResult {
  readonly reservedShare: number;
  readonly rejections: number;
}

export interface DriveResult {
  readonly utilisation: number;
  readonly seeks: number;
  readonly lostRevolutions: number;
  /** Its time in all on each kind of work, summed over its arms. */
  readonly workMs: Readonly<Record<'seek' | 'rotation' | 'transfer', number>>;
  readonly ports: Readonly<Record<PortName, PortResult>>;
}

export interface ResourceResult {
  readonly utilisation: number;
  readonly meanWaitMs: number;
}
