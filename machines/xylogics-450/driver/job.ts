import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { DriverLine } from '../../common/host/driver.js';
import type { Area } from './memory-map.js';

/** What a Drive Type must be set to. `key` is equal for equal sizes. */
export interface Size {
  readonly driveType: number;
  readonly key: string;
  readonly iopb: readonly number[];
}

export interface JobDone {
  readonly type: 'iopb-done';
  readonly job: Job;
  /** As the 450 left it. */
  readonly iopb: Uint8Array;
}

/** One IOPB that a unit's driver has handed to the dispatcher. */
export interface Job {
  readonly client: Mailbox<JobDone>;
  readonly line: DriverLine;
  readonly request: number;
  readonly area: Area;
  /** Its data address is filled in when it is chained. */
  readonly iopb: number[];
  /** Null for a command that needs no Drive Type. */
  readonly size: Size | null;
  /** How much of the buffer it needs. */
  readonly sectors: number;
  /** The sectors to write. They go in the buffer when the job is chained, as an earlier one may still be using it. */
  readonly data: readonly SectorValue[];
  /** The longest that sound hardware could take over it. */
  readonly longestNs: number;
  /** Where its IOPB and its data lie, once it is chained. */
  address: number;
  buffer: number;
  /** Since when it has waited for the controller to finish with other units' jobs, or -1. */
  queuedNs: number;
  /** Its client wants no answer. The 450 may still run it. */
  isAborted: boolean;
  /** A Set Drive Size goes ahead of it. */
  setsSize: boolean;
}
