import { and, or } from 'xstate';
import { turnsChart } from '../../common/turns.js';
import { FLAG, FUNCTION, READOUT } from '../codes.js';
import { BAD_RECORDING, driverSetup } from './driver-setup.js';
import { driverContext } from './driver-state.js';

const IDLE = '#cray-819-driver.idle';
const PLANNING = '#cray-819-driver.transferring.planning';
const RECOVERING = {
  target: '#cray-819-driver.transferring.recovering',
  actions: { type: 'setHarmless', params: false },
} as const;
const ACCESS_ENDED = '#cray-819-driver.transferring.accessEnded';
const BUSY = { target: IDLE, actions: ['leaveChannel', { type: 'report', params: 'busy' }, 'dropAccesses'] } as const;
const RECORDING_OVER = { type: 'setRecording', params: false } as const;
/** The block that was being recorded must be written again. */
const REWRITING = { target: 'recovering', actions: [RECORDING_OVER, RECOVERING.actions] } as const;
/** A function that has an answer is followed by its input. */
const ANSWERED = { actions: ['noteProgress', 'inputMessage'] } as const;
const NO_CLOCK = { type: 'isFlagged', params: FLAG.CELL_COUNTER } as const;
const NOT_RESERVED = { type: 'isFlagged', params: FLAG.RESERVATION } as const;

/**
 * The program for one unit of an 819 controller. Any function ends a transfer, so the units' drivers take turns at the
 * channel, and each leaves it to the others while its arm moves.
 */
