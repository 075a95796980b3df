import type { Burst, BurstCode, Diagnosis, Four } from '../../../../shared/ecc/index.js';
import type { DriveRegisters } from './logic-state.js';

/** All that sets a DD-49 and a DD-39 apart. Channels 0 to 3 are the DD-49's A1, A2, B1 and B2. */
export interface DriveModel {
  readonly units: number;
  readonly track: TrackFormat;
  /** CE1 and CE2, counted from just past the last data cylinder. */
  readonly ceCylinders: readonly [number, number];
  /** How many sectors of CE1 the Factory and User Flaw Tables fill. */
  readonly flawTableSectors: number;
  readonly code: BurstCode;
  readonly errors: ErrorBits;
  readonly seek: SeekFormat;
  readonly reset: ResetSequence;
  readonly packets: Packets;
  /** Whether select status is answered while Ready is down, as the DD-49's status 2 implies. */
  readonly answersWithoutReady: boolean;
  /** Whether the write-protect switch counts only as it stood at the last select (table 4-3). */
  readonly sensesProtectAtSelect: boolean;
  /** The bus-out of select, release, and release opposite channel and select. */
  portBusOut(unit: number): number;
  generalStatus(drive: DriveRegisters): number;
  /** What select status gives, by its number. */
  readonly statuses: readonly ((drive: DriveRegisters) => number)[];
  /** Whether the cylinder under the heads is protected, whatever the switch says. */
  isCylinderProtected(drive: DriveRegisters): boolean;
  /** Records why a read or write could not begin. */
  inhibit(drive: DriveRegisters, cause: 'protected' | 'off-cylinder'): void;
  /** What diagnostic select does for a bus-out, or undefined if the drive has no such diagnostic. */
  diagnostic(drive: DriveRegisters, busOut: number): ((drive: DriveRegisters) => void) | undefined;
}

/** In bits of all four heads. The first four count from a sector's start. */
export interface TrackFormat {
  /** A sector can be caught until its ID's sync byte arrives. */
  readonly idSyncBit: number;
  readonly idEndBit: number;
  readonly eccEndBit: number;
  readonly sectorBits: number;
  readonly spares: number;
  /** After the last sector come a gap and, where there is one, the track header. */
  readonly endGapBits: number;
  readonly headerBits: number;
}

/** Where each error shows in general status. */
export interface ErrorBits {
  readonly functionParity: number;
  readonly busOutParity: number;
  readonly underrun: number;
  readonly seekError: number;
  readonly invalidArgument: number;
  readonly invalidCommand: number;
  readonly functionLost: number;
  readonly idNotFound: number;
  readonly syncTimeOut: number;
  readonly driveFault: number;
  /** The bit number of channel 0's ECC error; the other three follow it. */
  readonly eccShift: number;
}

/** The parameter of DIA:5, beyond its cylinder. */
export interface SeekFormat {
  /** The bit that asks for an overlapped seek, or 0. */
  readonly overlapped: number;
  /** The bit of general status that shows the end of an overlapped seek. */
  readonly onCylinder: number;
  /** How long taking up or giving up an offset takes. */
  readonly offsetNs: number;
  /** Whether a cylinder that the drive lacks is a seek error, rather than an invalid argument. */
  readonly failsOnIllegalCylinder: boolean;
  /** The bits that put an offset in force, 0 for none, or -1 if the parameter is illegal. */
  offsetOf(parameter: number): number;
  /** The bits that offset the actuators of some channels, given as a bit for each. */
  offsetFor(channels: number, towardSpindle: boolean): number;
}

export interface ResetSequence {
  readonly needsReservation: boolean;
  /** How long the drive's processors take to restart, beyond the return to zero. Ready drops if they do. */
  readonly restartNs: number;
}

/** A vector as a program reads it: its mask is the burst's pattern. */
export type Vector = Burst | 'clean' | 'uncorrectable';

/** The leading parcels of the 16-parcel transfers. */
export interface Packets {
  id(cylinder: number, head: number, sector: number): number[];
  syndromes(syndromes: Four<number>): number[];
  vectors(diagnoses: readonly Diagnosis[]): number[];
  readVector(parcels: readonly number[], channel: number): Vector;
}

export const CHANNELS = [0, 1, 2, 3] as const;
export const ALL_CHANNELS = 0b1111;
/** One channel's share of a data record. */
export const CHANNEL_DATA_BITS = 8192;
export const UNCORRECTABLE_OFFSET = 0o177777;

/** `count` parcels that carry one value on each channel, a nibble in each parcel, high nibble first. */
export function nibbleParcels(values: readonly number[], count: number): number[] {
  return Array.from({ length: count }, (_, i) =>
    values.reduce((parcel, value, channel) => parcel | (((value >>> (4 * (count - 1 - i))) & 0xf) << (4 * channel)), 0),
  );
}

/** An ID field's eight parcels: all four channels record the same 32 bits. */
export function idParcels(id: number): number[] {
  return nibbleParcels([id, id, id, id], 8);
}
