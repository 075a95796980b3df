import { and, not, or } from 'xstate';
import { ERROR } from '../links/status.js';
import { driverSetup } from './driver-setup.js';
import { driverContext } from './driver-state.js';

const IDLE = '#trident-driver.idle';
const QUEUED = '#trident-driver.active.queued';
const SEEKING = '#trident-driver.active.awaitingAttention';

const ASK_FOR_SHORT_TURN = { type: 'askForTurn', params: { short: true, counted: true } } as const;
const ASK_FOR_PATH = { type: 'askForTurn', params: { short: false, counted: true } } as const;
const REPORT_BUSY = { type: 'report', params: 'busy' } as const;
const REPORT_CORRECTED = { type: 'report', params: 'corrected' } as const;
const OFF_LINE = { target: IDLE, actions: ['invalidateCache', 'failOffLine'] } as const;
const WANTS_RELEASE = { type: 'goalIs', params: 'release' } as const;
const BAD_DATA = { type: 'codeIs', params: ERROR.CORRECTABLE_DATA } as const;
const BAD_CHECK_BITS = { type: 'codeIs', params: ERROR.CORRECTABLE_CHECK_BITS } as const;

/** How every command that gives formatter status can go wrong. */
const REFUSALS = [
  { guard: 'isError', target: 'examiningError', actions: 'noteCommandFailed' },
  { guard: 'isBusy', target: 'turnedAway', actions: 'invalidateCache' },
] as const;

const THEN_PLAN = { status: [...REFUSALS, { target: 'planning' }] } as const;
const THEN_AWAIT_ATTENTION = { status: [...REFUSALS, { target: SEEKING }] } as const;

/**
 * The host's program for one drive. It gives the formatter up while the drive seeks and, with RPS, while it turns.
 * The manual leaves recovery to the user (2.5.1), so the order and number of retries are ours.
 */
