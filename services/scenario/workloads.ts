import type { StreamSpec, TraceSpec, WorkloadSpec } from '../../machines/common/host/workload.js';
import type { Path } from '../../machines/common/spec.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { readReplay } from './replays.js';
import { LIMITS } from './scenario.js';
import { reachOf, streamsOf } from './streams.js';
import { readEntry, type WorkloadEntry } from './workload-keys.js';

function specOf(name: string, { keys }: WorkloadEntry, streams: StreamSpec[], trace: TraceSpec | null): WorkloadSpec {
  return {
    name,
    pattern: keys.pattern,
    streams,
    sectors: keys.sectors,
    writes: keys.pattern === 'update' || keys.pattern === 'copy' ? 0 : keys.writes,
    hotRequests: keys.hotRequests,
    hotSpan: keys.hotSpan,
    stripe: keys.stripe ?? null,
    trace,
    atNs: keys.at,
    requests: keys.requests ?? null,
    thinkNs: keys.think,
    depth: keys.depth,
    rate: trace ? null : (keys.rate ?? null),
    computeNs: keys.compute,
    schedule: keys.schedule,
    reserve: keys.reserve ?? null,
    yieldNs: keys.yield,
    onBusy: keys.onBusy,
    retryDelayNs: keys.retryDelay,
    stealAfterNs: keys.stealAfter,
    path: keys.path,
    pathTimeoutNs: keys.pathTimeout,
    giveUpAfterNs: keys.giveUpAfter,
  };
}

export function readWorkloads(
  reader: Reader,
  value: unknown,
  groups: HardwareGroups,
  paths: ReadonlyMap<string, readonly Path[]>,
): WorkloadSpec[] {
  let streamCount = 0;
  return reader.entries('workloads', value).map(([name, written]) => {
    const entry = readEntry(reader, name, written);
    const reaches = reachOf(entry, groups, paths);
    const [trace, streams] =
      entry.keys.pattern === 'trace' ? readReplay(entry, reaches) : [null, streamsOf(entry, reaches)];
    if ((streamCount += streams.length) > LIMITS.streams)
      reader.refuse(entry.path, 'brings the scenario over the limit of 1,000,000 streams');
    return specOf(name, entry, streams, trace);
  });
}
