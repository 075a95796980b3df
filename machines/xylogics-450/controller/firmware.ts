import { not } from 'xstate';
import { COMMAND } from '../codes.js';
import { firmwareSetup, firstContext } from './firmware-setup.js';

const IDLE = '#xylogics-450.idle';
const CHOOSING = '#xylogics-450.chaining.choosing';
const DECODING = '#xylogics-450.chaining.decoding';
const COMPLETING = '#xylogics-450.chaining.completing';

const is = (command: number) => ({ type: 'isCommand', params: command }) as const;
const DMA_FAILED = { target: COMPLETING, actions: 'failDma' } as const;

/**
 * The 450's microprocessor: it reads the chain, overlaps seeks, executes one IOPB at a time, and reports (2.5, 2.6).
 * Sector sizes other than 512 bytes are not modelled.
 */
export const firmwareMachine = firmwareSetup.createMachine({
  id: 'xylogics-450',
  context: ({ input }) => firstContext(input),
  initial: 'idle',
  on: {
    reset: '.resetting',
    'fault-began': { actions: 'noteFault' },
    'fault-ended': { actions: 'noteFault' },
  },
  states: {
    idle: { on: { go: { target: 'chaining', actions: 'beginChain' }, update: 'updating' } },
    resetting: {
      entry: ['stopEverything', 'senseDrive'],
      on: { sensed: { actions: 'releaseLastDrive' } },
      after: { resetTime: { target: 'idle', actions: 'clearBusy' } },
    },
    updating: {
      initial: 'starting',
      on: { 'dma-timeout': { target: 'idle', actions: ['flagDoubleError', 'clearBusy'] } },
      states: {
        starting: { always: [{ guard: 'hasEccWords', target: 'storingEccWords' }, 'storingResult'] },
        storingEccWords: { entry: 'storeEccWords', on: { stored: 'storingResult' } },
        storingResult: { entry: 'storeUpdate', on: { stored: { target: IDLE, actions: 'clearBusy' } } },
      },
    },
    chaining: {
      initial: 'choosing',
      on: {
        positioned: { actions: 'notePosition' },
        // An IOPB that cannot be read or written has nowhere to take its completion code.
        'dma-timeout': { target: 'idle', actions: ['stopChain', 'flagDoubleError', 'interruptAtEnd', 'clearBusy'] },
      },
      states: {
        choosing: {
          entry: 'startUnits',
          always: [
            { guard: 'isDoomed', target: 'completing', actions: 'takeDoomed' },
            { guard: 'grantsAttention', target: 'attending', actions: ['acknowledgeAttention', 'showLines'] },
            { guard: 'mayScan', target: 'fetching', actions: 'showLines' },
            { guard: 'hasReady', target: 'executing', actions: ['showLines', 'takeReady'] },
            { guard: 'hasPending', target: 'awaitingSeekEnd', actions: 'showLines' },
            { guard: 'mustRescan', target: 'rescanning', actions: ['showLines', 'beginRescan'] },
            { target: IDLE, actions: ['interruptAtEnd', 'clearBusy'] },
          ],
        },
        fetching: {
          entry: 'fetchNext',
          on: {
            iopb: [
              { guard: 'isNewWork', target: 'decoding', actions: ['admit', 'followLink'] },
              { target: 'choosing', actions: 'followLink' },
            ],
            'dma-timeout': {
              target: IDLE,
              actions: ['pointAtNext', 'stopChain', 'flagDoubleError', 'interruptAtEnd', 'clearBusy'],
            },
          },
        },
        rescanning: {
          initial: 'reading',
          states: {
            reading: {
              entry: 'fetchNext',
              on: {
                iopb: [
                  { guard: 'isUndone', target: DECODING, actions: ['interruptAtEnd', 'admit', 'followLink'] },
                  { target: 'following', actions: 'followLink' },
                ],
              },
            },
            following: {
              always: [
                { guard: 'mayScan', target: 'reading' },
                { target: CHOOSING, actions: 'endRescan' },
              ],
            },
          },
        },
        decoding: { after: { decodeTime: 'choosing' } },
        awaitingSeekEnd: {
          on: {
            positioned: { target: 'choosing', actions: 'notePosition' },
            attention: 'choosing',
            conflict: 'choosing',
          },
        },
        attending: {
          on: {
            attention: [
              { guard: 'isAttentionWanted' },
              { guard: 'hasPending', target: 'choosing', actions: 'rereadPending' },
              { guard: not('hasTail'), target: 'choosing' },
              'rereadingTail',
            ],
          },
        },
        rereadingTail: { entry: 'fetchTail', on: { iopb: { target: 'choosing', actions: 'followFreshLink' } } },
        executing: {
          initial: 'dispatching',
          states: {
            dispatching: {
              always: [
                { guard: 'hasFailed', target: COMPLETING },
                { guard: 'isTransfer', target: 'transferring' },
                { guard: is(COMMAND.NOP), target: 'selectingDrive' },
                { guard: is(COMMAND.READ_DRIVE_STATUS), target: 'readingDriveStatus' },
                { guard: is(COMMAND.SET_DRIVE_SIZE), target: COMPLETING, actions: 'setDriveSize' },
                { guard: is(COMMAND.SELF_TEST), target: 'selfTesting' },
                { guard: is(COMMAND.DMA_TEST), target: 'testingDma' },
                { guard: is(COMMAND.BUFFER_LOAD), target: COMPLETING, actions: 'keepBufferAddress' },
                { guard: is(COMMAND.BUFFER_DUMP), target: 'dumpingBuffer' },
                // Seek and Drive Reset are complete once the drive is on cylinder.
                COMPLETING,
              ],
            },
            transferring: {
              entry: 'startSequencer',
              on: {
                'transfer-ended': [
                  { guard: 'mayRetrySeek', target: CHOOSING, actions: 'retrySeek' },
                  { target: COMPLETING },
                ],
              },
            },
            selectingDrive: { entry: 'senseDrive', on: { sensed: COMPLETING } },
            readingDriveStatus: {
              entry: 'senseDrive',
              on: { sensed: { target: COMPLETING, actions: 'enterDriveStatus' } },
            },
            selfTesting: { after: { selfTestTime: { target: COMPLETING, actions: 'judgeSelfTest' } } },
            // It posts no status (2.5.14.1).
            testingDma: {
              entry: 'echoIopb',
              on: { stored: { target: CHOOSING, actions: 'retire' }, 'dma-timeout': DMA_FAILED },
            },
            dumpingBuffer: {
              entry: 'loadBuffer',
              on: { fetched: { actions: 'dumpBuffer' }, stored: COMPLETING, 'dma-timeout': DMA_FAILED },
            },
          },
        },
        completing: {
          entry: ['releaseDrive', 'enterResult'],
          initial: 'preparing',
          states: {
            preparing: {
              after: {
                completionTime: [{ guard: 'hasEccWords', target: 'storingEccWords' }, { target: 'storingResult' }],
              },
            },
            storingEccWords: { entry: 'storeEccWords', on: { stored: 'storingResult' } },
            storingResult: {
              entry: 'storeResult',
              on: {
                stored: [
                  { guard: 'hasFailed', target: IDLE, actions: ['stopChain', 'interruptAtEnd', 'clearBusy'] },
                  { target: CHOOSING, actions: 'retire' },
                ],
              },
            },
          },
        },
      },
    },
  },
});
