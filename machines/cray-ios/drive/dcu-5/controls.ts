import { ZERO_SECTOR } from '../../../../shared/disk/sector.js';
import { seekCurve, seekNs } from '../../../../shared/disk/seek.js';
import { cylinderAt } from '../../../common/drive/arm.js';
import type { PortUse } from '../../../common/drive/port.js';
import { CYLINDER, SR0 } from '../../codes.js';
import type { ToDrive } from '../../links/dcu-5-cable.js';
import { ECHOED } from './answers.js';
import { bitsIf, forgetTransfer, NO_SYNDROMES, type DriveRegisters } from './logic-state.js';
import type { DriveModel } from './model.js';
import { ceNumberOf } from './surface.js';

/** The drive control operations and seeks. */

/** The bits of diagnostic select that force parity errors (table 3-10), unless its top bits name a function. */
export const DIAGNOSTIC = { BUS_IN_PARITY: 0o0001, STATUS_PARITY: 0o0002, FUNCTION: 0o6000 };

/** The unit that a select or release names, or -1 if its bus-out is illegal. */
export function unitNamed(model: DriveModel, busOut: number): number {
  for (let unit = 0; unit < model.units; unit++) if (model.portBusOut(unit) === busOut) return unit;
  return -1;
}

export function portUseOf(model: DriveModel, message: ToDrive): PortUse {
  switch (message.type) {
    case 'select':
      return unitNamed(model, message.busOut) < 0 ? 'owner' : 'select';
    case 'release-opposite':
      return unitNamed(model, message.busOut) < 0 ? 'owner' : 'steal';
    case 'release':
      return unitNamed(model, message.busOut) < 0 ? 'owner' : 'release';
    case 'reset':
      return model.reset.needsReservation ? 'owner' : 'free';
    case 'sense-ready':
    case 'write-data':
    case 'garbled-data':
    case 'data-stopped':
      return 'open';
    default:
      return 'owner';
  }
}

export function hasCylinder({ spec, surface }: DriveRegisters, parameter: number): boolean {
  const cylinder = parameter & CYLINDER;
  return cylinder < spec.geometry.cylinders || ceNumberOf(surface, cylinder) > 0;
}

/** An offset is for the present cylinder. In maintenance mode only the CE cylinders may be sought (table 3-9). */
export function isLegalSeek(drive: DriveRegisters, parameter: number): boolean {
  const { seek } = drive.model;
  const cylinder = parameter & CYLINDER;
  const offset = seek.offsetOf(parameter);
  if (offset !== 0 && (offset < 0 || cylinder !== drive.unit.position.cylinder)) return false;
  if (drive.maintenance !== 0) return ceNumberOf(drive.surface, cylinder) > 0;
  return seek.failsOnIllegalCylinder || hasCylinder(drive, parameter);
}

export function startSeek({ unit, model }: DriveRegisters, parameter: number): void {
  const cylinder = parameter & CYLINDER;
  const offset = model.seek.offsetOf(parameter);
  const isOffsetting = offset !== unit.offset && cylinder === unit.position.cylinder;
  unit.offset = offset;
  unit.arm.post({ type: 'seek', cylinder, durationNs: isOffsetting ? model.seek.offsetNs : undefined });
}

export function startReturnToZero({ unit, spec, io }: DriveRegisters, extraNs: number): void {
  const travelNs = seekNs(seekCurve(spec.seek, spec.geometry.cylinders), cylinderAt(unit.position, io.nowNs), 0);
  unit.offset = 0;
  unit.seekRefused = false;
  unit.arm.post({ type: 'recalibrate', durationNs: extraNs > 0 ? travelNs + extraNs : undefined });
}

export function clearFaults(drive: DriveRegisters): void {
  drive.errors = drive.unit.readWriteFaults = 0;
  forgetTransfer(drive);
}

/** What a restart of the DD-49's processors does (parameter 130000, steps 3, 6 and 7). */
export function restart(drive: DriveRegisters): void {
  drive.echoed = drive.maintenance = drive.spindleRequest = drive.memoryErrors = 0;
  drive.spindleStopped = false;
  drive.buffer = ZERO_SECTOR;
  drive.syndromes = NO_SYNDROMES;
}

/** The status lines that end a diagnostic select. */
export function diagnosticLines(busOut: number): number {
  if (busOut & DIAGNOSTIC.FUNCTION) return ECHOED;
  return (
    ECHOED |
    bitsIf(busOut & DIAGNOSTIC.BUS_IN_PARITY, SR0.BUS_IN_PARITY | SR0.ERROR_FLAG) |
    bitsIf(busOut & DIAGNOSTIC.STATUS_PARITY, SR0.STATUS_PARITY | SR0.ERROR_FLAG)
  );
}
