import { angleAt } from '../../../../shared/disk/rotation.js';
import { ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import type { Four } from '../../../../shared/ecc/index.js';
import type { Io, Mailbox } from '../../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../../shared/sim/facts.js';
import type { ArmCommand, ArmPosition } from '../../../common/drive/arm.js';
import type { PowerLost } from '../../../common/drive/conditions.js';
import type { DualPort } from '../../../common/drive/port.js';
import type { DriveSpec } from '../../../common/spec.js';
import type { DriveFunctionName } from '../../codes.js';
import type { FromDrive } from '../../links/dcu-5-cable.js';
import type { PortEnableOptions } from '../port-enable.js';
import type { DriveModel } from './model.js';
import type { IdComparison, Surface } from './surface.js';

/** One spindle and its arm. */
export interface Unit {
  readonly number: number;
  readonly arm: Mailbox<ArmCommand | PowerLost>;
  readonly position: ArmPosition;
  /** The offset bits of DIA:5 that are in force. */
  offset: number;
  /** A seek error that the arm had no part in: an illegal cylinder, or a seek during a seek. */
  seekRefused: boolean;
  /** A DD-39's read/write status. */
  readWriteFaults: number;
}

export interface DriveInput {
  readonly io: Io;
  readonly spec: DriveSpec<PortEnableOptions>;
  readonly model: DriveModel;
  readonly ports: DualPort<FromDrive>;
  readonly units: readonly Unit[];
  readonly surface: Surface;
}

export interface DriveRegisters extends DriveInput {
  unit: Unit;
  head: number;
  /** The error bits of general status that stay until faults are cleared. */
  errors: number;
  /** The write-protect switch as it stood at the last select. */
  sensedProtect: boolean;
  echoed: number;
  buffer: SectorValue;
  /** Of the last sector read. */
  syndromes: Four<number>;

  /** The last read or write: its errors, the IDs that it compared if it failed, and what it finished moving. */
  transferErrors: number;
  search: readonly IdComparison[];
  transferred: Operation | null;
  /** The last function that did not ask for status. */
  lastFunction: DriveFunctionName | null;
  lastBusOut: number;
  lastFailed: boolean;

  /** What diagnostic select has done to a DD-49. */
  maintenance: number;
  spindleStopped: boolean;
  spindleRequest: number;
  memoryErrors: number;

  /** The function under way, and the serial that its answer bears: a later one's, if that was lost. */
  port: PortName;
  request: number;
  parameter: number;
  serial: number;
  answerSerial: number;
  /** Until when a function that needs no motion is being answered. */
  answeringUntilNs: number;
  /** The track and physical sector (-1 if not found) that a transfer is for, and when they pass. */
  track: number;
  physical: number;
  startedNs: number;
  endsNs: number;
  passingNs: number;
  /** When a write begins to record. */
  fieldStartNs: number;
  writeData: SectorValue | null;
  writeParityError: boolean;
}

export const NO_SYNDROMES: Four<number> = [0, 0, 0, 0];
export const NO_SEARCH: readonly IdComparison[] = [];

export function poweredOn(input: DriveInput): DriveRegisters {
  return {
    ...input,
    unit: input.units[0],
    head: 0,
    errors: 0,
    sensedProtect: false,
    echoed: 0,
    buffer: ZERO_SECTOR,
    syndromes: NO_SYNDROMES,
    transferErrors: 0,
    search: NO_SEARCH,
    transferred: null,
    lastFunction: null,
    lastBusOut: 0,
    lastFailed: false,
    maintenance: 0,
    spindleStopped: false,
    spindleRequest: 0,
    memoryErrors: 0,
    port: 'a',
    request: 0,
    parameter: 0,
    serial: 0,
    answerSerial: 0,
    answeringUntilNs: 0,
    track: 0,
    physical: 0,
    startedNs: 0,
    endsNs: 0,
    passingNs: 0,
    fieldStartNs: Infinity,
    writeData: null,
    writeParityError: false,
  };
}

export function losePower(drive: DriveRegisters): void {
  Object.assign(drive, poweredOn(drive));
  for (const unit of drive.units) Object.assign(unit, { offset: 0, seekRefused: false, readWriteFaults: 0 });
}

export function isReady({ ports }: DriveRegisters): boolean {
  return ports.conditions.notReady === 0;
}

export function isSpinning(drive: DriveRegisters): boolean {
  return isReady(drive) && !drive.spindleStopped;
}

export function hasSeekError({ unit }: DriveRegisters): boolean {
  return unit.position.seekError || unit.seekRefused;
}

export function isOnCylinder(drive: DriveRegisters): boolean {
  return !drive.unit.position.moving && !hasSeekError(drive) && isSpinning(drive);
}

export function isWriteInhibited(drive: DriveRegisters): boolean {
  const { model, ports, unit } = drive;
  const isSwitchOn = model.sensesProtectAtSelect ? drive.sensedProtect : ports.conditions.writeProtected > 0;
  return isSwitchOn || unit.offset !== 0 || model.isCylinderProtected(drive);
}

/** The bit of the track that is under the heads. */
export function bitUnderHeads({ io, spec, surface }: DriveRegisters): number {
  return Math.floor(angleAt(spec.rpm, io.nowNs, spec.phase) * surface.trackBits);
}

export function forgetTransfer(drive: DriveRegisters): void {
  drive.transferErrors = 0;
  drive.search = NO_SEARCH;
  drive.transferred = null;
}

/** `bits` where `condition` holds, for building a status word. */
export function bitsIf(condition: boolean | number, bits: number): number {
  return condition ? bits : 0;
}
