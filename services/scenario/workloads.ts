import type { StreamSpec, TraceSpec, WorkloadSpec } from '../../machines/common/host/workload.js';
import type { Path } from '../../machines/common/spec.js';
import { valueAt } from './document.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { readReplay } from './replays.js';
import { LIMITS } from './scenario.js';
import { drivesByHost, streamsOf, type HostDrives } from './streams.js';
import { readEntry, type WorkloadEntry } from './workload-keys.js';

function specOf({ name, keys }: WorkloadEntry, streams: StreamSpec[], trace: TraceSpec | null): WorkloadSpec {
  return {
    name,
    pattern: keys.pattern,
    program: keys.program ?? null,
    params: keys.program === undefined ? null : (keys.params ?? null),
    streams,
    sectors: keys.sectors,
    sizes: keys.sizes,
    writes: keys.pattern === 'update' || keys.pattern === 'copy' ? 0 : keys.writes,
    hotRequests: keys.hotRequests,
    hotSpan: keys.hotSpan,
    stripe: keys.stripe ?? null,
    trace,
    atNs: keys.at,
    untilNs: keys.until ?? null,
    requests: keys.requests ?? null,
    thinkNs: keys.think,
    depth: keys.depth,
    rate: trace ? null : (keys.rate ?? (keys.totalRate === undefined ? null : keys.totalRate / streams.length)),
    computeNs: keys.compute,
    schedule: keys.schedule,
    priority: keys.priority,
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

/** The keys whose errors depend on what a host reaches, which is not known if some of the hardware was refused. */
const REACH_KEYS = ['host', 'drives', 'path', 'fit'];

function entryOf(reader: Reader, name: string, written: unknown, groups: HardwareGroups): WorkloadEntry {
  for (const [key, group] of Object.entries({ host: groups.hosts, drives: groups.drives })) {
    for (const each of [valueAt(written, [key])].flat()) group.checkName(['workloads', name, key], each);
  }
  const entry = readEntry(reader, name, written);
  if (!groups.isPartial) return entry;
  return {
    ...entry,
    refuse: (key, message) => (REACH_KEYS.includes(key) ? reader.abandon() : entry.refuse(key, message)),
  };
}

function workloadOf(entry: WorkloadEntry, byHost: readonly HostDrives[]): WorkloadSpec {
  if (entry.keys.program !== undefined) {
    entry.reader.program([...entry.path, 'program'], entry.keys.program);
    const streams = byHost.map(({ host, drives }) => ({
      host,
      extents: drives.map(({ name, sectors }) => ({ drive: name, start: 0, span: sectors })),
    }));
    return { ...specOf(entry, streams, null), rate: null };
  }
  if (entry.keys.pattern !== 'trace') return specOf(entry, streamsOf(entry, byHost), null);
  const [trace, streams] = readReplay(entry, byHost);
  return specOf(entry, streams, trace);
}

export function readWorkloads(
  reader: Reader,
  value: unknown,
  groups: HardwareGroups,
  paths: ReadonlyMap<string, readonly Path[]>,
): WorkloadSpec[] {
  // Counted before any stream is made. One that spans drives counts once for each.
  let pairs = 0;
  const entries = reader.entries('workloads', value).flatMap(([name, written]) => {
    const entry = reader.attempt(() => entryOf(reader, name, written, groups));
    const byHost = entry && reader.attempt(() => drivesByHost(entry, groups, paths));
    if (!entry || !byHost) return [];
    for (const { drives } of byHost) pairs += drives.length;
    if (pairs > LIMITS.streams) reader.refuse(entry.path, 'brings the scenario over the limit of 1,000,000 streams');
    return [{ entry, byHost }];
  });
  return entries.flatMap(({ entry, byHost }) => reader.attempt(() => workloadOf(entry, byHost)) ?? []);
}
