import { octal } from '../../../shared/text/numbers.js';
import { registerTable, withBits } from '../register-table.js';
import { FAULT, INTERLOCK } from './cable.js';
import { controlMachine } from './control.js';
import { readRegister } from './registers.js';

/** A DD-29's or an 819's, in the octal of HR-0077. */
export const PARALLEL_HEAD_REGISTERS = registerTable(controlMachine, ({ registers, io }) => {
  const interlocks = readRegister(registers, 'interlock', io.nowNs);
  return {
    Cylinder: octal(registers.cylinder, 4),
    Head: octal(registers.head, 2),
    'Margin/Difference': octal(readRegister(registers, 'difference', io.nowNs), 4),
    Fault: withBits(registers.faults, octal(registers.faults, 3), FAULT),
    Interlock: withBits(interlocks, octal(interlocks, 3), INTERLOCK),
  };
});
