import { not, setup } from 'xstate';
import { US } from '../../../shared/sim/time.js';
import { answers, SAME_HEAD, type OrderName, type Register } from '../../common/parallel-head-drive/cable.js';
import { sectorTimeoutNs, seekTimeoutNs } from '../../common/parallel-head-drive/recovery.js';
import { ID } from '../../common/parallel-head-drive/surface.js';
import { FIELD, FLAG, FUNCTION, READOUT, READOUT_REGISTERS, readoutOf, RESPONSE } from '../codes.js';
import * as step from './sequencer-state.js';
import type { Sequencer, SequencerEvent, SequencerInput } from './sequencer-state.js';

/** Assumed: how long the controller waits for a unit to answer, and so the most that a function takes. */
const ANSWER_NS = 7 * US;

const IDLE = '#cray-819-sequencer.open.idle';
const READ_STOPPED = { target: IDLE, actions: ['noteFailure', 'fillBufferWithZeros'] } as const;
const WRITE_STOPPED = { target: IDLE, actions: ['noteFailure', 'endWriteMode'] } as const;

function valueOf(event: SequencerEvent): number {
  return event.type === 'status' ? event.value : 0;
}

/**
 * The 819 controller's function sequencer. In `open` a new function ends whatever is going on; in the other states it
 * waits. Function codes above 0111 are accepted and do nothing.
 */
