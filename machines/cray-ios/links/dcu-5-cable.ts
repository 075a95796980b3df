import type { SectorValue } from '../../../shared/disk/sector.js';
import type { DriveFunctionName } from '../codes.js';

/** What passes between a DCU-5 and a drive (HR-0077 sections 3 and 4). */

export const DCU_5_CABLE = { kind: 'dcu5-cable', latencyNs: 50 };

/**
 * `serial` is no signal of the real cable. It pairs a function with its data and its answer, so that a message that is
 * in flight when a program clears the channel or starts afresh is not taken for the next function's.
 */
export interface Numbered {
  readonly serial: number;
}

export interface DriveFunction extends Numbered {
  readonly type: DriveFunctionName;
  readonly busOut: number;
}

/** A function sent in one of the modes of DIA:17 that force a parity error. */
export interface GarbledFunction extends Numbered {
  readonly type: 'garbled';
  readonly sent: DriveFunctionName;
  readonly busOut: number;
  readonly badFunctionParity: boolean;
  readonly badBusOutParity: boolean;
}

export type ToDrive =
  | DriveFunction
  | GarbledFunction
  | (Numbered & { readonly type: 'write-data' | 'garbled-data'; readonly data: SectorValue })
  /** The controller has been cleared or has lost power, and supplies no more of a write's data. */
  | { readonly type: 'data-stopped' }
  /** The Ready line is a level. The controller samples it by asking; a drive that is not ready says nothing. */
  | { readonly type: 'sense-ready' };

/** Drive Done. `lines` is the low byte of Status Register 0, and `busIn` is for Status Register 1. */
export interface DriveDone extends Numbered {
  readonly type: 'drive-done';
  readonly lines: number;
  readonly busIn: number;
}

export interface ReadData extends Omit<DriveDone, 'type'> {
  readonly type: 'read-data';
  readonly parcels: number;
  readonly data: SectorValue;
}

export type FromDrive = DriveDone | ReadData | { readonly type: 'ready' };
