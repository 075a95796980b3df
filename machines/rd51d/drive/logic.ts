import { and, not } from 'xstate';
import { unitSetup } from './logic-setup.js';
import { NO_SLOT } from './surface.js';

/** What stops a read, write or format. */
const CUT_SHORT = {
  'conditions-changed': { guard: 'isRecordingDisturbed', actions: ['recordPart', 'noteConditions'] },
  'power-lost': { guard: 'isRecording', target: '#rd51d-unit.restarting', actions: 'recordPart' },
  deselect: [
    { guard: 'isRecording', target: '#rd51d-unit.onCylinder', actions: 'recordPart' },
    { target: '#rd51d-unit.onCylinder' },
  ],
} as const;

/**
 * A Winchester unit, with the part of the controller's data separator that finds a header. Step pulses, gaps and the
 * header's own CRC are not modelled. An operation that a fault disturbs runs its time out, and records no more.
 */
export const unitMachine = unitSetup.createMachine({
  id: 'rd51d-unit',
  context: ({ input }) => ({
    ...input,
    operation: { type: 'read', cylinder: 0, head: 0, sector: 0 },
    request: 0,
    track: 0,
    slot: NO_SLOT,
    askedNs: 0,
    beginsNs: 0,
    endsNs: 0,
    lostReady: false,
    wasProtected: false,
    isSpinningUp: false,
  }),
  initial: 'onCylinder',
  on: { 'power-lost': '.restarting' },
  states: {
    // Nothing arrives until power is back.
    restarting: {
      entry: { type: 'setSpinningUp', params: true },
      exit: { type: 'setSpinningUp', params: false },
      on: {
        select: { actions: 'showStatus' },
        'conditions-changed': { guard: 'isReady', target: 'onCylinder' },
      },
    },
    // The unit finishes a motion that it has been given, but nobody awaits its end.
    steppingUnselected: {
      on: {
        select: { actions: 'showStatus' },
        restore: { target: 'busy.stepping', actions: 'stepToCylinder0' },
        'on-cylinder': 'onCylinder',
        'seek-failed': 'onCylinder',
      },
    },
    onCylinder: {
      on: {
        select: { actions: 'showStatus' },
        'conditions-changed': {},
        deselect: {},
        'power-lost': 'restarting',
        restore: { guard: 'isReady', target: 'busy.stepping', actions: 'stepToCylinder0' },
        seek: [
          { guard: and(['isReady', 'hasCylinder']), target: 'busy.stepping', actions: 'step' },
          { guard: 'isReady', actions: { type: 'answer', params: 'seek-incomplete' } },
        ],
        read: { guard: 'isReady', target: 'busy.passingSector', actions: 'selectHead' },
        write: { guard: 'isReady', target: 'busy.passingSector', actions: 'selectHead' },
        format: { guard: 'isReady', target: 'busy.formatting', actions: 'selectHead' },
        '*': { actions: { type: 'answer', params: 'not-ready' } },
      },
    },
    busy: {
      entry: ['begin', 'noteConditions'],
      initial: 'stepping',
      on: { 'conditions-changed': { actions: 'noteConditions' } },
      states: {
        stepping: {
          on: {
            deselect: '#rd51d-unit.steppingUnselected',
            'on-cylinder': [
              {
                guard: 'lostReady',
                target: '#rd51d-unit.onCylinder',
                actions: { type: 'answer', params: 'not-ready' },
              },
              { target: '#rd51d-unit.onCylinder', actions: { type: 'answer', params: 'seek-complete' } },
            ],
            'seek-failed': { target: '#rd51d-unit.onCylinder', actions: { type: 'answer', params: 'seek-incomplete' } },
          },
        },
        passingSector: {
          entry: 'findSector',
          on: CUT_SHORT,
          after: {
            passTime: [
              { guard: 'lostReady', target: 'failed', actions: { type: 'answer', params: 'not-ready' } },
              { guard: not('hasHeader'), target: 'failed', actions: { type: 'answer', params: 'no-header' } },
              { guard: 'isRead', target: '#rd51d-unit.onCylinder', actions: 'readSector' },
              { guard: 'wasProtected', target: 'failed', actions: { type: 'answer', params: 'write-fault' } },
              { target: '#rd51d-unit.onCylinder', actions: 'record' },
            ],
          },
        },
        formatting: {
          entry: 'findIndex',
          on: CUT_SHORT,
          after: {
            passTime: [
              { guard: 'lostReady', target: 'failed', actions: { type: 'answer', params: 'not-ready' } },
              { guard: and(['hasHead', not('wasProtected')]), target: '#rd51d-unit.onCylinder', actions: 'record' },
              { target: 'failed', actions: { type: 'answer', params: 'write-fault' } },
            ],
          },
        },
        failed: { always: { target: '#rd51d-unit.onCylinder', actions: 'observeWait' } },
      },
    },
  },
});