export const driverMachine = driverSetup.createMachine({
  id: 'trident-driver',
  context: ({ input }) => driverContext(input),
  initial: 'idle',
  states: {
    idle: {
      on: {
        acquire: { target: 'active', actions: ['takeGoal', ASK_FOR_SHORT_TURN] },
        release: { target: 'active', actions: ['takeGoal', ASK_FOR_SHORT_TURN] },
        transfer: { target: 'active', actions: ['takeGoal', ASK_FOR_SHORT_TURN] },
      },
    },
    active: {
      entry: { type: 'join', params: 'active' },
      exit: { type: 'leave', params: 'active' },
      initial: 'queued',
      on: { abort: { target: 'idle', actions: 'invalidateCache' } },
      states: {
        queued: {
          on: {
            turn: { target: 'inTurn', actions: 'beginTurn' },
            abort: { target: IDLE, actions: ['yieldTurn', 'invalidateCache'] },
          },
        },
        awaitingAttention: {
          entry: { type: 'join', params: 'awaitingAttention' },
          exit: { type: 'leave', params: 'awaitingAttention' },
          on: { attention: { target: 'queued', actions: ASK_FOR_SHORT_TURN } },
          after: {
            longestSeek: { target: 'queued', actions: { type: 'askForTurn', params: { short: true, counted: false } } },
          },
        },
        awaitingSector: {
          entry: { type: 'join', params: 'awaitingSector' },
          exit: { type: 'leave', params: 'awaitingSector' },
          on: { turn: { target: 'inTurn', actions: 'beginTurn' } },
          after: {
            rpsTimeout: {
              target: 'queued',
              actions: { type: 'askForTurn', params: { short: false, counted: false } },
            },
          },
        },
        inTurn: {
          exit: 'yieldTurn',
          initial: 'planning',
          on: { 'formatter-reset': { target: 'queued', actions: ASK_FOR_SHORT_TURN } },
          states: {
            planning: {
              always: [
                { guard: not('isTableLoaded'), target: 'loadingTable' },
                { guard: 'wasReleased', target: 'withdrawing' },
                { guard: 'mayBeMoving', target: 'selecting' },
                { guard: WANTS_RELEASE, target: 'releasing' },
                { guard: { type: 'goalIs', params: 'acquire' }, target: 'selecting' },
                { guard: not('isSelected'), target: 'selecting' },
                { guard: 'mayHaveAttention', target: 'clearingAttention' },
                { guard: 'mayHaveTarget', target: 'resettingTarget' },
                { guard: 'needsRezero', target: 'rezeroing' },
                { guard: not('isOnCylinder'), target: 'seeking' },
                { guard: not('isOnHead'), target: 'selectingHead' },
                { guard: not('isStrobeRight'), target: 'settingStrobe' },
                { guard: not('isCountRight'), target: 'loadingWordCount' },
                { guard: 'usesRps', target: 'readingSector' },
                { guard: 'mustYield', target: QUEUED, actions: ASK_FOR_PATH },
                { guard: and(['isBuffered', not('isRead')]), target: 'loadingBuffer', actions: 'prepareTransfer' },
                { target: 'transferring', actions: 'prepareTransfer' },
              ],
            },
            loadingTable: { entry: 'loadTable', on: { status: { target: 'planning', actions: 'noteTableLoaded' } } },
            selecting: {
              entry: 'select',
              on: {
                status: [
                  { guard: and(['isDriveBusy', 'isMotionOurs']), target: SEEKING },
                  {
                    guard: and([WANTS_RELEASE, 'isOnLine']),
                    target: 'releasing',
                    actions: 'noteAtRest',
                  },
                  { guard: WANTS_RELEASE, target: 'releasing' },
                  { guard: not('isOnLine'), ...OFF_LINE },
                  { guard: 'isDriveBusy', target: 'turnedAway', actions: ['noteAtRest', 'invalidatePosition'] },
                  {
                    guard: { type: 'goalIs', params: 'acquire' },
                    target: IDLE,
                    actions: ['noteAtRest', 'noteReserved', { type: 'report', params: 'acquired' }],
                  },
                  { guard: not('isDriveFaulty'), target: 'planning', actions: 'noteAtRest' },
                  { guard: 'needsRezero', target: 'planning', actions: 'noteAtRest' },
                  { guard: 'hasRetriesLeft', target: 'planning', actions: ['noteAtRest', 'planRezero', 'retry'] },
                  { target: IDLE, actions: ['noteAtRest', 'planRezero', 'failSeek'] },
                ],
              },
            },
            // On-Line shows that the drive was there to hear it.
            releasing: {
              entry: 'release',
              on: {
                status: [
                  { guard: 'isOnLine', target: IDLE, actions: { type: 'report', params: 'released' } },
                  OFF_LINE,
                ],
              },
            },
            // Busy also means that the heads are moving, and Select reserves a free drive even then.
            turnedAway: { always: [{ guard: 'isDualAccess', target: 'withdrawing' }, SEEKING] },
            withdrawing: {
              entry: 'release',
              on: { status: [{ guard: 'isOnLine', target: IDLE, actions: REPORT_BUSY }, OFF_LINE] },
            },
            clearingAttention: { entry: 'clearAttention', on: THEN_PLAN },
            resettingTarget: { entry: 'resetTarget', on: THEN_PLAN },
            rezeroing: { entry: 'rezero', on: THEN_AWAIT_ATTENTION },
            seeking: { entry: 'seek', on: THEN_AWAIT_ATTENTION },
            selectingHead: { entry: 'selectHead', on: THEN_PLAN },
            settingStrobe: { entry: 'setStrobe', on: THEN_PLAN },
            loadingWordCount: { entry: 'loadWordCount', on: THEN_PLAN },
            readingSector: {
              entry: 'readSector',
              on: { status: [...REFUSALS, { guard: 'isPastTarget', target: 'planning' }, { target: 'settingTarget' }] },
            },
            settingTarget: {
              entry: 'setTarget',
              on: { status: [...REFUSALS, { target: '#trident-driver.active.awaitingSector' }] },
            },
            loadingBuffer: { entry: 'loadBuffer', on: { status: [...REFUSALS, { target: 'transferring' }] } },
            transferring: {
              entry: 'startTransfer',
              on: {
                moved: { actions: 'reportMoved' },
                status: [
                  { guard: 'isError', target: 'examiningError', actions: 'noteTransferFailed' },
                  ...REFUSALS,
                  { guard: and(['isBuffered', 'isRead']), target: 'emptyingBuffer' },
                  { target: 'continuing', actions: 'finishTransfer' },
                ],
              },
            },
            emptyingBuffer: {
              entry: { type: 'readBuffer', params: 'moving' },
              on: { status: [...REFUSALS, { target: 'continuing', actions: 'finishTransfer' }] },
            },
            examiningError: {
              entry: 'select',
              on: { status: [{ guard: 'isOnLine', target: 'errorKnown', actions: 'holdUnitStatus' }, OFF_LINE] },
            },
            errorKnown: {
              always: [{ guard: and(['isBuffered', 'namesRecord']), target: 'findingRecord' }, 'choosingRecovery'],
            },
            findingRecord: {
              entry: 'askForRecord',
              on: { status: { target: 'recordKnown', actions: 'countFromRecord' } },
            },
            recordKnown: {
              always: [{ guard: and(['isRead', 'hasReachedAny']), target: 'salvagingBuffer' }, 'choosingRecovery'],
            },
            salvagingBuffer: { entry: { type: 'readBuffer', params: 'moved' }, on: { status: 'choosingRecovery' } },
            choosingRecovery: {
              always: [
                { guard: and([BAD_DATA, not('correctsByItself')]), target: 'requestingEcc' },
                {
                  guard: or([BAD_DATA, BAD_CHECK_BITS]),
                  target: 'continuing',
                  actions: ['keepAllRecords', REPORT_CORRECTED],
                },
                { guard: 'isPermanent', target: IDLE, actions: 'failWithCode' },
                { target: 'recovering', actions: ['keepGoodRecords', 'planRecovery'] },
              ],
            },
            requestingEcc: {
              entry: 'requestEcc',
              on: {
                status: [
                  ...REFUSALS,
                  { target: 'continuing', actions: ['applyCorrection', 'keepAllRecords', REPORT_CORRECTED] },
                ],
              },
            },
            recovering: {
              always: [
                { guard: 'hasRetriesLeft', target: 'continuing', actions: 'retry' },
                { target: IDLE, actions: 'failWithCode' },
              ],
            },
            continuing: {
              always: [
                { guard: 'isAccessComplete', target: IDLE, actions: { type: 'report', params: 'transferred' } },
                { target: QUEUED, actions: ASK_FOR_SHORT_TURN },
              ],
            },
          },
        },
      },
    },
  },
});
