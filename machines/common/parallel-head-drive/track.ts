import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { DriveSpec } from '../spec.js';
import { CHECK_BYTES, SECTOR_BYTES } from './cable.js';

/** Places within a sector, counted from its start in bits of all four heads. */
export interface TrackFormat {
  readonly sectorBits: number;
  /** After the track's last sector. */
  readonly endGapBits: number;
  /** The ID's sync, and the ID's end. */
  readonly idBit: number;
  readonly idEndBit: number;
  /** A read must have begun by the first of these, and its data is in at the second. */
  readonly readBit: number;
  readonly readEndBit: number;
  /** How long after `readBit` the controller still has a sector that it read in anticipation. */
  readonly readAheadBits: number;
  /** A write must have been ordered by the first of these. At the second the controller moves on. */
  readonly writeBit: number;
  readonly writeTakenBit: number;
  readonly writeEndBit: number;
  /** How much earlier all of that is in format mode. */
  readonly formatShiftBits: number;
}

/** Both drives end a sector with its data, its check bits and 24 bits of postamble. */
const FIELD_BITS = 8 * (SECTOR_BYTES + CHECK_BYTES);
const POSTAMBLE_BITS = 24;

/** A format on one drive, whose rpm and sectors a scenario may have changed. */
export interface Track {
  readonly format: TrackFormat;
  readonly rpm: number;
  readonly phase: number;
  readonly sectors: number;
  readonly bits: number;
  readonly bitNs: number;
  readonly sectorNs: number;
  readonly readAheadNs: number;
}

export function trackOf(format: TrackFormat, { rpm, phase, geometry }: DriveSpec): Track {
  const sectors = geometry.sectorsPerTrack;
  const bits = sectors * format.sectorBits + format.endGapBits;
  const timeNs = (length: number): number => Math.ceil((revolutionNs(rpm) * length) / bits);
  return {
    format,
    rpm,
    phase,
    sectors,
    bits,
    bitNs: revolutionNs(rpm) / bits,
    sectorNs: timeNs(format.sectorBits),
    readAheadNs: timeNs(format.readAheadBits),
  };
}

/** When a bit of a sector is next under the heads. */
export function passNs(track: Track, fromNs: number, sector: number, bit: number): number {
  return nextPassNs(track.rpm, fromNs, (sector * track.format.sectorBits + bit) / track.bits, track.phase);
}

/** What a counter of servo pulses shows. */
export function sectorAt(track: Track, timeNs: number): number {
  return Math.min(
    Math.floor((angleAt(track.rpm, timeNs, track.phase) * track.bits) / track.format.sectorBits),
    track.sectors - 1,
  );
}

/** Whether the controller moves on from a write before its data begins, as an 819's does, or near its end. */
export function isWriteTakenEarly({ format }: Track): boolean {
  return format.writeTakenBit <= format.writeEndBit - POSTAMBLE_BITS - FIELD_BITS;
}

/** How many bytes of data and check bits have passed, `leftNs` before a write ends. Negative before they begin. */
export function bytesPassed({ bitNs }: Track, leftNs: number): number {
  return Math.floor((FIELD_BITS + POSTAMBLE_BITS - leftNs / bitNs) / 8);
}
