import type { StreamSpec, TraceSpec, WorkloadSpec } from '../../machines/common/host/workload.js';
import type { Path } from '../../machines/common/spec.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { readReplay } from './replays.js';
import { LIMITS } from './scenario.js';
import { drivesByHost, streamsOf } from './streams.js';
import { readEntry, type WorkloadEntry } from './workload-keys.js';

function specOf({ name, keys }: WorkloadEntry, streams: StreamSpec[], trace: TraceSpec | null): WorkloadSpec {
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
  const entries = reader.entries('workloads', value).map(([name, written]) => readEntry(reader, name, written));
  // Counted before any stream is made. One that spans drives counts once for each.
  let pairs = 0;
  for (const entry of entries) {
    for (const { drives } of drivesByHost(entry, groups, paths)) pairs += drives.length;
    if (pairs > LIMITS.streams) reader.refuse(entry.path, 'brings the scenario over the limit of 1,000,000 streams');
  }
  return entries.map((entry) => {
    const byHost = drivesByHost(entry, groups, paths);
    const [trace, streams] =
      entry.keys.pattern === 'trace' ? readReplay(entry, byHost) : [null, streamsOf(entry, byHost)];
    return specOf(entry, streams, trace);
  });
}
