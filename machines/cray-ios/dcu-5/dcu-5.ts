import { slotPort } from '../../common/spec.js';
import { DMA_RESOURCE, idlePort } from '../dcu/dma-port.js';
import { DD_39, dd39 } from '../dd-39/dd-39.js';
import { DD_49, dd49 } from '../dd-49/dd-49.js';
import { dcuLinks, dcuPort, SLOTS, type FromMemory } from '../iop/channel-messages.js';
import type { DcuKind } from '../iop/dcu-kind.js';
import { CABLE } from './cable.js';
import { DIA_FUNCTIONS } from './channel-registers.js';
import { dcu5ChannelMachine } from './channel.js';
import { describeDcu5Cable, describeDiaFunction } from './describe.js';
import { dcu5DriveMachine } from './drive/logic.js';
import type { DriveModel } from './drive/model.js';
import { sectorNsOf } from './drive/platters.js';
import { dcu5DriverMachine } from './driver/driver.js';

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
      const channels = slots.map((_, slot) => actor.mailbox(`channel${slot}`));
      const dma = idlePort();
      const memory = dcuPort(actor.name, 'dma');
      actor.listen<FromMemory>(memory, ({ slot }) => channels[slot]);
      slots.forEach((drive, slot) => {
        const self = channels[slot];
        const [iop, cable] = [dcuPort(actor.name, slot), slotPort(slot)];
        actor.chart(`channel${slot}`, dcu5ChannelMachine, {
          self,
          slot,
          iop: actor.port(iop),
          cable: actor.port(cable),
          memory: actor.port(memory),
          dma,
          sectorNs: drive ? sectorNsOf(drive, MODELS[drive.type]) : 0,
        });
        actor.listen(iop, self);
        actor.listen(cable, self);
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
