import type { SectorValue } from '../../../shared/disk/sector.js';
import { countIn, OPERAND } from '../codes.js';
import { NO_CORRECTION } from '../drive/ecc.js';
import { ERROR } from '../links/status.js';
import { addressInSequence, DEVICE_WORDS, ROW, TABLE_WORDS } from '../links/table.js';
import { blockOf, WORD_BYTES, wordsOf } from '../../../shared/disk/words.js';
import type { Registers } from './registers.js';

/** The data of commands that do not touch the disk: the table, the buffer and the ECC words. */

/** 1.4 million words a second (2.3.1). The table is assumed to move at the buffer's rate. */
export const WORD_NS = 714;

export function blockWords({ command, word }: Registers): number {
  switch (command) {
    case 'load-table':
      return Math.min(countIn(word, OPERAND.TABLE_COUNT), TABLE_WORDS);
    case 'read-table':
      return countIn(word, OPERAND.TABLE_COUNT);
    case 'load-device':
    case 'read-device':
      return DEVICE_WORDS;
    case 'load-buffer':
    case 'read-buffer':
      return countIn(word, OPERAND.BUFFER_COUNT);
    case 'request-ecc':
      return NO_CORRECTION.length;
    default:
      return 1;
  }
}

function tableAddress({ command, word, selected }: Registers, n: number): number {
  if (command === 'load-word-count') return ROW.USER_WORDS + selected;
  if (command === 'load-word' || command === 'read-word') return word & OPERAND.TABLE_ADDRESS;
  const isOneDevice = command === 'load-device' || command === 'read-device';
  return addressInSequence(isOneDevice ? (word & OPERAND.UNIT) * DEVICE_WORDS + n : n);
}

export function fetchBlock(registers: Registers): SectorValue {
  const { command, table, buffer, correction } = registers;
  const length = blockWords(registers);
  if (command === 'read-buffer') return buffer.getBlock(0, length * WORD_BYTES);
  if (command === 'request-ecc') return blockOf(correction ?? NO_CORRECTION);
  return blockOf(Array.from({ length }, (_, n) => table[tableAddress(registers, n)]));
}

export function storeBlock(registers: Registers, data: SectorValue): void {
  const { command, word, table, buffer } = registers;
  const length = blockWords(registers);
  if (command === 'load-buffer') return buffer.putBlock(0, length * WORD_BYTES, data);
  wordsOf(data, length).forEach((value, n) => (table[tableAddress(registers, n)] = value));
  // The manual calls a count above 64 indeterminate. The host still has words to send, which is what 01 describes.
  if (command === 'load-table' && countIn(word, OPERAND.TABLE_COUNT) > length) registers.code = ERROR.LOAD_TABLE_COUNT;
}
