import { seekNs } from '../../../shared/disk/seek.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { cylinderAt, type ArmCommand, type ArmReport } from '../drive/arm.js';
import type { ConditionsEvent } from '../drive/conditions.js';
import { sendOn, type DualPort, type FromPort, type Refused } from '../drive/port.js';
import type { DriveSpec } from '../spec.js';
import { CABLE_NS, FUNCTION_TIME_NS, type FromDrive, type Order, type ToDrive } from './cable.js';
import type { HeadsEvent } from './heads-state.js';
import type { Registers } from './registers.js';

/** The least time between two head selects (HR-0077 section 2, DKA:4). */
export const HEAD_SELECT_SPACING_NS = 7500;

export type ControlEvent = FromPort<ToDrive> | Refused<ToDrive> | ArmReport | ConditionsEvent;

export interface ControlInput {
  readonly io: Io;
  readonly spec: DriveSpec;
  readonly drive: DualPort<FromDrive>;
  readonly registers: Registers;
  readonly arm: Mailbox<ArmCommand>;
  readonly heads: Mailbox<HeadsEvent>;
  /** A return to zero over no distance and over the full stroke, or null if it takes a seek's time. */
  readonly returnNs: readonly [number, number] | null;
}

export interface Control extends ControlInput {
  headSelectedNs: number;
  isFailing: boolean;
}

export function valueOf(event: ControlEvent): number {
  return (event as Order).value;
}

export function portOf(event: ControlEvent): PortName {
  return (event as FromPort<Order>).port;
}

export function answer(
  { drive }: Control,
  event: ControlEvent,
  failed: boolean,
  value = 0,
  timeNs = FUNCTION_TIME_NS,
): void {
  const held = drive.owner === portOf(event);
  sendOn(
    drive,
    portOf(event),
    { type: 'status', tag: (event as Order).tag, held, failed, value },
    timeNs - 2 * CABLE_NS,
  );
}

export function startMoving({ registers }: Control, cylinder: number): void {
  registers.cylinder = cylinder;
  registers.isMarginLast = registers.isOffset = false;
}

export function returnTimeNs({ returnNs, registers, spec, io }: Control): number {
  const cylinder = cylinderAt(registers.position, io.nowNs);
  if (returnNs === null) return seekNs(registers.curve, cylinder, 0) || FUNCTION_TIME_NS;
  const share = cylinder / Math.max(spec.geometry.cylinders - 1, 1);
  return Math.round(returnNs[0] + (returnNs[1] - returnNs[0]) * share);
}
