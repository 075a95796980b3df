import { not, or, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import type { ConditionsChanged } from '../../common/drive/conditions.js';
import { sendOn, type DualPort, type Refused } from '../../common/drive/port.js';
import { LINE, type Failure, type FromDrive, type Gate, type ToDrive } from '../links/cable.js';
import { sectorIn } from './format.js';
import type { Pack } from './surfaces.js';
import { passingNs, planPass, readPass, writePass, type Spindle } from './pass.js';

export const SMD_FAULT = 'smd-fault';

export type SmdEvent = ToDrive | Refused<ToDrive> | ArmReport | ConditionsChanged;

interface Input {
  readonly io: Io;
  readonly rpm: number;
  readonly cylinders: number;
  readonly pack: Pack;
  readonly drive: DualPort<FromDrive>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
}

interface Context extends Input, Spindle {
  /** The port that gave the command under way. */
  port: PortName;
  target: number;
  /** A seek was beyond the last cylinder. Like the arm's own seek error, it stays until a recalibration. */
  overshot: boolean;
  /** The Fault latch, and how many causes would set it again at once. */
  faulted: boolean;
  faultCauses: number;
}

function linesOf({ conditions, position, overshot, faulted }: Context): number {
  const seekError = overshot || position.seekError;
  return (
    (conditions.notReady > 0 || position.moving || seekError ? 0 : LINE.ON_CYLINDER) |
    (conditions.notReady > 0 || faulted ? 0 : LINE.READY) |
    (conditions.writeProtected > 0 ? LINE.WRITE_PROTECT : 0) |
    (seekError ? LINE.SEEK_ERROR : 0) |
    (faulted ? LINE.FAULT : 0)
  );
}

function showStatus({ drive, pack }: Context, lines: number): void {
  const { slots, slotBytes, runtBytes, bytesPerSecond } = pack.layout;
  sendOn(drive, drive.asking, {
    type: 'unit-selected',
    lines,
    slots,
    slotBytes: Math.floor(slotBytes),
    runtBytes,
    bytesPerSecond,
  });
}

function obstacleTo({ conditions, faulted }: Context, op: Operation): Failure | null {
  if (faulted) return 'fault';
  if (conditions.notReady > 0) return 'not-ready';
  return op === 'write' && conditions.writeProtected > 0 ? 'write-protect' : null;
}

function reportPass(context: Context, op: Operation, bytes: number): void {
  const { io, port, pack, pass } = context;
  const { gate } = pass;
  const elapsedNs = io.nowNs - pass.startedNs;
  const transferNs = Math.min(elapsedNs, passingNs(context, bytes));
  const sector =
    bytes > 0 && (gate.type === 'read' || gate.type === 'write')
      ? pack.linearSector(pass.cylinder, gate.head, sectorIn(gate.header))
      : -1;
  // What wrote nothing is reported as the reading of headers that it was.
  io.observe({
    type: 'transfer',
    port,
    op: bytes > 0 ? op : 'read',
    sector,
    rotationNs: elapsedNs - transferNs,
    transferNs,
  });
}

const WRITTEN: FromDrive = { type: 'written' };

const gate = <T extends string>(target: T) =>
  [
    { guard: 'hasNoSuchHead', actions: 'refuseHead' },
    { target, actions: 'beginPass' },
  ] as const;

/**
 * The logic of a Storage Module Drive, with the standard dual-channel option less its release timer and priority
 * select. Unit Select or Release ends whatever the drive was doing, but the arm finishes its move.
 */
export const smdMachine = setup({
  types: {} as { context: Context; input: Input; events: SmdEvent },
  guards: {
    isSelectRefused: ({ event }) => event.type === 'refused' && event.command.type === 'select',
    isArmMoving: ({ context }) => context.position.moving,
    isReady: ({ context }) => (linesOf(context) & LINE.READY) !== 0,
    hasSeekError: ({ context }) => context.overshot || context.position.seekError,
    isBeyondLastCylinder: ({ context }) => context.target >= context.cylinders,
    hasNoSuchHead: ({ context, event }) => context.pack.volumeOf((event as Gate).head) === undefined,
    isObstructed: ({ context }, op: Operation) => obstacleTo(context, op) !== null,
    isInVain: ({ context }) => context.pass.failure !== null,
  },
  delays: {
    passTime: ({ context }) => context.pass.endsNs - context.io.nowNs,
  },
  actions: {
    showStatus: ({ context }) => showStatus(context, linesOf(context)),
    showBusy: ({ context }) => showStatus(context, LINE.BUSY),
    answerSample: ({ context: { drive } }, type: 'still-seeking' | 'still-searching') =>
      sendOn(drive, drive.asking, { type }),
    latchFault: ({ context, event }) => {
      if (event.type !== 'conditions-changed' || event.cause.fault.type !== SMD_FAULT) return;
      context.faultCauses += event.cause.type === 'fault-began' ? 1 : -1;
      context.faulted = true;
    },
    takeCylinder: ({ context, event }) => {
      context.port = context.drive.asking;
      context.target = event.type === 'seek' ? event.cylinder : 0;
    },
    clearFault: ({ context }) => {
      context.faulted = context.faultCauses > 0;
      context.overshot = false;
    },
    overshoot: ({ context }) => void (context.overshot = true),
    moveArm: ({ context }) => context.arm.post({ type: 'seek', cylinder: context.target }),
    returnToZero: ({ context }) => context.arm.post({ type: 'recalibrate' }),
    signalSeekEnd: ({ context }) => sendOn(context.drive, context.port, { type: 'seek-end', lines: linesOf(context) }),
    refuseHead: ({ context: { drive } }) => sendOn(drive, drive.asking, { type: 'failed', reason: 'no-head' }),
    beginPass: ({ context, event }) => {
      context.port = context.drive.asking;
      planPass(context, event as Gate, context.position.cylinder, context.io.nowNs);
    },
    giveUp: ({ context }, op: Operation) => {
      reportPass(context, op, 0);
      const reason = obstacleTo(context, op) ?? (context.pass.failure as Failure);
      sendOn(context.drive, context.port, { type: 'failed', reason });
    },
    read: ({ context }) => {
      reportPass(context, 'read', context.pass.bytes);
      sendOn(context.drive, context.port, readPass(context));
    },
    write: ({ context }) => {
      reportPass(context, 'write', context.pass.bytes);
      writePass(context);
      sendOn(context.drive, context.port, WRITTEN);
    },
  },
}).createMachine({
  id: 'smd-drive',
  context: ({ input }) => ({
    ...input,
    conditions: input.drive.conditions,
    pass: {
      gate: { type: 'read-defects', head: 0, format: 450 },
      cylinder: 0,
      slot: 0,
      failure: null,
      startedNs: 0,
      bytes: 0,
      endsNs: 0,
    },
    port: 'a',
    target: 0,
    overshot: false,
    faulted: false,
    faultCauses: 0,
  }),
  initial: 'idle',
  on: {
    select: { target: '.idle', actions: 'showStatus' },
    release: '.idle',
    refused: { guard: 'isSelectRefused', actions: 'showBusy' },
    'conditions-changed': { actions: 'latchFault' },
  },
  states: {
    idle: {
      on: {
        seek: { target: 'positioning', actions: 'takeCylinder' },
        recalibrate: { target: 'positioning.returningToZero', actions: ['takeCylinder', 'clearFault'] },
        read: gate('reading'),
        'read-slot': gate('reading'),
        'read-headers': gate('reading'),
        'read-defects': gate('reading'),
        write: gate('writing'),
        'write-slot': gate('writing'),
        'write-headers': gate('writing'),
        format: gate('writing'),
      },
    },
    positioning: {
      initial: 'awaitingArm',
      always: { guard: not('isReady'), target: 'idle', actions: 'signalSeekEnd' },
      on: { sample: { actions: { type: 'answerSample', params: 'still-seeking' } } },
      states: {
        awaitingArm: { always: { guard: not('isArmMoving'), target: 'checkingAddress' } },
        checkingAddress: {
          always: [
            { guard: 'isBeyondLastCylinder', target: '#smd-drive.idle', actions: ['overshoot', 'signalSeekEnd'] },
            { guard: or(['hasSeekError', not('isReady')]), target: '#smd-drive.idle', actions: 'signalSeekEnd' },
            { target: 'moving', actions: 'moveArm' },
          ],
        },
        returningToZero: { always: { target: 'moving', actions: 'returnToZero' } },
        moving: {
          on: {
            'on-cylinder': { target: '#smd-drive.idle', actions: 'signalSeekEnd' },
            'seek-failed': { target: '#smd-drive.idle', actions: 'signalSeekEnd' },
          },
        },
      },
    },
    reading: {
      always: {
        guard: { type: 'isObstructed', params: 'read' },
        target: 'idle',
        actions: { type: 'giveUp', params: 'read' },
      },
      on: { sample: { actions: { type: 'answerSample', params: 'still-searching' } } },
      after: {
        passTime: [
          { guard: 'isInVain', target: 'idle', actions: { type: 'giveUp', params: 'read' } },
          { target: 'idle', actions: 'read' },
        ],
      },
    },
    writing: {
      always: {
        guard: { type: 'isObstructed', params: 'write' },
        target: 'idle',
        actions: { type: 'giveUp', params: 'write' },
      },
      on: { sample: { actions: { type: 'answerSample', params: 'still-searching' } } },
      after: {
        passTime: [
          { guard: 'isInVain', target: 'idle', actions: { type: 'giveUp', params: 'write' } },
          { target: 'idle', actions: 'write' },
        ],
      },
    },
  },
});
