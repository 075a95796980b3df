import { seekCurve, type SeekCurve } from '../../../../shared/disk/seek.js';
import type { Io } from '../../../../shared/sim/actor.js';
import type { Access, PlainReport } from '../../../common/host/driver.js';
import { DIA_TRANSFER, DRIVE_CONTROL, SR0 } from '../../codes.js';
import type { DriveModel } from '../../drive/dcu-5/model.js';
import { PARCEL_BYTES, SECTOR_BYTES, SECTOR_PARCELS, type ChannelFunction } from '../../links/channel.js';
import { issue, reportProgress, start, type DriverWiring } from '../channel.js';
import type { Recovery } from './recovery.js';

/** What the driver remembers, and the arithmetic of its chains. */

export interface DriverInput extends DriverWiring {
  readonly io: Io;
  readonly model: DriveModel;
}

export type Goal = 'select' | 'release-opposite' | 'release' | 'transfer';

/** What the driver knows of one unit's arm. */
export interface Arm {
  /** Where it is or is going, or -1. */
  cylinder: number;
  /** An overlapped seek may be under way, and should end at `arrivesNs`. */
  maySeek: boolean;
  arrivesNs: number;
}

export interface DriverState extends DriverInput {
  /** The channel has been cleared, and its interrupt enabled, since the last abort. */
  cleared: boolean;
  goal: Goal;
  readonly curve: SeekCurve;
  readonly arms: readonly Arm[];
  /** The unit and head known to be selected, or -1, and the offset bits last given with DIA:5. */
  unit: number;
  offset: number;
  head: number;
  /** The unit is to be selected again, only so that it senses its write-protect switch. */
  mustSenseSwitch: boolean;
  /** When the driver last asked whether it still has the drive, and last issued a write. */
  checkedNs: number;
  writeIssuedNs: number;
  /** Those under way, oldest first, and the one that has the channel. */
  readonly accesses: Access[];
  access: Access;
  /** Counts of the access's sectors: finished, handed to the DCU, and where this chain began and must end. */
  finished: number;
  issued: number;
  chainStart: number;
  chainEnd: number;
  /** The status registers, as read after an error. */
  status0: number;
  status1: number;
  /** The counters of the current command or sector, from its first error on. */
  recovery: Recovery | null;
  /** Why the command has failed, while the drive is put back in order. */
  failure: { readonly reason: string; readonly unreadable: boolean } | null;
}

export const UNKNOWN = -1;
export const ENABLE_INTERRUPT: ChannelFunction = { type: 'DIA:7', acc: 0 };
const DISABLE_INTERRUPT: ChannelFunction = { type: 'DIA:6', acc: 0 };
const DISMISS_INTERRUPT = [DISABLE_INTERRUPT, ENABLE_INTERRUPT];
const NO_ACCESS: Access = { op: 'read', sector: 0, sectors: 0, data: [] };

export function idleDriver(input: DriverInput): DriverState {
  return {
    ...input,
    cleared: false,
    goal: 'select',
    unit: UNKNOWN,
    curve: seekCurve(input.drive.seek, input.drive.geometry.cylinders),
    arms: Array.from({ length: input.model.units }, () => ({ cylinder: UNKNOWN, maySeek: false, arrivesNs: 0 })),
    offset: 0,
    head: UNKNOWN,
    mustSenseSwitch: false,
    checkedNs: 0,
    writeIssuedNs: -Infinity,
    accesses: [],
    access: NO_ACCESS,
    finished: 0,
    issued: 0,
    chainStart: 0,
    chainEnd: 0,
    status0: 0,
    status1: 0,
    recovery: null,
    failure: null,
  };
}

export function control({ channel }: DriverState, name: keyof typeof DRIVE_CONTROL, busOut = 0): void {
  start(channel, [{ type: 'DIA:1', acc: DRIVE_CONTROL[name] | busOut }]);
}

/** The access that a report is about. */
export function currentAccess({ goal, access }: DriverState): Access | undefined {
  return goal === 'transfer' ? access : undefined;
}

export function report(driver: DriverState, type: PlainReport['type']): void {
  driver.line.client.post({ type, access: currentAccess(driver) });
}

/** Gives an access the channel. */
export function beginAccess(driver: DriverState, access: Access): void {
  // The select that reserved the drive has just sensed the switch.
  driver.mustSenseSwitch = driver.model.sensesProtectAtSelect && access.op === 'write' && driver.goal === 'transfer';
  driver.goal = 'transfer';
  driver.access = access;
  driver.finished = driver.issued = 0;
  driver.recovery = driver.failure = null;
  driver.io.request = access.request ?? driver.io.request;
}

