import { and, not } from 'xstate';
import { turnsChart } from '../../common/turns.js';
import { driverSetup } from './driver-setup.js';
import { NO_ACCESS } from './driver-state.js';

/**
 * The program for one unit: master-volume blocks, in special mode, 8 bits at a time. It sets the controller's retry
 * count to 0 and makes the retries of page 2 itself, so that it can count them.
 */
export const driverMachine = driverSetup.createMachine({
  id: 'rd51d-driver',
  context: ({ input }) => ({
    ...input,
    taker: { driver: input.self },
    access: NO_ACCESS,
    request: 0,
    finished: 0,
    error: 0,
    retries: 0,
    sinceNs: 0,
    waitNs: 0,
  }),
  initial: 'idle',
  states: {
    // A unit has one port, so there is nothing to reserve.
    idle: {
      on: {
        acquire: { actions: { type: 'report', params: 'acquired' } },
        release: { actions: { type: 'report', params: 'released' } },
        transfer: 'awaitingTurn',
      },
    },
    awaitingTurn: {
      entry: 'askForTurn',
      exit: 'countWait',
      on: { granted: 'usingController', abort: { target: 'idle', actions: 'endTurn' } },
    },
    usingController: {
      exit: ['countUse', 'endTurn'],
      initial: 'startingBlock',
      on: {
        abort: { target: 'idle', actions: ['abandonCommand', { type: 'notePrepared', params: false }] },
        'command-failed': { target: '.recovering', actions: 'keepError' },
      },
      states: {
        startingBlock: { always: [{ guard: 'isPrepared', target: 'settingBlock' }, 'synchronising'] },
        synchronising: {
          entry: 'synchronise',
          on: { 'command-done': 'settingSpecialMode', 'command-failed': 'settingSpecialMode' },
        },
        settingSpecialMode: {
          entry: { type: 'execute', params: 'SET SPECIAL MODE' },
          on: { 'command-done': 'settingRetryCount' },
        },
        settingRetryCount: {
          entry: 'setRetryCount',
          on: { 'command-done': { target: 'settingBlock', actions: { type: 'notePrepared', params: true } } },
        },
        settingBlock: {
          entry: 'setBlock',
          on: { 'command-done': [{ guard: 'isRead', target: 'reading' }, 'fillingBuffer'] },
        },
        reading: { entry: { type: 'execute', params: 'READ' }, on: { 'command-done': 'emptyingBuffer' } },
        emptyingBuffer: {
          entry: { type: 'execute', params: 'EMPTY BUFFER (8-bit)' },
          on: { 'command-done': { target: 'blockDone', actions: 'keepBlock' } },
        },
        fillingBuffer: { entry: 'fillBuffer', on: { 'command-done': 'writing' } },
        writing: { entry: { type: 'execute', params: 'WRITE' }, on: { 'command-done': 'blockDone' } },
        blockDone: {
          always: [
            { guard: 'isLastBlock', target: '#rd51d-driver.idle', actions: { type: 'report', params: 'transferred' } },
            { target: 'settingBlock', actions: ['countUse', 'nextBlock'] },
          ],
        },
        recovering: {
          always: [
            { guard: and(['mayRetry', 'isRetryable']), target: 'startingBlock', actions: 'countRetry' },
            { guard: and(['mayRetry', 'isHeaderMissing']), target: 'restoring', actions: 'countRetry' },
            { guard: and([not('hasRetried'), 'isMasterVolumeMissing']), target: 'testingSelf', actions: 'countRetry' },
            { guard: and(['mayRetry', 'isOutOfStep']), target: 'synchronising', actions: 'countRetry' },
            { target: '#rd51d-driver.idle', actions: 'fail' },
          ],
        },
        restoring: {
          entry: { type: 'execute', params: 'RESTORE' },
          // After a failed RESTORE the controller makes another by itself, before it seeks.
          on: { 'command-done': 'startingBlock', 'command-failed': 'startingBlock' },
        },
        // Self-test's error may be the other unit's. SET BLOCK will tell.
        testingSelf: {
          entry: [
            { type: 'notePrepared', params: false },
            { type: 'execute', params: 'EXECUTE SELF-TEST' },
          ],
          on: { 'command-done': 'settingSpecialMode', 'command-failed': 'settingSpecialMode' },
        },
      },
    },
  },
});

/** The two units' drivers take turns, a request at a time, since the controller has one buffer and one address. */
export const turnsMachine = turnsChart('rd51d-turns');
