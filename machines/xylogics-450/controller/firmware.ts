import { not } from 'xstate';
import { firmwareSetup } from './firmware-setup.js';
import { initialContext } from './firmware-state.js';

const IDLE = '#xylogics-450.idle';
const CHOOSING = '#xylogics-450.chaining.choosing';
const DECODING = '#xylogics-450.chaining.decoding';
const COMPLETING = '#xylogics-450.chaining.completing';

const DMA_FAILED = { target: COMPLETING, actions: 'failDma' } as const;

/**
 * The 450's microprocessor: it reads the chain, overlaps seeks, executes one IOPB at a time, and reports (2.5, 2.6).
 * Sector sizes other than 512 bytes are not modelled.
 */
export const firmwareMachine = firmwareSetup.createMachine({
  id: 'xylogics-450',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  on: {
    reset: '.resetting',
    'fault-began': [
      { guard: 'isPowerLoss', target: '.unpowered', actions: { type: 'countPowerLoss', params: 1 } },
      { actions: 'noteSelfTestFault' },
    ],
    'fault-ended': [
      { guard: not('isPowerLoss'), actions: 'noteSelfTestFault' },
      { guard: 'isLastPowerLoss', target: '.idle', actions: [{ type: 'countPowerLoss', params: -1 }, 'powerOn'] },
      { actions: { type: 'countPowerLoss', params: -1 } },
    ],
  },
  states: {
    idle: { on: { go: { target: 'chaining', actions: 'beginChain' }, update: 'updating' } },
    unpowered: { entry: ['resetParts', 'powerOff'] },
    resetting: {
      entry: ['resetParts', 'releaseLastDrive'],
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
            { guard: 'hasAccessError', target: 'completing', actions: 'takeFailedIopb' },
            {
              guard: 'grantsAttention',
              target: 'awaitingAttentionEnd',
              actions: ['acknowledgeAttention', 'showLines'],
            },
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
              { guard: 'isNewIopb', target: 'decoding', actions: ['admit', 'followLink'] },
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
        awaitingAttentionEnd: {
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
          initial: 'checkingCode',
          states: {
            checkingCode: { always: [{ guard: 'hasFailed', target: COMPLETING }, 'dispatching'] },
            dispatching: {
              entry: 'dispatch',
              on: {
                nop: 'selectingDrive',
                write: 'transferring',
                read: 'transferring',
                'write-track-headers': 'transferring',
                'read-track-headers': 'transferring',
                // These two are complete already, since the drive is on cylinder.
                seek: COMPLETING,
                'drive-reset': COMPLETING,
                'write-format': 'transferring',
                'read-header-data-ecc': 'transferring',
                'read-drive-status': 'readingDriveStatus',
                'write-header-data-ecc': 'transferring',
                'set-drive-size': { target: COMPLETING, actions: 'setDriveSize' },
                'self-test': 'selfTesting',
                'dma-test': 'testingDma',
                'buffer-load': { target: COMPLETING, actions: 'keepBufferAddress' },
                'buffer-dump': 'dumpingBuffer',
              },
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
            selfTesting: { after: { selfTestTime: { target: COMPLETING, actions: 'enterSelfTestResult' } } },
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
