import type { DriveSpec } from '../../../machines/common/spec.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { actorsOf, type Island, type Topology } from '../topology.js';

/** The work of building an actor, and of a request apart from its data, each as so many sectors moved. */
const SECTORS_PER_ACTOR = 20;
const SECTORS_PER_REQUEST = 4;

/** Roughly what an island will cost to simulate, in sectors moved. Only the balance of the workers depends on it. */
export function expectedLoad({ scenario, streams }: Topology, island: Island): number {
  const drives = new Map(island.drives.map((drive) => [drive.name, { drive, load: 0, busyNs: 0 }]));
  const durationNs = scenario.durationNs ?? Infinity;
  for (const { workload, stream } of island.hosts.flatMap(({ name }) => streams.get(name) ?? [])) {
    const { sectors, pattern, thinkNs, depth, atNs } = workload;
    for (const extent of stream.extents) {
      const use = drives.get(extent.drive);
      if (!use) continue;
      const serviceNs = serviceTimeNs(use.drive, sectors, pattern === 'sequential');
      const gapNs = Math.max(serviceNs, (serviceNs + thinkNs) / depth);
      const most = Math.min(workload.requests ?? Infinity, Math.max(durationNs - atNs, 0) / gapNs);
      const requests = (Number.isFinite(most) ? most : 1) / stream.extents.length;
      use.load += requests * (sectors + SECTORS_PER_REQUEST);
      use.busyNs += requests * serviceNs;
    }
  }
  // Streams that ask more of a drive than it has time for share what there is.
  const loads = [...drives.values()].map(({ load, busyNs }) => load * Math.min(durationNs / busyNs, 1));
  return loads.reduce((sum, load) => sum + load, actorsOf(island).length * SECTORS_PER_ACTOR);
}

function serviceTimeNs({ rpm, seek, geometry }: DriveSpec, sectors: number, isSequential: boolean): number {
  const turnNs = revolutionNs(rpm);
  return (sectors * turnNs) / geometry.sectorsPerTrack + (isSequential ? 0 : seek.averageNs + turnNs / 2);
}
