import { and, not } from 'xstate';
import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { ERROR } from '../codes.js';
import { diskAccessSetup } from './disk-access-setup.js';
import { controlAddress } from './registers.js';

function failWith(error: number): { target: string; actions: { type: 'fail'; params: number } } {
  return { target: '#rd51d-disk-access.idle', actions: { type: 'fail', params: error } };
}

const SUCCEED = { target: '#rd51d-disk-access.idle', actions: 'succeed' } as const;

/** One access to a disk: selection, the seek, the transfer, bad-block mapping and error retries (page 2). */
export const diskAccessMachine = diskAccessSetup.createMachine({
  id: 'rd51d-disk-access',
  context: ({ input }) => ({
    ...input,
    op: 'sense',
    address: controlAddress(0, 0),
    data: ZERO_SECTOR,
    retriesLeft: 0,
    substituted: false,
  }),
  initial: 'idle',
  on: { 'not-ready': failWith(ERROR.UNIT), 'power-lost': { target: '.idle', actions: 'deselect' } },
  states: {
    // An answer may have been on its way when power failed.
    idle: { on: { access: { target: 'checkingAddress', actions: 'begin' }, 'not-ready': {}, 'power-lost': {} } },
    checkingAddress: {
      always: [
        { guard: 'isSense', target: 'selecting' },
        { guard: 'isCylinderTooHigh', ...failWith(ERROR.CYLINDER) },
        { guard: 'isHeadTooHigh', ...failWith(ERROR.HEAD) },
        'selecting',
      ],
    },
    selecting: {
      entry: 'select',
      on: {
        status: [
          { guard: 'isSense', target: 'idle', actions: ['latchLines', 'succeed'] },
          { guard: not('isReady'), target: 'idle', actions: ['latchLines', { type: 'fail', params: ERROR.UNIT }] },
          { guard: and([not('isRestore'), 'isPositionKnown']), target: 'positioning' },
          'restoring',
        ],
      },
      after: { selectTimeout: [{ guard: 'isSense', ...SUCCEED }, failWith(ERROR.UNIT)] },
    },
    restoring: {
      entry: ['forgetPosition', 'restore'],
      on: {
        'seek-complete': [
          { guard: 'isRestore', target: 'idle', actions: ['noteCylinder0', 'succeed'] },
          { target: 'positioning', actions: 'noteCylinder0' },
        ],
        'seek-incomplete': [{ guard: 'isRestore', ...failWith(ERROR.NO_CYLINDER_0) }, failWith(ERROR.SEEK_INCOMPLETE)],
      },
      after: { restoreTimeout: failWith(ERROR.UNIT) },
    },
    positioning: { always: [{ guard: 'isOnCylinder', target: 'transferring' }, 'seeking'] },
    seeking: {
      entry: ['forgetPosition', 'seek'],
      on: {
        'seek-complete': { target: 'transferring', actions: 'noteCylinder' },
        'seek-incomplete': failWith(ERROR.SEEK_INCOMPLETE),
      },
      after: { seekTimeout: failWith(ERROR.UNIT) },
    },
    transferring: {
      entry: 'startTransfer',
      on: {
        written: SUCCEED,
        'write-fault': failWith(ERROR.WRITE_FAULT),
        'read-data': [
          { guard: 'isCrcGood', target: 'idle', actions: ['takeData', 'succeed'] },
          { target: 'category1Error', actions: 'takeData' },
        ],
        'no-header': [
          { guard: 'isInBadBlockMap', target: 'checkingAddress', actions: 'substituteAlternate' },
          'category2Error',
        ],
      },
      after: { twoRevolutions: failWith(ERROR.UNIT) },
    },
    category1Error: {
      always: [{ guard: 'mayRetry', target: 'transferring', actions: 'countRetry' }, failWith(ERROR.DATA_CRC)],
    },
    category2Error: {
      always: [{ guard: 'mayRetry', target: 'restoring', actions: 'countRetry' }, failWith(ERROR.ID_NOT_FOUND)],
    },
  },
});
