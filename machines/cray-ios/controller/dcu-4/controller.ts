import { octal } from '../../../../shared/text/numbers.js';
import { CABLE_NS, describeCable } from '../../../common/parallel-head-drive/cable.js';
import { trackOf } from '../../../common/parallel-head-drive/track.js';
import { addChannels } from '../channels.js';
import { DMA_RESOURCE } from '../dma-port.js';
import { DD_29_FORMAT, dd29 } from '../../drive/dd-29/dd-29.js';
import { dcuLinks, SLOTS } from '../../links/channel.js';
import type { DcuKind } from '../../host/dcu-kind.js';
import { dcu4ChannelMachine } from './channel.js';
import { DKA_FUNCTIONS } from '../../codes.js';
import { describeDkaFunction } from './describe.js';
import { dcu4DriverMachine } from '../../driver/dcu-4/driver.js';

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
      addChannels(actor, (name, wiring) => {
        const drive = slots[wiring.slot];
        const [heads, sectorNs] = drive ? [drive.geometry.heads, trackOf(DD_29_FORMAT, drive).sectorNs] : [0, 0];
        actor.chart(name, dcu4ChannelMachine, { ...wiring, heads, sectorNs });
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
