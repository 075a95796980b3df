import { slotPort } from '../../common/spec.js';
import { addDmaPort, DMA_RESOURCE } from '../dcu/dma-port.js';
import { dd49 } from '../dd-49/dd-49.js';
import { dd49Machine } from '../dd-49/logic.js';
import { dcuLinks, dcuPort, SLOTS } from '../iop/channel-messages.js';
import type { DcuKind } from '../iop/dcu-kind.js';
import { CABLE } from './cable.js';
import { dcu5ChannelMachine, DIA_FUNCTIONS } from './channel.js';
import { describeDcu5Cable, describeDiaFunction } from './describe.js';
import { dcu5DriverMachine } from './driver.js';

const drives = { 'dd-49': dd49 };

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
    build(actor) {
      const channels = Array.from({ length: SLOTS }, (_, slot) => actor.mailbox(`channel${slot}`));
      const dma = addDmaPort(actor, channels);
      channels.forEach((self, slot) => {
        const [iop, cable] = [dcuPort(actor.name, slot), slotPort(slot)];
        actor.chart(`channel${slot}`, dcu5ChannelMachine, {
          self,
          slot,
          iop: actor.port(iop),
          cable: actor.port(cable),
          dma,
        });
        actor.listen(iop, self);
        actor.listen(cable, self);
      });
      return {};
    },
  },
  drives,
  charts: [dcu5ChannelMachine, dcu5DriverMachine, dd49Machine],
  functions: DIA_FUNCTIONS,
  addDriver: (actor, chart, wiring) => actor.chart(chart, dcu5DriverMachine, wiring),
  describeFunction: describeDiaFunction,
  describeCable: describeDcu5Cable,
};
