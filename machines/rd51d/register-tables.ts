import { registerTable, withBits } from '../common/register-table.js';
import { errorInWords, octalWord, STATUS } from './codes.js';
import { firmwareMachine } from './controller/firmware.js';
import { interfaceMachine } from './controller/interface.js';
import { statusWords } from './controller/registers.js';

export const REGISTER_TABLES = [
  registerTable(interfaceMachine, (flags) => ({
    'DATA REQUEST': flags.dataRequest,
    DONE: flags.done,
    ERROR: flags.error,
    'Interrupt enable': flags.interruptEnabled,
  })),
  // What GET ERROR and GET STATUS would give.
  registerTable(firmwareMachine, ({ registers }) => {
    const [status, cylinder, head, sector] = statusWords(registers);
    return {
      'Error code': registers.error === 0 ? octalWord(0) : errorInWords(registers.error),
      Cylinder: octalWord(cylinder),
      Head: octalWord(head),
      Sector: octalWord(sector),
      Status: withBits(status, octalWord(status), STATUS),
    };
  }),
];
