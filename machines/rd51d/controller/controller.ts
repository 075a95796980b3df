import { controllerPowerMachine } from '../../common/controller-power.js';
import type { ControllerType } from '../../common/family.js';
import { slotPort } from '../../common/spec.js';
import { UNITS } from '../codes.js';
import { UNIT_TYPES } from '../drive/drive.js';
import { BUS_PORT, busLinks } from '../links/bus.js';
import { CABLE, type ToUnit } from '../links/cable.js';
import { diskAccessMachine } from './disk-access.js';
import type { FirmwareEvent } from './firmware-state.js';
import { firmwareMachine } from './firmware.js';
import { interfaceMachine, type InterfaceEvent } from './interface.js';
import { powerOnRegisters } from './registers.js';

export const rd51dController: ControllerType = {
  description: 'DEC RD51D: volumes on two Winchester units, one command at a time',
  host: 'decmate-ii',
  slots: UNITS,
  drives: Object.keys(UNIT_TYPES),
  cable: CABLE,
  links: busLinks,
  build(actor, _spec, drives) {
    const registers = powerOnRegisters();
    const [bus, firmware] = [actor.mailbox<InterfaceEvent>('interface'), actor.mailbox<FirmwareEvent>('firmware')];
    const ports = registers.units.map((_, unit) => slotPort(unit));
    const cables = ports.map((port) => actor.port<ToUnit>(port));
    const access = actor.chart('disk-access', diskAccessMachine, { registers, cables, drives, firmware });
    actor.chart('interface', interfaceMachine, { self: bus, bus: actor.port(BUS_PORT), firmware });
    actor.chart('firmware', firmwareMachine, { self: firmware, registers, bus, access });
    actor.listen(BUS_PORT, bus);
    for (const port of ports) actor.listen(port, access);
    actor.schedule(0, firmware, { type: 'power-on' });
    return { faults: actor.chart('power', controllerPowerMachine, { parts: [bus, access, firmware] }) };
  },
};
