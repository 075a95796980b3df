import type { Family } from '../common/family.js';
import { dcu4 } from './controller/dcu-4/controller.js';
import { dcu5 } from './controller/dcu-5/controller.js';
import { crayIosSignals, describeCrayIos } from './describe.js';
import { iopChannelMachine } from './host/channel.js';
import { crayIop } from './host/host.js';
import { localMemoryMachine } from './host/local-memory.js';

const kinds = [dcu4, dcu5];

/** The Cray I/O Subsystem, from the Disk Systems Hardware Reference Manual, HR-0077. */
export const crayIos: Family = {
  name: 'cray-ios',
  hosts: { 'cray-iop': crayIop(kinds) },
  controllers: Object.fromEntries(kinds.map(({ type, controller }) => [type, controller])),
  drives: Object.fromEntries(kinds.flatMap(({ drives }) => Object.entries(drives))),
  charts: [iopChannelMachine, localMemoryMachine, ...kinds.flatMap(({ charts }) => charts)],
  describe: (line) => describeCrayIos(kinds, line),
  signals: crayIosSignals,
};
