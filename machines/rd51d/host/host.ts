import { Memory } from '../../../shared/disk/memory.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { Assembly } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import type { Cpu } from '../../common/host/cpu.js';
import { sixteenBitView } from '../../common/memory-view.js';
import type { Path } from '../../common/spec.js';
import { SELF_TEST_NS } from '../controller/firmware-setup.js';
import { CONTROLLER_RESOURCE, type DriverEvent, type DriverGroup } from '../driver/driver-state.js';
import { driverMachine, turnsMachine } from '../driver/driver.js';
import { handlerMachine } from '../driver/handler.js';
import type { Processor } from '../driver/host-interface.js';
import { BUS_PORT } from '../links/bus.js';
import { restoreNs, SPIN_UP_NS } from '../links/cable.js';
import { decmateCommands } from './commands.js';
import { processorMachine } from './processor.js';

const MEMORY_WORDS = 32_768;
const WORD_BITS = 12;
/** A mapped block takes two tries, and so does a control block; the third is a margin. */
const TRIES_ALLOWED = 3;

/** A self-test in which everything on both units is as slow as it can be. */
function longestCommandNs(paths: readonly Path[]): number {
  const triesNs = paths.map(
    ({ drive }) => restoreNs(drive.geometry.cylinders) + drive.seek.maxNs + 2 * Math.ceil(revolutionNs(drive.rpm)),
  );
  return SELF_TEST_NS + SPIN_UP_NS + TRIES_ALLOWED * triesNs.reduce((sum, ns) => sum + ns, 0);
}

function addDriverGroup(actor: Assembly, processor: Processor, cpu: Cpu, paths: readonly Path[]): DriverGroup {
  const handler = actor.chart('handler', handlerMachine, { processor, cpu });
  processor.handler = handler;
  return {
    handler,
    turns: actor.chart('turns', turnsMachine, { queue: [] }),
    lines: [],
    // A command that fails is followed by GET ERROR, with an interrupt of its own.
    longestCommandNs: longestCommandNs(paths) + 2 * cpu.longestInterruptNs,
    prepared: false,
  };
}

export const decmateIi: HostType = {
  description: 'DECmate II: a 6120 with 32,768 12-bit words',
  // Assumed: the manual gives no times.
  interruptLatencyNs: 20 * US,
  // The RD51D's IOTs have no address switches.
  maxControllers: 1,
  radix: 8,
  resources: [CONTROLLER_RESOURCE],
  build(actor, _spec, controllers, paths, cpu) {
    const memory = sixteenBitView(new Memory(2 * MEMORY_WORDS), 'word', WORD_BITS);
    const flags = { dataRequest: false, done: false, error: false, interrupt: false };
    const processor: Processor = { bus: actor.port(BUS_PORT), flags, handler: null, consoleReply: null };
    const chart = actor.chart('processor', processorMachine, { processor });
    actor.listen(BUS_PORT, chart);
    let group: DriverGroup | undefined;
    return {
      memory,
      lines: controllers.map(({ name }) => ({ controller: name, flags })),
      commands: decmateCommands(processor, chart, memory, controllers.at(0)?.name),
      setPower(isOn) {
        chart.post({ type: isOn ? 'power-restored' : 'power-lost' });
        if (!group) return;
        group.prepared = false;
        if (!isOn) group.handler.post({ type: 'power-lost' });
      },
      driver({ controller, slot }, line) {
        group ??= addDriverGroup(actor, processor, cpu, paths);
        group.lines.push(line);
        const name = `driver:${controller.name}/${slot}`;
        return actor.chart(name, driverMachine, { self: actor.mailbox<DriverEvent>(name), unit: slot, line, group });
      },
    };
  },
};
