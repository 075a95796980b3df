import { setup } from 'xstate';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import { isCutOff } from '../../common/drive/conditions.js';
import { type FromPort, sendOn } from '../../common/drive/port.js';
import { unexpected } from '../../common/unexpected.js';
import { type Failure, type FromDrive, type Gate, LINE, type ToDrive } from '../links/cable.js';
import { type Context, type Input, linesOf, type SmdEvent } from './logic-state.js';
import { passingNs, planPass } from './pass.js';
import { readPass } from './read-pass.js';
import { cutWriteShort, finishWrite } from './write-pass.js';

export const SMD_FAULT = 'smd-fault';

function senderOf(event: SmdEvent): PortName {
  return (event as FromPort<ToDrive>).port;
}

function showStatus({ drive, surfaces }: Context, port: PortName, lines: number, released: boolean): void {
  const { slots, slotBytes, runtBytes, bytesPerSecond } = surfaces.layout;
  const wholeBytes = Math.floor(slotBytes);
  sendOn(drive, port, {
    type: 'unit-selected',
    lines,
    released,
    slots,
    slotBytes: wholeBytes,
    runtBytes,
    bytesPerSecond,
  });
}

/** Why a pass cannot go on. An open cable deselects the drive (5.2, Open Cable Detect). */
function inhibitOf({ conditions, faulted, port }: Context, op: Operation): Failure | null {
  if (faulted) return 'fault';
  if (conditions.notReady > 0 || isCutOff(conditions, port)) return 'not-ready';
  return op === 'write' && conditions.writeProtected > 0 ? 'write-protect' : null;
}

function reportPass(context: Context, op: Operation, bytes: number): void {
  const { io, port, surfaces, pass } = context;
  const { gate } = pass;
  const elapsedNs = io.nowNs - pass.startedNs;
  const transferNs = Math.min(elapsedNs, passingNs(context, bytes));
  const isSector = bytes > 0 && (gate.type === 'read' || gate.type === 'write');
  const sector = isSector ? surfaces.sectorWithKey(pass.key) : -1;
  // A write that did not finish counts as a search.
  io.observe({
    type: 'transfer',
    port,
    op: bytes > 0 ? op : 'read',
    sector,
    rotationNs: elapsedNs - transferNs,
    transferNs,
  });
}

/** What the pass has done is put down to its own request, whatever stopped it. */
function stopPass(context: Context, op: Operation): void {
  const { io, pass } = context;
  const { request } = io;
  io.request = pass.request;
  reportPass(context, op, op === 'write' && cutWriteShort(context) ? pass.bytes : 0);
  io.request = request;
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
    unexpected,
    showStatus: ({ context, event }) => {
      if (event.type !== 'select') return;
      showStatus(context, event.port, linesOf(context), event.release);
      if (event.release) context.drive.ports[event.port].post({ type: 'release', command: { type: 'release' } });
    },
    showBusy: ({ context, event }) => showStatus(context, senderOf(event), LINE.BUSY, false),
    answerSample: ({ context: { drive }, event }, type: 'still-seeking' | 'still-searching') =>
      sendOn(drive, senderOf(event), { type }),
    latchFault: ({ context, event }) => {
      if (event.type !== 'conditions-changed' || event.cause.fault.type !== SMD_FAULT) return;
      context.faultCauses += event.cause.type === 'fault-began' ? 1 : -1;
      context.faulted = true;
    },
    takeCylinder: ({ context, event }) => {
      context.port = senderOf(event);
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
    refuseHead: ({ context: { drive }, event }) =>
      sendOn(drive, senderOf(event), { type: 'failed', reason: 'no-head' }),
    beginPass: ({ context, event }) => {
      context.port = senderOf(event);
      planPass(context, event as Gate, context.position.cylinder);
    },
    stop: ({ context }, op: Operation) => stopPass(context, op),
    reportFailure: ({ context }, op: Operation) => {
      const reason = inhibitOf(context, op) ?? (context.pass.failure as Failure);
      context.io.request = context.pass.request;
      sendOn(context.drive, context.port, { type: 'failed', reason });
    },
    read: ({ context }) => {
      reportPass(context, 'read', context.pass.bytes);
      sendOn(context.drive, context.port, readPass(context));
    },
    write: ({ context }) => {
      reportPass(context, 'write', context.pass.bytes);
      finishWrite(context);
      sendOn(context.drive, context.port, WRITTEN);
    },
  },
});
