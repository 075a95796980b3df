import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { DriverLine } from '../host/driver.js';
import type { DriveSpec } from '../spec.js';
import { FAULT, INTERLOCK } from './cable.js';

/** What the drivers of the DD-29 and the 819 agree on. Neither manual gives a retry limit or a time-out. */

/** For each sector. */
const MAX_RETRIES = 8;

/** Longer than any sector takes to come round and pass. */
export function sectorTimeoutNs({ rpm }: DriveSpec): number {
  return Math.ceil(2.25 * revolutionNs(rpm));
}

export function seekTimeoutNs(drive: DriveSpec): number {
  return drive.seek.maxNs + sectorTimeoutNs(drive);
}

export function isStopped(interlocks: number): boolean {
  return (interlocks & INTERLOCK.START_SWITCH_OFF) !== 0;
}

export function isOutOfRetries(retries: number, interlocks: number, nowNs: number, line: DriverLine): boolean {
  return retries >= MAX_RETRIES || (isStopped(interlocks) && nowNs >= line.giveUpNs);
}

/** Why a request failed, if the drive's registers say. */
export function driveFailure(faults: number, interlocks: number): string | undefined {
  if (isStopped(interlocks)) return 'drive not ready';
  if (faults & FAULT.WRITE_FAULTS) return 'write fault';
  return faults & FAULT.SEEK_ERROR ? 'seek error' : undefined;
}
