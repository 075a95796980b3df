import type { SectorValue } from '../../../shared/disk/sector.js';
import { MS, SECOND } from '../../../shared/sim/time.js';

/** What passes between the RD51D and a unit: a message for a whole seek, sector or track, and one in answer. */

/** The latency is assumed. */
export const CABLE = { kind: 'rd51d-cable', latencyNs: 50 };

/** Assumed, from the ST-506: the pace of single steps, at which any unit is restored. */
const STEP_NS = 3 * MS;
const SETTLE_NS = 15 * MS;

export function restoreNs(fromCylinder: number): number {
  return fromCylinder === 0 ? 0 : fromCylinder * STEP_NS + SETTLE_NS;
}

/** Page 8 has "20 seconds or more" for a unit to come up to speed from rest. */
export const SPIN_UP_NS = 20 * SECOND;

/** What a header must name. The `cylinder` is the one on which the controller believes the heads to be. */
export interface Track {
  readonly cylinder: number;
  readonly head: number;
}

export type TrackOperation =
  | (Track & { readonly type: 'read'; readonly sector: number })
  | (Track & { readonly type: 'write'; readonly sector: number; readonly data: SectorValue })
  /** `sequence` is the sector numbers from index on. */
  | (Track & { readonly type: 'format'; readonly sequence: readonly number[] });

export type ToUnit =
  /** The status lines are levels. The controller samples them by asking; a unit that is not there says nothing. */
  | { readonly type: 'select' }
  /** The controller has lost power: its write gate drops, and it awaits no answer. */
  | { readonly type: 'deselect' }
  | { readonly type: 'restore' }
  | { readonly type: 'seek'; readonly cylinder: number }
  | TrackOperation;

export interface StatusLines {
  readonly type: 'status';
  readonly ready: boolean;
  readonly seekComplete: boolean;
  readonly cylinder0: boolean;
  readonly index: boolean;
  /** It is not ready yet, but coming up to speed. */
  readonly spinningUp?: true;
}

/** `crc` is the check word as read, or null where nothing spoiled the sector, so that it must match. */
export interface ReadData {
  readonly type: 'read-data';
  readonly data: SectorValue;
  readonly crc: number | null;
}

export type Outcome = 'seek-complete' | 'seek-incomplete' | 'not-ready' | 'no-header' | 'write-fault' | 'written';

export type FromUnit = StatusLines | ReadData | { readonly type: Outcome };
