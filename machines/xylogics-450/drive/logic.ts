import { not, or } from 'xstate';
import type { Operation } from '../../../shared/sim/facts.js';
import { smdSetup } from './logic-setup.js';
import { initialContext } from './logic-state.js';

const gate = <T extends string>(target: T) =>
  [
    { guard: 'hasNoSuchHead', actions: 'refuseHead' },
    { target, actions: 'beginPass' },
  ] as const;

const stop = (op: Operation) => ({ type: 'stop', params: op }) as const;
const fail = (op: Operation) =>
  ({ target: 'idle', actions: [stop(op), { type: 'reportFailure', params: op }] }) as const;

/** A pass of the head, which `stop` ends wherever it has got to. */
const pass = (op: Operation) =>
  ({
    always: { guard: { type: 'isInhibited', params: op }, ...fail(op) },
    on: {
      sample: { actions: { type: 'answerSample', params: 'still-searching' } },
      'drop-gate': { target: 'idle', actions: stop(op) },
      select: { target: 'idle', actions: [stop(op), 'showStatus'] },
      release: { target: 'idle', actions: stop(op) },
      'power-lost': { target: 'idle', actions: [stop(op), 'clearFault'] },
    },
    after: {
      passTime: [
        { guard: 'hasSearchFailed', ...fail(op) },
        { target: 'idle', actions: op },
      ],
    },
  }) as const;

/**
 * The logic of a Storage Module Drive, with the standard dual-channel option less its release timer and priority
 * select. Unit Select or Release ends a pass, but the arm finishes its move.
 */
export const smdMachine = smdSetup.createMachine({
  id: 'smd-drive',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  on: {
    select: { target: '.idle', actions: 'showStatus' },
    release: '.idle',
    refused: [{ guard: 'isSelectRefused', actions: 'showBusy' }, {}],
    'power-lost': { target: '.idle', actions: 'clearFault' },
    'conditions-changed': { actions: 'latchFault' },
    'power-restored': {},
    // These can come after a fault or a reset has ended the command that they belong to.
    sample: {},
    'drop-gate': {},
    'on-cylinder': {},
    'seek-failed': {},
    '*': { actions: 'unexpected' },
  },
  states: {
    idle: {
      on: {
        seek: { target: 'positioning', actions: 'takeCylinder' },
        recalibrate: { target: 'positioning.returningToZero', actions: ['takeCylinder', 'clearFault'] },
        read: gate('reading'),
        'read-slot': gate('reading'),
        'read-headers': gate('reading'),
        'read-defects': gate('reading'),
        write: gate('writing'),
        'write-slot': gate('writing'),
        'write-headers': gate('writing'),
        format: gate('writing'),
      },
    },
    positioning: {
      initial: 'awaitingArm',
      always: { guard: not('isReady'), target: 'idle', actions: 'signalSeekEnd' },
      on: { sample: { actions: { type: 'answerSample', params: 'still-seeking' } } },
      states: {
        awaitingArm: { always: { guard: not('isArmMoving'), target: 'checkingAddress' } },
        checkingAddress: {
          always: [
            {
              guard: 'isBeyondLastCylinder',
              target: '#smd-drive.idle',
              actions: ['latchInvalidAddress', 'signalSeekEnd'],
            },
            { guard: or(['hasSeekError', not('isReady')]), target: '#smd-drive.idle', actions: 'signalSeekEnd' },
            { target: 'moving', actions: 'moveArm' },
          ],
        },
        returningToZero: { always: { target: 'moving', actions: 'returnToZero' } },
        moving: {
          on: {
            'on-cylinder': { target: '#smd-drive.idle', actions: 'signalSeekEnd' },
            'seek-failed': { target: '#smd-drive.idle', actions: 'signalSeekEnd' },
          },
        },
      },
    },
    reading: pass('read'),
    writing: pass('write'),
  },
});
