/** A checked workload, with defaults filled in. */

export const PATTERNS = ['sequential', 'random'] as const;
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
  readonly extents: readonly Extent[];
}

export interface WorkloadSpec {
  readonly name: string;
  readonly pattern: (typeof PATTERNS)[number];
  readonly streams: readonly StreamSpec[];
  readonly sectors: number;
  readonly writes: number;
  readonly atNs: number;
  /** How many each stream issues, or null for no end. */
  readonly requests: number | null;
  readonly thinkNs: number;
  readonly depth: number;
  readonly schedule: (typeof SCHEDULES)[number];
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

export function hasEnd(workload: WorkloadSpec): boolean {
  return workload.requests !== null;
}
