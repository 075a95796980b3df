import { and, not } from 'xstate';
import type { DriverReport } from '../../common/host/driver.js';
import { CODE, DRIVE_STATUS } from '../codes.js';
import { unitDriverSetup } from './driver-setup.js';
import { initialContext } from './driver-state.js';

const report = (type: Exclude<DriverReport['type'], 'failed'>) => ({ type: 'report', params: type }) as const;
const hasCode = (code: number) => ({ type: 'hasCode', params: code }) as const;
const driveShows = (bit: number) => ({ type: 'driveShows', params: bit }) as const;
const IDLE = '#xylogics-450-driver.idle';

/** The part of the driver that serves one unit. It recovers from errors as 2.6.3 says. */
export const unitDriverMachine = unitDriverSetup.createMachine({
  id: 'xylogics-450-driver',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  on: { abort: { target: '.idle', actions: 'markAborted' } },
  states: {
    idle: {
      on: {
        acquire: { target: 'acquiring', actions: 'begin' },
        release: 'releasing',
        transfer: { target: 'transferring', actions: 'begin' },
      },
    },
    acquiring: {
      initial: 'polling',
      states: {
        polling: {
          entry: { type: 'readStatus', params: true },
          on: {
            'iopb-done': [
              { guard: driveShows(DRIVE_STATUS.DPB), target: IDLE, actions: report('busy') },
              // A fault takes Ready away too, but the transfer's own recovery may clear it.
              {
                guard: and([driveShows(DRIVE_STATUS.DRDY), not(driveShows(DRIVE_STATUS.DFLT))]),
                target: 'notReady',
                actions: 'noteNotReady',
              },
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
      on: { 'iopb-done': { target: 'idle', actions: report('released') } },
    },
    transferring: {
      initial: 'awaitingIopb',
      states: {
        awaitingIopb: {
          entry: 'submitTransfer',
          on: { 'iopb-done': { target: 'checkingCode', actions: ['repair', 'collect'] } },
        },
        checkingCode: {
          always: [
            { guard: and([hasCode(CODE.SUCCESS), 'isComplete']), target: IDLE, actions: report('transferred') },
            { guard: hasCode(CODE.SUCCESS), target: 'awaitingIopb' },
            { guard: hasCode(CODE.OPERATION_TIMEOUT), target: 'checkingPort' },
            'recovering',
          ],
        },
        checkingPort: {
          entry: { type: 'readStatus', params: true },
          on: {
            'iopb-done': [{ guard: driveShows(DRIVE_STATUS.DPB), target: IDLE, actions: report('busy') }, 'recovering'],
          },
        },
        recovering: {
          always: [
            { guard: not('mayRetry'), target: IDLE, actions: 'fail' },
            { guard: 'mayBeOffCylinder', target: 'resettingDrive', actions: 'countRetry' },
            { guard: hasCode(CODE.DRIVE_NOT_READY), target: 'pausing', actions: 'countRetry' },
            { target: 'awaitingIopb', actions: 'countRetry' },
          ],
        },
        resettingDrive: { entry: 'resetDrive', on: { 'iopb-done': 'awaitingIopb' } },
        pausing: { after: { notReadyPause: 'awaitingIopb' } },
      },
    },
  },
});
