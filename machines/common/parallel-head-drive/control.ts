import { and, not } from 'xstate';
import { FAULT } from './cable.js';
import { controlSetup } from './control-setup.js';
import { HEAD_SELECT_SPACING_NS } from './control-state.js';

/**
 * The command logic of a CDC 819 or DD-29: reservation, positioning and registers. Reading and writing are the heads'
 * chart. A margin changes no data, and temperature, supply voltages and spin-up are not modelled.
 */
export const controlMachine = controlSetup.createMachine({
  id: 'four-head-control',
  context: ({ input }) => ({ ...input, headSelectedNs: -HEAD_SELECT_SPACING_NS, isFailing: false }),
  initial: 'atRest',
  on: {
    refused: [{ guard: 'wantsNoAnswer' }, { actions: 'refuse' }],
    reserve: [{ guard: 'namesHead', actions: ['selectHead', 'acknowledge'] }, { actions: 'acknowledge' }],
    release: { actions: ['dropGates', 'acknowledge'] },
    'read-register': [{ guard: 'isHeldByOtherPort', actions: 'refuse' }, { actions: 'giveRegister' }],
    'clear-faults': [{ guard: 'isHeldByOtherPort', actions: 'refuse' }, { actions: ['clearFaults', 'acknowledge'] }],
    'select-head': [
      { guard: 'isLegalHead', actions: ['checkHeadSpacing', 'selectHead'] },
      { actions: { type: 'flag', params: FAULT.ADDRESS_ERROR } },
    ],
    'select-margin': [
      { guard: 'isOnCylinder', actions: ['selectMargin', 'acknowledge'] },
      { actions: { type: 'reject', params: FAULT.ADDRESS_ERROR } },
    ],
    'select-cylinder': { actions: { type: 'reject', params: FAULT.ADDRESS_ERROR } },
    'return-to-zero': [
      { guard: 'isReady', target: '.returningToZero', actions: ['dropGates', 'returnToZero', 'acknowledge'] },
      { actions: { type: 'reject', params: FAULT.SEEK_ERROR } },
    ],
    stop: [{ guard: 'isHeldByOtherPort' }, { actions: 'dropGates' }],
    read: { actions: 'passToHeads' },
    write: { actions: 'passToHeads' },
    'read-id': { actions: 'passToHeads' },
    'keep-reading': { actions: 'passToHeads' },
    'conditions-changed': { actions: 'passToHeads' },
    'power-lost': { target: '.atRest', actions: ['resetRegisters', 'passToHeads'] },
    'power-restored': { actions: 'notePowerOn' },
    '*': { actions: 'unexpected' },
  },
  states: {
    atRest: {
      on: {
        'select-cylinder': {
          guard: and(['isLegalCylinder', 'isReady', not('isSeekErrorLatched')]),
          target: 'seeking',
          actions: ['dropGates', 'seek', 'acknowledge'],
        },
      },
    },
    seeking: { on: { 'on-cylinder': { target: 'atRest', actions: 'arrive' } } },
    returningToZero: { on: { 'on-cylinder': { target: 'atRest', actions: ['arrive', 'signalOnCylinder'] } } },
  },
});
