import type { Message } from '../../../../shared/sim/actor.js';
import type { ControllerType } from '../../../common/family.js';
import { sectorNsOf } from '../../drive/dcu-5/surface.js';
import { DCU_5_MODELS } from '../../drive/models.js';
import { DCU_5_CABLE } from '../../links/dcu-5-cable.js';
import { foldFromDrive } from '../../links/hashes.js';
import { addChannels, DCU, type ChannelWiring } from '../channels.js';
import { dcu5ChannelMachine } from './channel.js';

export const dcu5: ControllerType = {
  ...DCU,
  description: 'Cray DCU-5 Disk Controller Unit: four channels on one DMA port',
  drives: Object.keys(DCU_5_MODELS),
  cable: DCU_5_CABLE,
  build(actor, _spec, slots) {
    const addChart = (name: string, wiring: Omit<ChannelWiring<Message, Message>, 'io'>): void => {
      const drive = slots[wiring.slot];
      const sectorNs = drive ? sectorNsOf(drive, DCU_5_MODELS[drive.type]) : 0;
      actor.chart(name, dcu5ChannelMachine, { sectorNs, ...wiring });
    };
    return addChannels(actor, addChart, foldFromDrive);
  },
};
