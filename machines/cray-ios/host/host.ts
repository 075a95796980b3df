import { Memory } from '../../../shared/disk/memory.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import { sixteenBitView } from '../../common/memory-view.js';
import type { ControllerSpec } from '../../common/spec.js';
import { dcuPort, MEMORY_PARCELS, PARCEL_BYTES, SECTOR_PARCELS, SLOTS } from '../links/channel.js';
import { iopChannelMachine, type IopChannel } from './channel.js';
import { iopCommands, type ConsoleChannel } from './commands.js';
import type { DcuKind } from './dcu-kind.js';
import { localMemoryMachine } from './local-memory.js';

/** Two for each of sixteen channels fill Local Memory exactly. */
const BUFFERS = 2;

export function crayIop(kinds: readonly DcuKind[]): HostType {
  const kindOf = (dcu: ControllerSpec): DcuKind => kinds.find(({ type }) => type === dcu.type) as DcuKind;
  return {
    description: 'Cray I/O Processor (BIOP or DIOP) with 65,536 parcels of Local Memory',
    // Assumed.
    interruptLatencyNs: 5 * US,
    // HR-0077 section 1.
    maxControllers: 4,
    radix: 8,
    build(actor, { interruptLatencyNs }, controllers) {
      const memory = new Memory(MEMORY_PARCELS * PARCEL_BYTES);
      const channels = new Map<string, ConsoleChannel>();
      for (const dcu of controllers) {
        const dma = dcuPort(dcu.name, 'dma');
        actor.listen(dma, actor.chart(dma, localMemoryMachine, { memory, dma: actor.port(dma) }));
        for (let slot = 0; slot < SLOTS; slot++) {
          const name = dcuPort(dcu.name, slot);
          const flags = { busy: false, done: false, interrupt: false };
          const channel: IopChannel = { port: actor.port(name), flags, program: null, values: [], replies: 0 };
          const chart = actor.chart(name, iopChannelMachine, { channel, interruptLatencyNs });
          actor.listen(name, chart);
          channels.set(name, { channel, chart, functions: kindOf(dcu).functions });
        }
      }
      return {
        memory: sixteenBitView(memory, 'parcel'),
        commands: iopCommands(channels),
        driver({ controller, slot, drive }, line) {
          const name = dcuPort(controller.name, slot);
          const { channel } = channels.get(name) as ConsoleChannel;
          const bufferAddress = (controller.index * SLOTS + slot) * BUFFERS * SECTOR_PARCELS;
          const driver = kindOf(controller).addDriver(actor, `driver:${name}`, {
            drive,
            line,
            channel,
            memory,
            bufferAddress,
          });
          channel.program = driver;
          return driver;
        },
      };
    },
  };
}
