import { setup } from 'xstate';
import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { WORD_MASK } from '../../../shared/disk/words.js';
import { US } from '../../../shared/sim/time.js';
import { commandOf, COMMANDS, NEEDS, OPERAND, type CommandName } from '../codes.js';
import { NO_CORRECTION } from '../drive/ecc.js';
import { ANSWER_NS, SELF_TEST_NS, type Offset } from '../links/cable.js';
import { ERROR, showsBusy, STATUS } from '../links/status.js';
import { addressWord, FIELD, ROW } from '../links/table.js';
import type { StatusKind } from '../links/user-bus.js';
import { blockWords, fetchBlock, storeBlock, WORD_NS } from './blocks.js';
import { initialError, isHeldOff } from './checks.js';
import type { Context, FirmwareEvent, Input } from './firmware-state.js';
import * as interrupts from './interrupts.js';
import {
  findUnit,
  FIRMWARE_NS,
  logicalUnit,
  NONE,
  notePathWait,
  PATH_RESOURCE,
  resetRam,
  sendToDrive,
  setField,
  tableWord,
  type Registers,
} from './registers.js';
import type { SequencerEvent } from './sequencer-state.js';

/** The guards, delays and actions of the chart in `firmware.ts`. */

/** Assumed: a turn of the wait loop, which lets a host that is ready send its next command first. */
const WAIT_LOOP_NS = 5 * US;

const DISPATCH = Object.fromEntries(Object.keys(COMMANDS).map((name) => [name, { type: `do-${name}` }])) as Record<
  CommandName,
  FirmwareEvent
>;

function present({ registers }: Context, kind: StatusKind, bits: number, slot: number): void {
  registers.host.send({ type: 'status', kind, word: bits | (logicalUnit(registers, slot) << STATUS.UNIT_SHIFT) });
}

function asksUnitStatus({ command, word }: Registers): boolean {
  return command === 'select' && (word & OPERAND.UNIT_STATUS) !== 0;
}

function offsetIn(word: number): Offset {
  if (!(word & OPERAND.OFFSET)) return 'none';
  return word & OPERAND.OFFSET_FORWARD ? 'forward' : 'reverse';
}

function expectAttention({ registers, io }: Context, inhibitBit: number): void {
  const slot = registers.slots[registers.selected];
  slot.interruptWanted = !(registers.word & inhibitBit);
  slot.request = io.request;
}

