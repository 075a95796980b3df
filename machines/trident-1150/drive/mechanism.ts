import type { PortName } from '../../../shared/sim/facts.js';
import type { ArmPosition } from '../../common/drive/arm.js';
import type { Conditions } from '../../common/drive/conditions.js';
import type { DualPort } from '../../common/drive/port.js';
import type { DriveSpec } from '../../common/spec.js';
import type { FromDrive, Offset } from '../links/cable.js';
import { LINE } from '../links/status.js';

export interface IdFlawOptions {
  readonly sector: number;
  readonly bits: number;
}

/** The registers that a drive's control and read/write charts share. */
export interface Mechanism {
  readonly spec: DriveSpec;
  readonly position: ArmPosition;
  readonly conditions: Conditions;
  idFlaws: (IdFlawOptions & { readonly id: number })[];
  spinning: boolean;
  head: number;
  offset: Offset;
  illegalCylinder: boolean;
  deviceCheck: boolean;
}

export function isOnLine({ spinning, conditions }: Mechanism): boolean {
  return spinning && conditions.notReady === 0;
}

/** Settled on cylinder 0 and head 0, so that a rezero would change nothing. */
export function isHome({ position, head, illegalCylinder }: Mechanism): boolean {
  return position.cylinder === 0 && head === 0 && !position.moving && !position.seekError && !illegalCylinder;
}

/** The status lines as one port sees them. A drive that the other port has reserved is not Ready. */
export function linesAt(mechanism: Mechanism, { owner }: DualPort<FromDrive>, port: PortName): number {
  const { position, conditions, spec } = mechanism;
  const onLine = isOnLine(mechanism);
  return (
    (onLine && !position.moving && (owner === null || owner === port) ? LINE.READY : 0) |
    (onLine ? LINE.ON_LINE : 0) |
    (mechanism.head >= spec.geometry.heads ? LINE.END_OF_CYLINDER : 0) |
    (mechanism.offset === 'none' ? 0 : LINE.OFFSET) |
    (conditions.writeProtected > 0 ? LINE.READ_ONLY : 0) |
    ((position.seekError && !position.moving) || mechanism.illegalCylinder ? LINE.SEEK_INCOMPLETE : 0) |
    (mechanism.deviceCheck ? LINE.DEVICE_CHECK : 0)
  );
}