/** A sector's cylinder, counted through the cabinet. */
function cabinetCylinder({ drive: { geometry } }: DriverState, sector: number): number {
  return Math.floor(sector / (geometry.heads * geometry.sectorsPerTrack));
}

export function unitOf(driver: DriverState, sector: number): number {
  return driver.model.units === 1 ? 0 : Math.floor(cabinetCylinder(driver, sector) / driver.drive.geometry.cylinders);
}

export function cylinderOf(driver: DriverState, sector: number): number {
  return cabinetCylinder(driver, sector) % driver.drive.geometry.cylinders;
}

export function wantedUnit(driver: DriverState): number {
  return unitOf(driver, driver.access.sector + driver.finished);
}

export function wantedCylinder(driver: DriverState): number {
  return cylinderOf(driver, driver.access.sector + driver.finished);
}

export function wantedOffset({ recovery }: DriverState): number {
  return recovery === null ? 0 : recovery.offset;
}

export function headOf({ drive: { geometry }, access }: DriverState, index: number): number {
  return Math.floor((access.sector + index) / geometry.sectorsPerTrack) % geometry.heads;
}

/** Each parameter names the head of the sector after it, so that a head switch costs no function. */
export function parameterOf(driver: DriverState, index: number): number {
  const sector = (driver.access.sector + index) % driver.drive.geometry.sectorsPerTrack;
  return (headOf(driver, index + 1) << DIA_TRANSFER.HEAD_SHIFT) | sector;
}

export function bufferOf({ bufferAddress, chainStart }: DriverState, index: number): number {
  return bufferAddress + ((index - chainStart) & 1) * SECTOR_PARCELS;
}

/** Readies the next sector's buffer, and gives the function that enters its address. */
function loadBuffer(driver: DriverState): ChannelFunction {
  const { access, issued, chainStart } = driver;
  const acc = bufferOf(driver, issued);
  if (access.op === 'write') {
    driver.memory.putBlock(acc * PARCEL_BYTES, SECTOR_BYTES, access.data[issued]);
    driver.writeIssuedNs = driver.io.nowNs;
  }
  return { type: (issued - chainStart) & 1 ? 'DIA:15' : 'DIA:14', acc };
}

function nextSector(driver: DriverState, type: string): ChannelFunction {
  return { type, acc: parameterOf(driver, driver.issued++) };
}

/** A chain runs to the cylinder's end. A sector that is being recovered goes alone. */
export function startChain(driver: DriverState): void {
  const { access, drive, finished } = driver;
  const cylinderEnd =
    (cabinetCylinder(driver, access.sector + finished) + 1) * drive.geometry.heads * drive.geometry.sectorsPerTrack;
  driver.issued = driver.chainStart = finished;
  driver.chainEnd = driver.recovery === null ? Math.min(access.sectors, cylinderEnd - access.sector) : finished + 1;
  const list = [loadBuffer(driver), nextSector(driver, access.op === 'read' ? 'DIA:2' : 'DIA:3')];
  if (driver.issued < driver.chainEnd) list.push(loadBuffer(driver), nextSector(driver, 'DIA:16'));
  start(driver.channel, list);
}

/** The interrupt service routine of the programming example. */
export function continueChain(driver: DriverState): void {
  finishSector(driver);
  if (driver.issued === driver.chainEnd) issue(driver.channel, DISMISS_INTERRUPT);
  else issue(driver.channel, [DISABLE_INTERRUPT, loadBuffer(driver), nextSector(driver, 'DIA:16'), ENABLE_INTERRUPT]);
}

function finishSector(driver: DriverState): void {
  const { access, memory } = driver;
  const address = bufferOf(driver, driver.finished++);
  if (access.op === 'read') access.data.push(memory.getBlock(address * PARCEL_BYTES, SECTOR_BYTES));
  reportProgress(driver, access, driver.finished);
}

export function finishSectors(driver: DriverState, count: number): void {
  while (driver.finished < count) finishSector(driver);
  driver.head = headOf(driver, count);
  driver.recovery = null;
}

/** Two sectors may be outstanding when a chain fails. Status Register 0 has the sector number of the one that did. */
export function finishSectorsBeforeError(driver: DriverState): void {
  const failed = (driver.status0 >> SR0.PARAMETER_SHIFT) & DIA_TRANSFER.SECTOR;
  if (driver.issued - driver.finished > 1 && failed !== (parameterOf(driver, driver.finished) & DIA_TRANSFER.SECTOR)) {
    finishSectors(driver, driver.finished + 1);
  }
}
