import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import { controllerPowerMachine, type PowerEvent } from '../../common/controller-power.js';
import type { ControllerType } from '../../common/family.js';
import { flag } from '../../common/keys.js';
import { slotPort } from '../../common/spec.js';
import { UNITS } from '../codes.js';
import { CABLE } from '../links/cable.js';
import { channelLinks, computerPort, COMPUTERS } from '../links/channel.js';
import { arbiterMachine } from './arbiter.js';
import type { Buffers, Line } from './buffers.js';
import { faultsMachine, type PendingFaults } from './faults.js';
import { lineMachine } from './line.js';
import { moverMachine } from './mover.js';
import { PATH_RESOURCE, type SequencerEvent } from './sequencer-state.js';
import { sequencerMachine } from './sequencer.js';

export const controller819: ControllerType<{ readonly formatSwitch: boolean }> = {
  description: 'Cray Research 819 disk controller: four units on one data path',
  host: 'cray-1',
  secondHost: { key: 'station', type: 'station' },
  slots: UNITS,
  drives: ['cdc-819'],
  cable: CABLE,
  options: {
    formatSwitch: flag().default(false).describe('The format switch: writes record sector IDs, and nothing is checked'),
  },
  resources: [PATH_RESOURCE],
  links: channelLinks,
  build(actor, { hosts, options: { formatSwitch } }, drives) {
    const lines = hosts.map((_, index): Line => ({
      computer: COMPUTERS[index],
      port: actor.port(computerPort(index)),
      inputUntilNs: 0,
      outputUntilNs: 0,
      output: ZERO_SECTOR,
      request: 0,
      activeNs: 0,
      waiting: null,
    }));
    const buffers: Buffers = {
      lines,
      due: null,
      sender: lines[0],
      inputs: [],
      isSending: false,
      takesOutput: false,
      block: null,
    };
    const pendingFaults: PendingFaults = { parity: [], miscounts: [] };
    const sequencer = actor.mailbox<SequencerEvent>('sequencer');
    const mover = actor.chart('mover', moverMachine, { buffers, sequencer });
    const arbiter = actor.chart('arbiter', arbiterMachine, { buffers, sequencer });
    const cables = drives.map((_, unit) => actor.port(slotPort(unit)));
    actor.chart('sequencer', sequencerMachine, {
      self: sequencer,
      buffers,
      pendingFaults,
      mover,
      formatSwitch,
      cables,
      drives,
    });
    for (const unit of drives.keys()) actor.listen(slotPort(unit), sequencer);
    const parts: Mailbox<PowerEvent>[] = [arbiter, sequencer];
    for (const index of lines.keys()) {
      const name = computerPort(index);
      const line = actor.chart(name, lineMachine, { index, buffers, arbiter, mover, sequencer });
      actor.listen(name, line);
      parts.push(line);
    }
    const power = actor.chart('power', controllerPowerMachine, { parts });
    return { faults: actor.chart('faults', faultsMachine, { pendingFaults, drives, power }) };
  },
};
