import { and, not, setup } from 'xstate';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { ArmCommand, ArmReport } from '../drive/arm.js';
import { takeSeekError, type ConditionsChanged } from '../drive/conditions.js';
import { sendOn, type DualPort, type Refused } from '../drive/port.js';
import type { DriveSpec } from '../spec.js';
import { CABLE_NS, FAULT, FUNCTION_TIME_NS, HEAD_SWITCH_NS, MARGIN, SAME_HEAD } from './cable.js';
import type { FromDrive, Order, ToDrive } from './cable.js';
import type { HeadsEvent } from './heads.js';
import { isOnCylinder, readRegister, seekTimeNs, type Registers } from './registers.js';

/** HR-0077 section 2, DKA:4. */
const HEAD_SELECT_SPACING_NS = 7500;
/** HR-0077 section 2, parameter 005xxx: ten clock periods. */
const SECTOR_NUMBER_NS = 125;

export type ControlEvent = ToDrive | Refused<ToDrive> | ArmReport | ConditionsChanged;

interface Input {
  readonly io: Io;
  readonly spec: DriveSpec;
  readonly drive: DualPort<FromDrive>;
  readonly registers: Registers;
  readonly arm: Mailbox<ArmCommand>;
  readonly heads: Mailbox<HeadsEvent>;
  /** A return to zero over no distance and over the full stroke, or null if it takes a seek's time. */
  readonly returnNs: readonly [number, number] | null;
}

interface Context extends Input {
  headSelectedNs: number;
  isFailing: boolean;
}

function valueOf(event: ControlEvent): number {
  return (event as Order).value;
}

function answer({ drive }: Context, event: ControlEvent, failed: boolean, value = 0, timeNs = FUNCTION_TIME_NS): void {
  const held = drive.owner === drive.asking;
  sendOn(
    drive,
    drive.asking,
    { type: 'status', tag: (event as Order).tag, held, failed, value },
    timeNs - 2 * CABLE_NS,
  );
}

function startMoving({ registers, io }: Context, cylinder: number, travelNs: number): void {
  registers.cylinder = cylinder;
  registers.isMarginLast = registers.isOffset = false;
  registers.leftNs = io.nowNs;
  registers.arrivesNs = io.nowNs + travelNs;
}

function returnTimeNs({ returnNs, registers, spec }: Context): number {
  if (returnNs === null) return seekTimeNs(registers, 0) || FUNCTION_TIME_NS;
  const share = registers.position.cylinder / Math.max(spec.geometry.cylinders - 1, 1);
  return Math.round(returnNs[0] + (returnNs[1] - returnNs[0]) * share);
}

/**
 * The command logic of a CDC 819 or DD-29: reservation, positioning and registers. Reading and writing are the heads'
 * chart. A margin changes no data, and temperature, supply voltages and spin-up are not modelled.
 */
