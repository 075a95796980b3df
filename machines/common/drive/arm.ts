import { setup } from 'xstate';
import { seekNs, type SeekCurve } from '../../../shared/disk/seek.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { unexpected } from '../unexpected.js';
import { takeSeekError, type Conditions, type PowerLost } from './conditions.js';

/** The part of an arm's state that the drive's logic reads. In motion, `cylinder` is the one that it left. */
export interface ArmPosition {
  cylinder: number;
  moving: boolean;
  /** Where the latest motion was to, when it began, and when it ends or ended. */
  target: number;
  leftNs: number;
  arrivesNs: number;
  /** A seek failed; it stays so until a recalibration succeeds. */
  seekError: boolean;
}

export function restingArm(): ArmPosition {
  return { cylinder: 0, moving: false, target: 0, leftNs: 0, arrivesNs: 0, seekError: false };
}

/** Where an arm is, or between two cylinders the higher. Assumed: it crosses them at an even rate. */
export function cylinderAt({ cylinder, moving, target, leftNs, arrivesNs }: ArmPosition, nowNs: number): number {
  if (!moving) return cylinder;
  if (nowNs >= arrivesNs) return target;
  return Math.ceil(cylinder + ((target - cylinder) * (nowNs - leftNs)) / (arrivesNs - leftNs));
}

/** `durationNs` replaces the curve's time. */
export type ArmCommand =
  | { readonly type: 'seek'; readonly cylinder: number; readonly durationNs?: number }
  | { readonly type: 'recalibrate'; readonly durationNs?: number; readonly canFail?: boolean };

export interface ArmReport {
  readonly type: 'on-cylinder' | 'seek-failed';
  readonly arm: number;
}

interface Input {
  readonly io: Io;
  readonly arm: number;
  readonly position: ArmPosition;
  readonly curve: SeekCurve;
  /** How long a seek to the present cylinder takes. */
  readonly noMotionNs: number;
  /** How long a failing seek takes, or null if as long as a good one. */
  readonly failureNs: number | null;
  readonly conditions: Conditions;
  readonly logic: Mailbox<ArmReport>;
}

interface Context extends Input {
  travelNs: number;
  failing: boolean;
  /** The request that the latest motion was for, or null if observers were not told of it. */
  request: number | null;
}

function observeStop({ io, arm, position, travelNs, request }: Context): void {
  const leftNs = position.leftNs + travelNs - io.nowNs;
  if (!position.moving || request === null || leftNs <= 0) return;
  const current = io.request;
  io.request = request;
  io.observe({ type: 'seek-stopped', arm, beganNs: position.leftNs, cylinder: cylinderAt(position, io.nowNs), leftNs });
  io.request = current;
}

/**
 * A head positioner. It takes no seek while it moves or has a seek error. A recalibration is always taken, and starts
 * from wherever the arm has got to.
 */
export const armMachine = setup({
  types: {} as { context: Context; input: Input; events: ArmCommand | PowerLost },
  guards: {
    isFailing: ({ context }) => context.failing,
  },
  delays: {
    travelTime: ({ context }) => context.travelNs,
  },
  actions: {
    startMoving: ({ context, event }) => {
      if (event.type === 'power-lost') return;
      const { position, arm, curve, io } = context;
      const fromCylinder = (position.cylinder = cylinderAt(position, io.nowNs));
      const toCylinder = (position.target = event.type === 'seek' ? event.cylinder : 0);
      context.failing = (event.type === 'seek' || event.canFail === true) && takeSeekError(context.conditions);
      const goodNs = event.durationNs ?? (seekNs(curve, fromCylinder, toCylinder) || context.noMotionNs);
      context.travelNs = context.failing ? (context.failureNs ?? goodNs) : goodNs;
      position.moving = true;
      position.leftNs = io.nowNs;
      position.arrivesNs = io.nowNs + Math.min(goodNs, context.travelNs);
      context.request = toCylinder === fromCylinder && context.travelNs <= context.noMotionNs ? null : io.request;
      if (context.request === null) return;
      io.observe({ type: 'seek', arm, fromCylinder, toCylinder, durationNs: context.travelNs });
    },
    stop: ({ context: { position, failing, logic, arm } }) => {
      position.cylinder = position.target;
      position.moving = false;
      position.seekError = failing;
      logic.post({ type: failing ? 'seek-failed' : 'on-cylinder', arm });
    },
    observeStop: ({ context }) => observeStop(context),
    retract: ({ context }) => void Object.assign(context.position, restingArm()),
    unexpected,
  },
}).createMachine({
  id: 'arm',
  context: ({ input }) => ({ ...input, travelNs: 0, failing: false, request: null }),
  initial: 'onCylinder',
  on: {
    recalibrate: { target: '.seeking', actions: ['observeStop', 'startMoving'] },
    'power-lost': { target: '.onCylinder', actions: ['observeStop', 'retract'] },
    '*': { actions: 'unexpected' },
  },
  states: {
    onCylinder: { on: { seek: { target: 'seeking', actions: 'startMoving' } } },
    seeking: {
      on: { seek: {} },
      after: {
        travelTime: [
          { guard: 'isFailing', target: 'seekError', actions: 'stop' },
          { target: 'onCylinder', actions: 'stop' },
        ],
      },
    },
    seekError: { on: { seek: {} } },
  },
});
