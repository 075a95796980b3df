import { not, or } from 'xstate';
import { smdSetup } from './logic-setup.js';
import { initialContext } from './logic-state.js';

const gate = <T extends string>(target: T) =>
  [
    { guard: 'hasNoSuchHead', actions: 'refuseHead' },
    { target, actions: 'beginPass' },
  ] as const;

/**
 * The logic of a Storage Module Drive, with the standard dual-channel option less its release timer and priority
 * select. Unit Select or Release ends whatever the drive was doing, but the arm finishes its move.
 */
export const smdMachine = smdSetup.createMachine({
  id: 'smd-drive',
  context: ({ input }) => initialContext(input),
  initial: 'idle',
  on: {
    select: { target: '.idle', actions: 'showStatus' },
    release: '.idle',
    refused: { guard: 'isSelectRefused', actions: 'showBusy' },
    'conditions-changed': { actions: 'latchFault' },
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
    reading: {
      always: {
        guard: { type: 'isInhibited', params: 'read' },
        target: 'idle',
        actions: { type: 'reportFailure', params: 'read' },
      },
      on: { sample: { actions: { type: 'answerSample', params: 'still-searching' } } },
      after: {
        passTime: [
          { guard: 'hasSearchFailed', target: 'idle', actions: { type: 'reportFailure', params: 'read' } },
          { target: 'idle', actions: 'read' },
        ],
      },
    },
    writing: {
      always: {
        guard: { type: 'isInhibited', params: 'write' },
        target: 'idle',
        actions: { type: 'reportFailure', params: 'write' },
      },
      on: { sample: { actions: { type: 'answerSample', params: 'still-searching' } } },
      after: {
        passTime: [
          { guard: 'hasSearchFailed', target: 'idle', actions: { type: 'reportFailure', params: 'write' } },
          { target: 'idle', actions: 'write' },
        ],
      },
    },
  },
});
