import type { Assembly, Io, Mailbox, Message, Port } from '../../../shared/sim/actor.js';
import type { Fold } from '../../../shared/sim/message-hash.js';
import { controllerPowerMachine } from '../../common/controller-power.js';
import type { ControllerHardware } from '../../common/family.js';
import { slotPort } from '../../common/spec.js';
import { dcuLinks, dcuPort, SLOTS, type FromChannel, type FromMemory, type ToMemory } from '../links/channel.js';
import { foldToChannel } from '../links/hashes.js';
import { DMA_RESOURCE, idlePort, type DmaPort } from './dma-port.js';

/** What the two kinds of DCU have in common. */
export const DCU = { host: 'cray-iop', slots: SLOTS, resources: [DMA_RESOURCE], links: dcuLinks };

/** What a channel of either DCU is joined to. `E` is its chart's events, and `C` what it sends to its drive. */
export interface ChannelWiring<E extends Message, C extends Message> {
  readonly io: Io;
  readonly self: Mailbox<E>;
  readonly slot: number;
  readonly iop: Port<FromChannel>;
  readonly cable: Port<C>;
  readonly memory: Port<ToMemory>;
  readonly dma: DmaPort;
}

/** Joins a DCU's channels to the IOP, their cables and one DMA port. `addChart` adds each one's chart, by that name. */
export function addChannels<D extends Message>(
  actor: Assembly,
  addChart: (name: string, wiring: Omit<ChannelWiring<Message, Message>, 'io'>) => void,
  foldFromDrive?: Fold<D>,
): ControllerHardware {
  const channels = Array.from({ length: SLOTS }, (_, slot) => actor.mailbox(`channel${slot}`));
  const [dma, memory] = [idlePort(), dcuPort(actor.name, 'dma')];
  actor.listen<FromMemory>(memory, ({ slot }) => channels[slot]);
  channels.forEach((self, slot) => {
    const [iop, cable] = [dcuPort(actor.name, slot), slotPort(slot)];
    addChart(`channel${slot}`, {
      self,
      slot,
      iop: actor.port(iop),
      cable: actor.port(cable),
      memory: actor.port(memory),
      dma,
    });
    actor.listen(iop, self, foldToChannel);
    actor.listen(cable, self, foldFromDrive);
  });
  return { faults: actor.chart('power', controllerPowerMachine, { parts: channels }) };
}
