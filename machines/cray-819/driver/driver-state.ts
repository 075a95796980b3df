import { addressOf, type DiskAddress } from '../../../shared/disk/geometry.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { SeekCurve } from '../../../shared/disk/seek.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { MAX_TIME_NS, SECOND } from '../../../shared/sim/time.js';
import type { Access, DriverCommand } from '../../common/host/driver.js';
import { reservePolicyOn, type WorkloadSpec } from '../../common/host/workload.js';
import { SECTOR_BYTES, SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { corrected } from '../../common/parallel-head-drive/fire-code.js';
import { driveFailure, sectorTimeoutNs, seekTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import type { DriveSpec } from '../../common/spec.js';
import type { Granted, TurnsEvent } from '../../common/turns.js';
import { FIELD, FLAG, FUNCTION } from '../codes.js';
import { IDLE_NS, PARCEL_BYTES } from '../links/channel.js';
import type { ChannelEvent, ChannelUser, HostChannel, Operation } from './host-interface.js';

/** The variables of the 819's driver, and the routines behind its chart. */

/** On a shared controller: how long a mode is kept open, and the least that a function waits for the other computer. */
const SHARED_MODE_NS = 1 * SECOND;
const SHARED_WAIT_NS = 5 * SECOND;

export type DriverEvent = DriverCommand | ChannelEvent | Granted;

export interface DriverInput {
  readonly io: Io<DriverEvent>;
  readonly drive: DriveSpec;
  readonly unit: number;
  readonly channel: HostChannel;
  readonly chart: Mailbox<Operation>;
  readonly turns: Mailbox<TurnsEvent>;
  readonly user: ChannelUser;
  readonly bufferAddress: number;
  /** The controller has both a mainframe and a station. */
  readonly isShared: boolean;
  /** One of the host's workloads on this drive sends each write straight after the last, and in order. */
  readonly hasWriteStream: boolean;
}

export interface DriverContext extends DriverInput {
  readonly curve: SeekCurve;
  request: number;
  /** When it joined the queue for the channel, and how long it then waited. */
  askedNs: number;
  queuedNs: number;
  portFunction: number;
  /** Where the arm is known to be going, or -1; and how long to leave the channel to others meanwhile. */
  cylinder: number;
  pauseNs: number;
  access: Access;
  finished: number;
  /** The linear sector after the last command if that was a write, or -1; and whether this write followed on at once. */
  nextSector: number;
  followsOn: boolean;
  /** The read or write mode left open: its function's serial, the linear sector that comes next, and its times. */
  modeSerial: number;
  modeOp: Access['op'];
  modeSector: number;
  modeBeganNs: number;
  modeUsedNs: number;
  /** These count for the present sector alone. */
  retries: number;
  armConflicts: number;
  isExamined: boolean;
  /** The recovery under way is for a flag left from before, and so is no retry. */
  isHarmless: boolean;
  /** The cell counter flag has been seen once, and the unit is being asked again. */
  isAskingAgain: boolean;
  faults: number;
  interlocks: number;
  flags: number;
}

export function wanted({ drive, access, finished }: DriverContext): DiskAddress {
  return addressOf(drive.geometry, access.sector + finished);
}

/** The other computer may keep a function waiting for a whole cylinder at its own pace. That is no sign of a dead path. */
function allowForOtherComputer({ io }: DriverContext, { line }: ChannelUser): void {
  line.silentFromNs = Math.max(io.nowNs + SHARED_WAIT_NS, line.giveUpNs);
}

export function askForTurn(context: DriverContext): void {
  context.askedNs = context.io.nowNs;
  context.turns.post({ type: 'ask', taker: context.user });
  if (context.isShared) allowForOtherComputer(context, context.user);
}

export function send(context: DriverContext, word: number): void {
  const { chart, unit, user, queuedNs, io } = context;
  io.request = context.request;
  context.queuedNs = 0;
  if (context.isShared) for (const each of context.channel.users) allowForOtherComputer(context, each);
  chart.post({ type: 'send', word: word | (unit << FIELD.UNIT_SHIFT), untilNs: MAX_TIME_NS, queuedNs, user });
}

/** The controller gives up on a silent unit first, and then answers. */
export function inputMessage({ chart, bufferAddress, drive }: DriverContext): void {
  chart.post({ type: 'input', address: bufferAddress + SECTOR_PARCELS, timeoutNs: seekTimeoutNs(drive) + IDLE_NS });
}

export function beginMode(context: DriverContext): void {
  const { head, sector } = wanted(context);
  send(context, (context.access.op === 'read' ? FUNCTION.READ : FUNCTION.WRITE) | (head << FIELD.HEAD_SHIFT) | sector);
}

export function openMode(context: DriverContext): void {
  context.modeSerial = context.channel.serial;
  context.modeOp = context.access.op;
  context.modeSector = context.access.sector + context.finished;
  context.modeBeganNs = context.modeUsedNs = context.io.nowNs;
}

/** Whether the sector in hand is the next that the controller will move. */
export function isModeOpen(context: DriverContext): boolean {
  const { channel, access, io } = context;
  if (channel.sender !== context.user || channel.serial !== context.modeSerial) return false;
  if (access.op !== context.modeOp || access.sector + context.finished !== context.modeSector) return false;
  if (!context.isShared || context.finished > 0) return true;
  return io.nowNs - context.modeUsedNs < IDLE_NS / 2 && io.nowNs - context.modeBeganNs < SHARED_MODE_NS;
}

export function moveBlock({ chart, channel, access, finished, bufferAddress, drive }: DriverContext): void {
  if (access.op === 'write') channel.memory.putBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES, access.data[finished]);
  const timeoutNs = sectorTimeoutNs(drive) + 2 * SECTOR_PARCELS * channel.computer.parcelNs;
  chart.post({ type: access.op === 'read' ? 'input' : 'output', address: bufferAddress, timeoutNs });
}

export function sectorNs({ rpm, geometry }: DriveSpec): number {
  return Math.ceil(revolutionNs(rpm) / geometry.sectorsPerTrack);
}

export function isWriteStream(drive: DriveSpec, workload: WorkloadSpec): boolean {
  const { pattern, writes, stripe, requests, rate, depth, thinkNs } = workload;
  if (pattern !== 'sequential' || writes < 1 || stripe !== null || requests === 1 || rate !== null) return false;
  return reservePolicyOn(drive, workload) !== 'request' && (depth > 1 || thinkNs < sectorNs(drive));
}

/** The last write's final block began to stream at `modeUsedNs`, and may have been awaited for a sector's time. */
export function takeAccess(context: DriverContext, access: Access): void {
  const { io, drive, nextSector, modeUsedNs } = context;
  context.followsOn = access.sector === nextSector && io.nowNs - modeUsedNs < 2 * sectorNs(drive);
  context.nextSector = access.op === 'write' ? access.sector + access.sectors : -1;
  context.access = access;
}

/** Whether another write is expected to follow on from this one. */
export function isStreaming({ hasWriteStream, followsOn }: DriverContext): boolean {
  return hasWriteStream || followsOn;
}

export function blockRead({ channel, bufferAddress }: DriverContext): SectorValue {
  return channel.memory.getBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES);
}

