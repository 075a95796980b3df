import type { ControllerType } from '../../../common/family.js';
import { trackOf } from '../../../common/parallel-head-drive/track.js';
import { DD_29_FORMAT } from '../../drive/dd-29/dd-29.js';
import { DCU_4_CABLE } from '../../links/dcu-4-cable.js';
import { addChannels, DCU } from '../channels.js';
import { dcu4ChannelMachine } from './channel.js';

export const dcu4: ControllerType = {
  ...DCU,
  description: 'Cray DCU-4 Disk Controller Unit: four channels on one DMA port',
  drives: ['dd-29'],
  cable: DCU_4_CABLE,
  build(actor, _spec, slots) {
    return addChannels(actor, (name, wiring) => {
      const drive = slots[wiring.slot];
      const [heads, sectorNs] = drive ? [drive.geometry.heads, trackOf(DD_29_FORMAT, drive).sectorNs] : [0, 0];
      actor.chart(name, dcu4ChannelMachine, { ...wiring, heads, sectorNs });
    });
  },
};
