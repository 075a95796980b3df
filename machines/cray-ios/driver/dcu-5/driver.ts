import { and, not, or } from 'xstate';
import { driverSetup } from './driver-setup.js';
import { idleDriver } from './driver-state.js';

const IDLE = '#dcu-5-driver.idle';
const RESUMING = '#dcu-5-driver.resuming';
const RECOVERING = '#dcu-5-driver.recovering';

/**
 * The IOP's program for one DCU-5 channel: the programming examples of HR-0077 sections 3 and 4, and the recovery of
 * appendices B and C. It checks status only after an error, and leaves time-outs and busy ports to the host's queue.
 */
export const dcu5DriverMachine = driverSetup.createMachine({
  id: 'dcu-5-driver',
  context: ({ input }) => idleDriver(input),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: 'markUncleared' } },
  states: {
    idle: {
      on: {
        acquire: { target: 'preparing', actions: { type: 'begin', params: 'select' } },
        steal: { target: 'preparing', actions: { type: 'begin', params: 'release-opposite' } },
        release: { target: 'preparing', actions: { type: 'begin', params: 'release' } },
        transfer: { target: 'transferring', actions: [{ type: 'begin', params: 'transfer' }, 'beginAccess'] },
      },
    },
    preparing: { always: [{ guard: 'isCleared', target: 'issuingPortFunction' }, 'settling'] },
    settling: { after: { listTime: 'clearingChannel' } },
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
            { guard: 'hasGivenUp', target: IDLE, actions: { type: 'reportFailure', params: false } },
            { guard: 'isAccessComplete', target: IDLE, actions: { type: 'report', params: 'transferred' } },
            { guard: or([not('isOnUnit'), 'mustSenseSwitch']), target: 'selectingUnit' },
            { guard: not('isOnCylinder'), target: 'selectingCylinder' },
            { guard: not('isOnHead'), target: 'selectingHead' },
            'chaining',
          ],
        },
        centringHeads: { entry: 'removeOffset' },
        selectingUnit: { entry: 'selectUnit' },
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
          entry: 'readEcho',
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
              target: IDLE,
              actions: { type: 'report', params: 'busy' },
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
            { target: IDLE, actions: { type: 'report', params: 'busy' } },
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
            pausing: { after: { pollInterval: { target: 'sensing', actions: 'countPoll' } } },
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
              { target: IDLE, actions: { type: 'reportFailure', params: true } },
            ],
          },
        },
      },
    },
    resuming: { always: [{ guard: 'isTransferring', target: 'transferring' }, 'issuingPortFunction'] },
  },
});
