import type { Family } from '../common/family.js';
import { oneOf } from '../common/keys.js';
import { controller } from './controller/controller.js';
import { dmaMachine } from './controller/dma.js';
import { firmwareMachine } from './controller/firmware.js';
import { registersMachine } from './controller/registers.js';
import { sequencerMachine } from './controller/sequencer.js';
import { unitMachine } from './controller/unit.js';
import { describeXylogics, xylogicsSignals } from './describe.js';
import { SMD_DRIVES } from './drive/drive.js';
import { SMD_FAULT } from './drive/logic-setup.js';
import { smdMachine } from './drive/logic.js';
import { dispatcherMachine } from './driver/dispatcher.js';
import { unitDriverMachine } from './driver/driver.js';
import { multibusMachine } from './host/bus.js';
import { checkXylogics } from './host/check.js';
import { multibus } from './host/host.js';
import { ioPortMachine } from './host/io-port.js';
import { REGISTER_TABLES } from './register-tables.js';

/** The Xylogics 450 on a Multibus, from the Model 450 User's Manual, revision E. */
export const xylogics450: Family = {
  name: 'xylogics-450',
  hosts: { multibus },
  controllers: { 'xylogics-450': controller },
  drives: SMD_DRIVES,
  faults: {
    [SMD_FAULT]: {
      description: "The drive's Fault line rises, and stays up until a Drive Reset after the fault has ended",
      target: 'drive',
      types: Object.keys(SMD_DRIVES),
    },
    'xylogics-self-test': {
      description: "One of the 450's three self tests fails",
      target: 'controller',
      types: ['xylogics-450'],
      options: { test: oneOf(['a', 'b', 'c']).default('a').describe('Which test fails') },
    },
  },
  charts: [
    ...[multibusMachine, ioPortMachine, dispatcherMachine, unitDriverMachine],
    ...[registersMachine, firmwareMachine, unitMachine, sequencerMachine, dmaMachine, smdMachine],
  ],
  registers: REGISTER_TABLES,
  describe: describeXylogics,
  signals: xylogicsSignals,
  check: checkXylogics,
};
