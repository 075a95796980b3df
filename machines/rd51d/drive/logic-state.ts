import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';
import { US } from '../../../shared/sim/time.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsChanged } from '../../common/drive/conditions.js';
import { TRACK_SECTORS } from '../codes.js';
import type { FromUnit, ToUnit, TrackOperation } from '../links/cable.js';
import type { Surface } from './surface.js';

/** The context of a Winchester unit, and the routines behind its chart. */

/** Assumed: the manual does not give its width. */
export const INDEX_PULSE_NS = 200 * US;

export type UnitEvent = ToUnit | ArmReport | ConditionsChanged;

export interface Input {
  readonly io: Io;
  readonly cable: Port<FromUnit>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
  readonly surface: Surface;
}

export interface Context extends Input {
  operation: TrackOperation;
  track: number;
  slot: number;
  /** When the operation was asked for, and when its stretch of track begins and ends. */
  askedNs: number;
  beginsNs: number;
  endsNs: number;
  /** What has gone wrong at any moment since the operation was asked for. */
  lostReady: boolean;
  wasProtected: boolean;
}

export function send({ surface, cable }: Context, message: FromUnit): void {
  if (surface.conditions.cut.a === 0) cable.send(message);
}

export function hasHead({ surface, operation }: Context): boolean {
  return operation.head < surface.spec.geometry.heads;
}

export function blockOf({ track, operation }: Context): number {
  return operation.type === 'format' ? -1 : track * TRACK_SECTORS + operation.sector;
}

export function observePass({ io, askedNs, beginsNs, endsNs }: Context, op: Operation, sector: number): void {
  io.observe({
    type: 'transfer',
    port: 'a',
    op,
    sector,
    rotationNs: beginsNs - askedNs,
    transferNs: endsNs - beginsNs,
  });
}
