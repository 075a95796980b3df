import { PARALLEL_HEAD_REGISTERS } from '../common/parallel-head-drive/register-table.js';
import { registerTable, withBits } from '../common/register-table.js';
import { FLAG, hexParcel } from './codes.js';
import { flagsOf } from './controller/sequencer-state.js';
import { sequencerMachine } from './controller/sequencer.js';

export const REGISTER_TABLES = [
  registerTable(sequencerMachine, (sequencer) => ({
    Function: hexParcel(sequencer.word),
    Unit: sequencer.unit,
    'Head group': sequencer.head,
    Sector: sequencer.sector,
    'Error flags': withBits(flagsOf(sequencer), hexParcel(flagsOf(sequencer)), FLAG),
  })),
  PARALLEL_HEAD_REGISTERS,
];
