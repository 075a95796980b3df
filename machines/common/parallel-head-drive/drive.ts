import type { AnyStateMachine } from 'xstate';
import { seekCurve } from '../../../shared/disk/seek.js';
import type { Assembly } from '../../../shared/sim/actor.js';
import { armMachine, restingArm } from '../drive/arm.js';
import { conditionsMachine, soundConditions } from '../drive/conditions.js';
import type { Media } from '../drive/media.js';
import { addPorts, type PortUse } from '../drive/port.js';
import type { DriveHardware } from '../family.js';
import type { DriveSpec } from '../spec.js';
import { FUNCTION_TIME_NS, type FromDrive, type ToDrive } from './cable.js';
import type { ControlEvent } from './control-state.js';
import { controlMachine } from './control.js';
import { headsMachine } from './heads.js';
import { initialRegisters } from './registers.js';
import { surfaceOf } from './surface.js';
import { trackOf, type TrackFormat } from './track.js';

export const PARALLEL_HEAD_CHARTS: readonly AnyStateMachine[] = [controlMachine, headsMachine];

/** What tells a CDC 819 from a DD-29, beside the figures that a scenario may change. */
export interface ParallelHeadModel {
  readonly format: TrackFormat;
  /** A return to zero over no distance and over the full stroke, or null if it takes a seek's time. */
  readonly returnNs: readonly [number, number] | null;
  readonly marginLastsOneRead: boolean;
  readonly recordsUnit: boolean;
  /** A bad ID reads with every bit inverted. Otherwise it cannot be read. */
  readonly readsBadIds?: boolean;
  readonly spinUpNs?: number;
}

/** Asking for status, or clearing up, is no attempt to use the drive; the logic sees to those, and counts no rejection. */
function portUseOf({ type }: ToDrive): PortUse {
  switch (type) {
    case 'reserve':
    case 'select-head':
      return 'select';
    case 'release':
      return 'release';
    case 'return-to-zero':
    case 'select-margin':
      return 'free';
    case 'read-register':
    case 'clear-faults':
    case 'stop':
      return 'open';
    default:
      return 'owner';
  }
}

export function buildParallelHeadDrive(
  model: ParallelHeadModel,
  actor: Assembly,
  spec: DriveSpec,
  media: Media,
): DriveHardware {
  const logic = actor.mailbox<ControlEvent>('logic');
  const conditions = soundConditions(spec);
  const position = restingArm();
  const curve = seekCurve(spec.seek, spec.geometry.cylinders);
  const registers = initialRegisters({ position, conditions, curve, track: trackOf(model.format, spec) });
  const drive = addPorts<ToDrive, FromDrive>(actor, conditions, portUseOf, logic);
  // The logic keeps seek errors itself, since clearing faults lets this arm seek again without a recalibration.
  const arm = actor.chart('arm', armMachine, {
    arm: 0,
    position,
    curve,
    noMotionNs: FUNCTION_TIME_NS,
    failureNs: null,
    conditions: soundConditions(spec),
    logic,
  });
  const { slot } = spec.cables.find(({ port }) => port === 'a') ?? spec.cables[0];
  const surface = surfaceOf(spec, media, conditions, {
    unit: model.recordsUnit ? slot : 0,
    readsBadIds: model.readsBadIds ?? false,
  });
  const { marginLastsOneRead, returnNs } = model;
  const heads = actor.chart('heads', headsMachine, { drive, registers, surface, marginLastsOneRead });
  actor.chart('logic', controlMachine, { spec, drive, registers, arm, heads, returnNs });
  return {
    faults: actor.chart('conditions', conditionsMachine, {
      conditions,
      spotOf: (sector) => sector,
      logic,
      parts: [arm, drive.ports.a, drive.ports.b],
      spinUpNs: model.spinUpNs,
    }),
    userSector: (sector) => media.read(sector),
  };
}
