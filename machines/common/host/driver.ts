import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';

/**
 * What a family's driver does for the common host code. A driver serves one path, works the controller's registers,
 * and recovers from errors as its manual says. When to retry a busy port, steal, fail over or give up is not its
 * business. It answers each command with exactly one outcome. Only transfers overlap, and only as many as the host's
 * `maxAccesses` allows; those never share a sector that one of them writes, so they may be served in any order.
 */

/** Consecutive linear sectors, all on the drive. They may span tracks, cylinders and volumes. It is its own tag. */
export interface Access {
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  /** A value for each sector of a write. For a read it starts empty, and the driver fills it in order. */
  readonly data: SectorValue[];
  /** What `io.request` should be while the driver works on it. */
  readonly request?: number;
}

export type DriverCommand =
  /** Reserve the drive: `acquired`, `busy` (this port does not have it) or `failed`. The arm may be anywhere. */
  | { readonly type: 'acquire' }
  /** Take it from the other port: likewise. Only for a drive type with `canSteal`. */
  | { readonly type: 'steal' }
  /** `transferred`, `failed`, or `busy` if the reservation may have been lost. It never takes the drive back. */
  | { readonly type: 'transfer'; readonly access: Access }
  /** `released` only if the drive was there to hear it, held or not; otherwise `failed`, and it is tried again later. */
  | { readonly type: 'release' }
  /**
   * Forget every command, at once, with no answer and touching no register: the host crashed or timed out. The
   * hardware may be in any state, and may yet answer, so the next `acquire` or `release` starts by clearing it.
   */
  | { readonly type: 'abort' };

/** A report on a transfer names its access. A driver that has one at a time may leave it out. */
interface Tagged {
  readonly access?: Access;
}

export interface Failed extends Tagged {
  readonly type: 'failed';
  readonly reason: string;
  /** Another path might do better: the drive did not answer, or seemed not ready. */
  readonly unreachable: boolean;
  /** A read met a hard data error. */
  readonly unreadable?: boolean;
}

/** A report that needs no more than its type. */
export interface PlainReport extends Tagged {
  /** `retried` and `corrected` are not outcomes: one for each retry after an error, and each sector that ECC repaired. */
  readonly type: 'acquired' | 'busy' | 'transferred' | 'released' | 'retried' | 'corrected';
}

/** Not an outcome: this many sectors of the access have moved so far, but not all. */
export interface Progress extends Tagged {
  readonly type: 'progress';
  readonly sectors: number;
}

export type DriverReport = PlainReport | Failed;

export interface DriverLine {
  readonly client: Mailbox<DriverReport | Progress>;
  /**
   * The path counts as silent from this time on. The driver sets it to now whenever it hears from the hardware, or
   * to later when it expects a long wait (beyond a few seeks and revolutions) with nothing to hear.
   */
  silentFromNs: number;
  /** Set with each command. A driver that is waiting for the drive to become ready should report `failed` by then. */
  giveUpNs: number;
  /** An uplink carries data as it is reported, so the driver should report `progress` for each sector. */
  readonly wantsEachSector?: boolean;
}
