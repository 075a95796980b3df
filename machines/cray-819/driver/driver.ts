import { and, or } from 'xstate';
import { seekCurve } from '../../../shared/disk/seek.js';
import { turnsChart } from '../../common/turns.js';
import { FLAG, FUNCTION, READOUT } from '../codes.js';
import { driverSetup } from './driver-setup.js';

const IDLE = '#cray-819-driver.idle';
const PLANNING = '#cray-819-driver.transferring.planning';
const RECOVERING = {
  target: '#cray-819-driver.transferring.recovering',
  actions: { type: 'setHarmless', params: false },
} as const;
const TRANSFERRED = { target: IDLE, actions: { type: 'report', params: 'transferred' } } as const;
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
  context: ({ input }) => ({
    ...input,
    curve: seekCurve(input.drive.seek, input.drive.geometry.cylinders),
    request: 0,
    askedNs: 0,
    queuedNs: 0,
    portFunction: FUNCTION.RESERVE,
    cylinder: -1,
    pauseNs: 0,
    access: { op: 'read', sector: 0, sectors: 0, data: [] },
    finished: 0,
    nextSector: -1,
    followsOn: false,
    modeSerial: -1,
    modeOp: 'read',
    modeSector: 0,
    modeBeganNs: 0,
    modeUsedNs: 0,
    retries: 0,
    armConflicts: 0,
    isExamined: false,
    isHarmless: false,
    isAskingAgain: false,
    faults: 0,
    interlocks: 0,
    flags: 0,
  }),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: ['leaveChannel', 'ignoreAnswers'] } },
  states: {
    idle: {
      on: {
        acquire: { target: 'workingPort', actions: 'takeCommand' },
        release: { target: 'workingPort', actions: 'takeCommand' },
        transfer: { target: 'transferring', actions: 'takeCommand' },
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
        sending: { entry: 'sendPortFunction', on: { accepted: 'readingFlags' } },
        readingFlags: {
          entry: { type: 'readOut', params: READOUT.FLAGS },
          on: {
            accepted: ANSWERED,
            'timed-out': 'sending',
            interrupt: [
              { guard: and([NO_CLOCK, 'isAskingAgain']), target: '#cray-819-driver.unanswered' },
              { guard: NO_CLOCK, target: 'sending', actions: { type: 'askAgain', params: true } },
              { guard: 'isReleasing', target: IDLE, actions: ['leaveChannel', { type: 'report', params: 'released' }] },
              { guard: NOT_RESERVED, target: IDLE, actions: ['leaveChannel', { type: 'report', params: 'busy' }] },
              { target: IDLE, actions: ['leaveChannel', { type: 'report', params: 'acquired' }] },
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
            { guard: 'isAccessComplete', target: 'finishing', actions: 'leaveChannel' },
            { guard: 'isModeOpen', target: 'movingBlock' },
            { guard: 'isOnCylinder', target: 'beginning' },
            { guard: or(['isArmKnown', 'isShared']), target: 'selectingCylinder' },
            'locatingArm',
          ],
        },
        // A stream cannot wait for its last block to be recorded, since the next must be in a buffer by then.
        finishing: { always: [{ guard: 'isLoneWrite', target: 'awaitingRecording' }, TRANSFERRED] },
        awaitingRecording: { after: { sectorTime: TRANSFERRED } },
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
              { target: 'planning', actions: 'finishSector' },
            ],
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
          on: { 'timed-out': '.readingFaults' },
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
                  { guard: NOT_RESERVED, target: IDLE, actions: ['leaveChannel', { type: 'report', params: 'busy' }] },
                  { target: 'deciding', actions: 'noteFlags' },
                ],
              },
            },
            deciding: {
              always: [
                { guard: or(['isHarmless', 'wasInterrupted']), target: 'choosingRecovery' },
                { guard: or(['isWriteFault', 'isOutOfRetries']), target: IDLE, actions: ['leaveChannel', 'fail'] },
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
