import type { Family } from '../common/family.js';
import { rd51dController } from './controller/controller.js';
import { diskAccessMachine } from './controller/disk-access.js';
import { firmwareMachine } from './controller/firmware.js';
import { interfaceMachine } from './controller/interface.js';
import { describeRd51d, rd51dSignals } from './describe.js';
import { UNIT_TYPES } from './drive/drive.js';
import { unitMachine } from './drive/logic.js';
import { driverMachine, turnsMachine } from './driver/driver.js';
import { handlerMachine } from './driver/handler.js';
import { decmateIi } from './host/host.js';
import { processorMachine } from './host/processor.js';
import { REGISTER_TABLES } from './register-tables.js';

/** From "Programming the DECMATE II for the RD51D Disk Subsystem", revision 1. */
export const rd51d: Family = {
  name: 'rd51d',
  hosts: { 'decmate-ii': decmateIi },
  controllers: { rd51d: rd51dController },
  drives: UNIT_TYPES,
  charts: [
    processorMachine,
    handlerMachine,
    turnsMachine,
    driverMachine,
    interfaceMachine,
    firmwareMachine,
    diskAccessMachine,
    unitMachine,
  ],
  registers: REGISTER_TABLES,
  describe: describeRd51d,
  signals: rd51dSignals,
  check({ drives }, _workloads, _refuse, warn) {
    for (const { type, entry, formatted } of drives) {
      if (type in UNIT_TYPES && !formatted)
        warn(['drives', entry, 'interleave'], 'has no effect on an unformatted unit');
    }
  },
};
