import { setup } from 'xstate';
import { US } from '../../../shared/sim/time.js';
import { answers, SAME_HEAD, type OrderName, type Register } from '../../common/parallel-head-drive/cable.js';
import { sectorTimeoutNs, seekTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import { ID } from '../../common/parallel-head-drive/surface.js';
import { FIELD, FLAG, FUNCTION, READOUT_REGISTERS, readoutOf, RESPONSE } from '../codes.js';
import * as state from './sequencer-state.js';
import type { Sequencer, SequencerEvent, SequencerInput } from './sequencer-state.js';

/** The guards, delays and actions of the chart in `sequencer.ts`. */

/** Assumed: how long the controller waits for a unit to answer, and so the most that a function takes. */
const ANSWER_NS = 7 * US;

const NO_SECTOR = FIELD.SECTOR + 1;

function valueOf(event: SequencerEvent): number {
  return event.type === 'status' ? event.value : 0;
}

export const sequencerSetup = setup({
  types: {} as { context: Sequencer; input: SequencerInput; events: SequencerEvent },
  guards: {
    isFunctionDue: ({ context: { buffers, io } }) =>
      buffers.due !== null && buffers.block === null && io.nowNs + 2 * ANSWER_NS < buffers.due.message.untilNs,
    isRead: ({ context }) => (context.word & FIELD.CODE) === FUNCTION.READ,
    reads: ({ context }, readout: number) => readoutOf(context.word) === readout,
    isReserved: ({ context }) => !(context.flags[context.unit] & FLAG.RESERVATION),
    isAnswer: ({ context, event }) => answers(event, context.tag),
    // The computer has asked for the first word of the buffer that was filled last.
    isOtherBufferFree: ({ context: { buffers } }) => buffers.inputs.length === (buffers.isSending ? 1 : 0),
    isAbnormal: ({ context: { buffers } }) => {
      const input = buffers.inputs[buffers.inputs.length - 1];
      return input.type === 'block' && input.overflow;
    },
    isForAnotherRequest: ({ context }) => context.request !== context.buffers.sender.request,
    hasBlock: ({ context }) => context.buffers.block !== null,
  },
  delays: {
    answerTime: ANSWER_NS,
    seekTimeout: ({ context }) => seekTimeoutNs(state.driveOf(context)),
    sectorTimeout: ({ context }) => sectorTimeoutNs(state.driveOf(context)),
    recordingTimeout: ({ context }) => context.tailNs + ANSWER_NS,
  },
  actions: {
    takeFunction: ({ context }) => state.takeFunction(context),
    accept: ({ context: { buffers, serial, io } }) => {
      buffers.sender.activeNs = io.nowNs;
      buffers.sender.port.send({ type: 'accepted', serial });
    },
    stopDrive: ({ context: { cables, unit, tag } }) => cables[unit].send({ type: 'stop', tag }),
    order: ({ context }, type: OrderName) => state.order(context, type),
    reserve: ({ context }) => state.order(context, 'reserve', SAME_HEAD),
    selectCylinder: ({ context }) => state.order(context, 'select-cylinder', context.word & FIELD.CYLINDER),
    selectMargin: ({ context }) => state.order(context, 'select-margin', context.word & FIELD.MARGIN),
    askForRegister: ({ context }) => {
      const register = READOUT_REGISTERS.get(readoutOf(context.word)) as Register;
      context.cables[context.unit].send({ type: 'read-register', tag: state.nextTag(context), register });
    },
    raise: ({ context }, flag: number) => state.raise(context, flag),
    grantReservation: ({ context }) => void (context.flags[context.unit] &= ~FLAG.RESERVATION),
    clearFlags: ({ context }) => state.clearFlags(context),
    // A unit that does not answer sends no servo clock either.
    noteNoAnswer: ({ context }) => {
      if (context.cables[context.unit].connected) state.noteLostClock(context);
    },
    respond: ({ context }, value: number) => state.respond(context, value),
    giveFlags: ({ context }) => state.respond(context, state.flagsOf(context)),
    giveRegister: ({ context, event }) => state.respond(context, valueOf(event)),
    giveCorrectionData: ({ context }) => state.giveCorrectionData(context),
    readId: ({ context }) => state.order(context, 'read-id', context.head),
    giveResponse: ({ context, event }) => {
      state.checkCellCounter(context);
      // The computer would take a response with no ID for cylinder 0, so the transfer must find nothing.
      if (event.type !== 'id' && !context.formatSwitch) context.sector = NO_SECTOR;
      const isDriveSound =
        event.type === 'id' ? event.faults === 0 : event.type === 'failed' && event.cause === 'no-id';
      const error = isDriveSound && context.flags[context.unit] === 0 ? 0 : RESPONSE.ERROR;
      state.respond(context, error | (event.type === 'id' ? event.id >> ID.HEAD_SHIFT : 0));
    },
    reportPath: ({ context }) => state.reportPath(context, 0),
    noteFailure: ({ context, event }) => {
      state.reportPath(context, 0);
      if (event.type === 'not-selected') state.raise(context, FLAG.RESERVATION);
      else if (event.type !== 'failed' || event.cause === 'no-id') state.raise(context, FLAG.VERIFICATION);
    },
    orderRead: ({ context }) => state.orderRead(context),
    keepReading: ({ context }) => {
      context.io.request = context.request = context.buffers.sender.request;
      context.cables[context.unit].send({ type: 'keep-reading', tag: context.tag });
    },
    fillBuffer: ({ context, event }) => {
      if (event.type !== 'read-data') return;
      const hasError = event.syndromes.length > 0;
      if (hasError) state.raise(context, FLAG.CHECKWORD);
      context.syndromes[context.line] = event.syndromes;
      state.fillBuffer(context, event.data, state.checkCellCounter(context) || hasError);
    },
    fillBufferWithZeros: ({ context }) => state.fillBufferWithZeros(context),
    advanceSector: ({ context }) => state.advanceSector(context),
    beginWriteMode: ({ context: { buffers, mover } }) => {
      buffers.takesOutput = true;
      mover.post({ type: 'buffers-changed' });
    },
    orderWrite: ({ context }) => state.orderWrite(context),
    streamBlock: ({ context, event }) => {
      const { buffers, mover, io } = context;
      if (event.type === 'writing') state.reportPath(context, (context.tailNs = event.tailNs));
      buffers.block = null;
      buffers.sender.activeNs = io.nowNs;
      buffers.sender.port.send({ type: 'output-ready' });
      mover.post({ type: 'buffers-changed' });
    },
    endWriteMode: ({ context }) => state.endWriteMode(context),
    noteLostClock: ({ context }) => state.noteLostClock(context),
    losePower: ({ context }) => state.losePower(context),
    dropLapsed: ({ context: { buffers, io } }) => {
      if (buffers.due !== null && buffers.due.message.untilNs <= io.nowNs + 2 * ANSWER_NS) buffers.due = null;
    },
  },
});
