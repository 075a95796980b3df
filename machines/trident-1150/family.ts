import type { Family } from '../common/family.js';
import { describeTrident, tridentSignals } from './describe.js';
import { driveControlMachine } from './drive/control.js';
import { DRIVES, idFlaw } from './drive/drive.js';
import { driveReadWriteMachine } from './drive/read-write.js';
import { firmwareMachine } from './controller/firmware.js';
import { formatter } from './controller/controller.js';
import { sequencerMachine } from './controller/sequencer.js';
import { adapterMachine } from './host/adapter.js';
import { dispatcherMachine } from './driver/dispatcher.js';
import { driverMachine } from './driver/driver.js';
import { tridentHost } from './host/host.js';
import type { FormatterOptions } from './options.js';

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
  describe: describeTrident,
  signals: tridentSignals,
  check({ controllers }, _workloads, refuse) {
    for (const { type, entry, options } of controllers) {
      const { autoCorrect, buffer } = options as FormatterOptions;
      if (type !== 'trident-1150' || !autoCorrect || buffer > 0) continue;
      refuse(
        ['controllers', entry, 'autoCorrect'],
        'needs the data buffer; set buffer to a multiple of 512, up to 4096',
      );
    }
  },
};