export const driverMachine = driverSetup.createMachine({
  id: 'cray-819-driver',
  context: ({ input }) => driverContext(input),
  initial: 'idle',
  on: {
    abort: { target: '.idle', actions: ['leaveChannel', 'ignoreAnswers', 'dropAccesses'] },
    transfer: { actions: 'takeAccess' },
  },
  states: {
    idle: {
      on: {
        acquire: { target: 'workingPort', actions: { type: 'planPortFunction', params: 'acquired' } },
        release: { target: 'workingPort', actions: { type: 'planPortFunction', params: 'released' } },
        transfer: { target: 'transferring', actions: 'takeAccess' },
      },
    },
    // The host's queue notices the silence, and tries again or takes the other path.
    unanswered: { entry: 'leaveChannel' },
    workingPort: {
      initial: 'awaitingChannel',
      states: {
        awaitingChannel: {
          entry: 'askForTurn',
          on: { granted: { target: 'sending', actions: 'countWait' } },
        },
        sending: {
          entry: 'sendPortFunction',
          on: { accepted: 'readingFlags', 'timed-out': { target: 'sending', reenter: true } },
        },
        readingFlags: {
          entry: { type: 'readOut', params: READOUT.FLAGS },
          on: {
            accepted: ANSWERED,
            'timed-out': 'sending',
            interrupt: [
              { guard: and([NO_CLOCK, 'isAskingAgain']), target: '#cray-819-driver.unanswered' },
              { guard: NO_CLOCK, target: 'sending', actions: { type: 'askAgain', params: true } },
              { guard: 'isRefused', ...BUSY },
              { target: IDLE, actions: ['leaveChannel', 'reportPortOutcome', 'dropAccesses'] },
            ],
          },
        },
      },
    },
    transferring: {
      initial: 'awaitingChannel',
      on: {
        accepted: ANSWERED,
        'timed-out': { target: '.recovering', actions: { type: 'setHarmless', params: false } },
      },
      states: {
        awaitingChannel: {
          entry: 'askForTurn',
          on: { granted: { target: 'planning', actions: 'countWait' } },
        },
        planning: {
          always: [
            { guard: 'isAccessComplete', target: 'accessEnded', actions: ['leaveChannel', 'completeAccess'] },
            { guard: 'isModeOpen', target: 'movingBlock' },
            // The extra function lets the other computer's cylinder selection in first.
            { guard: and(['isOnCylinder', 'isModeOverdue']), target: 'confirmingCylinder' },
            { guard: 'isOnCylinder', target: 'beginning' },
            { guard: or(['isArmKnown', 'isShared']), target: 'selectingCylinder' },
            'locatingArm',
          ],
        },
        accessEnded: { always: [{ guard: 'hasAccess', target: 'awaitingChannel' }, IDLE] },
        locatingArm: {
          entry: { type: 'readOut', params: READOUT.CYLINDER },
          on: { interrupt: { target: 'planning', actions: { type: 'note', params: 'cylinder' } } },
        },
        selectingCylinder: {
          entry: 'selectCylinder',
          on: { accepted: [{ guard: 'isShared', target: 'confirmingCylinder' }, { target: 'pausing' }] },
        },
        pausing: { entry: 'leaveChannel', after: { pause: { target: 'awaitingChannel', actions: 'noteProgress' } } },
        // The other computer may have set the arm moving first. This extra function also makes the two get the arm alternately.
        confirmingCylinder: {
          entry: { type: 'readOut', params: READOUT.CYLINDER },
          on: {
            interrupt: [
              { guard: 'isCylinderSelected', target: 'beginning' },
              { guard: 'mayReselect', target: 'selectingCylinder', actions: 'countArmConflict' },
              RECOVERING,
            ],
          },
        },
        beginning: {
          entry: 'beginMode',
          on: {
            interrupt: [
              {
                guard: 'needsExamining',
                target: 'recovering',
                actions: ['noteExamined', { type: 'setHarmless', params: true }],
              },
              { guard: 'isRightTrack', target: 'movingBlock', actions: 'openMode' },
              // Selecting at once would take the arm back before the other computer could use it.
              { guard: 'mayReselect', target: 'confirmingCylinder', actions: 'countArmConflict' },
              RECOVERING,
            ],
          },
        },
        movingBlock: {
          entry: 'moveBlock',
          on: {
            interrupt: [
              { guard: and(['isRead', 'hasOverflowed']), target: 'readingCorrectionData' },
              { guard: and(['isRead', 'isShort']), ...RECOVERING },
              { guard: 'isRead', target: 'planning', actions: ['advanceMode', 'finishSector'] },
              { target: 'recording', actions: ['advanceMode', { type: 'setRecording', params: true }] },
            ],
          },
        },
        // A block is known to be recorded when the next begins to stream, or else from the flags.
        recording: {
          always: { guard: 'hasNextBlock', target: 'movingNextBlock' },
          after: { restOfSector: 'confirmingRecording' },
        },
        movingNextBlock: {
          entry: 'moveNextBlock',
          on: { interrupt: { target: 'blockRecorded', actions: ['advanceMode', 'finishSector'] } },
        },
        blockRecorded: {
          always: [{ guard: 'isAccessComplete', target: 'recording', actions: 'completeAccess' }, 'recording'],
        },
        confirmingRecording: {
          entry: { type: 'readOut', params: READOUT.FLAGS },
          on: {
            interrupt: [
              { guard: { type: 'isFlagged', params: BAD_RECORDING }, ...REWRITING },
              { target: 'planning', actions: [RECORDING_OVER, 'finishSector'] },
            ],
            'timed-out': REWRITING,
          },
        },
        readingCorrectionData: {
          entry: { type: 'readOut', params: READOUT.CORRECTION },
          on: { interrupt: { target: 'correcting', actions: 'correctBlock' } },
        },
        correcting: {
          always: [
            {
              guard: 'isCorrected',
              target: 'clearingFlags',
              actions: ['finishSector', { type: 'report', params: 'corrected' }],
            },
            'recovering',
          ],
        },
        clearingFlags: {
          entry: { type: 'readOut', params: READOUT.FLAGS },
          on: { interrupt: 'planning', 'timed-out': 'planning' },
        },
        recovering: {
          entry: 'beginRecovery',
          initial: 'readingFaults',
          // The answer that was lost may have had flags in it.
          on: { 'timed-out': { target: '.readingFaults', actions: RECORDING_OVER } },
          states: {
            readingFaults: {
              entry: { type: 'readOut', params: READOUT.FAULT },
              on: { interrupt: { target: 'readingInterlocks', actions: { type: 'note', params: 'faults' } } },
            },
            readingInterlocks: {
              entry: { type: 'readOut', params: READOUT.INTERLOCK },
              on: { interrupt: { target: 'readingFlags', actions: { type: 'note', params: 'interlocks' } } },
            },
            readingFlags: {
              entry: { type: 'readOut', params: READOUT.FLAGS },
              on: {
                interrupt: [
                  { guard: and([NO_CLOCK, 'isAskingAgain']), target: '#cray-819-driver.unanswered' },
                  {
                    guard: NO_CLOCK,
                    target: 'readingFaults',
                    actions: ['noteFlags', { type: 'askAgain', params: true }],
                  },
                  // The controller has forgotten its reservations, but the drive has not.
                  {
                    guard: 'wasMasterCleared',
                    target: '#cray-819-driver.workingPort.sending',
                    actions: { type: 'planPortFunction', params: 'busy' },
                  },
                  { guard: NOT_RESERVED, ...BUSY },
                  { target: 'checkingRecording', actions: 'noteFlags' },
                ],
              },
            },
            checkingRecording: {
              exit: RECORDING_OVER,
              always: [{ guard: 'wasRecorded', target: 'keepingBlock', actions: 'finishSector' }, 'deciding'],
            },
            // Then it was the next access's first block that failed.
            keepingBlock: {
              always: [{ guard: 'isAccessComplete', target: 'deciding', actions: 'completeAccess' }, 'deciding'],
            },
            deciding: {
              always: [
                { guard: or(['isHarmless', 'wasInterrupted']), target: 'choosingRecovery' },
                {
                  guard: or(['isWriteFault', 'isOutOfRetries']),
                  target: ACCESS_ENDED,
                  actions: ['leaveChannel', 'fail'],
                },
                { target: 'choosingRecovery', actions: ['countRetry', { type: 'report', params: 'retried' }] },
              ],
            },
            choosingRecovery: {
              always: [
                { guard: 'isStopped', target: '#cray-819-driver.transferring.pausing', actions: 'allowForStart' },
                { guard: 'hasDriveFault', target: 'returningToZero' },
                { guard: 'hasLostArm', target: '#cray-819-driver.transferring.pausing', actions: 'allowForReturn' },
                PLANNING,
              ],
            },
            returningToZero: {
              entry: { type: 'send', params: FUNCTION.CLEAR_FAULT },
              on: { accepted: { target: '#cray-819-driver.transferring.pausing', actions: 'allowForReturn' } },
            },
          },
        },
      },
    },
  },
});

export const turnsMachine = turnsChart('cray-819-turns');
