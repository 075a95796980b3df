import { and, not } from 'xstate';
import { SELECT } from '../../codes.js';
import { channelSetup } from './channel-setup.js';
import { clearedChannel } from './channel-state.js';

const FINISHED = '#dcu-4-channel.finished';

/**
 * One of a DCU-4's four channels (HR-0077 section 2). The address register moves once for a sector, not for each burst,
 * and a status request after a time-out is lost without locking the channel up.
 */
export const dcu4ChannelMachine = channelSetup.createMachine({
  id: 'dcu-4-channel',
  context: ({ input }) => clearedChannel(input),
  initial: 'idle',
  on: {
    functions: { actions: 'decode' },
    answer: { actions: 'answer' },
    'master-clear': { target: '.idle', actions: ['stopDriveNow', 'clearFlags', 'clearRegisters', 'answer'] },
    'power-lost': { target: '.unpowered', actions: ['stopDriveNow', 'clearFlags', 'clearRegisters', 'selectHeadZero'] },
    'DKA:0': { actions: 'clearFlags' },
    'DKA:6': { actions: { type: 'enableInterrupt', params: false } },
    'DKA:7': { actions: { type: 'enableInterrupt', params: true } },
    'DKA:10': { actions: 'readAddress' },
    'DKA:11': { actions: 'readStatus' },
    'DKA:14': { actions: 'enterAddress' },
    'DKA:15': { actions: 'enterStatus' },
    // The DCU does not decode these. Assumed: the IOP still loads its accumulator on 12 and 13, from idle lines.
    'DKA:12': { actions: 'readZero' },
    'DKA:13': { actions: 'readZero' },
    'DKA:16': {},
    'DKA:17': {},
    'order-due': { actions: 'sendDueOrders' },
    // These may come for a function that has been ended or replaced.
    'write-ended': {},
    status: {},
    id: {},
    'read-data': {},
    writing: {},
    failed: {},
    'not-selected': {},
    'on-cylinder': {},
    'dma-data': {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      on: {
        'write-ended': { actions: 'switchHead' },
        'DKA:1': 'selectingMode',
        'DKA:2': [
          { guard: 'isEchoing', target: 'busy.storing', actions: ['begin', 'takeEcho'] },
          { target: 'busy.reading', actions: 'begin' },
        ],
        'DKA:3': { target: 'busy.fillingBuffer', actions: 'begin' },
        'DKA:4': { actions: ['stackHead', 'switchHead'] },
        'DKA:5': { target: 'busy.positioning', actions: 'begin' },
      },
    },
    selectingMode: {
      entry: ['begin', 'endEcho'],
      always: [
        { guard: 'asksForStatus', target: 'busy.readingStatus' },
        { guard: { type: 'selects', params: SELECT.RETURN_TO_ZERO }, target: 'busy.returningToZero' },
        { guard: { type: 'selects', params: SELECT.MARGIN }, target: 'busy.awaitingDrive', actions: 'selectMargin' },
        {
          guard: { type: 'selects', params: SELECT.CLEAR_FAULTS },
          target: 'busy.awaitingDrive',
          actions: ['clearErrors', { type: 'order', params: 'clear-faults' }],
        },
        {
          guard: { type: 'selects', params: SELECT.RESERVE },
          target: 'busy.awaitingDrive',
          actions: ['selectHeadZero', { type: 'order', params: 'reserve' }],
        },
        { target: 'busy.awaitingDrive', actions: { type: 'order', params: 'release' } },
      ],
    },
    busy: {
      initial: 'awaitingDrive',
      on: {
        'DKA:1': [
          { guard: { type: 'selects', params: SELECT.CLEAR_FAULTS }, target: 'selectingMode', actions: 'stopDrive' },
          { actions: 'loseFunction' },
        ],
        'DKA:2': { actions: 'loseFunction' },
        'DKA:3': { actions: 'loseFunction' },
        'DKA:4': { actions: 'stackHead' },
        'DKA:5': { actions: 'loseFunction' },
        'not-selected': { guard: 'isAnswer', target: '.timedOut' },
        failed: [
          { guard: and(['isAnswer', 'isIdMissing']), target: '.timedOut' },
          { guard: 'isAnswer', target: 'finished', actions: 'noteFailure' },
        ],
      },
      states: {
        awaitingDrive: {
          on: {
            status: { guard: 'isAnswer', target: FINISHED },
            'not-selected': { guard: 'isAnswer', target: FINISHED },
          },
        },
        readingStatus: {
          entry: 'askForRegister',
          on: {
            status: { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' },
            'not-selected': { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' },
          },
        },
        returningToZero: {
          entry: { type: 'order', params: 'return-to-zero' },
          on: {
            status: [
              { guard: and(['isAnswer', 'hasDriveFailed']), target: FINISHED, actions: 'noteFailure' },
              { guard: 'isAnswer', target: 'awaitingCylinderZero' },
            ],
            'not-selected': { guard: 'isAnswer', target: FINISHED },
          },
        },
        awaitingCylinderZero: {
          on: {
            'on-cylinder': [
              { guard: 'hasDriveFailed', target: FINISHED, actions: 'noteFailure' },
              { target: FINISHED },
            ],
          },
        },
        positioning: {
          entry: 'selectCylinder',
          initial: 'selecting',
          on: {
            'DKA:1': { guard: 'asksForStatus', target: '#dcu-4-channel.selectingMode', actions: 'stopDrive' },
          },
          states: {
            selecting: {
              on: {
                status: [
                  { guard: and(['isAnswer', not('hasDriveFailed')]), target: 'verifying' },
                  { guard: 'isAnswer', target: FINISHED, actions: 'noteFailure' },
                ],
              },
            },
            verifying: {
              entry: 'readId',
              on: {
                id: { guard: 'isAnswer', target: FINISHED, actions: 'loadStatus' },
                failed: { guard: 'isIdMissing' },
              },
            },
          },
        },
        reading: {
          entry: 'orderRead',
          on: { 'read-data': { guard: 'isAnswer', target: 'storing', actions: ['checkFireCodes', 'takeSector'] } },
        },
        storing: {
          entry: 'bookPort',
          after: {
            movingTime: [
              { guard: 'isDataLost', target: FINISHED, actions: 'loseData' },
              { target: FINISHED, actions: ['store', 'advanceAddress'] },
            ],
          },
        },
        fillingBuffer: {
          entry: 'bookPort',
          after: {
            movingTime: [{ guard: 'isDataLost', target: FINISHED, actions: 'loseData' }, { target: 'fetching' }],
          },
        },
        fetching: {
          entry: 'fetch',
          on: {
            'dma-data': [
              { guard: 'isEchoing', target: FINISHED, actions: ['fillBuffers', 'advanceAddress'] },
              { target: 'writing', actions: 'orderWrite' },
            ],
          },
        },
        writing: {
          on: { writing: { guard: 'isAnswer', target: FINISHED, actions: ['advanceAddress', 'letWriteEnd'] } },
        },
        timedOut: {},
      },
    },
    unpowered: { on: { 'power-restored': 'idle', '*': {} } },
    finished: { always: { target: 'idle', actions: ['setDone', 'switchHead'] } },
  },
});
