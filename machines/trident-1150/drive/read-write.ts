import { and, not } from 'xstate';
import { readWriteSetup } from './read-write-setup.js';
import { NO_GATE } from './read-write-state.js';
import * as surfaces from './surface.js';

/**
 * A Trident's read/write channel: what passes under the selected head, and when. A drive that is stopped in
 * mid-operation says nothing, and keeps as much of a write as had passed.
 */
export const driveReadWriteMachine = readWriteSetup.createMachine({
  id: 'trident-drive-read-write',
  context: ({ input }) => ({
    ...input,
    port: 'a',
    request: 0,
    track: surfaces.NO_TRACK,
    record: -1,
    gate: NO_GATE,
    startedNs: 0,
    waitedNs: 0,
    endsNs: 0,
    lengthBytes: 0,
    meetsIndex: false,
    endByte: 0,
  }),
  initial: 'idle',
  states: {
    idle: {
      on: {
        search: { guard: 'isOnLine', target: 'working.searching', actions: 'begin' },
        'await-index': { guard: 'isOnLine', target: 'working.awaitingIndex', actions: 'begin' },
      },
    },
    working: {
      initial: 'searching',
      on: {
        stop: { target: 'idle', actions: 'observeWait' },
        search: { target: '.searching', actions: ['observeWait', 'begin'] },
      },
      states: {
        searching: { always: [{ guard: 'hasRecord', target: 'awaitingId' }, { target: 'findingNothing' }] },
        awaitingId: {
          entry: 'timeId',
          after: {
            passed: [{ guard: 'isIdReadable', target: 'inGap', actions: 'sendId' }, { target: 'findingNothing' }],
          },
        },
        findingNothing: { entry: 'timeSecondIndex', after: { passed: { target: 'done', actions: 'sendIndex' } } },
        awaitingIndex: { entry: 'timeIndex', after: { passed: { target: 'inGap', actions: 'sendIndex' } } },
        inGap: {
          on: {
            read: 'reading',
            write: { target: 'recording', actions: 'timeField' },
            format: { target: 'recording', actions: 'timeFormat' },
          },
        },
        reading: {
          entry: 'timeField',
          after: {
            passed: [
              { guard: 'meetsIndex', target: 'done', actions: 'sendIndex' },
              {
                target: '#trident-drive-read-write.idle',
                actions: ['observeRead', 'sendData'],
              },
            ],
          },
        },
        recording: {
          entry: 'checkWriteSafety',
          on: {
            stop: [
              {
                guard: and(['canRecord', 'hasAllPassed']),
                target: '#trident-drive-read-write.idle',
                actions: 'record',
              },
              { guard: 'canRecord', target: 'done', actions: 'recordPart' },
            ],
          },
          after: {
            passed: [
              { guard: and([not('canRecord'), 'meetsIndex']), target: 'done', actions: 'sendIndex' },
              { guard: not('canRecord'), target: 'done', actions: 'sendWritten' },
              { guard: 'meetsIndex', target: '#trident-drive-read-write.idle', actions: ['record', 'sendIndex'] },
              { target: '#trident-drive-read-write.idle', actions: ['record', 'sendWritten'] },
            ],
          },
        },
        done: { always: { target: '#trident-drive-read-write.idle', actions: 'observeWait' } },
      },
    },
  },
});
