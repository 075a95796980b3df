import type { Mailbox, Message } from '../../../shared/sim/actor.js';
import { controllerPowerMachine } from '../../common/controller-power.js';
import type { ControllerType } from '../../common/family.js';
import { slotPort } from '../../common/spec.js';
import { MODELS } from '../drive/models.js';
import { CABLE } from '../links/cable.js';
import { SLOTS } from '../links/table.js';
import { HOST_PORT, userBusLinks } from '../links/user-bus.js';
import { FORMATTER_OPTIONS, type FormatterOptions } from '../options.js';
import { firmwareMachine } from './firmware.js';
import { newRegisters, PATH_RESOURCE } from './registers.js';
import { sequencerMachine } from './sequencer.js';

export const formatter: ControllerType<FormatterOptions> = {
  description: 'CalComp Trident 1150 Formatter: eight drives that seek at once, on one data path',
  host: 'trident-host',
  slots: SLOTS,
  drives: Object.keys(MODELS),
  cable: CABLE,
  options: FORMATTER_OPTIONS,
  resources: [PATH_RESOURCE],
  links: userBusLinks,
  build(actor, { options }, drives) {
    const registers = newRegisters(actor, options, drives);
    const [firmware, sequencer] = [actor.mailbox('firmware'), actor.mailbox('sequencer')];
    actor.chart('firmware', firmwareMachine, { self: firmware, sequencer, registers });
    actor.chart('sequencer', sequencerMachine, { firmware, registers });
    const route = ({ type }: Message): Mailbox<Message> =>
      registers.transferring && type !== 'attention' && type !== 'sysint' ? sequencer : firmware;
    actor.listen(HOST_PORT, route);
    for (let slot = 0; slot < SLOTS; slot++) actor.listen(slotPort(slot), route);
    return { faults: actor.chart('power', controllerPowerMachine, { parts: [firmware] }) };
  },
};