export const sequencerMachine = setup({
  types: {} as { context: Sequencer; input: SequencerInput; events: SequencerEvent },
  guards: {
    isFunctionDue: ({ context: { buffers, io } }) =>
      buffers.due !== null && buffers.block === null && io.nowNs + 2 * ANSWER_NS < buffers.due.message.untilNs,
    is: ({ context }, code: number) => (context.word & FIELD.CODE) === code,
    reads: ({ context }, readout: number) =>
      (context.word & FIELD.CODE) === FUNCTION.STATUS && readoutOf(context.word) === readout,
    isTransfer: ({ context }) => (context.word & FIELD.CODE) <= FUNCTION.WRITE,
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
    seekTimeout: ({ context }) => seekTimeoutNs(step.driveOf(context)),
    sectorTimeout: ({ context }) => sectorTimeoutNs(step.driveOf(context)),
    restOfSector: ({ context }) => context.tailNs,
  },
  actions: {
    takeFunction: ({ context }) => step.takeFunction(context),
    accept: ({ context: { buffers, serial, io } }) => {
      buffers.sender.activeNs = io.nowNs;
      buffers.sender.port.send({ type: 'accepted', serial });
    },
    stopDrive: ({ context: { cables, unit, tag } }) => cables[unit].send({ type: 'stop', tag }),
    order: ({ context }, type: OrderName) => step.order(context, type),
    reserve: ({ context }) => step.order(context, 'reserve', SAME_HEAD),
    selectCylinder: ({ context }) => step.order(context, 'select-cylinder', context.word & FIELD.CYLINDER),
    selectMargin: ({ context }) => step.order(context, 'select-margin', context.word & FIELD.MARGIN),
    askForRegister: ({ context }) => {
      const register = READOUT_REGISTERS.get(readoutOf(context.word)) as Register;
      context.cables[context.unit].send({ type: 'read-register', tag: step.nextTag(context), register });
    },
    raise: ({ context }, flag: number) => step.raise(context, flag),
    grantReservation: ({ context }) => void (context.flags[context.unit] &= ~FLAG.RESERVATION),
    clearFlags: ({ context }) => void (context.flags[context.unit] &= FLAG.RESERVATION),
    // A unit that does not answer sends no servo clock either.
    noteSilence: ({ context }) => {
      if (context.cables[context.unit].connected) step.raise(context, FLAG.CELL_COUNTER);
    },
    respond: ({ context }, value: number) => step.respond(context, value),
    giveFlags: ({ context }) => step.respond(context, context.flags[context.unit]),
    giveRegister: ({ context, event }) => step.respond(context, valueOf(event)),
    giveCorrectionData: ({ context }) => step.giveCorrectionData(context),
    readId: ({ context }) => step.order(context, 'read-id', context.head),
    giveResponse: ({ context, event }) => {
      step.checkCellCounter(context);
      const isDriveSound =
        event.type === 'id' ? event.faults === 0 : event.type === 'failed' && event.cause === 'no-id';
      const error = isDriveSound && context.flags[context.unit] === 0 ? 0 : RESPONSE.ERROR;
      step.respond(context, error | (event.type === 'id' ? event.id >> ID.HEAD_SHIFT : 0));
    },
    reportPath: ({ context }) => step.reportPath(context, 0),
    noteFailure: ({ context, event }) => {
      step.reportPath(context, 0);
      if (event.type === 'not-selected') step.raise(context, FLAG.RESERVATION);
      else if (event.type !== 'failed' || event.cause === 'no-id') step.raise(context, FLAG.VERIFICATION);
    },
    orderRead: ({ context }) => step.orderRead(context),
    keepReading: ({ context }) => {
      context.io.request = context.request = context.buffers.sender.request;
      context.cables[context.unit].send({ type: 'keep-reading', tag: context.tag });
    },
    fillBuffer: ({ context, event }) => {
      if (event.type !== 'read-data') return;
      const hasError = event.syndromes.length > 0;
      if (hasError) step.raise(context, FLAG.CHECKWORD);
      context.syndromes[context.line] = event.syndromes;
      step.fillBuffer(context, event.data, step.checkCellCounter(context) || hasError);
    },
    fillBufferWithZeros: ({ context }) => step.fillBufferWithZeros(context),
    advanceSector: ({ context }) => step.advanceSector(context),
    beginWriteMode: ({ context: { buffers, mover } }) => {
      buffers.takesOutput = true;
      mover.post({ type: 'buffers-changed' });
    },
    orderWrite: ({ context }) => step.orderWrite(context),
    streamBlock: ({ context, event }) => {
      const { buffers, mover, io } = context;
      if (event.type === 'writing') step.reportPath(context, (context.tailNs = event.tailNs));
      buffers.block = null;
      buffers.sender.activeNs = io.nowNs;
      buffers.sender.port.send({ type: 'output-ready' });
      mover.post({ type: 'buffers-changed' });
    },
    endWriteMode: ({ context: { buffers } }) => {
      buffers.takesOutput = false;
      buffers.block = null;
    },
    dropLapsed: ({ context: { buffers, io } }) => {
      if (buffers.due !== null && buffers.due.message.untilNs <= io.nowNs + 2 * ANSWER_NS) buffers.due = null;
    },
  },
}).createMachine({
  id: 'cray-819-sequencer',
  context: ({ input }) => ({
    ...input,
    flags: input.cables.map(() => FLAG.RESERVATION),
    syndromes: input.buffers.lines.map(() => step.CLEAR),
    line: 0,
    word: 0,
    serial: 0,
    unit: 0,
    head: 0,
    sector: 0,
    tag: 0,
    orderedNs: 0,
    request: 0,
    waitedNs: 0,
    tailNs: 0,
  }),
  initial: 'cleared',
  states: {
    cleared: { on: { 'function-due': 'open' } },
    decoding: {
      entry: 'takeFunction',
      always: [
        { guard: { type: 'is', params: FUNCTION.RESERVE }, target: 'reserving' },
        {
          guard: { type: 'is', params: FUNCTION.RELEASE },
          target: 'commanding',
          actions: [
            { type: 'raise', params: FLAG.RESERVATION },
            { type: 'order', params: 'release' },
          ],
        },
        {
          guard: { type: 'reads', params: READOUT.FLAGS },
          target: 'open',
          actions: ['accept', 'giveFlags', 'clearFlags'],
        },
        {
          guard: { type: 'reads', params: READOUT.CORRECTION },
          target: 'open',
          actions: ['accept', 'giveCorrectionData'],
        },
        { guard: not('isReserved'), target: 'refusing' },
        { guard: 'isTransfer', target: 'open.verifying', actions: 'accept' },
        { guard: { type: 'is', params: FUNCTION.STATUS }, target: 'readingRegister' },
        { guard: { type: 'is', params: FUNCTION.CYLINDER }, target: 'commanding', actions: 'selectCylinder' },
        { guard: { type: 'is', params: FUNCTION.MARGIN }, target: 'commanding', actions: 'selectMargin' },
        {
          guard: { type: 'is', params: FUNCTION.CLEAR_FAULT },
          target: 'commanding',
          actions: [
            'clearFlags',
            { type: 'order', params: 'clear-faults' },
            { type: 'order', params: 'return-to-zero' },
          ],
        },
        { target: 'open', actions: 'accept' },
      ],
    },
    refusing: {
      entry: 'accept',
      always: [
        { guard: 'isTransfer', target: 'open', actions: { type: 'respond', params: RESPONSE.ERROR } },
        { guard: { type: 'is', params: FUNCTION.STATUS }, target: 'open', actions: { type: 'respond', params: 0 } },
        'open',
      ],
    },
    reserving: {
      entry: [{ type: 'raise', params: FLAG.RESERVATION }, 'reserve'],
      exit: 'accept',
      on: {
        status: { guard: 'isAnswer', target: 'open', actions: 'grantReservation' },
        'not-selected': { guard: 'isAnswer', target: 'open' },
      },
      after: { answerTime: { target: 'open', actions: 'noteSilence' } },
    },
    commanding: {
      exit: 'accept',
      on: {
        status: { guard: 'isAnswer', target: 'open' },
        'not-selected': { guard: 'isAnswer', target: 'open', actions: { type: 'raise', params: FLAG.RESERVATION } },
      },
      after: { answerTime: { target: 'open', actions: 'noteSilence' } },
    },
    readingRegister: {
      entry: 'askForRegister',
      exit: ['accept', 'giveRegister'],
      on: { status: { guard: 'isAnswer', target: 'open' }, 'not-selected': { guard: 'isAnswer', target: 'open' } },
      after: { answerTime: { target: 'open', actions: 'noteSilence' } },
    },
    open: {
      initial: 'idle',
      entry: 'dropLapsed',
      always: { guard: 'isFunctionDue', target: 'decoding' },
      states: {
        idle: {},
        verifying: {
          entry: 'readId',
          always: { guard: 'isFunctionDue', target: '#cray-819-sequencer.decoding', actions: 'stopDrive' },
          on: {
            id: { guard: 'isAnswer', target: 'responding', actions: ['reportPath', 'giveResponse'] },
            failed: { guard: 'isAnswer', target: 'responding', actions: ['noteFailure', 'giveResponse'] },
            'not-selected': { guard: 'isAnswer', target: 'idle', actions: ['noteFailure', 'giveResponse'] },
          },
          after: { seekTimeout: { target: 'responding', actions: ['noteFailure', 'giveResponse'] } },
        },
        responding: {
          on: {
            responded: [
              { guard: { type: 'is', params: FUNCTION.READ }, target: 'readingSector' },
              { target: 'awaitingBlock', actions: 'beginWriteMode' },
            ],
          },
        },
        readingSector: {
          entry: 'orderRead',
          always: { guard: 'isFunctionDue', target: '#cray-819-sequencer.decoding', actions: 'stopDrive' },
          on: {
            'input-requested': { guard: 'isForAnotherRequest', actions: 'keepReading' },
            'read-data': { guard: 'isAnswer', target: 'checkingSector', actions: ['reportPath', 'fillBuffer'] },
            failed: { guard: 'isAnswer', ...READ_STOPPED },
            'not-selected': { guard: 'isAnswer', ...READ_STOPPED },
          },
          after: { sectorTimeout: READ_STOPPED },
        },
        checkingSector: {
          always: [
            { guard: 'isAbnormal', target: 'idle' },
            { target: 'awaitingInputRequest', actions: 'advanceSector' },
          ],
        },
        awaitingInputRequest: { on: { 'input-requested': { guard: 'isOtherBufferFree', target: 'readingSector' } } },
        awaitingBlock: { always: { guard: 'hasBlock', target: '#cray-819-sequencer.findingSector' } },
      },
    },
    findingSector: {
      entry: 'orderWrite',
      on: {
        writing: { guard: 'isAnswer', target: 'recording', actions: 'streamBlock' },
        failed: { guard: 'isAnswer', ...WRITE_STOPPED },
        'not-selected': { guard: 'isAnswer', ...WRITE_STOPPED },
      },
      after: { sectorTimeout: WRITE_STOPPED },
    },
    recording: { after: { restOfSector: { target: 'open.awaitingBlock', actions: 'advanceSector' } } },
  },
});
