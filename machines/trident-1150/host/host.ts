import { Memory } from '../../../shared/disk/memory.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import type { Assembly } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import type { HostType } from '../../common/family.js';
import { sixteenBitView } from '../../common/memory-view.js';
import type { ControllerSpec } from '../../common/spec.js';
import { dispatcherMachine, NO_UNIT, type DriverGroup } from '../driver/dispatcher.js';
import type { Workspace } from '../driver/driver-state.js';
import { driverMachine } from '../driver/driver.js';
import { motionLimitNs, SELF_TEST_NS } from '../links/cable.js';
import { STATUS } from '../links/status.js';
import { DEVICE_WORDS, FIELD } from '../links/table.js';
import type { FormatterOptions } from '../options.js';
import { adapterMachine, idleAdapter } from './adapter.js';
import { hostCommands, linesOf, type AdapterConsole } from './commands.js';

const MEMORY_WORDS = 262_144;
/** The user word count's limit. */
const MAX_BUFFER_WORDS = FIELD.USER_WORDS + 1;

/** Each formatter's drivers get an equal share of memory, from the top down. */
function workspaceOf(index: number, formatters: number): Workspace {
  const shareWords = Math.min(Math.floor(MEMORY_WORDS / formatters), MAX_BUFFER_WORDS + DEVICE_WORDS);
  const scratch = MEMORY_WORDS - (index + 1) * shareWords;
  return { scratch, buffer: scratch + DEVICE_WORDS, bufferWords: shareWords - DEVICE_WORDS };
}

function addAdapter(
  actor: Assembly,
  { name, options }: ControllerSpec<FormatterOptions>,
  memory: Memory,
): AdapterConsole {
  const adapter = idleAdapter();
  const adapterChart = actor.chart(`adapter:${name}`, adapterMachine, { adapter, bus: actor.port(name), memory });
  actor.listen(name, adapterChart);
  const group: DriverGroup = {
    adapter,
    adapterChart,
    drivers: [],
    active: 0,
    awaitingAttention: 0,
    awaitingSector: 0,
    shortQueue: [],
    longQueue: [],
    selected: NO_UNIT,
    inTurn: false,
    listening: false,
    isHostUp: true,
    interrupts: false,
    silentFromNs: 0,
    tablesLoaded: options.table === 'loaded' ? STATUS.UNITS : 0,
  };
  return { name, group, awaitsReady: false };
}

/** The manual describes no host, so all of this one is assumed. */
export const tridentHost: HostType = {
  description: 'A 16-bit minicomputer with 262,144 words, and a DMA host adapter for each Trident 1150',
  interruptLatencyNs: 5 * US,
  // Each one's share of memory still holds the longest record.
  maxControllers: 64,
  radix: 16,
  build(actor, _spec, controllers, paths, cpu) {
    const memory = new Memory(MEMORY_WORDS * WORD_BYTES);
    const formatters = controllers as readonly ControllerSpec<FormatterOptions>[];
    const consoles = new Map(formatters.map((spec) => [spec.name, addAdapter(actor, spec, memory)]));
    return {
      memory: sixteenBitView(memory, 'word'),
      lines: [...consoles].map(([controller, { group }]) => ({ controller, flags: linesOf(group.adapter) })),
      commands: hostCommands(consoles, MEMORY_WORDS),
      setBooted(isBooted) {
        for (const { group } of consoles.values()) group.isHostUp = isBooted;
      },
      setPower(isOn) {
        for (const { name, options } of formatters) {
          const adapterConsole = consoles.get(name) as AdapterConsole;
          adapterConsole.awaitsReady = true;
          if (options.table === 'blank') adapterConsole.group.tablesLoaded = 0;
          adapterConsole.group.adapterChart.post({ type: isOn ? 'power-restored' : 'power-lost' });
        }
      },
      driver({ controller, slot: unit, drive }, line) {
        const { group } = consoles.get(controller.name) as AdapterConsole;
        const drives = paths.filter((path) => path.controller.name === controller.name).map((path) => path.drive);
        const biteNs = SELF_TEST_NS + Math.max(...drives.map(motionLimitNs));
        const dispatcherName = `dispatcher:${controller.name}`;
        group.adapter.dispatcher ??= actor.chart(dispatcherName, dispatcherMachine, { group, cpu, biteNs });
        const chart = actor.chart(`driver:${controller.name}/${unit}`, driverMachine, {
          unit,
          drive,
          options: controller.options as FormatterOptions,
          line,
          group,
          dispatcher: actor.mailbox(dispatcherName),
          memory,
          workspace: workspaceOf(controller.index, controllers.length),
          cpu,
        });
        group.drivers.push({ unit, chart, line });
        return chart;
      },
    };
  },
};
