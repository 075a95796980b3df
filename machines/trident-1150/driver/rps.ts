import { revolutionNs } from '../../../shared/disk/rotation.js';
import { US } from '../../../shared/sim/time.js';
import { WORD_NS } from '../controller/blocks.js';
import { MODELS } from '../drive/models.js';
import { recordStart } from '../drive/track-format.js';
import type { DriveOptions } from '../options.js';
import { recordWords, wantedRecord, wantedRecords, wantedSector, type DriverContext } from './driver-state.js';

/** Rotational position sensing: when a driver uses it, and which target it sets. */

/** What the firmware needs between an RPS interrupt and its record (6.1). */
const RPS_FIRMWARE_NS = 50 * US;

function isAlone({ group, unit }: DriverContext): boolean {
  return group.active === 1 << unit;
}

/**
 * RPS frees the formatter for other drives while this one turns. That is no use where there are none, where the
 * record is about to pass and nobody else is at work, or where the transfer takes a revolution itself.
 */
export function benefitsFromRps(context: DriverContext): boolean {
  const { options, group, drive } = context;
  if (!options.rps || group.drivers.length === 1 || wantedRecords(context) >= drive.geometry.sectorsPerTrack)
    return false;
  return !isAlone(context) || wantedSector(context) !== context.nextSector;
}

function rpsSectorsOf({ drive }: DriverContext): number {
  return (drive.options as DriveOptions).rpsSectors;
}

/** A buffered write loads the buffer after its RPS interrupt, since the formatter's other drives share it. */
function loadingNs(context: DriverContext): number {
  if (context.bufferRecords === 0 || context.access.op === 'read') return 0;
  return wantedRecords(context) * recordWords(context) * WORD_NS + RPS_FIRMWARE_NS;
}

/** The RPS sector that is passing `earlyNs` before the driver must act to catch its record. It may be negative. */
function sectorBefore(context: DriverContext, earlyNs: number): number {
  const { type, sectorBytes, rpm } = context.drive;
  const { density } = MODELS[type];
  const angle = recordStart(density, sectorBytes, wantedRecord(context)) / density.trackBytes;
  return Math.floor((angle - (earlyNs + loadingNs(context)) / revolutionNs(rpm)) * rpsSectorsOf(context));
}

function wrapped(context: DriverContext, sector: number): number {
  const sectors = rpsSectorsOf(context);
  return ((sector % sectors) + sectors) % sectors;
}

/** The interrupt may come at any time within its sector, so the whole sector must end early enough. */
function targetSector(context: DriverContext): number {
  return sectorBefore(context, context.cpu.shortestInterruptNs + RPS_FIRMWARE_NS) - 1;
}

export function rpsTarget(context: DriverContext): number {
  return wrapped(context, targetSector(context));
}

/**
 * Whether the heads are already between the target and the record. In the record's own sector they may be past it, and
 * a search would then hold the path for a revolution, so only a driver that is alone takes that chance.
 */
export function isPastTarget(context: DriverContext, sector: number): boolean {
  const last = isAlone(context) ? sectorBefore(context, 0) : sectorBefore(context, RPS_FIRMWARE_NS) - 1;
  return wrapped(context, sector - rpsTarget(context)) <= last - targetSector(context);
}
