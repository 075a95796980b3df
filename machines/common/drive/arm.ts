import { setup } from 'xstate';
import { seekNs, type SeekCurve } from '../../../shared/disk/seek.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import { takeSeekError, type Conditions } from './conditions.js';

/** The part of an arm's state that the drive's logic reads. `cylinder` changes on arrival. */
export interface ArmPosition {
  cylinder: number;
  moving: boolean;
  /** A seek failed; it stays so until a recalibration succeeds. */
  seekError: boolean;
}

export function restingArm(): ArmPosition {
  return { cylinder: 0, moving: false, seekError: false };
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
  target: number;
  travelNs: number;
  failing: boolean;
}

/** A head positioner. It takes no seek while it moves or has a seek error; a recalibration is always taken. */
export const armMachine = setup({
  types: {} as { context: Context; input: Input; events: ArmCommand },
  guards: {
    isFailing: ({ context }) => context.failing,
  },
  delays: {
    travelTime: ({ context }) => context.travelNs,
  },
  actions: {
    startMoving: ({ context, event }) => {
      const { position, arm, curve } = context;
      const [fromCylinder, toCylinder] = [position.cylinder, event.type === 'seek' ? event.cylinder : 0];
      context.target = toCylinder;
      context.failing = (event.type === 'seek' || event.canFail === true) && takeSeekError(context.conditions);
      const goodNs = event.durationNs ?? (seekNs(curve, fromCylinder, toCylinder) || context.noMotionNs);
      context.travelNs = context.failing ? (context.failureNs ?? goodNs) : goodNs;
      position.moving = true;
      if (toCylinder === fromCylinder && context.travelNs <= context.noMotionNs) return;
      context.io.observe({ type: 'seek', arm, fromCylinder, toCylinder, durationNs: context.travelNs });
    },
    stop: ({ context: { position, target, failing, logic, arm } }) => {
      position.cylinder = target;
      position.moving = false;
      position.seekError = failing;
      logic.post({ type: failing ? 'seek-failed' : 'on-cylinder', arm });
    },
  },
}).createMachine({
  id: 'arm',
  context: ({ input }) => ({ ...input, target: 0, travelNs: 0, failing: false }),
  initial: 'onCylinder',
  on: { recalibrate: { target: '.seeking', actions: 'startMoving' } },
  states: {
    onCylinder: { on: { seek: { target: 'seeking', actions: 'startMoving' } } },
    seeking: {
      after: {
        travelTime: [
          { guard: 'isFailing', target: 'seekError', actions: 'stop' },
          { target: 'onCylinder', actions: 'stop' },
        ],
      },
    },
    seekError: {},
  },
});
