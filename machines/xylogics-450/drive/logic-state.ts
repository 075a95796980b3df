import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsEvent } from '../../common/drive/conditions.js';
import type { Media } from '../../common/drive/media.js';
import { type DualPort, type FromPort, type Refused } from '../../common/drive/port.js';
import { type FromDrive, LINE, type ToDrive } from '../links/cable.js';
import { type PassContext } from './pass.js';
import type { Surfaces } from './surfaces.js';

export type SmdEvent = FromPort<ToDrive> | Refused<ToDrive> | ArmReport | ConditionsEvent;

export interface Input {
  readonly io: Io;
  readonly rpm: number;
  readonly phase: number;
  readonly cylinders: number;
  readonly surfaces: Surfaces;
  readonly media: Media;
  readonly drive: DualPort<FromDrive>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
}

export interface Context extends Input, PassContext {
  target: number;
  /** A seek was beyond the last cylinder. Like the arm's own seek error, it stays until a recalibration. */
  hasInvalidAddress: boolean;
  /** The Fault latch, and how many causes would set it again at once. */
  faulted: boolean;
  faultCauses: number;
}

export function linesOf({ conditions, position, hasInvalidAddress, faulted }: Context): number {
  const seekError = hasInvalidAddress || position.seekError;
  return (
    (conditions.notReady > 0 || position.moving || seekError ? 0 : LINE.ON_CYLINDER) |
    (conditions.notReady > 0 || faulted ? 0 : LINE.READY) |
    (conditions.writeProtected > 0 ? LINE.WRITE_PROTECT : 0) |
    (seekError ? LINE.SEEK_ERROR : 0) |
    (faulted ? LINE.FAULT : 0)
  );
}

export function initialContext(input: Input): Context {
  return {
    ...input,
    conditions: input.drive.conditions,
    checkErrors: input.media.table('check bits'),
    pass: {
      gate: { type: 'read-defects', head: 0, format: 450 },
      request: 0,
      cylinder: 0,
      head: 0,
      slot: 0,
      key: 0,
      failure: null,
      startedNs: 0,
      bytes: 0,
      endsNs: 0,
    },
    port: 'a',
    target: 0,
    hasInvalidAddress: false,
    faulted: false,
    faultCauses: 0,
  };
}
