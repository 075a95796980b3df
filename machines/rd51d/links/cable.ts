import type { SectorValue } from '../../../shared/disk/sector.js';
import { MS } from '../../../shared/sim/time.js';

/** What passes between the RD51D and a unit: a message for a whole seek, sector or track, and one in answer. */

/** The latency is assumed. */
export const CABLE = { kind: 'rd51d-cable', latencyNs: 50 };

/** Assumed, from the ST-506: the pace of single steps, at which any unit is restored. */
const STEP_NS = 3 * MS;
const SETTLE_NS = 15 * MS;

export function restoreNs(fromCylinder: number): number {
  return fromCylinder === 0 ? 0 : fromCylinder * STEP_NS + SETTLE_NS;
}

export type TrackOperation =
  | { readonly type: 'read'; readonly head: number; readonly sector: number }
  | { readonly type: 'write'; readonly head: number; readonly sector: number; readonly data: SectorValue }
  /** `sequence` is the sector numbers from index on. */
  | { readonly type: 'format'; readonly head: number; readonly sequence: readonly number[] };

export type ToUnit =
  /** The status lines are levels. The controller samples them by asking; a unit that is not there says nothing. */
  | { readonly type: 'select' }
  | { readonly type: 'restore' }
  | { readonly type: 'seek'; readonly cylinder: number }
  | TrackOperation;

export interface StatusLines {
  readonly type: 'status';
  readonly ready: boolean;
  readonly seekComplete: boolean;
  readonly cylinder0: boolean;
  readonly index: boolean;
}

/** `crc` is the check word as read, or null where nothing spoiled the sector, so that it must match. */
export interface ReadData {
  readonly type: 'read-data';
  readonly data: SectorValue;
  readonly crc: number | null;
}

export type Outcome = 'seek-complete' | 'seek-incomplete' | 'not-ready' | 'no-header' | 'write-fault' | 'written';

export type FromUnit = StatusLines | ReadData | { readonly type: Outcome };
