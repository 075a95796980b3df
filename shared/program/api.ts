/** What users' programs are written against. */

/** The `code` of an error with which a read, a write or a `reserve` rejects. */
export type IoErrorCode = 'busy' | 'lost' | 'unreadable' | 'unreachable' | 'failed';

export interface IoError extends Error {
  readonly code: IoErrorCode;
}

/** A program's whole view of the world, for one boot of one host. */
export interface Io {
  readonly host: string;
  /** This host's place among the workload's hosts. */
  readonly index: number;
  /** 0 at first, and one more after each crash or power loss. */
  readonly boot: number;
  /** The workload's `params`; `{}` if it has none. */
  readonly params: unknown;
  readonly drives: Record<string, { sectors: number; sectorBytes: number }>;
  /** Virtual time, in nanoseconds. */
  readonly now: number;
  read(drive: string, sector: number, sectors?: number): Promise<Uint8Array>;
  /** `data` is copied at the call, and padded with zeros to whole sectors. */
  write(drive: string, sector: number, data: Uint8Array): Promise<void>;
  /** Keeps the other port out until `release`. If the drive may have been taken, reads and writes reject with `lost`. */
  reserve(drive: string): Promise<void>;
  /** Never rejects for a drive of the workload. */
  release(drive: string): Promise<void>;
  /** Text such as `'2ms'`, or nanoseconds. */
  sleep(duration: string | number): Promise<void>;
  /** From 0 up to 1, decided by the scenario's seed. */
  random(): number;
  /** Tells checkers, the trace and the report what the program did or believes. `value` must be JSON. */
  note(type: string, value?: unknown): void;
}

/** What a checker is given for each `io.note`. */
export interface Note {
  t: number;
  host: string;
  workload: string;
  type: string;
  value: unknown;
}
