import { Memory } from '../../../shared/disk/memory.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { Assembly } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import { sixteenBitView } from '../../common/memory-view.js';
import type { Path } from '../../common/spec.js';
import { BUS_PORT } from '../links/bus.js';
import { restoreNs } from '../links/cable.js';
import { SELF_TEST_NS } from '../controller/firmware-setup.js';
import { decmateCommands } from './commands.js';
import { CONTROLLER_RESOURCE, driverMachine, type DriverEvent, type SharedSoftware } from '../driver/driver.js';
import { handlerMachine } from '../driver/handler.js';
import { processorMachine, type Processor } from './processor.js';
import { turnsMachine } from '../driver/turns.js';

const MEMORY_WORDS = 32_768;
const WORD_BITS = 12;
/** A mapped block takes two tries, and so does a control block; the third is a margin. */
const TRIES_ALLOWED = 3;

/** A self-test in which everything on both units is as slow as it can be. */
function longestCommandNs(paths: readonly Path[]): number {
  const triesNs = paths.map(
    ({ drive }) => restoreNs(drive.geometry.cylinders) + drive.seek.maxNs + 2 * Math.ceil(revolutionNs(drive.rpm)),
  );
  return SELF_TEST_NS + TRIES_ALLOWED * triesNs.reduce((sum, ns) => sum + ns, 0);
}

function addSharedSoftware(
  actor: Assembly,
  processor: Processor,
  interruptLatencyNs: number,
  paths: readonly Path[],
): SharedSoftware {
  const handler = actor.chart('handler', handlerMachine, { processor, interruptLatencyNs });
  processor.handler = handler;
  return {
    handler,
    turns: actor.chart('turns', turnsMachine, {}),
    lines: [],
    // A command that fails is followed by GET ERROR, with an interrupt of its own.
    longestCommandNs: longestCommandNs(paths) + 2 * interruptLatencyNs,
    prepared: false,
  };
}

export const decmateIi: HostType = {
  description: 'DECmate II: a 6120 with 32,768 12-bit words',
  // Assumed.
  interruptLatencyNs: 20 * US,
  // The RD51D's IOTs have no address switches.
  maxControllers: 1,
  radix: 8,
  resources: [CONTROLLER_RESOURCE],
  build(actor, { interruptLatencyNs }, controllers, paths) {
    const memory = { ...sixteenBitView(new Memory(2 * MEMORY_WORDS), 'word'), bits: WORD_BITS };
    const flags = { dataRequest: false, done: false, error: false, interrupt: false };
    const processor: Processor = { bus: actor.port(BUS_PORT), flags, handler: null, consoleReply: null };
    const chart = actor.chart('processor', processorMachine, { processor });
    actor.listen(BUS_PORT, chart);
    let software: SharedSoftware | undefined;
    return {
      memory,
      commands: decmateCommands(processor, chart, memory, controllers.at(0)?.name),
      driver({ controller, slot }, line) {
        software ??= addSharedSoftware(actor, processor, interruptLatencyNs, paths);
        software.lines.push(line);
        const name = `driver:${controller.name}/${slot}`;
        return actor.chart(name, driverMachine, { self: actor.mailbox<DriverEvent>(name), unit: slot, line, software });
      },
    };
  },
};