export const controlMachine = setup({
  types: {} as { context: Context; input: Input; events: ControlEvent },
  guards: {
    isShutOut: ({ context: { drive } }) => drive.owner !== null && drive.owner !== drive.asking,
    isReady: ({ context }) => context.drive.conditions.notReady === 0,
    isOnCylinder: ({ context }) => isOnCylinder(context.registers),
    isSeekErrorLatched: ({ context: { registers } }) =>
      registers.isAstray && (registers.faults & FAULT.SEEK_ERROR) !== 0,
    isLegalCylinder: ({ context, event }) => valueOf(event) < context.spec.geometry.cylinders,
    isLegalHead: ({ context, event }) => valueOf(event) < context.spec.geometry.heads,
    namesHead: ({ event }) => valueOf(event) !== SAME_HEAD,
    wantsNoAnswer: ({ event }) => event.type === 'refused' && event.command.type === 'select-head',
  },
  actions: {
    acknowledge: ({ context, event }) => answer(context, event, false),
    reject: ({ context, event }, fault: number) => {
      context.registers.faults |= fault;
      answer(context, event, true);
    },
    flag: ({ context }, fault: number) => void (context.registers.faults |= fault),
    turnAway: ({ context: { drive }, event }) => {
      const { tag } = event.type === 'refused' ? event.command : (event as Order);
      sendOn(drive, drive.asking, { type: 'not-selected', tag }, FUNCTION_TIME_NS - 2 * CABLE_NS);
    },
    giveRegister: ({ context, event }) => {
      if (event.type !== 'read-register') return;
      const value = readRegister(context.registers, event.register, context.io.nowNs);
      answer(context, event, false, value, event.register === 'sector' ? SECTOR_NUMBER_NS : FUNCTION_TIME_NS);
    },
    clearFaults: ({ context }) => void (context.registers.faults = 0),
    checkHeadSpacing: ({ context }) => {
      const { io, registers } = context;
      if (io.nowNs - context.headSelectedNs < HEAD_SELECT_SPACING_NS) registers.faults |= FAULT.MULTIPLE_HEADS;
      context.headSelectedNs = io.nowNs;
    },
    selectHead: ({ context: { registers, io }, event }) => {
      registers.head = valueOf(event);
      registers.settledNs = io.nowNs + HEAD_SWITCH_NS;
    },
    selectMargin: ({ context: { registers, io }, event }) => {
      const margin = (registers.margin = valueOf(event));
      if ((margin & MARGIN.EARLY_AND_LATE) === MARGIN.EARLY_AND_LATE) registers.faults |= FAULT.CONFLICT;
      registers.isMarginLast = true;
      registers.isOffset = (margin & MARGIN.AMOUNT) !== 0;
      registers.settledNs = io.nowNs;
    },
    seek: ({ context, event }) => {
      const cylinder = valueOf(event);
      context.isFailing = takeSeekError(context.drive.conditions);
      startMoving(context, cylinder, seekTimeNs(context.registers, cylinder) || FUNCTION_TIME_NS);
      context.arm.post({ type: 'seek', cylinder });
    },
    returnToZero: ({ context }) => {
      const durationNs = returnTimeNs(context);
      context.isFailing = false;
      startMoving(context, 0, durationNs);
      context.arm.post({ type: 'recalibrate', durationNs });
    },
    arrive: ({ context: { registers, isFailing, io, heads } }) => {
      registers.isAstray = isFailing || registers.conditions.notReady > 0;
      if (registers.isAstray) registers.faults |= FAULT.SEEK_ERROR;
      registers.settledNs = io.nowNs;
      heads.post({ type: 'arm-stopped' });
    },
    signalOnCylinder: ({ context: { drive, registers } }) => {
      sendOn(drive, 'a', { type: 'on-cylinder', failed: registers.isAstray });
      sendOn(drive, 'b', { type: 'on-cylinder', failed: registers.isAstray });
    },
    passToHeads: ({ context, event }) => context.heads.post(event as HeadsEvent),
    dropGates: ({ context }) => context.heads.post({ type: 'gates-dropped' }),
  },
}).createMachine({
  id: 'four-head-control',
  context: ({ input }) => ({ ...input, headSelectedNs: -HEAD_SELECT_SPACING_NS, isFailing: false }),
  initial: 'atRest',
  on: {
    refused: { guard: not('wantsNoAnswer'), actions: 'turnAway' },
    reserve: [{ guard: 'namesHead', actions: ['selectHead', 'acknowledge'] }, { actions: 'acknowledge' }],
    release: { actions: ['dropGates', 'acknowledge'] },
    'read-register': [{ guard: 'isShutOut', actions: 'turnAway' }, { actions: 'giveRegister' }],
    'clear-faults': [{ guard: 'isShutOut', actions: 'turnAway' }, { actions: ['clearFaults', 'acknowledge'] }],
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
    stop: { guard: not('isShutOut'), actions: 'dropGates' },
    read: { actions: 'passToHeads' },
    write: { actions: 'passToHeads' },
    'read-id': { actions: 'passToHeads' },
    'keep-reading': { actions: 'passToHeads' },
    'conditions-changed': { actions: 'passToHeads' },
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
