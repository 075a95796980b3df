import { COMMANDS, countIn, NEEDS, OPERAND } from '../codes.js';
import { ERROR, FAULT_LINES, LINE, showsBusy } from '../links/status.js';
import { FIELD, ROW } from '../links/table.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import { findUnit, NONE, tableCount, type Registers } from './registers.js';

/** What the firmware checks before it carries a command out. */

/** The diagnostic tests are numbered from 0 (3.7.2). */
const LAST_TEST = 6;

export function usesBuffer({ command, word }: Registers): boolean {
  const canUse = command === 'read-data' || command === 'write-data' || command === 'write-id-and-data';
  return canUse && (word & OPERAND.BUFFERED) !== 0;
}

/** What is wrong with the command word itself. */
function wordError(registers: Registers): number {
  const { command, word, options } = registers;
  switch (command) {
    case 'undefined':
      return ERROR.COMMAND_REJECT;
    case 'read-sector':
    case 'rps-target':
      return options.rps ? ERROR.NONE : ERROR.COMMAND_REJECT;
    case 'load-buffer':
    case 'read-buffer':
      if (options.buffer === 0) return ERROR.COMMAND_REJECT;
      return countIn(word, OPERAND.BUFFER_COUNT) * WORD_BYTES > options.buffer ? ERROR.BUFFER_OVERFLOW : ERROR.NONE;
    case 'select':
    case 'sequence':
      return findUnit(registers, word & OPERAND.UNIT) === NONE ? ERROR.NO_LOGICAL_DEVICE : ERROR.NONE;
    case 'set-strobe':
      return (word & OPERAND.STROBE) === OPERAND.STROBE ? ERROR.READ_STROBE : ERROR.NONE;
    case 'diagnostic':
      return (word & OPERAND.TEST) > LAST_TEST ? ERROR.COMMAND_REJECT : ERROR.NONE;
    default:
      return usesBuffer(registers) && options.buffer === 0 ? ERROR.COMMAND_REJECT : ERROR.NONE;
  }
}

function countError(registers: Registers): number {
  const words = tableCount(registers, ROW.USER_WORDS, FIELD.USER_WORDS);
  if (
    registers.command === 'write-id-and-data' &&
    words > tableCount(registers, ROW.RECORD_WORDS, FIELD.RECORD_WORDS)
  ) {
    return ERROR.WRITE_ID_COUNT;
  }
  return usesBuffer(registers) && words * WORD_BYTES > registers.options.buffer ? ERROR.BUFFER_OVERFLOW : ERROR.NONE;
}

export function isHeldOff({ command }: Registers, lines: number): boolean {
  return COMMANDS[command].needs >= NEEDS.AT_REST && showsBusy(lines);
}

/** The code that refuses the command, given the drive's lines as it arrived. A busy drive is no error. */
export function initialError(registers: Registers, lines: number): number {
  const { needs } = COMMANDS[registers.command];
  const code = wordError(registers);
  if (code !== ERROR.NONE || needs === NEEDS.NOTHING) return code;
  if (!(lines & LINE.ON_LINE)) return ERROR.DEVICE_OFFLINE;
  if (needs < NEEDS.NO_FAULT || showsBusy(lines)) return ERROR.NONE;
  if (lines & FAULT_LINES) return ERROR.DEVICE_STATUS;
  return needs === NEEDS.WRITABLE && lines & LINE.READ_ONLY ? ERROR.READ_ONLY : countError(registers);
}
