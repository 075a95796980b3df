import { addressOf, type DiskAddress } from '../../../shared/disk/geometry.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import { seekCurve, type SeekCurve } from '../../../shared/disk/seek.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { MAX_TIME_NS, SECOND } from '../../../shared/sim/time.js';
import type { Access, DriverCommand, DriverReport, Progress } from '../../common/host/driver.js';
import { SECTOR_BYTES, SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import { corrected } from '../../common/parallel-head-drive/fire-code.js';
import { driveFailure, sectorTimeoutNs, seekTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import type { DriveSpec, Path } from '../../common/spec.js';
import type { Granted, TurnsEvent } from '../../common/turns.js';
import { FIELD, FLAG, FUNCTION } from '../codes.js';
import { RECORDING_SHARE } from '../drive/drive.js';
import { COMPUTERS, IDLE_NS, PARCEL_BYTES, STATION } from '../links/channel.js';
import type { ChannelEvent, ChannelUser, HostChannel, Operation } from './host-interface.js';

/** The variables of the 819's driver, and the routines behind its chart. */

/** On a shared controller: how long a mode is kept open, and the least that a function waits for the other computer. */
const SHARED_MODE_NS = 1 * SECOND;
const LEAST_SHARED_WAIT_NS = 5 * SECOND;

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
  readonly sharedWaitNs: number;
}

export interface DriverContext extends DriverInput {
  readonly curve: SeekCurve;
  request: number;
  /** When it joined the queue for the channel, and how long it then waited. */
  askedNs: number;
  queuedNs: number;
  /** A reservation or a release, and what to report once the unit has heard it. */
  portFunction: number;
  portOutcome: 'acquired' | 'released' | 'busy';
  /** The channel's `masterClears` when the unit was reserved. */
  masterClears: number;
  /** Where the arm is known to be going, or -1; and how long to leave the channel to others meanwhile. */
  cylinder: number;
  pauseNs: number;
  /** The present access, and one that waits for it. */
  access: Access;
  hasAccess: boolean;
  nextAccess: Access | null;
  /** How many of its sectors have been read, or are known to be recorded. */
  finished: number;
  /** The block after those has begun to stream to the disk. */
  isRecording: boolean;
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

export function driverContext(input: DriverInput): DriverContext {
  return {
    ...input,
    curve: seekCurve(input.drive.seek, input.drive.geometry.cylinders),
    request: 0,
    askedNs: 0,
    queuedNs: 0,
    portFunction: FUNCTION.RESERVE,
    portOutcome: 'acquired',
    masterClears: 0,
    cylinder: -1,
    pauseNs: 0,
    access: { op: 'read', sector: 0, sectors: 0, data: [] },
    hasAccess: false,
    nextAccess: null,
    finished: 0,
    isRecording: false,
    modeSerial: -1,
    modeOp: 'read',
    modeSector: 0,
    modeBeganNs: 0,
    modeUsedNs: 0,
    retries: 0,
    armConflicts: 0,
    isExamined: false,
    isHarmless: false,
    isAskingAgain: false,
    faults: 0,
    interlocks: 0,
    flags: 0,
  };
}

export function wanted({ drive, access, finished }: DriverContext): DiskAddress {
  return addressOf(drive.geometry, access.sector + finished);
}

/** The other computer may keep a function waiting while it moves a cylinder, losing a revolution on every sector. */
export function sharedWaitNs(paths: readonly Path[]): number {
  const blockNs = SECTOR_PARCELS * COMPUTERS[STATION].parcelNs;
  const cylinderNs = ({ drive }: Path): number =>
    drive.geometry.heads * drive.geometry.sectorsPerTrack * (revolutionNs(drive.rpm) + sectorNs(drive) + blockNs) +
    seekTimeoutNs(drive);
  return Math.max(LEAST_SHARED_WAIT_NS, SHARED_MODE_NS + Math.ceil(Math.max(...paths.map(cylinderNs))));
}

function allowForOtherComputer({ io, sharedWaitNs }: DriverContext, { line }: ChannelUser): void {
  line.silentFromNs = Math.max(io.nowNs + sharedWaitNs, line.giveUpNs);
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

export function isModeOverdue({ isShared, io, modeBeganNs }: DriverContext): boolean {
  return isShared && io.nowNs - modeBeganNs >= SHARED_MODE_NS;
}

/** Whether the sector in hand is the next that the controller will move. */
export function isModeOpen(context: DriverContext): boolean {
  const { channel, access, io } = context;
  if (channel.sender !== context.user || channel.serial !== context.modeSerial) return false;
  if (access.op !== context.modeOp || access.sector + context.finished !== context.modeSector) return false;
  if (!context.isShared || context.finished > 0) return true;
  return io.nowNs - context.modeUsedNs < IDLE_NS / 2 && !isModeOverdue(context);
}

function moveData({ chart, channel, bufferAddress, drive, io }: DriverContext, access: Access, index: number): void {
  io.request = access.request ?? 0;
  if (access.op === 'write') channel.memory.putBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES, access.data[index]);
  const timeoutNs = sectorTimeoutNs(drive) + 2 * SECTOR_PARCELS * channel.computer.parcelNs;
  chart.post({ type: access.op === 'read' ? 'input' : 'output', address: bufferAddress, timeoutNs });
}

export function moveBlock(context: DriverContext): void {
  moveData(context, context.access, context.finished);
}

function sectorNs({ rpm, geometry }: DriveSpec): number {
  return revolutionNs(rpm) / geometry.sectorsPerTrack;
}

export function untilRecordedNs({ channel, drive, io }: DriverContext): number {
  return Math.max(channel.streamedNs + Math.ceil(RECORDING_SHARE * sectorNs(drive)) - io.nowNs, 0);
}

/** Whether a block is to follow the one being recorded. The next access's does only if it is in time and delays nobody. */
export function hasNextBlock(context: DriverContext): boolean {
  const { access, finished, nextAccess, modeSector, channel } = context;
  if (channel.serial !== context.modeSerial) return false;
  if (finished + 1 < access.sectors) return access.sector + finished + 1 === modeSector;
  if (nextAccess?.op !== 'write' || nextAccess.sector !== modeSector || channel.users.length > 1) return false;
  if (isModeOverdue(context)) return false;
  return SECTOR_PARCELS * channel.computer.parcelNs < untilRecordedNs(context);
}

export function moveNextBlock(context: DriverContext): void {
  const { access, finished, nextAccess } = context;
  if (finished + 1 < access.sectors) moveData(context, access, finished + 1);
  else moveData(context, nextAccess as Access, 0);
}

export function beginAccess(context: DriverContext, access: Access): void {
  context.access = access;
  context.hasAccess = true;
  context.request = access.request ?? 0;
  context.finished = 0;
  context.isAskingAgain = false;
  clearErrorCounts(context);
}

export function report(context: DriverContext, message: DriverReport | Progress): void {
  context.io.request = context.request;
  context.user.line.client.post(message);
}

/** Gives the present access its outcome, and turns to the next. */
export function endAccess(context: DriverContext, outcome: DriverReport): void {
  const { nextAccess } = context;
  report(context, outcome);
  dropAccesses(context);
  if (nextAccess !== null) beginAccess(context, nextAccess);
}

export function dropAccesses(context: DriverContext): void {
  context.hasAccess = false;
  context.nextAccess = null;
}

export function blockRead({ channel, bufferAddress }: DriverContext): SectorValue {
  return channel.memory.getBlock(bufferAddress * PARCEL_BYTES, SECTOR_BYTES);
}

export function clearErrorCounts(context: DriverContext): void {
  context.retries = context.armConflicts = 0;
  context.isExamined = false;
}

/** The controller has moved on by a sector. Past the cylinder's last comes its first. */
export function advanceMode(context: DriverContext): void {
  const { heads, sectorsPerTrack } = context.drive.geometry;
  if (++context.modeSector % (heads * sectorsPerTrack) === 0) context.modeSector -= heads * sectorsPerTrack;
  context.modeUsedNs = context.io.nowNs;
}

export function finishSector(context: DriverContext): void {
  const { access } = context;
  if (access.op === 'read') access.data.push(blockRead(context));
  if (++context.finished < access.sectors) report(context, { type: 'progress', access, sectors: context.finished });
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
