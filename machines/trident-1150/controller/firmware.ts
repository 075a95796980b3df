import { not } from 'xstate';
import { ERROR } from '../links/status.js';
import { firmwareSetup } from './firmware-setup.js';
import { firmwareContext } from './firmware-state.js';

/**
 * The 1150's microprogram: the wait loop, one command at a time, and BITE (3.4). Reads and writes are the sequencer's.
 * BITE and the diagnostics always pass, and there is no maintenance panel.
 */
export const firmwareMachine = firmwareSetup.createMachine({
  id: 'trident-1150',
  context: ({ input }) => firmwareContext(input),
  initial: 'waitLoop',
  on: {
    sysint: { target: '.bite', actions: 'abandonCommand' },
    'power-lost': { target: '.unpowered', actions: 'abandonCommand' },
    attention: [{ guard: 'isAutoSeek', actions: 'passToSequencer' }, { actions: 'latchAttention' }],
  },
  states: {
    waitLoop: {
      initial: 'idle',
      // A command takes the place of any unsolicited status on offer (appendix E, note 7).
      on: { command: { target: 'decoding', actions: 'takeCommand' } },
      states: {
        idle: { on: { attention: { target: 'scanning', actions: 'latchAttention' } } },
        returning: { after: { waitLoopTime: 'scanning' } },
        scanning: {
          always: [
            { guard: 'isTargetComparing', target: 'confirmingTarget' },
            { guard: 'isInterruptDue', target: 'presentingAttention' },
            { guard: 'hasTarget', target: 'watchingTargets' },
            'idle',
          ],
        },
        presentingAttention: { entry: 'presentAttention', on: { acknowledge: 'returning' } },
        watchingTargets: {
          on: { attention: { target: 'scanning', actions: 'latchAttention' } },
          after: { untilCompare: 'scanning' },
        },
        confirmingTarget: {
          entry: 'senseSectorPulse',
          on: { 'sector-pulse': 'presentingRps' },
          after: { answerTime: { target: 'scanning', actions: 'loseTarget' } },
        },
        presentingRps: {
          entry: 'presentRps',
          on: { acknowledge: { target: 'returning', actions: 'selectInterrupter' } },
          after: { untilCompareEnds: { target: 'withdrawingRps', actions: 'withdrawRps' } },
        },
        // The host's ACK/ may already be on its way.
        withdrawingRps: {
          on: { acknowledge: { target: 'returning', actions: 'selectInterrupter' } },
          after: { waitLoopTime: 'scanning' },
        },
      },
    },
    decoding: {
      initial: 'findingUnit',
      states: {
        findingUnit: {
          always: [{ guard: 'isSelect', target: 'addressing', actions: 'findUnit' }, 'addressing'],
        },
        addressing: { always: [{ guard: 'concernsDrive', target: 'sensingDrive' }, 'checking'] },
        sensingDrive: {
          entry: 'senseDrive',
          on: { 'drive-status': { target: 'checking', actions: 'latchLines' } },
          after: { answerTime: 'checking' },
        },
        checking: {
          entry: 'checkCommand',
          after: {
            firmwareTime: [
              { guard: 'hasError', target: '#trident-1150.ending' },
              { guard: 'isHeldOff', target: '#trident-1150.ending' },
              { target: '#trident-1150.executing' },
            ],
          },
        },
      },
    },
    executing: {
      entry: 'dispatch',
      on: {
        'do-bite': 'bite',
        'do-read-sector': { target: 'presentingStatus', actions: 'presentSector' },
        'do-load-table': 'receiving',
        'do-load-word': 'receiving',
        'do-load-device': 'receiving',
        'do-read-table': 'sending',
        'do-read-word': 'sending',
        'do-read-device': 'sending',
        'do-load-buffer': 'receiving',
        'do-seek': { target: 'ending', actions: 'seek' },
        'do-write-id-and-data': 'transferring',
        'do-read-buffer': 'sending',
        'do-select': [{ guard: 'isRelease', target: 'ending', actions: 'deselect' }, 'ending'],
        'do-sequence': 'sequencing',
        'do-rezero': { target: 'ending', actions: 'rezero' },
        'do-clear-device-check': { target: 'ending', actions: 'clearDeviceCheck' },
        'do-rps-target': [
          { guard: 'setsTarget', target: 'ending', actions: 'setTarget' },
          { target: 'ending', actions: 'resetTarget' },
        ],
        'do-set-strobe': { target: 'ending', actions: 'setStrobe' },
        'do-load-word-count': 'receiving',
        'do-clear-attention': { target: 'ending', actions: 'clearAttention' },
        'do-diagnostic': { target: 'presentingStatus', actions: 'presentDiagnostic' },
        'do-format': 'transferring',
        'do-write-data': 'transferring',
        'do-read-id': 'transferring',
        'do-verify-id': 'transferring',
        'do-read-data': 'transferring',
        'do-verify-data': 'transferring',
        'do-request-ecc': [
          { guard: 'isCorrectable', target: 'sending' },
          { target: 'ending', actions: { type: 'fail', params: ERROR.UNCORRECTABLE_DATA } },
        ],
        'do-advance-head': { target: 'ending', actions: 'advanceHead' },
        'do-clear-head': { target: 'ending', actions: 'clearHead' },
        'do-select-head': { target: 'ending', actions: 'selectHead' },
      },
    },
    sequencing: {
      entry: 'sequence',
      on: { reserved: { target: 'ending', actions: 'noteShutOut' } },
      after: {
        answerTime: [
          { guard: 'powersUp', target: 'ending' },
          { target: 'ending', actions: 'notePoweredDown' },
        ],
      },
    },
    receiving: {
      initial: 'asking',
      states: {
        asking: { entry: 'askForBlock', on: { 'data-out': { target: 'storing', actions: 'holdBlock' } } },
        storing: { after: { blockTime: { target: '#trident-1150.ending', actions: 'storeBlock' } } },
      },
    },
    sending: { entry: 'raiseInput', after: { blockTime: { target: 'ending', actions: 'sendBlock' } } },
    transferring: { entry: 'startTransfer', exit: 'observePath', on: { 'transfer-ended': 'ending' } },
    ending: {
      always: [
        { guard: 'movesBuffer', target: 'presentingStatus', actions: ['observePath', 'presentCompletion'] },
        { guard: 'asksUnitStatus', target: 'presentingStatus', actions: 'presentUnitStatus' },
        { target: 'presentingStatus', actions: 'presentCompletion' },
      ],
    },
    presentingStatus: { on: { acknowledge: 'waitLoop.returning' } },
    unpowered: { on: { sysint: {}, attention: {}, 'power-restored': { target: 'bite', actions: 'resetRam' } } },
    bite: {
      initial: 'testing',
      on: { rezeroing: { actions: 'noteRezeroing' }, attention: { actions: 'noteRezeroed' } },
      states: {
        testing: { after: { selfTestTime: 'resettingDrives' } },
        resettingDrives: { entry: 'resetDrives', after: { answerTime: 'awaitingRezeroes' } },
        awaitingRezeroes: {
          always: { guard: not('isRezeroing'), target: '#trident-1150.waitLoop', actions: 'endBite' },
          after: { motionLimit: { target: '#trident-1150.waitLoop', actions: 'endBite' } },
        },
      },
    },
  },
});
