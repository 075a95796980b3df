import type { SectorValue } from '../../../../shared/disk/sector.js';
import type { PortName } from '../../../../shared/sim/facts.js';
import { US } from '../../../../shared/sim/time.js';
import { sendOn, type FromPort } from '../../../common/drive/port.js';
import { PACKET_PARCELS, SR0 } from '../../codes.js';
import type { DriveFunction, GarbledFunction } from '../../links/dcu-5-cable.js';
import { isReady, type DriveRegisters } from './logic-state.js';

/** How a drive ends a function: what it puts on its status lines and on bus-in. */

/** Assumed, for a function with no stated time and no motion. */
export const FUNCTION_TIME_NS = 5 * US;

export const ECHOED = SR0.DRIVE_READY;
export const WITH_STATUS = SR0.DRIVE_READY | SR0.STATUS_AVAILABLE;
export const FAILED = WITH_STATUS | SR0.DRIVE_BUSY | SR0.DRIVE_ERROR | SR0.ERROR_FLAG;

export type Command = FromPort<DriveFunction | GarbledFunction>;

/**
 * Without Ready every function fails, as the controller raises its error flag (table 3-13). Bit 2 would say that SR1 holds
 * general status, so it stays clear beside a selected status.
 */
function withReadyLine(drive: DriveRegisters, lines: number, isSelectedStatus = false): number {
  if (isReady(drive)) return lines;
  return ((isSelectedStatus ? lines : FAILED) & ~SR0.DRIVE_READY) | SR0.ERROR_FLAG;
}

export function take(drive: DriveRegisters, command: Command): void {
  drive.port = command.port;
  drive.request = drive.io.request;
  drive.parameter = command.busOut;
  drive.serial = drive.answerSerial = command.serial;
  const name = command.type === 'garbled' ? command.sent : command.type;
  if (name === 'general-status' || name === 'select-status') return;
  drive.lastFunction = name;
  drive.lastBusOut = command.busOut;
  drive.lastFailed = false;
}

/** Refuses a port that may not use the drive, changing nothing. */
export function refuse(drive: DriveRegisters, port: PortName, { serial }: Command): void {
  const lines = withReadyLine(drive, FAILED);
  const busIn = drive.model.generalStatus(drive);
  sendOn(drive.ports, port, { type: 'drive-done', lines, busIn, serial }, FUNCTION_TIME_NS);
}

/** Takes and ends a function that needs no motion. The answer is sent ahead, which saves a timer. */
export function answer(drive: DriveRegisters, command: Command, lines: number, busIn: number): void {
  take(drive, command);
  drive.answeringUntilNs = drive.io.nowNs + FUNCTION_TIME_NS;
  const shown = withReadyLine(drive, lines, command.type === 'select-status');
  const done = { type: 'drive-done', lines: shown, busIn, serial: command.serial } as const;
  sendOn(drive.ports, drive.port, done, FUNCTION_TIME_NS);
}

/** Likewise, for a read of 16 parcels that the drive already holds. */
export function answerWithPacket(drive: DriveRegisters, command: Command, data: SectorValue): void {
  const { busOut: busIn, serial } = command;
  take(drive, command);
  drive.answeringUntilNs = drive.io.nowNs + FUNCTION_TIME_NS;
  const packet = { type: 'read-data', lines: ECHOED, busIn, serial, parcels: PACKET_PARCELS, data } as const;
  sendOn(drive.ports, drive.port, packet, FUNCTION_TIME_NS);
}

export function reject(drive: DriveRegisters, command: Command, errors: number): void {
  drive.errors |= errors;
  answer(drive, command, FAILED, drive.model.generalStatus(drive));
  if (command.type !== 'general-status' && command.type !== 'select-status') drive.lastFailed = true;
}

/** Ends the function under way as failed. */
export function fail(drive: DriveRegisters, errors: number): void {
  drive.io.request = drive.request;
  drive.errors |= errors;
  drive.lastFailed = true;
  const lines = withReadyLine(drive, FAILED);
  const busIn = drive.model.generalStatus(drive);
  sendOn(drive.ports, drive.port, { type: 'drive-done', lines, busIn, serial: drive.answerSerial });
}

/** Ends the function under way. If another came meanwhile and was lost, that one's failure is the only answer. */
export function complete(drive: DriveRegisters, lines: number, busIn: number): void {
  if (drive.answerSerial !== drive.serial) fail(drive, 0);
  else sendOn(drive.ports, drive.port, { type: 'drive-done', lines, busIn, serial: drive.serial });
}

/** Likewise for a read, which delivers its data even with ECC errors. */
export function deliver(drive: DriveRegisters, parcels: number, data: SectorValue, errors: number): void {
  if (drive.answerSerial !== drive.serial) return fail(drive, errors);
  drive.errors |= errors;
  drive.lastFailed = errors !== 0;
  const lines = errors === 0 ? ECHOED : FAILED;
  const busIn = errors === 0 ? drive.parameter : drive.model.generalStatus(drive);
  sendOn(drive.ports, drive.port, { type: 'read-data', lines, busIn, serial: drive.serial, parcels, data });
}
