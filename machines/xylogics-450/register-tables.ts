import { hex } from '../../shared/text/numbers.js';
import { registerTable, withBits } from '../common/register-table.js';
import { COMMAND, CSR, describeCode, REGISTER, wordAt, wordsFor } from './codes.js';
import { readCsr } from './controller/board.js';
import { firmwareMachine } from './controller/firmware.js';
import { linesOf } from './drive/logic-state.js';
import { smdMachine } from './drive/logic.js';
import { LINE } from './links/cable.js';

export const REGISTER_TABLES = [
  registerTable(firmwareMachine, ({ board, iopb }) => ({
    CSR: withBits(readCsr(board), hex(readCsr(board), 2), CSR),
    'IOPB Relocation': hex(wordAt(board.pointer, REGISTER.RELOCATION_LOW)),
    'IOPB Address': hex(wordAt(board.pointer, REGISTER.ADDRESS_LOW)),
    // Of the IOPB in hand, as far as it has got.
    Command: `${hex(iopb.command, 1)} (${wordsFor(COMMAND, iopb.command)})`,
    Unit: iopb.unit,
    Cylinder: hex(iopb.cylinder),
    Head: hex(iopb.head, 2),
    Sector: hex(iopb.sector, 2),
    'Sector Count': hex(iopb.count),
    'Completion Code': describeCode(iopb.code || iopb.softCode),
  })),
  registerTable(smdMachine, (drive) => ({
    Cylinder: hex(drive.position.cylinder),
    'Status lines': withBits(linesOf(drive), hex(linesOf(drive), 2), LINE),
  })),
];
