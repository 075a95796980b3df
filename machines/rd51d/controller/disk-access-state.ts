import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { MS, US } from '../../../shared/sim/time.js';
import type { DriveSpec } from '../../common/spec.js';
import type { ToUnit } from '../links/cable.js';
import type { PhysicalAddress, Registers, Unit } from './registers.js';

/** The context of the controller's access to a disk, and the routines behind its chart. */

/** Assumed: how long a unit has to acknowledge selection, and to answer after its slowest operation should be over. */
export const SELECT_NS = 1 * US;
export const MARGIN_NS = 1 * MS;

/** `sense` only samples the status lines. `data` matters to a write alone. */
export interface AccessRequest {
  readonly type: 'access';
  readonly op: 'sense' | 'restore' | 'read' | 'write' | 'format';
  readonly address: PhysicalAddress;
  readonly data: SectorValue;
}

/** `data` is what a read brought, even with a CRC error. */
export interface AccessReport {
  readonly type: 'access-done' | 'access-failed';
  readonly error: number;
  readonly data: SectorValue;
}

export interface Input {
  readonly io: Io;
  readonly registers: Registers;
  readonly cables: readonly Port<ToUnit>[];
  /** By unit. They set the timeouts, and nothing else: the geometry comes from the disk. */
  readonly drives: readonly (DriveSpec | undefined)[];
  readonly firmware: Mailbox<AccessReport>;
}

export interface Context extends Input {
  op: AccessRequest['op'];
  address: PhysicalAddress;
  data: SectorValue;
  retriesLeft: number;
  /** The address is an alternate's, and is not looked up again. */
  substituted: boolean;
}

export function unitOf({ registers, address }: Context): Unit {
  return registers.units[address.unit];
}

export function driveOf({ drives, address }: Context): DriveSpec {
  return drives[address.unit] as DriveSpec;
}

export function send({ cables, address }: Context, message: ToUnit): void {
  cables[address.unit].send(message);
}
