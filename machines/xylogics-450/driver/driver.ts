import { and, not } from 'xstate';
import type { PlainReport } from '../../common/host/driver.js';
import { CODE } from '../codes.js';
import { unitDriverSetup } from './driver-setup.js';
import { initialContext } from './driver-state.js';

const report = (type: PlainReport['type']) => ({ type: 'report', params: type }) as const;
const hasCode = (code: number) => ({ type: 'hasCode', params: code }) as const;
const IDLE = '#xylogics-450-driver.idle';

/**
 * The part of the driver that serves one unit. It chains an IOPB for each access. After an error it takes back the
 * others, recovers as 2.6.3 says, and chains them all again.
 */
export const unitDriverMachine = unitDriverSetup.createMachine({
  id: 'xylogics-450-driver',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: ['dropTransfers', 'abortJob'] } },
  states: {
    idle: {
      on: {
        acquire: { target: 'acquiring', actions: 'clearRetries' },
        release: 'releasing',
        transfer: { target: 'transferring', actions: ['clearRetries', 'addTransfer'] },
      },
    },
    acquiring: {
      initial: 'polling',
      states: {
        polling: {
          entry: { type: 'readStatus', params: true },
          on: {
            'iopb-done': [
              { guard: 'isHeldByOtherPort', target: IDLE, actions: report('busy') },
              { guard: 'isNotReady', target: 'notReady', actions: 'noteNotReady' },
              { target: IDLE, actions: report('acquired') },
            ],
          },
        },
        notReady: {
          always: [{ guard: 'mayRetry', target: 'pausing', actions: 'countRetry' }, 'releasingAfterFailure'],
        },
        pausing: { after: { notReadyPause: 'polling' } },
        releasingAfterFailure: {
          entry: { type: 'readStatus', params: false },
          on: { 'iopb-done': { target: IDLE, actions: 'fail' } },
        },
      },
    },
    releasing: {
      entry: { type: 'readStatus', params: false },
      on: {
        'iopb-done': [
          { guard: 'isNotReady', target: 'idle', actions: ['noteNotReady', 'fail'] },
          { target: 'idle', actions: report('released') },
        ],
      },
    },
    transferring: {
      initial: 'awaitingIopb',
      on: { transfer: { actions: 'addTransfer' } },
      states: {
        awaitingIopb: {
          entry: 'submitTransfers',
          on: {
            transfer: { actions: ['addTransfer', 'submitTransfers'] },
            'sector-moved': { actions: 'noteSector' },
            'iopb-done': { guard: 'isWanted', target: 'checkingCode', actions: 'collect' },
          },
        },
        checkingCode: {
          always: [
            { guard: and([hasCode(CODE.SUCCESS), 'isComplete']), target: 'ended', actions: report('transferred') },
            { guard: hasCode(CODE.SUCCESS), target: 'awaitingIopb' },
            { guard: hasCode(CODE.OPERATION_TIMEOUT), target: 'checkingTimeout', actions: 'withdrawTransfers' },
            { target: 'recovering', actions: 'withdrawTransfers' },
          ],
        },
        // Code 04 comes of the other port's having the drive, or of a seek that is merely longer than two seconds.
        checkingTimeout: {
          entry: { type: 'readStatus', params: true },
          on: {
            'iopb-done': [
              { guard: 'isHeldByOtherPort', target: IDLE, actions: [report('busy'), 'dropTransfers'] },
              { guard: 'isSeeking', target: 'awaitingSeekEnd' },
              { guard: 'hasSlowSeeks', target: 'awaitingIopb' },
              'recovering',
            ],
          },
        },
        awaitingSeekEnd: { after: { seekPause: 'checkingTimeout' } },
        recovering: {
          always: [
            {
              guard: and([not('mayRetry'), hasCode(CODE.DRIVE_NOT_READY)]),
              target: IDLE,
              actions: ['fail', 'dropTransfers'],
            },
            { guard: not('mayRetry'), target: 'ended', actions: 'fail' },
            { guard: 'mayBeOffCylinder', target: 'resettingDrive', actions: 'countRetry' },
            { guard: hasCode(CODE.DRIVE_NOT_READY), target: 'pausing', actions: 'countRetry' },
            { target: 'awaitingIopb', actions: 'countRetry' },
          ],
        },
        resettingDrive: { entry: 'resetDrive', on: { 'iopb-done': 'awaitingIopb' } },
        pausing: { after: { notReadyPause: 'awaitingIopb' } },
        ended: {
          entry: 'dropCurrent',
          always: [
            { guard: 'hasTransfers', target: 'awaitingIopb' },
            { target: IDLE, actions: 'dropTransfers' },
          ],
        },
      },
    },
  },
});
