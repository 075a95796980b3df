import { FLAG, READOUT, RESPONSE } from '../codes.js';
import { sequencerSetup } from './sequencer-setup.js';
import * as state from './sequencer-state.js';

const IDLE = '#cray-819-sequencer.open.idle';
const NO_EFFECT = { target: 'open', actions: 'accept' } as const;
const BEGIN_TRANSFER = [
  { guard: 'isReserved', target: 'open.verifying', actions: 'accept' },
  { target: 'open', actions: ['accept', { type: 'respond', params: RESPONSE.ERROR }] },
] as const;
const READ_STOPPED = { target: IDLE, actions: ['noteFailure', 'fillBufferWithZeros'] } as const;
const RECORDING_STOPPED = { target: IDLE, actions: ['noteLostClock', 'endWriteMode'] } as const;
const WRITE_STOPPED = { target: IDLE, actions: ['noteFailure', 'endWriteMode'] } as const;

/**
 * The 819 controller's function sequencer. In `open` a new function ends whatever is going on; in the other states it
 * waits. Function codes above 0111 are accepted and do nothing.
 */
export const sequencerMachine = sequencerSetup.createMachine({
  id: 'cray-819-sequencer',
  context: ({ input }) => ({
    ...input,
    flags: input.cables.map(() => FLAG.RESERVATION),
    syndromes: input.buffers.lines.map(() => state.NO_SYNDROMES),
    lostClocks: input.buffers.lines.map(() => 0),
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
  on: { 'power-lost': { target: '.cleared', actions: ['stopDrive', 'losePower'] } },
  states: {
    cleared: { on: { 'function-due': 'open' } },
    decoding: {
      entry: 'takeFunction',
      on: {
        'begin-disk-read': BEGIN_TRANSFER,
        'begin-disk-write': BEGIN_TRANSFER,
        'unit-reservation': 'reserving',
        'unit-release': {
          target: 'commanding',
          actions: [
            { type: 'raise', params: FLAG.RESERVATION },
            { type: 'order', params: 'release' },
          ],
        },
        'clear-fault-and-return-to-zero': [
          {
            guard: 'isReserved',
            target: 'commanding',
            actions: [
              'clearFlags',
              { type: 'order', params: 'clear-faults' },
              { type: 'order', params: 'return-to-zero' },
            ],
          },
          NO_EFFECT,
        ],
        'cylinder-selection': [{ guard: 'isReserved', target: 'commanding', actions: 'selectCylinder' }, NO_EFFECT],
        'margin-selection': [{ guard: 'isReserved', target: 'commanding', actions: 'selectMargin' }, NO_EFFECT],
        'status-readout': [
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
          { guard: 'isReserved', target: 'readingRegister' },
          { target: 'open', actions: ['accept', { type: 'respond', params: 0 }] },
        ],
        'undefined-function': NO_EFFECT,
      },
    },
    reserving: {
      entry: [{ type: 'raise', params: FLAG.RESERVATION }, 'reserve'],
      exit: 'accept',
      on: {
        status: { guard: 'isAnswer', target: 'open', actions: 'grantReservation' },
        'not-selected': { guard: 'isAnswer', target: 'open' },
      },
      after: { answerTime: { target: 'open', actions: 'noteNoAnswer' } },
    },
    commanding: {
      exit: 'accept',
      on: {
        status: { guard: 'isAnswer', target: 'open' },
        'not-selected': { guard: 'isAnswer', target: 'open', actions: { type: 'raise', params: FLAG.RESERVATION } },
      },
      after: { answerTime: { target: 'open', actions: 'noteNoAnswer' } },
    },
    readingRegister: {
      entry: 'askForRegister',
      exit: ['accept', 'giveRegister'],
      on: { status: { guard: 'isAnswer', target: 'open' }, 'not-selected': { guard: 'isAnswer', target: 'open' } },
      after: { answerTime: { target: 'open', actions: 'noteNoAnswer' } },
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
              { guard: 'isRead', target: 'readingSector' },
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
    recording: {
      on: {
        written: { guard: 'isAnswer', target: 'open.awaitingBlock', actions: 'advanceSector' },
        failed: { guard: 'isAnswer', ...RECORDING_STOPPED },
      },
      after: { recordingTimeout: RECORDING_STOPPED },
    },
  },
});
