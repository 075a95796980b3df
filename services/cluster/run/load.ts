import { expectedRequests, type WorkloadSpec } from '../../../machines/common/host/workload.js';
import type { DriveSpec } from '../../../machines/common/spec.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { MS, SECOND } from '../../../shared/sim/time.js';
import { meanSize } from '../../../shared/workload/sizes.js';
import { actorsOf, type Island, type Topology } from '../../simulation/topology.js';

/** The work of building an actor, and of a request apart from its data, each as so many sectors moved. */
const SECTORS_PER_ACTOR = 20;
const SECTORS_PER_REQUEST = 4;

/** Roughly what an island will cost to simulate, in sectors moved. Only the balance of the workers depends on it. */
export function expectedLoad({ scenario, streams }: Topology, island: Island): number {
  const drives = new Map(island.drives.map((drive) => [drive.name, { drive, load: 0, busyNs: 0 }]));
  const durationNs = scenario.durationNs ?? Infinity;
  for (const { workload, stream } of island.hosts.flatMap(({ name }) => streams.get(name) ?? [])) {
    const most = expectedRequests(workload) || Infinity;
    for (const extent of stream.extents) {
      const use = drives.get(extent.drive);
      if (!use) continue;
      const sectors = meanSectors(workload, use.drive);
      const serviceNs = serviceTimeNs(use.drive, sectors, workload.pattern === 'sequential');
      const inTime =
        Math.max(Math.min(durationNs, workload.untilNs ?? Infinity) - workload.atNs, 0) / gapNs(workload, serviceNs);
      const requests = Math.min(most, inTime) / stream.extents.length;
      use.load += requests * (sectors + SECTORS_PER_REQUEST);
      use.busyNs += requests * serviceNs;
    }
  }
  // Streams that ask more of a drive than it has time for share what there is.
  const loads = [...drives.values()].map(({ load, busyNs }) => load * Math.min(durationNs / busyNs, 1));
  return loads.reduce((sum, load) => sum + load, actorsOf(island).length * SECTORS_PER_ACTOR);
}

function meanSectors({ trace, sectors, sizes }: WorkloadSpec, { sectorBytes }: DriveSpec): number {
  if (sizes && !trace) return meanSize(sizes);
  return trace ? Math.ceil(trace.scan.bytes / (trace.scan.reads + trace.scan.writes) / sectorBytes) : sectors;
}

function serviceTimeNs({ rpm, seek, geometry }: DriveSpec, sectors: number, isSequential: boolean): number {
  const turnNs = revolutionNs(rpm);
  return (sectors * turnNs) / geometry.sectorsPerTrack + (isSequential ? 0 : seek.averageNs + turnNs / 2);
}

/** From one of a stream's requests to the next. */
function gapNs(workload: WorkloadSpec, serviceNs: number): number {
  const { trace, rate, thinkNs, depth } = workload;
  if (trace) return Math.max((trace.scan.spanMs * MS) / expectedRequests(workload), 1);
  return rate === null ? Math.max(serviceNs, (serviceNs + thinkNs) / depth) : SECOND / rate;
}
