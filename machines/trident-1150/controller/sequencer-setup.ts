import { setup } from 'xstate';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import { blockOf, resized, WORD_BYTES } from '../../../shared/disk/words.js';
import { OPERAND, type CommandName } from '../codes.js';
import { corrected, correctionFor, ID_BURST_BITS, NO_CORRECTION, touchesData } from '../drive/ecc.js';
import { ANSWER_NS, SEEK_TIMEOUT_NS, type DataField, type IdField, type IdFound } from '../links/cable.js';
import { ERROR, FAULT_LINES, LINE, withDeviceError } from '../links/status.js';
import { addressWord, cylinderIn, FIELD, FLAG, NO_ALTERNATE, ROW, TRACK_ADDRESS } from '../links/table.js';
import type { Words } from '../links/user-bus.js';
import { usesBuffer } from './checks.js';
import { FIRMWARE_NS, sendToDrive, setField, tableCount, tableWord, type Registers } from './registers.js';
import type { Context, Input, SequencerEvent } from './sequencer-state.js';

/** The guards, delays and actions of the chart in `sequencer.ts`. */

/** Assumed. A working drive has answered within two revolutions. */
const TIMEOUT_REVOLUTIONS = 3;
const RECORD_FIELD = OPERAND.RECORD << FIELD.RECORD_SHIFT;

/** The user's words in the present record. */
function userWordsInRecord({ wordsLeft, recordWords }: Context): number {
  return Math.min(wordsLeft, recordWords);
}

function linesOf(event: SequencerEvent): number {
  return 'lines' in event ? event.lines : 0;
}

function isHealthy(lines: number): boolean {
  return (lines & (LINE.READY | FAULT_LINES)) === LINE.READY;
}

function idError({ registers, hasLeftFirstTrack }: Context, { id, burstBits }: IdFound): number {
  const { command } = registers;
  const differences = (id[1] ^ tableWord(registers, ROW.ADDRESS)) & TRACK_ADDRESS;
  if (burstBits > ID_BURST_BITS) return ERROR.UNCORRECTABLE_ID;
  if (differences & FIELD.CYLINDER_LOW) return ERROR.CYLINDER_MISCOMPARE;
  if (differences) return ERROR.HEAD_MISCOMPARE;
  if (command === 'read-id' || command === 'write-id-and-data') return ERROR.NONE;
  if (id[0] & FLAG.DEFECTIVE) return ERROR.DEFECTIVE_TRACK;
  if (id[0] & FLAG.ALTERNATE && hasLeftFirstTrack) return ERROR.ALTERNATE_TRACK;
  if (id[0] & FLAG.WRITE_PROTECT && command === 'write-data') return ERROR.WRITE_PROTECT;
  return burstBits > 0 && command === 'verify-id' ? ERROR.ID_ECC : ERROR.NONE;
}

/** The table's words 2 and 3, after `first`. */
function newId(registers: Registers, first: number): IdField {
  return [first, tableWord(registers, ROW.ADDRESS), tableWord(registers, ROW.ALTERNATE) || NO_ALTERNATE];
}

function write(context: Context, userData: SectorValue): void {
  const { registers, record, recordWords: words } = context;
  const flags = (registers.word & OPERAND.ID_FLAGS) >> 8;
  const id =
    registers.command === 'write-id-and-data' ? newId(registers, (record << FIELD.RECORD_SHIFT) | flags) : null;
  sendToDrive(registers, { type: 'write', words, data: resized(userData, userWordsInRecord(context), words), id });
}

/** Checks a data field, leaving the code and the words for Request ECC. Gives the data that is to be passed on. */
function checkField(
  { registers, recordWords, buffered }: Context,
  { data, check, misframed, torn }: DataField,
): SectorValue {
  if (check === null && !misframed && !torn) return data;
  const correction = check === null || misframed ? null : correctionFor(data, recordWords, check);
  registers.correction = correction;
  if (correction === NO_CORRECTION) return data;
  if (correction === null) registers.code = ERROR.UNCORRECTABLE_DATA;
  else registers.code = touchesData(correction) ? ERROR.CORRECTABLE_DATA : ERROR.CORRECTABLE_CHECK_BITS;
  return correction && buffered && registers.options.autoCorrect ? corrected(data, recordWords, correction) : data;
}