export const firmwareSetup = setup({
  types: {} as { context: Context; input: Input; events: FirmwareEvent },
  guards: {
    isSelect: ({ context }) => context.registers.command === 'select',
    isRelease: ({ context: { registers } }) => (registers.word & OPERAND.RELEASE) !== 0,
    concernsDrive: ({ context: { registers } }) =>
      registers.selected !== NONE &&
      (registers.command === 'select' || COMMANDS[registers.command].needs > NEEDS.NOTHING),
    movesBuffer: ({ context: { registers } }) =>
      registers.command === 'load-buffer' || registers.command === 'read-buffer',
    hasError: ({ context }) => context.registers.code !== ERROR.NONE,
    isHeldOff: ({ context }) => isHeldOff(context.registers, context.lines),
    asksUnitStatus: ({ context }) => asksUnitStatus(context.registers),
    setsTarget: ({ context }) => (context.registers.word & OPERAND.SET_TARGET) !== 0,
    powersUp: ({ context }) => (context.registers.word & OPERAND.POWER_UP) !== 0,
    isCorrectable: ({ context }) => context.registers.correction !== null,
    isAutoSeek: ({ context: { registers }, event }) =>
      event.type === 'attention' && event.slot === registers.selected && registers.autoSeeking,
    isTargetComparing: ({ context: { registers, io } }) =>
      interrupts.firstInPriority(registers, interrupts.isComparing, io.nowNs) !== NONE,
    isInterruptDue: ({ context }) => context.registers.slots.some(interrupts.hasInterruptDue),
    hasTarget: ({ context: { registers, io } }) => interrupts.nextCompareNs(registers, io.nowNs) < Infinity,
    isRezeroing: ({ context }) => context.rezeroing !== 0,
  },
  delays: {
    firmwareTime: FIRMWARE_NS,
    waitLoopTime: WAIT_LOOP_NS,
    selfTestTime: SELF_TEST_NS,
    answerTime: ANSWER_NS,
    blockTime: ({ context }) => blockWords(context.registers) * WORD_NS,
    untilCompare: ({ context: { registers, io } }) => interrupts.nextCompareNs(registers, io.nowNs) - io.nowNs,
    untilCompareEnds: ({ context }) => Math.max(context.compareEndsNs - context.io.nowNs, 0),
    motionLimit: ({ context }) => Math.max(...context.registers.slots.map((slot) => slot.motionLimitNs)),
  },
  actions: {
    takeCommand: ({ context, event }) => {
      if (event.type !== 'command') return;
      const { registers, io } = context;
      registers.word = event.word;
      registers.command = commandOf(event.word);
      registers.request = io.request;
      context.previousCode = registers.code;
      context.lines = 0;
      context.isShutOut = false;
      context.arrivedNs = io.nowNs;
      notePathWait(io, registers, io.request, event.queuedNs);
    },
    findUnit: ({ context: { registers } }) =>
      void (registers.selected = findUnit(registers, registers.word & OPERAND.UNIT)),
    deselect: ({ context }) => void (context.registers.selected = NONE),
    senseDrive: ({ context: { registers } }) => {
      const { command, word } = registers;
      if (command === 'select') sendToDrive(registers, { type: word & OPERAND.RELEASE ? 'release' : 'select' });
      else sendToDrive(registers, { type: COMMANDS[command].needs >= NEEDS.AT_REST ? 'select' : 'sense' });
    },
    latchLines: ({ context, event }) => void (context.lines = event.type === 'drive-status' ? event.lines : 0),
    checkCommand: ({ context }) => void (context.registers.code = initialError(context.registers, context.lines)),
    dispatch: ({ context }) => context.self.post(DISPATCH[context.registers.command]),
    fail: ({ context }, code: number) => void (context.registers.code = code),

    presentCompletion: ({ context }) => {
      const { registers, lines, io } = context;
      const busy = registers.command === 'select' ? showsBusy(lines) : context.isShutOut || isHeldOff(registers, lines);
      const outcome = registers.code === ERROR.NONE ? (busy ? STATUS.BUSY : 0) : STATUS.ERROR;
      present(context, 'completion', outcome | interrupts.showAttentions(io, registers), registers.selected);
    },
    presentUnitStatus: ({ context: { registers, lines, previousCode } }) => {
      registers.code ||= previousCode;
      registers.host.send({
        type: 'status',
        kind: 'unit',
        word: (registers.code << 8) | lines,
      });
    },
    presentSector: ({ context }) => {
      const { slots, selected } = context.registers;
      const count = interrupts.sectorCount(slots[selected], context.io.nowNs);
      present(context, 'sector', STATUS.SECTOR_COUNT | STATUS.SECTOR_VALID | count, selected);
    },
    presentDiagnostic: ({ context: { registers } }) => {
      const word = ((registers.word & OPERAND.TEST) << 8) | STATUS.DIAGNOSTIC_PASSED;
      registers.host.send({ type: 'status', kind: 'diagnostic', word });
    },

    askForBlock: ({ context: { registers } }) =>
      registers.host.send({ type: 'data-wanted', words: blockWords(registers) }),
    holdBlock: ({ context, event }) => void (context.block = event.type === 'data-out' ? event.data : ZERO_SECTOR),
    storeBlock: ({ context }) => storeBlock(context.registers, context.block),
    raiseInput: ({ context }) => context.registers.host.send({ type: 'input' }),
    sendBlock: ({ context: { registers } }) =>
      registers.host.send({ type: 'data-in', words: blockWords(registers), data: fetchBlock(registers) }),

    seek: ({ context }) => {
      const { registers } = context;
      const cylinder = registers.word & OPERAND.CYLINDER;
      setField(registers, ROW.ADDRESS, FIELD.CYLINDER_LOW | FIELD.CYLINDER_HIGH, addressWord(cylinder, 0));
      expectAttention(context, OPERAND.SEEK_NO_INTERRUPT);
      sendToDrive(registers, { type: 'seek', cylinder });
    },
    rezero: ({ context }) => {
      setField(context.registers, ROW.ADDRESS, WORD_MASK, 0);
      expectAttention(context, OPERAND.REZERO_NO_INTERRUPT);
      sendToDrive(context.registers, { type: 'rezero' });
    },
    clearDeviceCheck: ({ context }) => sendToDrive(context.registers, { type: 'clear-device-check' }),
    advanceHead: ({ context: { registers } }) => {
      setField(registers, ROW.ADDRESS, FIELD.HEAD, tableWord(registers, ROW.ADDRESS) + 1);
      sendToDrive(registers, { type: 'advance-head' });
    },
    clearHead: ({ context: { registers } }) => {
      setField(registers, ROW.ADDRESS, FIELD.HEAD, 0);
      sendToDrive(registers, { type: 'clear-head' });
    },
    selectHead: ({ context: { registers } }) => {
      const head = registers.word & OPERAND.HEAD;
      setField(registers, ROW.ADDRESS, FIELD.HEAD, head);
      sendToDrive(registers, { type: 'select-head', head, offset: offsetIn(registers.word) });
    },
    setStrobe: ({ context: { registers } }) =>
      setField(
        registers,
        ROW.STROBE_AND_RECORDS,
        FIELD.STROBE,
        (registers.word & OPERAND.STROBE) << FIELD.STROBE_SHIFT,
      ),
    sequence: ({ context: { registers } }) => {
      const { cable } = registers.slots[findUnit(registers, registers.word & OPERAND.UNIT)];
      cable.send({ type: registers.word & OPERAND.POWER_UP ? 'power-up' : 'power-down' });
    },
    noteShutOut: ({ context }) => void (context.isShutOut = true),
    // The heads will load on cylinder 0, with an attention but no interrupt (appendix A, 7).
    notePoweredDown: ({ context: { registers } }) => {
      const slot = findUnit(registers, registers.word & OPERAND.UNIT);
      registers.table[ROW.ADDRESS + slot] = 0;
      registers.slots[slot].interruptWanted = false;
    },
    startTransfer: ({ context }) => context.sequencer.post({ type: 'start' }),
    observePath: ({ context: { registers, io, arrivedNs } }) => {
      io.observe({
        type: 'resource',
        name: PATH_RESOURCE,
        waitNs: registers.waitedNs,
        busyNs: io.nowNs - arrivedNs,
        endsInNs: 0,
      });
      registers.waitedNs = 0;
    },

    passToSequencer: ({ context, event }) => context.sequencer.post(event as SequencerEvent),
    latchAttention: ({ context: { registers, io }, event }) => {
      if (event.type !== 'attention') return;
      const slot = registers.slots[event.slot];
      slot.attention = true;
      slot.interruptDue ||= slot.interruptWanted;
      slot.interruptWanted = false;
      slot.unseenSinceNs = io.nowNs;
    },
    clearAttention: ({ context: { registers } }) => interrupts.clearAttention(registers.slots[registers.selected]),
    presentAttention: ({ context }) => {
      const { registers, io } = context;
      const slot = interrupts.firstInPriority(registers, interrupts.hasInterruptDue, io.nowNs);
      registers.slots[slot].interruptDue = false;
      io.request = registers.slots[slot].request;
      present(context, 'attention', STATUS.UNSOLICITED | interrupts.showAttentions(io, registers), slot);
    },
    setTarget: ({ context: { registers, io } }) => {
      const slot = registers.slots[registers.selected];
      slot.target = registers.word & OPERAND.SECTOR;
      slot.targetSetNs = io.nowNs;
      slot.request = io.request;
    },
    resetTarget: ({ context: { registers, io } }) =>
      interrupts.dropTarget(io, registers, registers.slots[registers.selected]),
    senseSectorPulse: ({ context }) => {
      const { registers, io } = context;
      context.interrupting = interrupts.firstInPriority(registers, interrupts.isComparing, io.nowNs);
      const slot = registers.slots[context.interrupting];
      context.compareEndsNs = interrupts.compareEndsNs(slot, io.nowNs);
      io.request = slot.request;
      slot.cable.send({ type: 'sense-sector' });
    },
    loseTarget: ({ context }) => void (context.registers.slots[context.interrupting].target = NONE),
    presentRps: ({ context }) => {
      const { registers, io, interrupting } = context;
      const units = interrupts.comparingUnits(registers, io.nowNs) | (1 << logicalUnit(registers, interrupting));
      present(context, 'rps', STATUS.UNSOLICITED | STATUS.RPS | units, interrupting);
    },
    withdrawRps: ({ context }) => context.registers.host.send({ type: 'withdrawn' }),
    selectInterrupter: ({ context: { registers, io, interrupting } }) => {
      registers.selected = interrupting;
      interrupts.takeTarget(io, registers, registers.slots[interrupting]);
    },

    resetRam: ({ context }) => resetRam(context.registers),
    abandonCommand: ({ context }) => context.sequencer.post({ type: 'abandon' }),
    resetDrives: ({ context }) => {
      context.rezeroing = 0;
      for (const { cable } of context.registers.slots) cable.send({ type: 'reset' });
    },
    noteRezeroing: ({ context, event }) => {
      if (event.type !== 'rezeroing') return;
      context.rezeroing |= 1 << event.slot;
      // BITE keeps the table, but word 2 follows the heads (3.3.2).
      if (!event.wasHome) context.registers.table[ROW.ADDRESS + event.slot] = 0;
    },
    noteRezeroed: ({ context, event }) => {
      if (event.type === 'attention') context.rezeroing &= ~(1 << event.slot);
    },
    endBite: ({ context: { registers } }) => {
      for (const slot of registers.slots) {
        interrupts.clearAttention(slot);
        slot.interruptWanted = false;
        slot.target = NONE;
      }
      registers.selected = NONE;
      registers.code = ERROR.NONE;
      registers.correction = NO_CORRECTION;
      registers.host.send({ type: 'ready' });
    },
  },
});
