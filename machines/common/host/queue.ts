import { and, not, or } from 'xstate';
import { CRASHED, NO_ANSWER, NO_PORT, TURNED_AWAY } from './failures.js';
import { queueSetup } from './queue-setup.js';
import { queueContext } from './queue-state.js';

const RELEASED = '#drive-queue.released';
const UNSURE = '#drive-queue.unsure';
const SERVED = '#drive-queue.served';
const ACQUIRED = '#drive-queue.serving.acquired';

/** A report that was on its way when its access was aborted. */
const IGNORE_STALE = { guard: 'isStale' } as const;
const COUNT_RETRY = { type: 'count', params: 'retries' } as const;
const FINISH_ONE = ['endAccess', 'noteServed', 'finish', 'turnToOldest', 'startOverlapping'] as const;

/** A host's queue for one drive. All policy is here: when to reserve, retry, steal, fail over, release and give up. */
export const queueMachine = queueSetup.createMachine({
  id: 'drive-queue',
  context: ({ input }) => queueContext(input),
  initial: 'idle',
  on: {
    enqueue: { actions: 'add' },
    reserve: { actions: 'add' },
    release: { actions: 'noteRelease' },
    retried: { actions: COUNT_RETRY },
    corrected: { actions: { type: 'count', params: 'corrected' } },
    progress: { actions: 'reportProgress' },
    watchdog: { actions: 'resetWatchdog' },
    'drive-lost-power': { actions: 'doubtHold' },
    resume: { actions: 'postponeDeadlines' },
    crash: '.crashed',
  },
  states: {
    idle: {
      on: {
        enqueue: { guard: 'needsNoReservation', target: 'serving', actions: 'take' },
        reserve: { target: 'released', actions: 'add' },
      },
    },
    released: {
      always: [
        { guard: 'hasReservation', target: 'reservationLost' },
        { guard: 'hasWaiting', target: 'serving', actions: 'takeNext' },
        'idle',
      ],
    },
    serving: {
      initial: 'reserving',
      on: {
        crash: { target: 'crashed', actions: { type: 'fail', params: CRASHED } },
        failed: [
          IGNORE_STALE,
          { guard: 'isUnreachable', target: '.unreachable', actions: 'losePath' },
          { target: 'unsure', actions: 'finish' },
        ],
        watchdog: [
          { guard: 'isSilent', target: '.unanswered', actions: ['resetWatchdog', 'abort', 'noteSilence', 'losePath'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
      states: {
        reserving: {
          entry: 'choosePath',
          initial: 'asking',
          states: {
            asking: {
              entry: { type: 'ask', params: 'acquire' },
              on: {
                acquired: { target: ACQUIRED, actions: 'noteAcquired' },
                busy: [IGNORE_STALE, { target: 'rejected', actions: ['addPortWait', 'noteNotHeld'] }],
              },
            },
            rejected: {
              entry: ['noteRefusal', { type: 'failOverdue', params: NO_PORT }],
              always: [
                { guard: 'failsWhenBusy', target: UNSURE, actions: { type: 'fail', params: TURNED_AWAY } },
                { guard: 'isTimeToGiveUp', target: UNSURE, actions: { type: 'fail', params: NO_PORT } },
                { guard: 'isTimeToSteal', target: 'stealing' },
                'pausing',
              ],
            },
            pausing: {
              entry: ['beginPortWait', 'failNonWaiting'],
              exit: 'addPortWait',
              after: { retryDelay: 'asking' },
              on: { watchdog: { actions: 'resetWatchdog' } },
            },
            stealing: {
              entry: { type: 'ask', params: 'steal' },
              on: {
                acquired: { target: ACQUIRED, actions: ['addPortWait', 'countSteal', 'noteAcquired'] },
                busy: [
                  IGNORE_STALE,
                  { guard: 'isTimeToGiveUp', target: 'rejected', actions: ['addPortWait', 'noteNotHeld'] },
                  { target: 'pausing', actions: ['addPortWait', 'noteNotHeld', 'noteRefusal'] },
                ],
              },
            },
          },
        },
        acquired: {
          always: [
            { guard: 'isHoldInDoubt', target: 'reserving', actions: 'abort' },
            { guard: 'isReserve', target: SERVED, actions: 'grant' },
            'transferring',
          ],
        },
        // A `reserve` asks afresh, since the drive may have been taken while the host believed it held.
        reserved: {
          always: [{ guard: or(['needsOtherPort', 'isReserve']), target: 'releasingFirst' }, 'transferring'],
        },
        releasingFirst: {
          entry: 'release',
          on: {
            released: { target: 'reserving', actions: 'noteNotHeld' },
            failed: { target: 'reserving', actions: 'losePath' },
          },
        },
        transferring: {
          entry: ['startAccess', 'startOverlapping'],
          exit: ['endAccess', 'withdrawAccesses'],
          on: {
            enqueue: { actions: ['add', 'startOverlapping'] },
            transferred: [
              IGNORE_STALE,
              { guard: 'isOneOfSeveral', actions: FINISH_ONE },
              { target: SERVED, actions: ['noteServed', 'finish'] },
            ],
            failed: [
              IGNORE_STALE,
              { guard: and([not('isUnreachable'), 'isOneOfSeveral']), actions: FINISH_ONE },
              { guard: not('isUnreachable'), target: SERVED, actions: ['noteServed', 'finish'] },
            ],
            busy: [
              IGNORE_STALE,
              { guard: 'needsUnbrokenHold', target: UNSURE, actions: ['failAsLost', 'noteRefusal'] },
              { target: 'reserving.rejected', actions: 'restartClock' },
            ],
            // The driver's next function could reserve the drive anew, with its arm on cylinder 0.
            'drive-lost-power': [
              { guard: 'hasReservation', target: 'unanswered', actions: ['abort', 'losePath'] },
              { target: 'reserving', actions: ['abort', COUNT_RETRY] },
            ],
          },
        },
        unreachable: {
          always: [
            { guard: 'needsUnbrokenHold', target: RELEASED, actions: 'failAsLost' },
            { guard: 'hasUntriedPath', target: 'reserving' },
            { target: RELEASED, actions: 'finish' },
          ],
        },
        unanswered: {
          entry: { type: 'failOverdue', params: NO_ANSWER },
          always: [
            { guard: 'needsUnbrokenHold', target: RELEASED, actions: 'failAsLost' },
            { guard: 'isTimeToGiveUp', target: RELEASED, actions: { type: 'fail', params: NO_ANSWER } },
            { target: 'reserving', actions: COUNT_RETRY },
          ],
        },
      },
    },
    served: {
      always: [
        { guard: 'hasReservation', target: 'inReservation' },
        { guard: 'holdsForGood', target: 'holding' },
        { guard: 'mayServeMore', target: 'lingering' },
        'releasing',
      ],
    },
    inReservation: {
      always: [
        { guard: 'isLost', target: 'unsure' },
        { guard: 'hasAdmitted', target: 'serving.reserved', actions: 'takeNext' },
        { guard: and(['isReleased', 'isExplicit']), target: 'releasing', actions: 'closeReservation' },
        { guard: 'isReleased', target: 'served', actions: ['closeReservation', 'answerRelease'] },
      ],
    },
    reservationLost: {
      always: { guard: 'isReleased', target: 'released', actions: ['closeReservation', 'answerRelease'] },
    },
    holding: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      on: {
        enqueue: { guard: 'needsNoReservation', target: 'serving.reserved', actions: 'take' },
        'drive-lost-power': 'released',
      },
    },
    lingering: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      after: { sameInstant: 'releasing' },
      on: { 'drive-lost-power': 'released' },
    },
    // After a crash, a loss or a failure to reserve, the host cannot tell whether it has the drive.
    unsure: { always: [{ guard: 'shouldRelease', target: 'releasing' }, 'released'] },
    releasing: {
      entry: 'release',
      exit: 'answerRelease',
      on: {
        released: [
          { guard: 'yields', target: 'yielding', actions: 'noteNotHeld' },
          { target: 'released', actions: 'noteNotHeld' },
        ],
        failed: [IGNORE_STALE, { target: 'released', actions: 'losePath' }],
        watchdog: [
          { guard: 'isSilent', target: 'released', actions: ['resetWatchdog', 'abort', 'losePath'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
    },
    yielding: { after: { yieldTime: 'released' } },
    crashed: {
      entry: ['abortAll', 'failAll'],
      on: {
        // These arrived during a pause that the crash cut short.
        enqueue: { actions: ['add', 'failAll'] },
        restart: { target: 'unsure', actions: 'recoverOtherRoute' },
      },
    },
  },
});