export function clearErrorCounts(context: DriverContext): void {
  context.retries = context.armConflicts = 0;
  context.isExamined = false;
}

export function finishSector(context: DriverContext): void {
  const { heads, sectorsPerTrack } = context.drive.geometry;
  if (context.access.op === 'read') context.access.data.push(blockRead(context));
  context.finished++;
  if (++context.modeSector % (heads * sectorsPerTrack) === 0) context.modeSector -= heads * sectorsPerTrack;
  context.modeUsedNs = context.io.nowNs;
  clearErrorCounts(context);
}

/** Corrects the block in its buffer from the correction data, and says whether it could. */
export function correctBlock(context: DriverContext): boolean {
  const { channel, bufferAddress } = context;
  const words = Buffer.from(channel.memory.read((bufferAddress + SECTOR_PARCELS) * PARCEL_BYTES, 32));
  const data = corrected(
    blockRead(context),
    [0, 1, 2, 3].map((head) => words.readUInt32BE(8 * head + 4)),
  );
  if (data !== null) channel.memory.putBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES, data);
  return data !== null;
}

export function failureOf({ faults, interlocks, flags }: DriverContext): string {
  const reason = driveFailure(faults, interlocks);
  if (reason !== undefined) return reason;
  if (flags & FLAG.VERIFICATION) return 'sector verification error';
  if (flags & FLAG.CHECKWORD) return 'uncorrectable data error';
  return 'channel, counter or positioning error';
}
