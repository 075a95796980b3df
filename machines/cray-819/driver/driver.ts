import { and, or } from 'xstate';
import { seekCurve } from '../../../shared/disk/seek.js';
import { FLAG, FUNCTION, READOUT } from '../codes.js';
import { driverSetup } from './driver-setup.js';

const IDLE = '#cray-819-driver.idle';
const PLANNING = '#cray-819-driver.transferring.planning';
const RECOVERING = {
  target: '#cray-819-driver.transferring.recovering',
  actions: { type: 'excuse', params: false },
} as const;
const TRANSFERRED = { target: IDLE, actions: { type: 'report', params: 'transferred' } } as const;
/** A function that has an answer is followed by its input. */
const ANSWERED = { actions: ['hear', 'inputMessage'] } as const;
const NO_CLOCK = { type: 'isFlagged', params: FLAG.CELL_COUNTER } as const;
const NOT_RESERVED = { type: 'isFlagged', params: FLAG.RESERVATION } as const;

/**
 * The program for one unit of an 819 controller. Any function ends a transfer, so the units' drivers take turns at the
 * channel, and each leaves it to the others while its arm moves.
 */
export const driver819Machine = driverSetup.createMachine({
  id: 'cray-819-driver',
  context: ({ input }) => ({
    ...input,
    curve: seekCurve(input.drive.seek, input.drive.geometry.cylinders),
    request: 0,
    claimedNs: 0,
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
    contests: 0,
    isExamined: false,
    isExcused: false,
    isAskingAgain: false,
    faults: 0,
    interlocks: 0,
    flags: 0,
  }),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: 'abandonChannel' }, 'hand-over': { actions: 'callNext' } },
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
          entry: 'joinQueue',
          always: { guard: 'hasChannel', target: 'sending', actions: 'takeTurn' },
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
      on: { accepted: ANSWERED, 'timed-out': { target: '.recovering', actions: { type: 'excuse', params: false } } },
      states: {
        awaitingChannel: {
          entry: 'joinQueue',
          always: { guard: 'hasChannel', target: 'planning', actions: 'takeTurn' },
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
        pausing: { entry: 'leaveChannel', after: { pause: { target: 'awaitingChannel', actions: 'hear' } } },
        // The other computer may have set the arm moving first. This extra function also makes the two win by turns.
        confirmingCylinder: {
          entry: { type: 'readOut', params: READOUT.CYLINDER },
          on: {
            interrupt: [
              { guard: 'isCylinderSelected', target: 'beginning' },
              { guard: 'mayContest', target: 'selectingCylinder', actions: 'countContest' },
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
                actions: ['noteExamined', { type: 'excuse', params: true }],
              },
              { guard: 'isRightTrack', target: 'movingBlock', actions: 'openMode' },
              // Selecting at once would take the arm back before the other computer could use it.
              { guard: 'mayContest', target: 'confirmingCylinder', actions: 'countContest' },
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
                { guard: or(['isExcused', 'wasInterrupted']), target: 'choosingRemedy' },
                { guard: or(['isWriteFault', 'isOutOfRetries']), target: IDLE, actions: ['leaveChannel', 'fail'] },
                { target: 'choosingRemedy', actions: ['countRetry', { type: 'report', params: 'retried' }] },
              ],
            },
            choosingRemedy: {
              always: [
                { guard: 'isStopped', target: '#cray-819-driver.transferring.pausing', actions: 'allowForStart' },
                { guard: 'hasDriveFault', target: 'returningToZero' },
                { guard: 'wasOutbid', target: '#cray-819-driver.transferring.pausing', actions: 'allowForReturn' },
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
