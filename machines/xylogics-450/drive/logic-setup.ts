import { setup } from 'xstate';
import type { Operation } from '../../../shared/sim/facts.js';
import { sendOn } from '../../common/drive/port.js';
import { type Failure, type FromDrive, type Gate, LINE } from '../links/cable.js';
import { sectorIn } from './format.js';
import { type Context, type Input, linesOf, type SmdEvent } from './logic-state.js';
import { passingNs, planPass, readPass, writePass } from './pass.js';

export const SMD_FAULT = 'smd-fault';

function showStatus({ drive, surfaces }: Context, lines: number): void {
  const { slots, slotBytes, runtBytes, bytesPerSecond } = surfaces.layout;
  sendOn(drive, drive.asking, {
    type: 'unit-selected',
    lines,
    slots,
    slotBytes: Math.floor(slotBytes),
    runtBytes,
    bytesPerSecond,
  });
}

function inhibitOf({ conditions, faulted }: Context, op: Operation): Failure | null {
  if (faulted) return 'fault';
  if (conditions.notReady > 0) return 'not-ready';
  return op === 'write' && conditions.writeProtected > 0 ? 'write-protect' : null;
}

function reportPass(context: Context, op: Operation, bytes: number): void {
  const { io, port, surfaces, pass } = context;
  const { gate } = pass;
  const elapsedNs = io.nowNs - pass.startedNs;
  const transferNs = Math.min(elapsedNs, passingNs(context, bytes));
  const sector =
    bytes > 0 && (gate.type === 'read' || gate.type === 'write')
      ? surfaces.linearSector(pass.cylinder, gate.head, sectorIn(gate.header))
      : -1;
  // A write that never found its sector has only read headers.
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

export const smdSetup = setup({
  types: {} as { context: Context; input: Input; events: SmdEvent },
  guards: {
    isSelectRefused: ({ event }) => event.type === 'refused' && event.command.type === 'select',
    isArmMoving: ({ context }) => context.position.moving,
    isReady: ({ context }) => (linesOf(context) & LINE.READY) !== 0,
    hasSeekError: ({ context }) => context.hasInvalidAddress || context.position.seekError,
    isBeyondLastCylinder: ({ context }) => context.target >= context.cylinders,
    hasNoSuchHead: ({ context, event }) => context.surfaces.volumeOf((event as Gate).head) === undefined,
    isInhibited: ({ context }, op: Operation) => inhibitOf(context, op) !== null,
    hasSearchFailed: ({ context }) => context.pass.failure !== null,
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
      context.hasInvalidAddress = false;
    },
    latchInvalidAddress: ({ context }) => void (context.hasInvalidAddress = true),
    moveArm: ({ context }) => context.arm.post({ type: 'seek', cylinder: context.target }),
    returnToZero: ({ context }) => context.arm.post({ type: 'recalibrate' }),
    signalSeekEnd: ({ context }) => sendOn(context.drive, context.port, { type: 'seek-end', lines: linesOf(context) }),
    refuseHead: ({ context: { drive } }) => sendOn(drive, drive.asking, { type: 'failed', reason: 'no-head' }),
    beginPass: ({ context, event }) => {
      context.port = context.drive.asking;
      planPass(context, event as Gate, context.position.cylinder, context.io.nowNs);
    },
    reportFailure: ({ context }, op: Operation) => {
      reportPass(context, op, 0);
      const reason = inhibitOf(context, op) ?? (context.pass.failure as Failure);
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
});
