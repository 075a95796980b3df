import { CABLE_NS, describeCable } from '../../common/four-head/cable.js';
import { trackOf } from '../../common/four-head/track.js';
import { slotPort } from '../../common/spec.js';
import { DMA_RESOURCE, idlePort } from '../dcu/dma-port.js';
import { DD_29_FORMAT, dd29 } from '../dd-29/dd-29.js';
import { dcuLinks, dcuPort, SLOTS, type FromMemory } from '../iop/channel-messages.js';
import type { DcuKind } from '../iop/dcu-kind.js';
import { octal } from '../octal.js';
import { dcu4ChannelMachine } from './channel.js';
import { DKA_FUNCTIONS } from './codes.js';
import { describeDkaFunction } from './describe.js';
import { dcu4DriverMachine } from './driver.js';

const drives = { 'dd-29': dd29 };

export const dcu4: DcuKind = {
  type: 'dcu-4',
  controller: {
    description: 'Cray DCU-4 Disk Controller Unit: four channels on one DMA port',
    host: 'cray-iop',
    slots: SLOTS,
    drives: Object.keys(drives),
    cable: { kind: 'dcu4-cable', latencyNs: CABLE_NS },
    resources: [DMA_RESOURCE],
    links: dcuLinks,
    build(actor, _spec, slots) {
      const channels = slots.map((_, slot) => actor.mailbox(`channel${slot}`));
      const [dma, memory] = [idlePort(), dcuPort(actor.name, 'dma')];
      actor.listen<FromMemory>(memory, ({ slot }) => channels[slot]);
      slots.forEach((drive, slot) => {
        const [self, iop, cable] = [channels[slot], dcuPort(actor.name, slot), slotPort(slot)];
        actor.chart(`channel${slot}`, dcu4ChannelMachine, {
          self,
          slot,
          iop: actor.port(iop),
          cable: actor.port(cable),
          memory: actor.port(memory),
          dma,
          heads: drive?.geometry.heads ?? 0,
          sectorNs: drive ? trackOf(DD_29_FORMAT, drive).sectorNs : 0,
        });
        for (const port of [iop, cable]) actor.listen(port, self);
      });
      return {};
    },
  },
  drives,
  charts: [dcu4ChannelMachine, dcu4DriverMachine],
  functions: DKA_FUNCTIONS,
  addDriver: (actor, chart, wiring) => actor.chart(chart, dcu4DriverMachine, wiring),
  describeFunction: describeDkaFunction,
  describeCable: (line) => describeCable(line, octal),
};
