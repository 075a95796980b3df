import { addChannels } from '../channels.js';
import { DMA_RESOURCE } from '../dma-port.js';
import { DD_39, dd39 } from '../../drive/dd-39/dd-39.js';
import { DD_49, dd49 } from '../../drive/dd-49/dd-49.js';
import { dcuLinks, SLOTS } from '../../links/channel.js';
import type { DcuKind } from '../../host/dcu-kind.js';
import { CABLE } from '../../links/dcu-5-cable.js';
import { DIA_FUNCTIONS } from './channel-state.js';
import { dcu5ChannelMachine } from './channel.js';
import { describeDcu5Cable, describeDiaFunction } from './describe.js';
import { dcu5DriveMachine } from '../../drive/dcu-5/logic.js';
import type { DriveModel } from '../../drive/dcu-5/model.js';
import { sectorNsOf } from '../../drive/dcu-5/platters.js';
import { dcu5DriverMachine } from '../../driver/dcu-5/driver.js';

const drives = { 'dd-49': dd49, 'dd-39': dd39 };
const MODELS: Record<string, DriveModel> = { 'dd-49': DD_49, 'dd-39': DD_39 };

export const dcu5: DcuKind = {
  type: 'dcu-5',
  controller: {
    description: 'Cray DCU-5 Disk Controller Unit: four channels on one DMA port',
    host: 'cray-iop',
    slots: SLOTS,
    drives: Object.keys(drives),
    cable: CABLE,
    resources: [DMA_RESOURCE],
    links: dcuLinks,
    build(actor, _spec, slots) {
      addChannels(actor, (name, wiring) => {
        const drive = slots[wiring.slot];
        const sectorNs = drive ? sectorNsOf(drive, MODELS[drive.type]) : 0;
        actor.chart(name, dcu5ChannelMachine, { ...wiring, sectorNs });
      });
      return {};
    },
  },
  drives,
  charts: [dcu5ChannelMachine, dcu5DriverMachine, dcu5DriveMachine],
  functions: DIA_FUNCTIONS,
  addDriver: (actor, chart, wiring) =>
    actor.chart(chart, dcu5DriverMachine, { ...wiring, model: MODELS[wiring.drive.type] }),
  describeFunction: describeDiaFunction,
  describeCable: describeDcu5Cable,
};
