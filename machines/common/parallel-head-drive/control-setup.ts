import { setup } from 'xstate';
import { takeSeekError } from '../drive/conditions.js';
import { sendOn } from '../drive/port.js';
import { unexpected } from '../unexpected.js';
import { CABLE_NS, FAULT, FUNCTION_TIME_NS, HEAD_SWITCH_NS, MARGIN, SAME_HEAD, type Order } from './cable.js';
import {
  answer,
  HEAD_SELECT_SPACING_NS,
  portOf,
  returnTimeNs,
  startMoving,
  valueOf,
  type Control,
  type ControlEvent,
  type ControlInput,
} from './control-state.js';
import type { HeadsEvent } from './heads-state.js';
import { initialRegisters, isOnCylinder, readRegister } from './registers.js';

/** Reading the sector number takes ten clock periods (HR-0077 section 2, parameter 005xxx). */
const SECTOR_NUMBER_NS = 125;

/** The guards and actions of the command logic. */
export const controlSetup = setup({
  types: {} as { context: Control; input: ControlInput; events: ControlEvent },
  guards: {
    isHeldByOtherPort: ({ context: { drive }, event }) => drive.owner !== null && drive.owner !== portOf(event),
    isReady: ({ context }) => context.drive.conditions.notReady === 0,
    isOnCylinder: ({ context }) => isOnCylinder(context.registers),
    isSeekErrorLatched: ({ context: { registers } }) =>
      registers.hasSeekError && (registers.faults & FAULT.SEEK_ERROR) !== 0,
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
    refuse: ({ context: { drive }, event }) => {
      const { tag } = event.type === 'refused' ? event.command : (event as Order);
      sendOn(drive, portOf(event), { type: 'not-selected', tag }, FUNCTION_TIME_NS - 2 * CABLE_NS);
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
      startMoving(context, cylinder);
      context.arm.post({ type: 'seek', cylinder });
    },
    returnToZero: ({ context }) => {
      const durationNs = returnTimeNs(context);
      context.isFailing = false;
      startMoving(context, 0);
      context.arm.post({ type: 'recalibrate', durationNs });
    },
    arrive: ({ context: { registers, isFailing, io, heads } }) => {
      registers.hasSeekError = isFailing || registers.conditions.notReady > 0;
      if (registers.hasSeekError) registers.faults |= FAULT.SEEK_ERROR;
      registers.settledNs = io.nowNs;
      heads.post({ type: 'arm-stopped' });
    },
    signalOnCylinder: ({ context: { drive, registers } }) => {
      sendOn(drive, 'a', { type: 'on-cylinder', failed: registers.hasSeekError });
      sendOn(drive, 'b', { type: 'on-cylinder', failed: registers.hasSeekError });
    },
    resetRegisters: ({ context: { registers } }) => void Object.assign(registers, initialRegisters(registers)),
    notePowerOn: ({ context: { registers, io } }) => void (registers.settledNs = registers.poweredOnNs = io.nowNs),
    unexpected,
    passToHeads: ({ context, event }) => context.heads.post(event as HeadsEvent),
    dropGates: ({ context }) => context.heads.post({ type: 'gates-dropped' }),
  },
});
