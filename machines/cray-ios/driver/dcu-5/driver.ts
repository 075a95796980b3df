import { and, not, or } from 'xstate';
import { driverSetup } from './driver-setup.js';
import { idleDriver } from './driver-state.js';

const IDLE = '#dcu-5-driver.idle';
const RESUMING = '#dcu-5-driver.resuming';
const RECOVERING = '#dcu-5-driver.recovering';
const SCHEDULING = '#dcu-5-driver.scheduling';
const ACCESS_ENDED = '#dcu-5-driver.accessEnded';
const PLANNING = '#dcu-5-driver.transferring.planning';
const BUSY = { target: IDLE, actions: ['dropAccesses', { type: 'report', params: 'busy' }] } as const;

/**
 * The IOP's program for one DCU-5 channel: the programming examples of HR-0077 sections 3 and 4, and the recovery of
 * appendices B and C. It checks status only after an error, and leaves time-outs and busy ports to the host's queue.
 */
export const dcu5DriverMachine = driverSetup.createMachine({
  id: 'dcu-5-driver',
  context: ({ input }) => idleDriver(input),
  initial: 'idle',
  on: {
    abort: { target: '.idle', actions: ['markUncleared', 'dropAccesses', 'doubtArms'] },
    transfer: { actions: 'addAccess' },
    // An abandoned function may still end, and Done interrupts again after a status register is read.
    interrupt: {},
    reply: {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      on: {
        acquire: { target: 'preparing', actions: { type: 'begin', params: 'select' } },
        steal: { target: 'preparing', actions: [{ type: 'begin', params: 'release-opposite' }, 'doubtArms'] },
        release: { target: 'preparing', actions: { type: 'begin', params: 'release' } },
        transfer: { target: 'transferring', actions: ['addAccess', 'beginAccess'] },
      },
    },
    preparing: { always: [{ guard: 'isCleared', target: 'issuingPortFunction' }, 'settling'] },
    settling: { on: { interrupt: { target: 'settling', reenter: true } }, after: { settlingTime: 'clearingChannel' } },
    clearingChannel: { entry: 'clearChannel', on: { reply: 'issuingPortFunction' } },
    issuingPortFunction: {
      entry: 'issuePortFunction',
      on: {
        interrupt: [
          { guard: 'hasFailed', target: 'recovering.readingStatus' },
          { guard: 'isReleasing', target: 'idle', actions: { type: 'report', params: 'released' } },
          { target: 'idle', actions: { type: 'report', params: 'acquired' } },
        ],
      },
    },
    accessEnded: { entry: 'endAccess', always: [{ guard: 'hasAccesses', target: 'scheduling' }, 'idle'] },
    scheduling: {
      on: { transfer: { target: 'scheduling', reenter: true, actions: 'addAccess' } },
      after: { timeToWork: { target: 'transferring', actions: 'beginNextAccess' } },
    },
    transferring: {
      initial: 'planning',
      on: {
        interrupt: [
          { guard: 'hasFailed', target: 'recovering', actions: 'noteActivity' },
          { target: '.planning', actions: 'noteActivity' },
        ],
      },
      states: {
        planning: {
          always: [
            { guard: 'isLeftOffset', target: 'centringHeads' },
            { guard: 'hasGivenUp', target: ACCESS_ENDED, actions: { type: 'reportFailure', params: false } },
            { guard: 'isAccessComplete', target: ACCESS_ENDED, actions: { type: 'report', params: 'transferred' } },
            { guard: or([not('isOnUnit'), 'mustSenseSwitch']), target: 'checkingReservation' },
            { guard: 'mayArmSeek', target: 'awaitingArm' },
            { guard: and(['canOverlap', not('isOnCylinder')]), target: 'startingOverlappedSeek' },
            { guard: not('isOnCylinder'), target: 'selectingCylinder' },
            { guard: not('isOnHead'), target: 'selectingHead' },
            'chaining',
          ],
        },
        centringHeads: { entry: 'removeOffset' },
        // A select would silently retake a drive that has lost power, or was stolen and released. General status is
        // refused instead. The driver polls for it, so that neither can come and go between the two functions.
        checkingReservation: {
          entry: 'askForStatus',
          after: { statusPoll: [{ guard: 'isReservationFresh', target: 'selectingUnit' }, {}] },
          on: {
            interrupt: [
              { guard: 'isReservationFresh', target: 'selectingUnit' },
              { guard: not('hasFailed'), target: 'checkingReservation', reenter: true },
            ],
          },
        },
        selectingUnit: { entry: 'selectUnit' },
        startingOverlappedSeek: {
          entry: 'startOverlappedSeek',
          on: { interrupt: { guard: not('hasFailed'), target: SCHEDULING, actions: 'noteActivity' } },
        },
        awaitingArm: {
          initial: 'waiting',
          states: {
            waiting: { on: { interrupt: {} }, after: { armWait: 'askingForStatus' } },
            askingForStatus: {
              entry: 'askForStatus',
              on: { interrupt: { guard: not('hasFailed'), target: 'readingStatus', actions: 'noteActivity' } },
            },
            readingStatus: {
              entry: 'readStatus1',
              on: {
                interrupt: {},
                reply: [
                  { guard: 'hasArmArrived', target: PLANNING, actions: 'noteArrival' },
                  { guard: 'hasSeekFailed', target: RECOVERING },
                  { guard: 'canOverlap', target: SCHEDULING, actions: 'expectArmLater' },
                  { target: 'waiting', actions: 'expectArmLater' },
                ],
              },
            },
          },
        },
        selectingCylinder: { entry: 'selectCylinder' },
        selectingHead: { entry: 'selectHead' },
        chaining: {
          entry: 'startChain',
          on: {
            interrupt: [
              { guard: not('isDone'), actions: ['noteActivity', 'continueChain'] },
              { guard: and([not('hasFailed'), 'isChained']), target: 'checkingEcho', actions: 'noteActivity' },
              { guard: not('hasFailed'), target: 'planning', actions: ['noteActivity', 'finishChain'] },
            ],
          },
        },
        checkingEcho: {
          entry: 'readStatus1',
          on: { reply: { target: 'planning', actions: 'finishChain' }, interrupt: {} },
        },
      },
    },
    recovering: {
      initial: 'updatingStatus',
      states: {
        updatingStatus: {
          entry: 'updateStatus',
          on: { interrupt: { target: 'readingStatus', actions: 'noteActivity' } },
        },
        readingStatus: {
          entry: 'readStatus',
          on: { reply: { target: 'determiningStatus', actions: ['noteActivity', 'keepStatus', 'keepGoodSectors'] } },
        },
        determiningStatus: {
          always: [
            {
              guard: and(['isReleasing', not('wasFunctionLost')]),
              target: IDLE,
              actions: { type: 'report', params: 'released' },
            },
            { guard: not('isDriveReady'), target: 'awaitingReady', actions: ['endChain', 'startAwaitingReady'] },
            {
              guard: and([not('isTransferring'), not('wasFunctionLost')]),
              ...BUSY,
            },
            { guard: 'isEccErrorOnRetry', target: 'fetchingVectors' },
            { target: 'clearingFaults', actions: ['endChain', 'planRetry'] },
          ],
        },
        fetchingVectors: {
          entry: 'fetchVectors',
          on: {
            interrupt: [
              { guard: 'hasFailed', target: 'clearingFaults', actions: ['endChain', 'planRetry'] },
              {
                guard: 'areVectorsConsistent',
                target: 'clearingToResume',
                actions: ['correct', { type: 'report', params: 'corrected' }, 'endChain'],
              },
              { target: 'clearingFaults', actions: ['saveVectors', 'endChain', 'planRetry'] },
            ],
          },
        },
        clearingToResume: {
          entry: 'clearFaults',
          on: {
            interrupt: [
              { guard: 'hasFailed', target: 'examiningRefusal' },
              { target: RESUMING, actions: 'noteActivity' },
            ],
          },
        },
        clearingFaults: {
          entry: 'clearFaults',
          on: {
            interrupt: [
              { guard: 'hasFailed', target: 'examiningRefusal' },
              { guard: 'needsReturnToZero', target: 'returningToZero', actions: 'noteActivity' },
              { target: 'counting', actions: 'noteActivity' },
            ],
          },
        },
        // A drive that is ready refuses to clear faults only when this port does not have it.
        examiningRefusal: {
          entry: 'readStatus',
          on: { reply: { target: 'refused', actions: ['noteActivity', 'keepStatus'] } },
        },
        refused: {
          always: [
            { guard: 'isReleasing', target: IDLE, actions: { type: 'report', params: 'released' } },
            { guard: not('isDriveReady'), target: 'awaitingReady', actions: 'startAwaitingReady' },
            BUSY,
          ],
        },
        returningToZero: { entry: 'returnToZero', on: { interrupt: { target: 'counting', actions: 'noteActivity' } } },
        counting: {
          always: [
            { guard: 'mayRetry', target: RESUMING, actions: 'countRetry' },
            { guard: 'isTransferring', target: RESUMING, actions: 'giveUp' },
            { target: 'releasingAfterFailure', actions: 'giveUp' },
          ],
        },
        // The programming example's TRDY loop.
        awaitingReady: {
          initial: 'deciding',
          states: {
            deciding: {
              always: [
                { guard: and(['mayRetry', not('isPastGiveUpTime')]), target: 'pausing', actions: 'countRetry' },
                { target: `${RECOVERING}.releasingAfterFailure`, actions: 'giveUp' },
              ],
            },
            pausing: { entry: 'allowPollTime', after: { pollInterval: { target: 'sensing', actions: 'countPoll' } } },
            sensing: { entry: 'updateStatus', on: { interrupt: 'reading' } },
            reading: {
              entry: 'readStatus',
              on: { reply: { target: 'testing', actions: ['noteActivity', 'keepStatus'] } },
            },
            testing: {
              always: [
                { guard: and(['isDriveReady', 'isTransferring']), target: `${RECOVERING}.clearingToResume` },
                { guard: 'isDriveReady', target: RESUMING },
                { guard: or(['isRetryOver', 'isPastGiveUpTime']), target: 'deciding', actions: 'startAwaitingReady' },
                'pausing',
              ],
            },
          },
        },
        // A select reserves even a drive that is not ready, and the queue takes this failure to leave nothing held.
        releasingAfterFailure: {
          entry: 'releaseDrive',
          on: {
            interrupt: [
              { guard: 'isReleasing', target: IDLE, actions: { type: 'report', params: 'released' } },
              { target: IDLE, actions: ['dropAccesses', { type: 'reportFailure', params: true }] },
            ],
          },
        },
      },
    },
    resuming: { always: [{ guard: 'isTransferring', target: 'transferring' }, 'issuingPortFunction'] },
  },
});
