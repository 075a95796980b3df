import { and, not } from 'xstate';
import { BROKEN_UPDATE, CRASHED, NO_ANSWER, NO_PORT, queueSetup, TURNED_AWAY } from './queue-setup.js';
import { queueContext } from './queue-state.js';

const RELEASED = '#drive-queue.released';
const TRANSFERRING = '#drive-queue.serving.transferring';

/** A host's queue for one drive. All policy is here: when to reserve, retry, steal, fail over, release and give up. */
export const queueMachine = queueSetup.createMachine({
  id: 'drive-queue',
  context: ({ input }) => queueContext(input),
  initial: 'idle',
  on: {
    enqueue: { actions: 'add' },
    'transaction-ended': { guard: 'endsOwnTransaction', actions: 'closeTransaction' },
    retried: { actions: 'countRetry' },
    corrected: { actions: 'countCorrection' },
    watchdog: { actions: 'resetWatchdog' },
    crash: '.crashed',
  },
  states: {
    idle: { on: { enqueue: { target: 'serving', actions: 'take' } } },
    released: { always: [{ guard: 'hasWaiting', target: 'serving', actions: 'takeNext' }, 'idle'] },
    serving: {
      initial: 'reserving',
      on: {
        crash: { target: 'crashed', actions: { type: 'fail', params: CRASHED } },
        failed: [
          {
            guard: and(['isUnreachable', 'hasUntriedPath', not('needsUnbrokenHold')]),
            target: '.reserving',
            actions: 'losePath',
          },
          { guard: 'isUnreachable', target: 'released', actions: ['losePath', 'finish'] },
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
                acquired: { target: TRANSFERRING, actions: 'noteAcquired' },
                busy: { target: 'rejected', actions: 'addPortWait' },
              },
            },
            rejected: {
              entry: ['noteRefusal', { type: 'failOverdue', params: NO_PORT }],
              always: [
                { guard: 'failsWhenBusy', target: RELEASED, actions: { type: 'fail', params: TURNED_AWAY } },
                { guard: 'isTimeToGiveUp', target: RELEASED, actions: { type: 'fail', params: NO_PORT } },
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
                acquired: { target: TRANSFERRING, actions: ['addPortWait', 'countSteal', 'noteAcquired'] },
                busy: [
                  { guard: 'isTimeToGiveUp', target: 'rejected', actions: 'addPortWait' },
                  { target: 'pausing', actions: ['addPortWait', 'noteRefusal'] },
                ],
              },
            },
          },
        },
        reserved: { always: [{ guard: 'wantsOtherPort', target: 'changingPort' }, 'transferring'] },
        changingPort: { entry: 'release', on: { released: 'reserving' } },
        transferring: {
          entry: 'transfer',
          exit: 'endAccess',
          on: {
            transferred: { target: '#drive-queue.served', actions: ['noteProgress', 'openTransaction', 'finish'] },
            failed: { guard: not('isUnreachable'), target: '#drive-queue.served', actions: ['noteProgress', 'finish'] },
            busy: [
              {
                guard: 'needsUnbrokenHold',
                target: RELEASED,
                actions: ['noteRefusal', { type: 'fail', params: BROKEN_UPDATE }],
              },
              { target: 'reserving.rejected', actions: 'restartClock' },
            ],
          },
        },
        unanswered: {
          entry: { type: 'failOverdue', params: NO_ANSWER },
          always: [
            { guard: 'needsUnbrokenHold', target: RELEASED, actions: { type: 'fail', params: BROKEN_UPDATE } },
            { guard: 'isTimeToGiveUp', target: RELEASED, actions: { type: 'fail', params: NO_ANSWER } },
            { target: 'reserving', actions: 'countRetry' },
          ],
        },
      },
    },
    served: {
      always: [
        { guard: 'isInTransaction', target: 'inTransaction' },
        { guard: 'holdsForGood', target: 'holding' },
        { guard: 'mayServeMore', target: 'lingering' },
        'releasing',
      ],
    },
    inTransaction: {
      always: [
        { guard: not('isInTransaction'), target: 'served' },
        { guard: 'hasAdmitted', target: 'serving.reserved', actions: 'takeNext' },
      ],
    },
    holding: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      on: { enqueue: { target: 'serving.reserved', actions: 'take' } },
    },
    lingering: {
      always: { guard: 'hasWaiting', target: 'serving.reserved', actions: 'takeNext' },
      after: { sameInstant: 'releasing' },
    },
    // After a crash, or a failure to reserve, the host cannot tell whether it has the drive.
    unsure: { always: [{ guard: 'shouldRelease', target: 'releasing' }, 'released'] },
    releasing: {
      entry: 'release',
      on: {
        released: [
          { guard: 'yields', target: 'yielding', actions: 'noteReleased' },
          { target: 'released', actions: 'noteReleased' },
        ],
        watchdog: [
          { guard: 'isSilent', target: 'released', actions: ['resetWatchdog', 'abort', 'losePath'] },
          { actions: ['resetWatchdog', 'keepWatching'] },
        ],
      },
    },
    yielding: { after: { yieldTime: 'released' } },
    crashed: { entry: 'halt', on: { restart: 'unsure' } },
  },
});
