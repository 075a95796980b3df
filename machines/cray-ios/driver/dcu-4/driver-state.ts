import { addressOf } from '../../../../shared/disk/geometry.js';
import { bytesOf, type SectorValue } from '../../../../shared/disk/sector.js';
import type { Io } from '../../../../shared/sim/actor.js';
import type { Access } from '../../../common/host/driver.js';
import { CHECK_BYTES } from '../../../common/parallel-head-drive/cable.js';
import { corrected, syndromesOf } from '../../../common/parallel-head-drive/fire-code.js';
import { driveFailure } from '../../../common/parallel-head-drive/recovery.js';
import { DKA_TRANSFER, ERROR } from '../../codes.js';
import { PARCEL_BYTES, SECTOR_BYTES, SECTOR_PARCELS, type ChannelFunction } from '../../links/channel.js';
import { reportProgress, start, type DriverWiring } from '../channel.js';

/** The variables of the DCU-4's driver, and the routines behind its chart. */

export interface DriverInput extends DriverWiring {
  readonly io: Io;
}

export interface DriverState extends DriverInput {
  /** The channel has been cleared, and its interrupt enabled, since the last abort. */
  isCleared: boolean;
  isReleasing: boolean;
  /** Where the drive is known to be, or -1. */
  cylinder: number;
  head: number;
  access: Access;
  /** How many of its sectors are Done; are known to be whole on the disk, for a write; and have been reported. */
  finished: number;
  confirmed: number;
  reported: number;
  writeIssuedNs: number;
  /** These are for the sectors not yet confirmed. `errors` and `interlocks` are as the last failure left them. */
  retries: number;
  errors: number;
  interlocks: number;
  hasTimedOut: boolean;
  /** The sector as it was read, and then as corrected; null if it could not be. */
  data: SectorValue | null;
}

/** Retries go through the strobe margins in turn. */
const STROBES = [0, DKA_TRANSFER.EARLY, DKA_TRANSFER.LATE];

export function idleDriver(input: DriverInput): DriverState {
  return {
    ...input,
    isCleared: false,
    isReleasing: false,
    cylinder: -1,
    head: -1,
    access: { op: 'read', sector: 0, sectors: 0, data: [] },
    finished: 0,
    confirmed: 0,
    reported: 0,
    writeIssuedNs: -Infinity,
    retries: 0,
    errors: 0,
    interlocks: 0,
    hasTimedOut: false,
    data: null,
  };
}

export function wantedCylinder({ drive, access, finished }: DriverState): number {
  return addressOf(drive.geometry, access.sector + finished).cylinder;
}

function headOf({ drive: { geometry }, access }: DriverState, index: number): number {
  return Math.floor((access.sector + index) / geometry.sectorsPerTrack) % geometry.heads;
}

function currentSector({ drive, access, finished }: DriverState): number {
  return (access.sector + finished) % drive.geometry.sectorsPerTrack;
}

export function isOnHead(context: DriverState): boolean {
  return context.head === headOf(context, context.finished);
}

/** Issues functions on the current sector's head group. */
export function startOnHead(context: DriverState, list: ChannelFunction[]): void {
  if (!isOnHead(context)) list.unshift({ type: 'DKA:4', acc: (context.head = headOf(context, context.finished)) });
  start(context.channel, list);
}

/** Reads have the first buffer and writes the second, so that an abandoned read cannot land on data to be written. */
export function startSector(context: DriverState): void {
  const { access, finished, bufferAddress } = context;
  const isRead = access.op === 'read';
  const address = isRead ? bufferAddress : bufferAddress + SECTOR_PARCELS;
  if (!isRead) {
    context.memory.putBlock(address * PARCEL_BYTES, SECTOR_BYTES, access.data[finished]);
    context.writeIssuedNs = context.io.nowNs;
  }
  const list: ChannelFunction[] = [
    { type: 'DKA:14', acc: address },
    isRead
      ? { type: 'DKA:2', acc: currentSector(context) | STROBES[context.retries % STROBES.length] }
      : { type: 'DKA:3', acc: currentSector(context) },
  ];
  // As in the programming example, the next head group is stacked, so that the DCU reads ahead on it.
  const nextHead = finished + 1 < access.sectors ? headOf(context, finished + 1) : -1;
  const isStacked = nextHead >= 0 && nextHead !== headOf(context, finished);
  if (isStacked) list.push({ type: 'DKA:4', acc: nextHead });
  start(context.channel, list);
  if (isStacked) context.head = nextHead;
}

export function sectorRead({ memory, bufferAddress }: DriverState): SectorValue {
  return memory.getBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES);
}

/** Counts the current sector as moved. `data` is what a read delivers. */
export function finishSector(context: DriverState, data: SectorValue | null): void {
  const { access } = context;
  const sectors = ++context.finished;
  if (data !== null) {
    access.data.push(data);
    confirm(context);
  }
  if (sectors > context.reported) reportProgress(context, access, (context.reported = sectors));
}

export function confirm(context: DriverState): void {
  context.confirmed = context.finished;
  context.retries = 0;
}

export function startCodeRead(context: DriverState): void {
  context.data = sectorRead(context);
  startOnHead(context, [
    { type: 'DKA:14', acc: context.bufferAddress },
    { type: 'DKA:2', acc: currentSector(context) | DKA_TRANSFER.CODE },
  ]);
}

/** The sector as appendix A's FIRECODE repairs it, or null if it cannot. */
export function correctedSector({ data, memory, bufferAddress }: DriverState): SectorValue | null {
  if (data === null) return null;
  const code = memory.read(bufferAddress * PARCEL_BYTES, CHECK_BYTES);
  return corrected(data, syndromesOf(Buffer.concat([bytesOf(data, SECTOR_BYTES), code])));
}

export function failureOf({ errors, interlocks, hasTimedOut }: DriverState): string {
  const reason = driveFailure(errors, interlocks);
  if (reason !== undefined) return reason;
  if (hasTimedOut) return 'timed out: is the track formatted?';
  if (errors & ERROR.LOST_DATA) return 'lost data';
  return errors & ERROR.DATA ? 'uncorrectable data error' : 'positioning error';
}
