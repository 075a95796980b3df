import { and, not, or } from 'xstate';
import { SELECT } from '../../codes.js';
import { driverSetup } from './driver-setup.js';
import { idleDriver } from './driver-state.js';

const IDLE = '#dcu-4-driver.idle';
const PLANNING = '#dcu-4-driver.planning';
const STOPPING = '#dcu-4-driver.recovering.stopping';
/** With Done set, the interrupt is merely late. */
const TIME_OUT = [{ guard: 'isDone' }, { target: STOPPING, actions: 'noteTimeout' }] as const;

/** The IOP's program for one DCU-4 channel, after the programming example of HR-0077 section 2 and its appendix A. */
export const dcu4DriverMachine = driverSetup.createMachine({
  id: 'dcu-4-driver',
  context: ({ input }) => idleDriver(input),
  initial: 'idle',
  on: {
    abort: { target: '.idle', actions: 'markUncleared' },
    // In a state that has asked for status, the interrupt means that it is there to be read.
    interrupt: { actions: ['noteActivity', { type: 'load', params: 'DKA:11' }] },
    // An abandoned list of functions may still be answered.
    reply: {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      on: {
        acquire: { target: 'preparing', actions: 'noteGoal' },
        release: { target: 'preparing', actions: 'noteGoal' },
        transfer: { target: 'planning', actions: 'beginAccess' },
        interrupt: {},
      },
    },
    preparing: {
      always: [
        { guard: and([not('isCleared'), 'mayBeWriting']), target: 'awaitingAbandonedWrite' },
        { guard: not('isCleared'), target: 'clearingChannel' },
        { guard: 'isReleasing', target: 'releasing' },
        'reserving',
      ],
    },
    awaitingAbandonedWrite: { on: { interrupt: 'clearingChannel' }, after: { writeTime: 'clearingChannel' } },
    clearingChannel: { entry: 'clearChannel', on: { reply: 'awaitingClear', interrupt: {} } },
    awaitingClear: { on: { interrupt: { target: 'preparing', actions: 'noteActivity' } } },
    releasing: {
      entry: { type: 'select', params: SELECT.RELEASE },
      on: { interrupt: { target: 'idle', actions: { type: 'report', params: 'released' } } },
    },
    reserving: {
      entry: { type: 'select', params: SELECT.RESERVE },
      on: { interrupt: { target: 'confirmingReservation', actions: 'noteActivity' } },
    },
    confirmingReservation: {
      entry: { type: 'select', params: SELECT.HEAD },
      on: {
        reply: [
          { guard: 'isReserved', target: 'locatingArm' },
          { target: 'idle', actions: { type: 'report', params: 'busy' } },
        ],
      },
    },
    locatingArm: {
      entry: { type: 'select', params: SELECT.CYLINDER },
      on: { reply: { target: 'idle', actions: ['notePosition', { type: 'report', params: 'acquired' }] } },
    },
    planning: {
      always: [
        { guard: and([not('isAccessComplete'), 'isOnCylinder', 'isOnHead']), target: 'transferring' },
        { guard: not('isAllConfirmed'), target: 'confirmingWrites' },
        { guard: 'isAccessComplete', target: 'idle', actions: { type: 'report', params: 'transferred' } },
        { guard: 'isOnCylinder', target: 'selectingHead' },
        'selectingCylinder',
      ],
    },
    // DKA:4 reserves a drive that has lost power, so the Cylinder register is read behind it.
    selectingHead: {
      entry: 'selectHead',
      on: { reply: { target: 'planning', actions: 'noteCylinder' } },
      after: { sectorTimeout: TIME_OUT },
    },
    // DKA:3 is Done before its last buffer is written. The error flags come after, and show if it was cut short.
    confirmingWrites: {
      entry: { type: 'select', params: SELECT.ERROR_FLAGS },
      on: {
        reply: [
          { guard: 'wasWriteCutShort', target: 'recovering.clearingFaults', actions: 'noteErrors' },
          { target: 'confirmingPower' },
        ],
      },
      after: { sectorTimeout: TIME_OUT },
    },
    // A drive that lost power has lost its flags, and the reservation too.
    confirmingPower: {
      entry: { type: 'select', params: SELECT.HEAD },
      on: {
        reply: [
          { guard: 'isReserved', target: 'planning', actions: 'confirm' },
          { target: 'idle', actions: { type: 'report', params: 'busy' } },
        ],
      },
      after: { sectorTimeout: TIME_OUT },
    },
    selectingCylinder: {
      entry: 'selectCylinder',
      on: {
        interrupt: { guard: 'hasFailed', target: 'recovering', actions: ['noteActivity', 'forgetCylinder'] },
        reply: [
          { guard: 'isVerified', target: 'transferring' },
          { target: 'recovering', actions: 'forgetCylinder' },
        ],
      },
      after: {
        seekTimeout: [{ guard: 'isDone' }, { target: STOPPING, actions: ['noteTimeout', 'forgetCylinder'] }],
      },
    },
    transferring: {
      entry: 'startSector',
      on: {
        interrupt: [
          { guard: 'hasFailed', target: 'recovering', actions: 'noteActivity' },
          { target: 'planning', actions: ['noteActivity', 'finishSector'] },
        ],
      },
      after: { sectorTimeout: TIME_OUT },
    },
    recovering: {
      initial: 'readingErrorFlags',
      states: {
        readingErrorFlags: {
          entry: { type: 'select', params: SELECT.ERROR_FLAGS },
          on: { reply: { target: 'classifyingError', actions: 'noteErrors' } },
        },
        classifyingError: { always: [{ guard: 'isDataError', target: 'readingCorrectionCode' }, 'clearingFaults'] },
        readingCorrectionCode: {
          entry: 'startCodeRead',
          on: {
            interrupt: { actions: ['noteActivity', { type: 'load', params: 'DKA:10' }] },
            reply: [
              { guard: 'wasCodeStored', target: 'clearingFaults', actions: 'correct' },
              { target: 'clearingFaults', actions: 'discardData' },
            ],
          },
          after: { sectorTimeout: TIME_OUT },
        },
        // After a time-out, clear faults must come before any other function.
        stopping: { entry: 'clearChannel', on: { reply: 'awaitingClear', interrupt: {} } },
        clearingFaults: {
          always: { target: 'awaitingClear', actions: { type: 'select', params: SELECT.CLEAR_FAULTS } },
        },
        awaitingClear: {
          on: {
            interrupt: [
              {
                guard: 'isCorrected',
                target: PLANNING,
                actions: ['noteActivity', 'takeCorrected', { type: 'report', params: 'corrected' }],
              },
              { target: 'checkingReservation', actions: 'noteActivity' },
            ],
          },
        },
        checkingReservation: {
          entry: { type: 'select', params: SELECT.HEAD },
          on: {
            reply: [
              { guard: 'isReserved', target: 'readingInterlocks' },
              { target: IDLE, actions: { type: 'report', params: 'busy' } },
            ],
          },
        },
        readingInterlocks: {
          entry: { type: 'select', params: SELECT.INTERLOCK },
          on: { reply: { target: 'deciding', actions: 'noteInterlocks' } },
        },
        deciding: {
          always: [
            { guard: or(['isWriteFault', 'isOutOfRetries']), target: IDLE, actions: 'fail' },
            { target: 'retrying', actions: ['countRetry', { type: 'report', params: 'retried' }] },
          ],
        },
        retrying: {
          always: [
            { guard: 'isStopped', target: 'pausing' },
            { guard: 'mayBeOffCylinder', target: 'returningToZero' },
            PLANNING,
          ],
        },
        pausing: { on: { interrupt: {} }, after: { sectorTimeout: PLANNING } },
        returningToZero: {
          entry: ['forgetCylinder', 'allowReturnTime', { type: 'select', params: SELECT.RETURN_TO_ZERO }],
          on: { interrupt: { target: PLANNING, actions: 'noteActivity' } },
        },
      },
    },
  },
});
