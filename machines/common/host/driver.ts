import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';

/**
 * What a family's driver does for the common host code. A driver serves one path, works the controller's registers,
 * and recovers from errors as its manual says. When to retry a busy port, steal, fail over or give up is not its
 * business. It has one command at a time, and answers each with exactly one outcome.
 */

/** Consecutive linear sectors, all on the drive. They may span tracks, cylinders and volumes. */
export interface Access {
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  /** A value for each sector of a write. For a read it starts empty, and the driver fills it in order. */
  readonly data: SectorValue[];
}

export type DriverCommand =
  /** Reserve the drive: `acquired`, `busy` or `failed`. The arm and head may be anywhere afterwards. */
  | { readonly type: 'acquire' }
  /** Take it from the other port: likewise. Only for a drive type with `canSteal`. */
  | { readonly type: 'steal' }
  /** `transferred`, `failed`, or `busy` if the reservation turns out to be lost; the access then starts afresh. */
  | { readonly type: 'transfer'; readonly access: Access }
  /** `released`, whether or not the drive was held. */
  | { readonly type: 'release' }
  /**
   * Forget the command, at once, with no answer and touching no register: the host crashed or lost patience. The
   * hardware may be in any state, and may yet answer, so the next `acquire` or `release` starts by clearing it.
   */
  | { readonly type: 'abort' };

export type DriverReport =
  | { readonly type: 'acquired' | 'busy' | 'transferred' | 'released' }
  /** `unreachable` if another path might do better: the drive did not answer, or seemed not ready. */
  | { readonly type: 'failed'; readonly reason: string; readonly unreachable: boolean }
  /** Not outcomes, but counted: one for each retry after an error, and for each sector that ECC repaired. */
  | { readonly type: 'retried' | 'corrected' };

export interface DriverLine {
  readonly client: Mailbox<DriverReport>;
  /**
   * The path counts as silent from this time on. The driver sets it to now whenever it hears from the hardware, or
   * to later when it expects a long wait (beyond a few seeks and revolutions) with nothing to hear.
   */
  silentFromNs: number;
  /** Set with each command. A driver that is waiting for the drive to become ready should report `failed` by then. */
  giveUpNs: number;
}
