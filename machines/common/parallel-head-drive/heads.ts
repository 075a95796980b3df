import { and, not, or } from 'xstate';
import { FAULT } from './cable.js';
import { headsSetup } from './heads-setup.js';
import { idleHeads } from './heads-state.js';

const IDLE = '#four-head-heads.idle';
const OFF_CYLINDER = { type: 'fault', params: FAULT.OFF_CYLINDER } as const;
const WRITE_FAULTS = { type: 'fault', params: FAULT.WRITE_FAULTS } as const;

/**
 * The read/write circuits of a CDC 819 or DD-29. A new order replaces the one under way. A DD-29 is idle while it
 * writes a sector's last buffer, so whatever stops a write is heeded there too.
 */
export const headsMachine = headsSetup.createMachine({
  id: 'four-head-heads',
  context: ({ input }) => idleHeads(input),
  initial: 'idle',
  on: {
    read: { target: '.checkingOrder', actions: 'takeOrder' },
    write: { target: '.checkingOrder', actions: 'takeOrder' },
    'read-id': { target: '.active.awaitingArm', actions: ['takeOrder', 'takeHeadForId'] },
    'gates-dropped': { target: '.idle', actions: 'stopWrite' },
    'power-lost': { target: '.idle', actions: 'stopUnpoweredWrite' },
    'arm-stopped': {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      on: {
        'keep-reading': {},
        'conditions-changed': [{ guard: or(['isCableCut', not('isReady'), 'isProtected']), actions: 'stopWrite' }, {}],
      },
    },
    checkingOrder: {
      always: [
        { guard: not('isLegalHead'), target: 'idle', actions: { type: 'fault', params: FAULT.ADDRESS_ERROR } },
        { guard: not('isOnCylinder'), target: 'idle', actions: OFF_CYLINDER },
        {
          guard: or(['hasBothStrobes', and([not('isRead'), 'isOffset'])]),
          target: 'idle',
          actions: { type: 'fault', params: FAULT.CONFLICT },
        },
        { target: 'active.addressing', actions: 'takeAddress' },
      ],
    },
    active: {
      initial: 'addressing',
      on: {
        'keep-reading': { actions: 'adoptRequest' },
        'conditions-changed': [
          { guard: 'isCableCut', target: 'idle', actions: 'stopWrite' },
          { guard: not('isReady'), target: 'idle', actions: ['stopWrite', OFF_CYLINDER] },
          {},
        ],
      },
      states: {
        addressing: {
          always: [
            { guard: not('isOnTrack'), target: 'searchingForMissingSector' },
            { guard: 'isRead', target: 'reading' },
            'writing',
          ],
        },
        awaitingArm: {
          always: [
            { guard: 'isOnCylinder', target: 'readingId' },
            { guard: or([not('isMoving'), not('isReady')]), target: IDLE, actions: { type: 'fail', params: 'fault' } },
          ],
        },
        readingId: {
          entry: 'findId',
          after: {
            passingTime: [{ guard: 'hasId', target: IDLE, actions: ['reportSearch', 'giveId'] }, { target: 'missed' }],
          },
        },
        reading: {
          entry: 'findSectorToRead',
          after: { passingTime: [{ guard: 'canRead', target: IDLE, actions: 'readSector' }, { target: 'missed' }] },
        },
        writing: {
          entry: 'findSectorToWrite',
          initial: 'finding',
          on: {
            'conditions-changed': {
              guard: and(['isProtected', not('isInhibited'), 'isReady', not('isCableCut')]),
              target: IDLE,
              actions: ['stopWrite', WRITE_FAULTS],
            },
          },
          states: {
            finding: {
              after: {
                passingTime: [
                  { guard: not('canWrite'), target: '#four-head-heads.active.missed', actions: 'cancelWrite' },
                  { guard: 'isInhibited', target: IDLE, actions: ['cancelWrite', 'reportSearch', WRITE_FAULTS] },
                  { guard: 'isWriteTakenEarly', target: 'recording', actions: 'signalWriting' },
                  { target: IDLE, actions: ['writeAhead', 'signalWriting'] },
                ],
              },
            },
            recording: { after: { restOfSector: { target: IDLE, actions: 'finishWrite' } } },
          },
        },
        searchingForMissingSector: { after: { revolution: 'missed' } },
        missed: { always: { target: IDLE, actions: ['reportSearch', { type: 'fail', params: 'no-id' }] } },
      },
    },
  },
});
