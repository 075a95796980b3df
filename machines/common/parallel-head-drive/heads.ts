import { and, not, or } from 'xstate';
import { FAULT } from './cable.js';
import { headsSetup } from './heads-setup.js';
import { idleHeads } from './heads-state.js';

/** The read/write circuits of a CDC 819 or DD-29. A new order replaces the one under way. */
export const headsMachine = headsSetup.createMachine({
  id: 'four-head-heads',
  context: ({ input }) => idleHeads(input),
  initial: 'idle',
  on: {
    read: { target: '.checkingOrder', actions: 'takeOrder' },
    write: { target: '.checkingOrder', actions: 'takeOrder' },
    'read-id': { target: '.active.awaitingArm', actions: ['takeOrder', 'takeHeadForId'] },
    'write-ended': { actions: 'reportRecording' },
  },
  states: {
    idle: {},
    checkingOrder: {
      always: [
        { guard: not('isLegalHead'), target: 'idle', actions: { type: 'fault', params: FAULT.ADDRESS_ERROR } },
        { guard: not('isOnCylinder'), target: 'idle', actions: { type: 'fault', params: FAULT.OFF_CYLINDER } },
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
        'gates-dropped': 'idle',
        'keep-reading': { actions: 'adoptRequest' },
        'conditions-changed': [
          { guard: 'isCableCut', target: 'idle' },
          { guard: not('isReady'), target: 'idle', actions: { type: 'fault', params: FAULT.OFF_CYLINDER } },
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
            {
              guard: or([not('isMoving'), not('isReady')]),
              target: '#four-head-heads.idle',
              actions: { type: 'fail', params: 'fault' },
            },
          ],
        },
        readingId: {
          entry: 'findId',
          after: {
            passingTime: [
              { guard: 'findsId', target: '#four-head-heads.idle', actions: ['reportSearch', 'giveId'] },
              { target: 'missed' },
            ],
          },
        },
        reading: {
          entry: 'findSectorToRead',
          after: {
            passingTime: [
              { guard: 'findsId', target: '#four-head-heads.idle', actions: 'readSector' },
              { target: 'missed' },
            ],
          },
        },
        writing: {
          entry: 'findSectorToWrite',
          after: {
            passingTime: [
              { guard: not(or(['isFormatting', 'findsId'])), target: 'missed' },
              {
                guard: 'isProtected',
                target: '#four-head-heads.idle',
                actions: ['reportSearch', { type: 'fault', params: FAULT.WRITE_FAULTS }],
              },
              { target: '#four-head-heads.idle', actions: 'writeSector' },
            ],
          },
        },
        searchingForMissingSector: { after: { revolution: 'missed' } },
        missed: {
          always: { target: '#four-head-heads.idle', actions: ['reportSearch', { type: 'fail', params: 'no-id' }] },
        },
      },
    },
  },
});
