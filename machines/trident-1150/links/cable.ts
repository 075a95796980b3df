import type { SectorValue } from '../../../shared/disk/sector.js';
import { MS, US } from '../../../shared/sim/time.js';
import type { DriveSpec } from '../../common/spec.js';

/**
 * What passes between a formatter and a drive, on the common bus and the radial cable alike (2.5). The manual leaves
 * the signals to the drive's own specification, so these messages are ours. Only the ID that ends a search is sent.
 */

export const CABLE = { kind: 'trident-cable', latencyNs: 50 };
/** Assumed: status lines that have not risen by now belong to no drive. */
export const ANSWER_NS = 1 * US;
/** A motion that takes this long sets Seek Incomplete (figure 3.8). */
export const SEEK_TIMEOUT_NS = 700 * MS;

/** Assumed: how long BITE's own tests take. */
export const SELF_TEST_NS = 1 * MS;

/** No motion of a drive lasts as long. */
export function motionLimitNs(drive: DriveSpec | undefined): number {
  return Math.max(SEEK_TIMEOUT_NS, drive?.seek.maxNs ?? 0) + 1 * MS;
}

/** Record number and flags, track address, alternate track address. */
export type IdField = readonly [number, number, number];

export type Offset = 'none' | 'forward' | 'reverse';

export type Control =
  /** These are answered with `drive-status`. `sense` alone reserves nothing. */
  | { readonly type: 'select' | 'sense' | 'release' | 'advance-head' | 'end-operation' }
  | { readonly type: 'seek'; readonly cylinder: number }
  | { readonly type: 'select-head'; readonly head: number; readonly offset: Offset }
  | { readonly type: 'rezero' | 'clear-head' | 'clear-device-check' }
  /** Answered with `reserved` if the other port has the drive, and otherwise not at all. */
  | { readonly type: 'power-up' | 'power-down' }
  /** BITE's release and rezero; answered with `rezeroing` if the drive does. */
  | { readonly type: 'reset' }
  /** Answered with `sector-pulse` while the pack turns. */
  | { readonly type: 'sense-sector' };

export type ReadWrite =
  /** `waitedNs` is not a signal. It tells the statistics how long RPS has already waited for the record. */
  | { readonly type: 'search'; readonly address: number; readonly record: number; readonly waitedNs: number }
  | { readonly type: 'await-index' }
  | { readonly type: 'read'; readonly words: number }
  /** With an `id`, it writes the whole record that the ID names. */
  | { readonly type: 'write'; readonly words: number; readonly data: SectorValue; readonly id: IdField | null }
  | { readonly type: 'format'; readonly words: number; readonly records: number; readonly id: IdField };

export type ToDrive = Control | ReadWrite;

export interface DriveStatus {
  readonly type: 'drive-status';
  readonly lines: number;
}

export interface Attention {
  readonly type: 'attention';
  readonly slot: number;
  readonly lines: number;
}

export interface IdFound {
  readonly type: 'id';
  readonly id: IdField;
  /** The length of the burst that spoiled this reading, or 0. */
  readonly burstBits: number;
}

export interface DataField {
  readonly type: 'data-field';
  readonly data: SectorValue;
  /** The check bytes as read; null where nothing spoiled the reading. */
  readonly check: readonly number[] | null;
  /** The field on the disk is not of the length that was read. */
  readonly misframed: boolean;
  /** Its write was cut short, so that its check bits are those of other data. */
  readonly torn?: true;
}

export interface Written {
  readonly type: 'written';
  readonly lines: number;
}

export type FromTrack =
  | IdFound
  | DataField
  | Written
  /** `index` also ends a search at the second index, and a field or format that runs into it. */
  | { readonly type: 'index' };

export type FromDrive =
  | DriveStatus
  | Attention
  | FromTrack
  | { readonly type: 'rezeroing'; readonly slot: number; readonly wasHome: boolean }
  | { readonly type: 'sector-pulse' | 'reserved' };
