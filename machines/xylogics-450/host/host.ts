import { Memory } from '../../../shared/disk/memory.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import { byteView } from '../../common/memory-view.js';
import type { Path } from '../../common/spec.js';
import { type SmdSpec, volumesOf } from '../drive/layout.js';
import type { Backplane, IoPort } from '../driver/backplane.js';
import { dispatcherMachine } from '../driver/dispatcher.js';
import { unitDriverMachine } from '../driver/driver.js';
import { type Area, memoryMap } from '../driver/memory-map.js';
import { dmaPort, type FromMemory, ioPort, type ToMemory } from '../links/multibus.js';
import { ADDRESS_SPACE_BYTES, type BoardSpec, HOST_OPTIONS, type HostOptions } from '../options.js';
import { BUS_RESOURCE, multibusMachine } from './bus.js';
import { type ConsoleBoard, multibusCommands } from './commands.js';
import { ioPortMachine } from './io-port.js';

function flagsOf({ lines }: IoPort): { readonly interrupt: boolean; readonly busy: boolean } {
  return {
    get interrupt() {
      return lines.irq;
    },
    get busy() {
      return lines.busy;
    },
  };
}

export const multibus: HostType<HostOptions> = {
  description: 'IEEE 796 Multibus system: a processor, up to 16 MiB of memory, and a bus that its controllers share',
  options: HOST_OPTIONS,
  // Assumed: the manual describes no processor.
  interruptLatencyNs: 10 * US,
  // The most masters that IEEE 796 arbitrates.
  maxControllers: 16,
  radix: 16,
  resources: [BUS_RESOURCE],
  build(actor, { options }, controllers, paths, cpu) {
    const specs = controllers as readonly BoardSpec[];
    const memory = new Memory(ADDRESS_SPACE_BYTES);
    const backplane: Backplane = {
      memory,
      fittedBytes: options.memory,
      sender: 0,
      iopbRequests: new Map(),
      watchers: [],
    };
    const masters = specs.map((board) => ({ board, port: actor.port<FromMemory>(dmaPort(board.name)) }));
    const bus = actor.chart('bus', multibusMachine, { backplane, masters, arbitration: options.arbitration });
    const boards = new Map<string, ConsoleBoard>();
    specs.forEach((spec, master) => {
      const name = ioPort(spec.name);
      const lines = { busy: false, irq: false };
      const board: IoPort = { port: actor.port(name), lines, isFromConsole: [], driver: null, answer: null };
      const chart = actor.chart(name, ioPortMachine, { board });
      boards.set(spec.name, { spec, board, chart });
      actor.listen(name, chart);
      actor.listen<ToMemory>(dmaPort(spec.name), () => {
        backplane.sender = master;
        return bus;
      });
    });
    const swap = options.byteOrder === 'sun' ? 1 : 0;
    const areaOf = ({ controller: { name }, slot }: Path): Area =>
      memoryMap(options.memory, specs, paths.length).areaOf(
        paths.findIndex((path) => path.controller.name === name && path.slot === slot),
      );
    return {
      // The 450 keeps the chain's order on each drive, so whatever is chained escapes the queue's schedule.
      maxAccesses: (path, isSorted) => (isSorted ? 1 : areaOf(path).iopbs.length),
      setPower(isOn) {
        if (!isOn) for (const { board } of boards.values()) board.driver?.post({ type: 'power-off' });
      },
      memory: { ...byteView(memory, options.memory, swap === 1), hasBusError: true },
      lines: [...boards].map(([controller, { board }]) => ({ controller, flags: flagsOf(board) })),
      commands: multibusCommands(boards, swap),
      driver(path, line) {
        const { spec, board } = boards.get(path.controller.name) as ConsoleBoard;
        const drive = path.drive as SmdSpec;
        const name = `driver:${spec.name}`;
        board.driver ??= actor.chart(name, dispatcherMachine, { spec, board, backplane, cpu });
        const unitName = `${name}/${path.slot}`;
        const [self, area] = [actor.mailbox(unitName), areaOf(path)];
        if (line.wantsEachSector) backplane.watchers.push({ area, driver: self });
        return actor.chart(unitName, unitDriverMachine, {
          self,
          dispatcher: board.driver,
          spec,
          unit: path.slot,
          drive,
          volumes: volumesOf(drive),
          line,
          memory,
          area,
        });
      },
    };
  },
};
