import { Memory } from '../../../shared/disk/memory.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import { sixteenBitView } from '../../common/memory-view.js';
import { SECTOR_PARCELS } from '../../common/parallel-head-drive/cable.js';
import type { TurnsEvent } from '../../common/turns.js';
import { sharedWaitNs } from '../driver/driver-state.js';
import { driverMachine, turnsMachine } from '../driver/driver.js';
import type { HostChannel } from '../driver/host-interface.js';
import { COMPUTERS, PARCEL_BYTES, type Computer } from '../links/channel.js';
import { hostChannelMachine } from './channel.js';
import { flagsOf, hostCommands, type Attachment } from './commands.js';

/** Assumed: one on each of a CRAY-1's twelve pairs of channels. */
const MAX_CONTROLLERS = 12;
/** For each controller, at the top of memory: a block, and room for a message. */
const BUFFER_PARCELS = SECTOR_PARCELS + 16;

function hostType(description: string, computer: Computer, memoryParcels: number): HostType {
  return {
    description,
    // Assumed: the paper gives no time.
    interruptLatencyNs: 5 * US,
    maxControllers: MAX_CONTROLLERS,
    radix: 16,
    build(actor, _spec, controllers, paths, cpu) {
      const memory = new Memory(memoryParcels * PARCEL_BYTES);
      const attachments = new Map<string, Attachment>();
      for (const { name, hosts } of controllers) {
        const channel: HostChannel = {
          port: actor.port(name),
          computer,
          memory,
          users: [],
          sender: null,
          serial: 0,
          address: 0,
          timeoutNs: 0,
          isAccepted: false,
          isMoved: false,
          isBlockWaiting: false,
          streamedNs: 0,
          masterClears: 0,
          parcels: 0,
          value: 0,
          overflow: false,
        };
        const chart = actor.chart(`channel:${name}`, hostChannelMachine, {
          channel,
          cpu,
          isShared: hosts.length > 1,
        });
        actor.listen(name, chart);
        attachments.set(name, { channel, chart });
      }
      const turns = new Map<string, Mailbox<TurnsEvent>>();
      const view = sixteenBitView(memory, 'parcel');
      return {
        memory: view,
        lines: [...attachments].map(([controller, { channel }]) => ({ controller, flags: flagsOf(channel) })),
        commands: hostCommands(attachments, view),
        // A write's last block must be followed into the buffers by the next's first. That would spoil a sorted order.
        maxAccesses: (_path, isSorted) => (isSorted ? 1 : 2),
        setPower(isOn) {
          if (!isOn) for (const { chart } of attachments.values()) chart.post({ type: 'power-lost' });
        },
        driver({ controller, slot, drive }, line) {
          const name = `driver:${controller.name}/${slot}`;
          const { channel, chart } = attachments.get(controller.name) as Attachment;
          const turnsName = `turns:${controller.name}`;
          if (!turns.has(turnsName))
            turns.set(turnsName, actor.chart(turnsName, turnsMachine, { queue: channel.users }));
          const place = controllers.findIndex((each) => each.name === controller.name);
          return actor.chart(name, driverMachine, {
            drive,
            unit: slot,
            channel,
            chart,
            turns: actor.mailbox(turnsName),
            user: { driver: actor.mailbox(name), line },
            bufferAddress: memoryParcels - (place + 1) * BUFFER_PARCELS,
            isShared: controller.hosts.length > 1,
            sharedWaitNs: sharedWaitNs(paths.filter((path) => path.controller.name === controller.name)),
          });
        },
      };
    },
  };
}

export const cray1 = hostType(
  'CRAY-1 mainframe with 1,048,576 words of memory, as 16-bit parcels',
  COMPUTERS[0],
  4 * 2 ** 20,
);
export const station = hostType(
  '16-bit minicomputer station that shares an 819 controller with a CRAY-1',
  COMPUTERS[1],
  2 ** 16,
);
