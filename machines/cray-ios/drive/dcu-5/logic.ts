import { and, not, or } from 'xstate';
import { READ, WRITE } from '../../codes.js';
import { driveSetup } from './logic-setup.js';
import { poweredOn } from './logic-state.js';

const READY = '#dcu-5-drive.idle.ready';
const NOT_READY = '#dcu-5-drive.idle.notReady';
const INVALID_ARGUMENT = { type: 'reject', params: 'invalidArgument' } as const;
const ID_NOT_FOUND = { type: 'failTransfer', params: 'idNotFound' } as const;
const UNDERRUN = { type: 'failTransfer', params: 'underrun' } as const;

/** How a write ends when its data came with bad parity, or did not all come. */
const BAD_DATA = [
  { guard: 'hasParityError', target: READY, actions: { type: 'failTransfer', params: 'busOutParity' } },
  { target: READY, actions: UNDERRUN },
] as const;

function option(params: number): { readonly type: 'hasOption'; readonly params: number } {
  return { type: 'hasOption', params };
}

/**
 * The command logic of a DD-49 or a DD-39 (HR-0077 sections 3 and 4); its `DriveModel` says which. Spindles start and
 * stop at once, an offset changes no reading, and the drive's own electronics never fail.
 */
export const dcu5DriveMachine = driveSetup.createMachine({
  id: 'dcu-5-drive',
  context: ({ input }) => poweredOn(input),
  initial: 'idle',
  on: {
    'sense-ready': [{ guard: 'isReady', actions: 'showReady' }, {}],
    refused: { actions: 'refuse' },
    'power-lost': { target: NOT_READY, actions: 'losePower' },
    'power-restored': {},
    'conditions-changed': {},
    // The end of an overlapped or abandoned seek shows only in status.
    'on-cylinder': {},
    'seek-failed': {},
    // These may come for a write that was refused, lost or ended early.
    'write-data': {},
    'garbled-data': {},
    'data-stopped': {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      initial: 'ready',
      states: {
        ready: {
          on: {
            'conditions-changed': { guard: not('isReady'), target: 'notReady' },
            '*': { guard: 'comesTooSoon', actions: { type: 'reject', params: 'functionLost' } },
          },
        },
        notReady: {
          on: {
            'conditions-changed': { guard: 'isReady', target: 'ready' },
            '*': { guard: 'needsSpindle', actions: 'rejectWithStatus' },
          },
        },
      },
      on: {
        select: { guard: 'namesUnit', actions: ['selectUnit', 'endMaintenance', 'giveGeneralStatus'] },
        'release-opposite': { guard: 'namesUnit', actions: ['selectUnit', 'endMaintenance', 'giveGeneralStatus'] },
        release: { guard: 'namesUnit', actions: ['endMaintenance', 'giveGeneralStatus'] },
        'head-select': { guard: 'isLegalHead', actions: ['selectHead', 'echo'] },
        'select-status': { guard: 'isLegalStatus', actions: 'giveStatus' },
        'general-status': { actions: 'giveGeneralStatus' },
        'diagnostic-select': { guard: 'isLegalDiagnostic', actions: 'runDiagnostic' },
        'clear-faults': { actions: ['clearFaults', 'giveGeneralStatus'] },
        echo: { actions: ['storeEcho', 'echo'] },
        reset: [
          { guard: 'restartsProcessors', target: 'executing.restarting', actions: ['clearFaults', 'restart'] },
          { target: 'executing.returningToZero', actions: 'clearFaults' },
        ],
        'return-to-zero': [
          { guard: 'isSpindleStopped', actions: { type: 'reject', params: 'driveFault' } },
          { target: 'executing.returningToZero' },
        ],
        seek: [
          { guard: not('isLegalSeek'), actions: INVALID_ARGUMENT },
          { guard: 'isSpindleStopped', actions: { type: 'reject', params: 'driveFault' } },
          { guard: 'hasSeekError', actions: 'rejectWithStatus' },
          { guard: not('canSeek'), actions: ['refuseSeek', 'rejectWithStatus'] },
          { guard: 'isOverlapped', actions: ['startSeek', 'echo'] },
          { target: 'executing.seeking' },
        ],
        read: [
          { guard: not('isLegalTransfer'), actions: INVALID_ARGUMENT },
          { guard: and([option(READ.DATA), 'isOnCylinder']), target: 'executing.reading.data' },
          { guard: option(READ.BUFFER), actions: ['beginTransfer', 'giveBuffer'] },
          { guard: option(READ.SYNDROMES), actions: ['beginTransfer', 'giveSyndromes'] },
          { guard: option(READ.VECTORS), actions: ['beginTransfer', 'giveVectors'] },
          { guard: not('isOnCylinder'), actions: [{ type: 'inhibit', params: 'off-cylinder' }, 'rejectWithStatus'] },
          { guard: option(READ.ID), target: 'executing.reading.id' },
          { guard: option(READ.ABSOLUTE), target: 'executing.reading.absolute' },
          { target: 'executing.reading.trackHeader' },
        ],
        write: [
          { guard: not('isLegalTransfer'), actions: INVALID_ARGUMENT },
          { guard: option(WRITE.BUFFER), target: 'executing.writing.buffer' },
          { guard: not('isOnCylinder'), actions: [{ type: 'inhibit', params: 'off-cylinder' }, 'rejectWithStatus'] },
          { guard: 'isWriteInhibited', actions: [{ type: 'inhibit', params: 'protected' }, 'rejectWithStatus'] },
          { guard: or([option(WRITE.DATA), option(WRITE.ZERO_ECC)]), target: 'executing.writing.data' },
          { guard: option(WRITE.TRACK_HEADER), target: 'executing.writing.trackHeader' },
          { target: 'executing.writing.id' },
        ],
        garbled: { actions: 'rejectParity' },
        invalid: { actions: { type: 'reject', params: 'invalidCommand' } },
        '*': { guard: 'isFunction', actions: INVALID_ARGUMENT },
      },
    },
    executing: {
      entry: 'beginCommand',
      exit: 'endCommand',
      initial: 'seeking',
      on: {
        'conditions-changed': { guard: not('isReady'), target: NOT_READY, actions: 'failWithStatus' },
        '*': [
          { guard: and(['isFunction', 'isFromSamePort']), actions: 'loseFunction' },
          { guard: 'isFunction', actions: 'refuse' },
        ],
      },
      states: {
        seeking: {
          entry: 'startSeek',
          on: {
            'on-cylinder': { guard: 'isOwnArm', target: READY, actions: 'echoParameter' },
            'seek-failed': { guard: 'isOwnArm', target: READY, actions: 'failWithStatus' },
          },
        },
        returningToZero: {
          entry: 'startReturnToZero',
          on: { 'on-cylinder': { guard: 'isOwnArm', target: READY, actions: 'finishWithStatus' } },
        },
        restarting: {
          entry: 'startRestart',
          on: { 'sense-ready': {}, 'on-cylinder': { target: READY, actions: 'finishRestart' } },
        },
        reading: {
          entry: 'beginTransfer',
          initial: 'data',
          states: {
            data: {
              entry: 'findSector',
              after: {
                fieldPassed: [
                  { guard: 'isIdFound', target: READY, actions: 'readData' },
                  { target: READY, actions: ID_NOT_FOUND },
                ],
              },
            },
            id: { entry: 'timeIdField', after: { fieldPassed: { target: READY, actions: 'readId' } } },
            absolute: { entry: 'timeDataField', after: { fieldPassed: { target: READY, actions: 'readData' } } },
            trackHeader: { entry: 'timeTrackHeader', after: { fieldPassed: { target: READY, actions: 'readHeader' } } },
          },
        },
        writing: {
          entry: 'beginTransfer',
          initial: 'data',
          on: {
            'write-data': { guard: 'isOwnData', actions: 'takeData' },
            'garbled-data': { guard: 'isOwnData', actions: 'takeData' },
            'data-stopped': { guard: 'isFromSamePort', actions: 'stopWrite' },
            'power-lost': { target: NOT_READY, actions: ['stopWrite', 'losePower'] },
            'conditions-changed': [
              { guard: not('isReady'), target: NOT_READY, actions: ['stopWrite', 'failWithStatus'] },
              { guard: 'isCableCut', actions: 'stopWrite' },
            ],
          },
          states: {
            data: {
              entry: 'findSector',
              after: {
                fieldPassed: [
                  { guard: not('isIdFound'), target: READY, actions: ID_NOT_FOUND },
                  { guard: 'hasGoodData', target: READY, actions: ['writeData', 'echoParameter'] },
                  ...BAD_DATA,
                ],
              },
            },
            id: {
              entry: 'timeIdField',
              after: {
                fieldPassed: [
                  { guard: 'hasGoodData', target: READY, actions: ['writeId', 'echoParameter'] },
                  ...BAD_DATA,
                ],
              },
            },
            trackHeader: {
              entry: 'timeTrackHeader',
              after: {
                fieldPassed: [
                  { guard: 'hasGoodData', target: READY, actions: ['writeHeader', 'echoParameter'] },
                  ...BAD_DATA,
                ],
              },
            },
            buffer: {
              always: { guard: 'hasData', target: 'bufferFilled' },
              after: { bufferTimeOut: { target: READY, actions: UNDERRUN } },
            },
            bufferFilled: {
              after: {
                restOfFunction: [
                  { guard: 'hasGoodData', target: READY, actions: ['writeBuffer', 'echoParameter'] },
                  ...BAD_DATA,
                ],
              },
            },
          },
        },
      },
    },
  },
});
