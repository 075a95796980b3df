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
    // As far as it has got. One that is only seeking has not yet been executed.
    'Latest IOPB executed': `${wordsFor(COMMAND, iopb.command)}, unit ${iopb.unit}, cylinder ${iopb.cylinder}, head ${iopb.head}, sector ${iopb.sector}, count ${iopb.count}`,
    'Its Completion Code': iopb.code || iopb.softCode ? describeCode(iopb.code || iopb.softCode) : hex(0, 2),
  })),
  registerTable(smdMachine, (drive) => ({
    Cylinder: hex(drive.position.cylinder),
    'Status lines': withBits(linesOf(drive), hex(linesOf(drive), 2), LINE),
  })),
];
