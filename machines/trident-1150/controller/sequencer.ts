import { and, not } from 'xstate';
import { ERROR } from '../links/status.js';
import { sequencerSetup } from './sequencer-setup.js';
import { sequencerContext } from './sequencer-state.js';

const ENDING = '#trident-1150-sequencer.busy.ending';
const RECORD_DONE = '#trident-1150-sequencer.busy.recordDone';

function failing<const C extends number>(code: C): { target: typeof ENDING; actions: { type: 'fail'; params: C } } {
  return { target: ENDING, actions: { type: 'fail', params: code } };
}

/**
 * The read/write commands (3.4.4.19 to 3.4.4.25), record by record and across tracks and cylinders. The host adapter
 * always keeps up, so there is no overrun.
 */
export const sequencerMachine = sequencerSetup.createMachine({
  id: 'trident-1150-sequencer',
  context: ({ input }) => sequencerContext(input),
  initial: 'idle',
  states: {
    idle: { on: { start: { target: 'busy', actions: 'begin' } } },
    busy: {
      initial: 'nextRecord',
      exit: 'endTransfer',
      on: { abandon: { target: 'idle', actions: 'endOperation' } },
      states: {
        nextRecord: {
          entry: 'noteRecord',
          always: [{ guard: 'beginsAtIndex', target: 'awaitingIndex' }, 'searching'],
        },
        awaitingIndex: {
          entry: 'awaitIndex',
          on: {
            index: [
              { guard: { type: 'commandIs', params: 'format' }, target: 'onTrack.formatting' },
              'onTrack.fetching',
            ],
          },
          after: { driveTimeout: failing(ERROR.DEVICE_ERROR) },
        },
        searching: {
          entry: 'search',
          on: {
            id: [
              { guard: 'isIdWrong', target: 'ending', actions: 'failId' },
              { guard: { type: 'commandIs', params: 'read-id' }, target: 'ending', actions: 'sendId' },
              { guard: { type: 'commandIs', params: 'verify-id' }, target: 'ending' },
              { guard: 'needsReorienting', target: 'searching', reenter: true, actions: 'reorient' },
              { guard: 'writes', target: 'onTrack.fetching', actions: 'acceptId' },
              { target: 'onTrack.reading', actions: 'acceptId' },
            ],
            index: { target: 'ending', actions: 'failSearch' },
          },
          after: { driveTimeout: { target: 'ending', actions: 'failSearch' } },
        },
        onTrack: {
          initial: 'reading',
          on: { index: failing(ERROR.DATA_TRANSFER) },
          after: { driveTimeout: failing(ERROR.DEVICE_ERROR) },
          states: {
            reading: {
              entry: 'read',
              on: { 'data-field': { target: RECORD_DONE, actions: ['passOnData', 'countWords'] } },
            },
            fetching: {
              always: [
                { guard: 'isBuffered', target: 'writing', actions: 'writeFromBuffer' },
                { target: 'awaitingHost', actions: 'askForData' },
              ],
            },
            awaitingHost: { on: { 'data-out': { target: 'writing', actions: 'writeFromHost' } } },
            writing: { on: { written: { target: RECORD_DONE, actions: ['checkWritten', 'countWords'] } } },
            formatting: {
              entry: 'format',
              on: { written: { target: ENDING, actions: 'checkWritten' }, index: failing(ERROR.FORMAT_INDEX) },
            },
          },
        },
        recordDone: {
          always: [
            { guard: 'isOver', target: 'ending' },
            { guard: not('isTrackDone'), target: 'nextRecord', actions: 'nextRecord' },
            { guard: 'isOnAlternate', ...failing(ERROR.ALTERNATE_TRACK) },
            'advancingHead',
          ],
        },
        advancingHead: {
          entry: 'advanceHead',
          on: {
            'drive-status': [
              { guard: and(['isDriveHealthy', 'isEndOfCylinder']), target: 'autoSeeking' },
              { guard: 'isDriveHealthy', target: 'nextRecord', actions: 'enterNextHead' },
              failing(ERROR.DEVICE_ERROR),
            ],
          },
          after: { answerTime: failing(ERROR.DEVICE_ERROR) },
        },
        autoSeeking: {
          entry: 'autoSeek',
          exit: 'endAutoSeek',
          on: {
            attention: [
              { guard: 'isDriveHealthy', target: 'nextRecord', actions: 'enterNextCylinder' },
              { guard: 'hasSeekTimedOut', ...failing(ERROR.AUTO_SEEK_TIMEOUT) },
              failing(ERROR.AUTO_SEEK),
            ],
          },
          after: { motionLimit: failing(ERROR.AUTO_SEEK_TIMEOUT) },
        },
        ending: { after: { firmwareTime: 'checkingDrive' } },
        checkingDrive: {
          entry: 'endOperation',
          on: {
            'drive-status': [
              { guard: 'isDriveHealthy', target: '#trident-1150-sequencer.idle', actions: 'report' },
              { target: '#trident-1150-sequencer.idle', actions: ['addDeviceError', 'report'] },
            ],
          },
          after: { answerTime: { target: '#trident-1150-sequencer.idle', actions: ['addDeviceError', 'report'] } },
        },
      },
    },
  },
});
