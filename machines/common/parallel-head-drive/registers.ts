import type { SeekCurve } from '../../../shared/disk/seek.js';
import { SECOND } from '../../../shared/sim/time.js';
import type { ArmPosition } from '../drive/arm.js';
import type { Conditions } from '../drive/conditions.js';
import { INTERLOCK, MARGIN, type Register } from './cable.js';
import { sectorAt, type Track } from './track.js';

const DIFFERENCE_BITS = 0o1777;
/** How long the interlock of that name lasts after power-on (HR-0077 table 2-4). */
const FIRST_SEEK_NS = 60 * SECOND;
const STOPPED = INTERLOCK.START_SWITCH_OFF | INTERLOCK.NOT_UP_TO_SPEED | INTERLOCK.HEADS_NOT_LOADED;

/** A parallel-head drive's registers, which its two charts share. */
export interface Registers {
  readonly position: ArmPosition;
  readonly conditions: Conditions;
  readonly curve: SeekCurve;
  readonly track: Track;
  faults: number;
  /** As last selected. */
  cylinder: number;
  head: number;
  margin: number;
  /** The last positioning was a margin selection, and whether it still holds the heads off centre. */
  isMarginLast: boolean;
  isOffset: boolean;
  /** The last seek failed. */
  hasSeekError: boolean;
  poweredOnNs: number;
  /** Since when the selected heads have been reading the selected track. */
  settledNs: number;
}

export function initialRegisters(fixed: Pick<Registers, 'position' | 'conditions' | 'curve' | 'track'>): Registers {
  return {
    position: fixed.position,
    conditions: fixed.conditions,
    curve: fixed.curve,
    track: fixed.track,
    faults: 0,
    cylinder: 0,
    head: 0,
    margin: 0,
    isMarginLast: false,
    isOffset: false,
    hasSeekError: false,
    poweredOnNs: -Infinity,
    settledNs: 0,
  };
}

export function isOnCylinder({ position, conditions, hasSeekError }: Registers): boolean {
  return !position.moving && !hasSeekError && conditions.notReady === 0;
}

/** Assumed: the arm crosses cylinders at an even rate. */
function cylindersToCross({ moving, cylinder, target, leftNs, arrivesNs }: ArmPosition, nowNs: number): number {
  if (!moving) return 0;
  return Math.ceil((Math.abs(target - cylinder) * (arrivesNs - nowNs)) / (arrivesNs - leftNs));
}

export function readRegister(registers: Registers, name: Register, nowNs: number): number {
  switch (name) {
    case 'fault':
      return registers.faults;
    case 'cylinder':
      return registers.cylinder;
    case 'head':
      return registers.head;
    case 'offset':
      return registers.margin & MARGIN.OFFSET;
    // Both are ones complements (HR-0077 figures 2-3 and 2-4).
    case 'difference':
      return registers.isMarginLast
        ? ~registers.margin & MARGIN.OFFSET
        : ~cylindersToCross(registers.position, nowNs) & DIFFERENCE_BITS;
    case 'interlock':
      return (
        (registers.conditions.notReady > 0 ? STOPPED : 0) |
        (isOnCylinder(registers) ? 0 : INTERLOCK.OFF_CYLINDER) |
        (nowNs < registers.poweredOnNs + FIRST_SEEK_NS ? INTERLOCK.FIRST_SEEK : 0)
      );
    case 'sector':
      return sectorAt(registers.track, nowNs);
  }
}
