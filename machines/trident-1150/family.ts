import type { Family } from '../common/family.js';
import { checkOptions } from './check-options.js';
import { formatter } from './controller/controller.js';
import { firmwareMachine } from './controller/firmware.js';
import { sequencerMachine } from './controller/sequencer.js';
import { describeTrident, tridentSignals } from './describe.js';
import { driveControlMachine } from './drive/control.js';
import { DRIVES, idFlaw } from './drive/drive.js';
import { driveReadWriteMachine } from './drive/read-write.js';
import { dispatcherMachine } from './driver/dispatcher.js';
import { driverMachine } from './driver/driver.js';
import { adapterMachine } from './host/adapter.js';
import { tridentHost } from './host/host.js';
import { REGISTER_TABLES } from './register-tables.js';

/** From CalComp's Trident 1150 Formatter Performance Specification, Bulletin No. 346. Codes are hex. */
export const trident1150: Family = {
  name: 'trident-1150',
  hosts: { 'trident-host': tridentHost },
  controllers: { 'trident-1150': formatter },
  drives: DRIVES,
  faults: { 'id-flaw': idFlaw },
  charts: [
    adapterMachine,
    dispatcherMachine,
    driverMachine,
    firmwareMachine,
    sequencerMachine,
    driveControlMachine,
    driveReadWriteMachine,
  ],
  registers: REGISTER_TABLES,
  describe: describeTrident,
  signals: tridentSignals,
  check: checkOptions,
};
