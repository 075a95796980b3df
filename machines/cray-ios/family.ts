import type { Family } from '../common/family.js';
import { dcu4ChannelMachine } from './controller/dcu-4/channel.js';
import { dcu4 } from './controller/dcu-4/controller.js';
import { dcu5ChannelMachine } from './controller/dcu-5/channel.js';
import { dcu5 } from './controller/dcu-5/controller.js';
import { crayIosSignals, describeCrayIos } from './describe.js';
import { dcu5DriveMachine } from './drive/dcu-5/logic.js';
import { dd29 } from './drive/dd-29/dd-29.js';
import { dd39 } from './drive/dd-39/dd-39.js';
import { dd49 } from './drive/dd-49/dd-49.js';
import { dcu4DriverMachine } from './driver/dcu-4/driver.js';
import { dcu5DriverMachine } from './driver/dcu-5/driver.js';
import { iopChannelMachine } from './host/channel.js';
import { crayIop } from './host/host.js';
import { localMemoryMachine } from './host/local-memory.js';
import { REGISTER_TABLES } from './register-tables.js';

/** The Cray I/O Subsystem, from the Disk Systems Hardware Reference Manual, HR-0077. */
export const crayIos: Family = {
  name: 'cray-ios',
  hosts: { 'cray-iop': crayIop },
  controllers: { 'dcu-4': dcu4, 'dcu-5': dcu5 },
  drives: { 'dd-29': dd29, 'dd-49': dd49, 'dd-39': dd39 },
  charts: [
    iopChannelMachine,
    localMemoryMachine,
    dcu4ChannelMachine,
    dcu4DriverMachine,
    dcu5ChannelMachine,
    dcu5DriverMachine,
    dcu5DriveMachine,
  ],
  registers: REGISTER_TABLES,
  describe: describeCrayIos,
  signals: crayIosSignals,
};
