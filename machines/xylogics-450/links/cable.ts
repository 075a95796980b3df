import type { SectorValue } from '../../../shared/disk/sector.js';
import { MS, US } from '../../../shared/sim/time.js';
import type { Format } from '../options.js';

/**
 * What passes on a drive's A and B cables (5.2). The bit streams are not sent: the controller says which header it is
 * comparing, or which slot it is counting to, and the drive answers when that has passed under the head.
 */

export const CABLE = { kind: 'smd-cable', latencyNs: 50 };

/** Assumed: a drive that has not answered Unit Select by now is not there. */
export const ANSWER_NS = 5 * US;
/** Unit Selected is a level, which drops if the cable opens. The controller samples it after this long a silence. */
export const SILENCE_NS = 100 * MS;

/** The status lines, all active high, in the places that Read Drive Status gives them. */
export const LINE = { ON_CYLINDER: 0x80, READY: 0x40, WRITE_PROTECT: 0x20, BUSY: 0x10, SEEK_ERROR: 0x08, FAULT: 0x04 };

/** What the sector pulses show. */
export interface Sectoring {
  /** Every sector pulse, the runt's too. */
  readonly slots: number;
  readonly slotBytes: number;
  readonly runtBytes: number;
  readonly bytesPerSecond: number;
}

export interface OnTrack {
  readonly head: number;
  readonly format: Format;
}

export interface Search extends OnTrack {
  /** The four header bytes, as a little-endian word. */
  readonly header: number;
  /** How many headers to compare before giving up. */
  readonly limit: number;
}

export interface Count extends OnTrack {
  readonly slot: number;
  /** Whether the controller must first see index to know where it is. */
  readonly fromIndex: boolean;
}

export type Gate =
  | ({ readonly type: 'read' } & Search)
  | ({ readonly type: 'write'; readonly data: SectorValue } & Search)
  /** These two move the header, data and check bytes. */
  | ({ readonly type: 'read-slot' } & Count)
  | ({ readonly type: 'write-slot'; readonly data: SectorValue } & Count)
  | ({ readonly type: 'read-headers' } & OnTrack)
  | ({ readonly type: 'write-headers'; readonly data: SectorValue } & OnTrack)
  /** A header and a field of zeros for each slot from index, or null to leave a slot alone. */
  | ({ readonly type: 'format'; readonly headers: readonly (number | null)[] } & OnTrack)
  | ({ readonly type: 'read-defects' } & OnTrack);

export type ToDrive =
  /** `recalibrate` follows a Fault Clear. `drop-gate` ends a pass where it is: the 450 was reset, or lost power. */
  | { readonly type: 'release' | 'recalibrate' | 'sample' | 'drop-gate' }
  /** With `release`, Release follows at the same instant, so that no cut can come between the answer and it. */
  | { readonly type: 'select'; readonly release: boolean }
  | { readonly type: 'seek'; readonly cylinder: number }
  | Gate;

export type Failure = 'not-ready' | 'fault' | 'write-protect' | 'no-head' | 'no-header' | 'wrong-track' | 'no-field';

export type ToUnit =
  | ({ readonly type: 'unit-selected'; readonly lines: number; readonly released: boolean } & Sectoring)
  | { readonly type: 'seek-end'; readonly lines: number }
  | { readonly type: 'still-seeking' };

export type ToSequencer =
  /** `check` is the check bytes as a little-endian word, or null where they are known to agree with the data. */
  | { readonly type: 'read-data'; readonly fieldNs: number; readonly check: number | null; readonly data: SectorValue }
  | { readonly type: 'written' }
  | { readonly type: 'failed'; readonly reason: Failure }
  | { readonly type: 'still-searching' };

export type FromDrive = ToUnit | ToSequencer;
