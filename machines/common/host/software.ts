import type { Assembly, Mailbox } from '../../../shared/sim/actor.js';
import { seededRandom } from '../../../shared/sim/random.js';
import type { HostHardware } from '../family.js';
import type { FaultEvent, Path } from '../spec.js';
import type { Serials } from './piece.js';
import { queueMachine, type QueueEvent } from './queue.js';
import { streamMachine, type Backlog } from './stream.js';
import type { StreamSpec, WorkloadSpec } from './workload.js';

export interface HostSoftware {
  readonly seed: number;
  /** This host's place among all hosts, and how many there are. */
  readonly hostIndex: number;
  readonly hostCount: number;
  readonly paths: readonly Path[];
  readonly streams: readonly { readonly workload: WorkloadSpec; readonly stream: StreamSpec }[];
  readonly backlog: Backlog;
}

/** Gives a host its streams, and a queue and drivers for each drive that they use. Returns where its faults go. */
export function addSoftware(
  actor: Assembly,
  hardware: HostHardware,
  software: HostSoftware,
): Mailbox<FaultEvent> | undefined {
  const { seed, hostIndex, hostCount, backlog } = software;
  const serials: Serials = { nextRequest: hostIndex + 1, nextStamp: hostIndex + 1, stride: hostCount };
  const pathsTo = (drive: string): Path[] => software.paths.filter((path) => path.drive.name === drive);
  const queues = new Map<string, Mailbox<QueueEvent>>();

  for (const drive of new Set(software.streams.flatMap(({ stream }) => stream.extents.map((extent) => extent.drive)))) {
    const client = actor.mailbox<QueueEvent>(`queue:${drive}`);
    const routes = pathsTo(drive).map((path) => {
      const line = { client, silentFromNs: 0 };
      return { port: path.port, line, driver: hardware.driver(path, line) };
    });
    queues.set(drive, actor.chart(`queue:${drive}`, queueMachine, { drive: pathsTo(drive)[0].drive, routes, serials }));
  }

  software.streams.forEach(({ workload, stream }, index) => {
    const [extent] = stream.extents;
    const name = `stream:${workload.name}:${extent.drive}`;
    const chart = actor.chart(name, streamMachine, {
      self: actor.mailbox(name),
      index,
      workload,
      extent,
      sectorBytes: pathsTo(extent.drive)[0].drive.sectorBytes,
      queue: queues.get(extent.drive) as Mailbox<QueueEvent>,
      random: seededRandom(seed, `${actor.name} ${name}`),
      serials,
      backlog,
    });
    actor.schedule(workload.atNs, chart, { type: 'start' });
  });
  return undefined;
}
