import { hex } from '../../shared/text/numbers.js';
import { registerTable, withBits } from '../common/register-table.js';
import { firmwareMachine } from './controller/firmware.js';
import { tableWord } from './controller/registers.js';
import { driveControlMachine } from './drive/control.js';
import { linesAt } from './drive/mechanism.js';
import { errorInWords, LINE } from './links/status.js';
import { DEVICE_WORDS, SLOTS } from './links/table.js';

export const REGISTER_TABLES = [
  registerTable(firmwareMachine, ({ registers }) => ({
    Command: `${hex(registers.word)} (${registers.command})`,
    'Selected slot': registers.selected < 0 ? 'none' : registers.selected,
    'Error code': registers.code === 0 ? hex(0, 2) : errorInWords(registers.code),
    'Its table words':
      registers.selected < 0
        ? 'none'
        : Array.from({ length: DEVICE_WORDS }, (_, word) => hex(tableWord(registers, word * SLOTS))).join(' '),
  })),
  registerTable(driveControlMachine, ({ mechanism, drive }) => {
    const lines = linesAt(mechanism, drive, drive.owner ?? 'a');
    return {
      Cylinder: hex(mechanism.position.cylinder, 3),
      Head: hex(mechanism.head, 2),
      'Status lines': withBits(lines, hex(lines, 2), LINE),
    };
  }),
];
