import { Memory } from '../../../shared/disk/memory.js';
import { US } from '../../../shared/sim/time.js';
import type { HostLines } from '../../common/console.js';
import type { HostType } from '../../common/family.js';
import { sixteenBitView } from '../../common/memory-view.js';
import { DIA_FUNCTIONS, DKA_FUNCTIONS } from '../codes.js';
import { DCU_5_MODELS } from '../drive/models.js';
import type { IopChannel } from '../driver/channel.js';
import { dcu4DriverMachine } from '../driver/dcu-4/driver.js';
import { dcu5DriverMachine } from '../driver/dcu-5/driver.js';
import { ACCESSES_PER_UNIT } from '../driver/dcu-5/overlap.js';
import { dcuPort, MEMORY_PARCELS, PARCEL_BYTES, SECTOR_PARCELS, SLOTS, type FromChannel } from '../links/channel.js';
import { foldFromChannel, foldToMemory } from '../links/hashes.js';
import { iopChannelMachine } from './channel.js';
import { iopCommands, type ConsoleChannel } from './commands.js';
import { localMemoryMachine } from './local-memory.js';

/** Two for each of sixteen channels fill Local Memory exactly. */
const BUFFERS = 2;

export const crayIop: HostType = {
  description: 'Cray I/O Processor (BIOP or DIOP) with 65,536 parcels of Local Memory',
  // Assumed.
  interruptLatencyNs: 5 * US,
  // An IOP has a DMA port for each (HR-0077 section 1).
  maxControllers: 4,
  radix: 8,
  build(actor, _spec, controllers, _paths, cpu) {
    const memory = new Memory(MEMORY_PARCELS * PARCEL_BYTES);
    const channels = new Map<string, ConsoleChannel>();
    const lines: HostLines[] = [];
    for (const dcu of controllers) {
      const dma = dcuPort(dcu.name, 'dma');
      actor.listen(dma, actor.chart(dma, localMemoryMachine, { memory, dma: actor.port(dma) }), foldToMemory);
      for (let slot = 0; slot < SLOTS; slot++) {
        const name = dcuPort(dcu.name, slot);
        const flags = { busy: false, done: false, interrupt: false };
        const channel: IopChannel = { port: actor.port(name), flags, program: null, values: [], replies: 0 };
        const chart = actor.chart(name, iopChannelMachine, { channel, cpu });
        actor.listen<FromChannel>(name, chart, foldFromChannel);
        lines.push({ controller: dcu.name, slot, flags });
        channels.set(name, { channel, chart, functions: dcu.type === 'dcu-4' ? DKA_FUNCTIONS : DIA_FUNCTIONS });
      }
    }
    return {
      memory: sixteenBitView(memory, 'parcel'),
      lines,
      commands: iopCommands(channels),
      maxAccesses({ drive }) {
        const model = DCU_5_MODELS[drive.type];
        return model?.seek.overlapped ? ACCESSES_PER_UNIT * model.units : 1;
      },
      setPower() {
        for (const { chart } of channels.values()) chart.post({ type: 'power-changed' });
      },
      driver({ controller, slot, drive }, line) {
        const name = dcuPort(controller.name, slot);
        const { channel } = channels.get(name) as ConsoleChannel;
        const bufferAddress = (controller.index * SLOTS + slot) * BUFFERS * SECTOR_PARCELS;
        const wiring = { drive, line, channel, memory, bufferAddress };
        const driver =
          controller.type === 'dcu-4'
            ? actor.chart(`driver:${name}`, dcu4DriverMachine, wiring)
            : actor.chart(`driver:${name}`, dcu5DriverMachine, { model: DCU_5_MODELS[drive.type], ...wiring });
        channel.program = driver;
        return driver;
      },
    };
  },
};