function enterTrack(context: Context, address: number): void {
  setField(context.registers, ROW.ADDRESS, TRACK_ADDRESS, address);
  context.record = 0;
  context.hasLeftFirstTrack = true;
}

function nextCylinder({ registers }: Context): number {
  return cylinderIn(tableWord(registers, ROW.ADDRESS)) + 1;
}

export const sequencerSetup = setup({
  types: {} as { context: Context; input: Input; events: SequencerEvent },
  guards: {
    commandIs: ({ context }, name: CommandName) => context.registers.command === name,
    writes: ({ context: { registers } }) =>
      registers.command === 'write-data' || registers.command === 'write-id-and-data',
    beginsAtIndex: ({ context: { registers, record } }) =>
      registers.command === 'format' || (registers.command === 'write-id-and-data' && record === 0),
    isIdWrong: ({ context, event }) => event.type === 'id' && idError(context, event) !== ERROR.NONE,
    needsReorienting: ({ context, event }) => event.type === 'id' && event.burstBits > 0 && !context.reorienting,
    isBuffered: ({ context }) => context.buffered,
    isOver: ({ context }) => context.wordsLeft === 0 || context.registers.code !== ERROR.NONE,
    isTrackDone: ({ context }) =>
      context.record + 1 >= tableCount(context.registers, ROW.STROBE_AND_RECORDS, FIELD.RECORDS),
    isOnAlternate: ({ context }) => (context.flags & FLAG.ALTERNATE) !== 0,
    isEndOfCylinder: ({ event }) => (linesOf(event) & LINE.END_OF_CYLINDER) !== 0,
    isDriveHealthy: ({ event }) => isHealthy(linesOf(event)),
    hasSeekTimedOut: ({ context, event }) =>
      (linesOf(event) & LINE.SEEK_INCOMPLETE) !== 0 && context.io.nowNs - context.seekBeganNs >= SEEK_TIMEOUT_NS,
  },
  delays: {
    firmwareTime: FIRMWARE_NS,
    answerTime: ANSWER_NS,
    driveTimeout: ({ context: { registers } }) =>
      Math.ceil(TIMEOUT_REVOLUTIONS * revolutionNs(registers.slots[registers.selected].rpm)),
    motionLimit: ({ context: { registers } }) => registers.slots[registers.selected].motionLimitNs,
  },
  actions: {
    begin: ({ context }) => {
      const { registers } = context;
      const { command } = registers;
      registers.transferring = true;
      registers.correction = NO_CORRECTION;
      context.record = registers.word & OPERAND.RECORD;
      context.recordWords = tableCount(registers, ROW.RECORD_WORDS, FIELD.RECORD_WORDS);
      context.wordsLeft = tableCount(registers, ROW.USER_WORDS, FIELD.USER_WORDS);
      context.wordsDone = 0;
      context.buffered = usesBuffer(registers);
      context.hasLeftFirstTrack = context.reorienting = false;
      if (command === 'read-id' || (command === 'read-data' && !context.buffered))
        registers.host.send({ type: 'input' });
    },
    noteRecord: ({ context: { registers, record } }) => {
      if (registers.command === 'format') return;
      setField(registers, ROW.RECORD_AND_FLAGS, RECORD_FIELD, record << FIELD.RECORD_SHIFT);
    },
    awaitIndex: ({ context }) => sendToDrive(context.registers, { type: 'await-index' }),
    search: ({ context }) => {
      const { registers } = context;
      const slot = registers.slots[registers.selected];
      const record = registers.command === 'write-id-and-data' ? context.record - 1 : context.record;
      slot.cable.send({ type: 'search', address: tableWord(registers, ROW.ADDRESS), record, waitedNs: slot.rpsWaitNs });
      slot.rpsWaitNs = 0;
    },
    reorient: ({ context }) => void (context.reorienting = true),
    acceptId: ({ context, event }) => {
      if (event.type === 'id') context.flags = event.id[0] & FIELD.FLAGS;
      context.reorienting = false;
    },
    sendId: ({ context, event }) => {
      if (event.type !== 'id') return;
      context.registers.host.send({ type: 'data-in', words: event.id.length, data: blockOf(event.id) });
    },
    fail: ({ context }, code: number) => void (context.registers.code = code),
    failId: ({ context, event }) => void (context.registers.code = idError(context, event as IdFound)),
    failSearch: ({ context }) =>
      void (context.registers.code = context.reorienting ? ERROR.REORIENTATION : ERROR.NO_RECORD_FOUND),
    format: ({ context: { registers, recordWords: words } }) => {
      const id = newId(registers, tableWord(registers, ROW.RECORD_AND_FLAGS) & FIELD.FLAGS);
      const records = tableCount(registers, ROW.STROBE_AND_RECORDS, FIELD.RECORDS);
      sendToDrive(registers, { type: 'format', words, records, id });
    },
    read: ({ context }) => sendToDrive(context.registers, { type: 'read', words: context.recordWords }),
    passOnData: ({ context, event }) => {
      const { registers, buffered, wordsDone } = context;
      const words = userWordsInRecord(context);
      const data = resized(checkField(context, event as DataField), context.recordWords, words);
      if (buffered) registers.buffer.putBlock(wordsDone * WORD_BYTES, words * WORD_BYTES, data);
      else if (registers.command === 'read-data') registers.host.send({ type: 'data-in', words, data });
    },
    askForData: ({ context }) =>
      context.registers.host.send({ type: 'data-wanted', words: userWordsInRecord(context) }),
    writeFromHost: ({ context, event }) => write(context, (event as Words<'data-out'>).data),
    writeFromBuffer: ({ context }) =>
      write(
        context,
        context.registers.buffer.getBlock(context.wordsDone * WORD_BYTES, userWordsInRecord(context) * WORD_BYTES),
      ),
    checkWritten: ({ context: { registers }, event }) => {
      const lines = linesOf(event);
      if (!isHealthy(lines)) registers.code = ERROR.DEVICE_ERROR;
      else if (lines & LINE.READ_ONLY) registers.code = ERROR.READ_ONLY;
    },
    countWords: ({ context }) => {
      const { registers } = context;
      context.wordsDone += userWordsInRecord(context);
      context.wordsLeft -= userWordsInRecord(context);
      if (context.wordsLeft > 0 || context.buffered || registers.command === 'verify-data') return;
      registers.host.send({ type: 'last-word' });
    },
    nextRecord: ({ context }) => void context.record++,
    advanceHead: ({ context }) => sendToDrive(context.registers, { type: 'advance-head' }),
    enterNextHead: ({ context }) => {
      const address = tableWord(context.registers, ROW.ADDRESS);
      enterTrack(context, addressWord(cylinderIn(address), address + 1));
    },
    autoSeek: ({ context }) => {
      context.registers.autoSeeking = true;
      context.seekBeganNs = context.io.nowNs;
      sendToDrive(context.registers, { type: 'clear-head' });
      sendToDrive(context.registers, { type: 'seek', cylinder: nextCylinder(context) });
    },
    endAutoSeek: ({ context }) => void (context.registers.autoSeeking = false),
    enterNextCylinder: ({ context }) => enterTrack(context, addressWord(nextCylinder(context), 0)),
    endOperation: ({ context }) => sendToDrive(context.registers, { type: 'end-operation' }),
    addDeviceError: ({ context: { registers } }) => void (registers.code = withDeviceError(registers.code)),
    endTransfer: ({ context }) => void (context.registers.transferring = false),
    report: ({ context }) => context.firmware.post({ type: 'transfer-ended' }),
  },
});
