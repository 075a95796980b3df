import type { ControllerType } from '../../common/family.js';
import { slotPort } from '../../common/spec.js';
import { UNITS } from '../codes.js';
import { SMD_MODELS } from '../drive/models.js';
import { CABLE, type FromDrive, type ToDrive } from '../links/cable.js';
import { boardLinks, dmaPort, ioPort } from '../links/multibus.js';
import { CONTROLLER_OPTIONS, type ControllerOptions } from '../options.js';
import { idleBoard } from './board.js';
import { dmaMachine } from './dma.js';
import { firmwareMachine } from './firmware.js';
import { registersMachine } from './registers.js';
import { SEQUENCER_RESOURCE } from './sequencer-setup.js';
import { sequencerMachine } from './sequencer.js';
import { unitMachine } from './unit.js';

function isForUnit({ type }: FromDrive): boolean {
  return type === 'unit-selected' || type === 'seek-end' || type === 'still-seeking';
}

export const controller: ControllerType<ControllerOptions> = {
  description: 'Xylogics 450 Multibus disk controller (902 series): four SMD drives, chained IOPBs, overlapped seeks',
  options: CONTROLLER_OPTIONS,
  host: 'multibus',
  slots: UNITS,
  drives: Object.keys(SMD_MODELS),
  cable: CABLE,
  resources: [SEQUENCER_RESOURCE],
  links: boardLinks,
  build(actor, { name, options }) {
    const board = idleBoard(options, actor.port(ioPort(name)));
    const [registers, firmware, sequencer] = ['registers', 'firmware', 'sequencer'].map((name) => actor.mailbox(name));
    const cables = board.units.map((_, unit) => actor.port<ToDrive>(slotPort(unit)));
    const units = cables.map((cable, unit) => {
      const chart = actor.chart(`unit${unit}`, unitMachine, { board, unit, cable, firmware, sequencer });
      // Read data comes only from the drive that is selected.
      actor.listen<FromDrive>(slotPort(unit), (message) =>
        isForUnit(message) ? chart : board.unit === unit ? sequencer : undefined,
      );
      return chart;
    });
    const dma = actor.chart('dma', dmaMachine, { board, memory: actor.port(dmaPort(name)), firmware, sequencer });
    actor.chart('sequencer', sequencerMachine, { board, cables, units, dma, firmware });
    actor.chart('firmware', firmwareMachine, { self: firmware, registers, board, units, dma, sequencer });
    actor.listen(dmaPort(name), dma);
    actor.listen(ioPort(name), actor.chart('registers', registersMachine, { self: registers, board, firmware }));
    return { faults: firmware };
  },
};
