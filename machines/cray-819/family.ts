import type { Family } from '../common/family.js';
import { pathsByHost } from '../common/spec.js';
import { arbiterMachine } from './controller/arbiter.js';
import { controller819 } from './controller/controller.js';
import { CONTROLLER_FAULTS, faultsMachine } from './controller/faults.js';
import { lineMachine } from './controller/line.js';
import { moverMachine } from './controller/mover.js';
import { sequencerMachine } from './controller/sequencer.js';
import { describe819, signals819 } from './describe.js';
import { cdc819 } from './drive/drive.js';
import { driverMachine, turnsMachine } from './driver/driver.js';
import { hostChannelMachine } from './host/channel.js';
import { cray1, station } from './host/host.js';
import { REGISTER_TABLES } from './register-tables.js';

/** The CRAY-1's first disk subsystem, from "Cray Research 819 Disk Controller" (1975). */
export const cray819: Family = {
  name: 'cray-819',
  hosts: { 'cray-1': cray1, station },
  controllers: { 'cray-819': controller819 },
  drives: { 'cdc-819': cdc819 },
  faults: CONTROLLER_FAULTS,
  charts: [
    hostChannelMachine,
    turnsMachine,
    driverMachine,
    lineMachine,
    arbiterMachine,
    moverMachine,
    sequencerMachine,
    faultsMachine,
  ],
  registers: REGISTER_TABLES,
  describe: describe819,
  signals: signals819,
  check(hardware, workloads, refuse) {
    const transactions = workloads.filter(({ reserve }) => reserve === 'transaction');
    if (transactions.length === 0) return;
    const paths = pathsByHost(hardware);
    for (const { name, streams } of transactions) {
      for (const { host, extents } of streams) {
        const shared = paths
          .get(host)
          ?.find(
            ({ controller, drive }) =>
              controller.type === 'cray-819' &&
              controller.hosts.length > 1 &&
              extents.some((extent) => extent.drive === drive.name),
          );
        if (!shared) continue;
        const { controller } = shared;
        refuse(
          ['workloads', name, 'reserve'],
          `transaction excludes nobody here, since ${controller.hosts.join(' and ')} share the reservations of ${controller.name}; use request, hold or a number, or give each host its own controller`,
        );
      }
    }
  },
};
