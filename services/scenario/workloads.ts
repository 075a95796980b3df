import * as z from 'zod';
import { DRIVE_TYPES } from '../../machines/catalogue.js';
import * as policy from '../../machines/common/host/workload.js';
import type { Extent, StreamSpec, WorkloadSpec } from '../../machines/common/host/workload.js';
import { duration, fields, oneOf, text, whole } from '../../machines/common/keys.js';
import type { DriveSpec, Path } from '../../machines/common/spec.js';
import { MS, SECOND } from '../../shared/sim/time.js';
import type { KeyPath } from './document.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';

const SHARE = 'a number from 0 to 1';
const DRIVES = "a drive's name, a group's, or a list of them";

const WORKLOAD = fields({
  host: text("a host's name, or a group's"),
  drives: z.union([z.string(), z.array(z.string()).min(1, { error: DRIVES })], { error: DRIVES }).optional(),
  pattern: oneOf(policy.PATTERNS),
  sectors: whole(1).default(1),
  writes: z.number({ error: SHARE }).min(0, { error: SHARE }).max(1, { error: SHARE }).default(0),
  start: whole(0).optional(),
  span: whole(1).optional(),
  at: duration().default(0),
  requests: whole(1).optional(),
  think: duration().default(0),
  depth: whole(1, LIMITS.depth).default(1),
  schedule: oneOf(policy.SCHEDULES).default('fifo'),
  reserve: z
    .union([oneOf(policy.RESERVE_POLICIES), whole(1)], {
      error: `${policy.RESERVE_POLICIES.join(', ')} or a number of requests`,
    })
    .optional(),
  yield: duration().default(0),
  onBusy: oneOf(policy.BUSY_POLICIES).default('retry'),
  retryDelay: duration(1).default(1 * MS),
  stealAfter: duration().default(1 * SECOND),
  path: oneOf(policy.PATH_POLICIES).default('failover'),
  pathTimeout: duration(1).default(1 * SECOND),
  giveUpAfter: duration(1).default(60 * SECOND),
});

type Keys = z.output<typeof WORKLOAD>;

function extentOn(reader: Reader, path: KeyPath, keys: Keys, drive: DriveSpec): Extent {
  const type = DRIVE_TYPES.of(drive);
  const start = keys.start ?? type.firstWorkloadSector ?? 0;
  const span = keys.span ?? drive.sectors - start;
  const size = `${drive.name}, which has sectors 0 to ${drive.sectors - 1}`;
  if (start >= drive.sectors) reader.refuse([...path, 'start'], `${start} is past the end of ${size}`);
  if (start + span > drive.sectors)
    reader.refuse([...path, 'span'], `${span} sectors from ${start} run past the end of ${size}`);
  if (keys.sectors > span)
    reader.refuse(
      [...path, 'sectors'],
      `${keys.sectors} do not fit in a span of ${span} on ${drive.name}; use 1 to ${span}`,
    );
  if (keys.onBusy === 'steal' && !type.canSteal) {
    reader.refuse([...path, 'onBusy'], `a port of a ${drive.type} cannot steal it; use retry, backoff or fail`);
  }
  return { drive: drive.name, start, span };
}

function streamsOf(
  reader: Reader,
  path: KeyPath,
  keys: Keys,
  groups: HardwareGroups,
  paths: ReadonlyMap<string, readonly Path[]>,
): StreamSpec[] {
  const names = keys.drives === undefined ? [] : [keys.drives].flat();
  const listed = names.map((name) => groups.drives.named([...path, 'drives'], name));
  const wanted = new Set(listed.flat());
  const reached = new Set<DriveSpec>();
  const streams = groups.hosts.named([...path, 'host'], keys.host).flatMap((host) => {
    const drives = new Set((paths.get(host.name) ?? []).map(({ drive }) => drive));
    return [...drives]
      .filter((drive) => names.length === 0 || wanted.has(drive))
      .map((drive) => {
        reached.add(drive);
        return { host: host.name, extents: [extentOn(reader, path, keys, drive)] };
      });
  });
  const missed = names.find((_, index) => !listed[index].some((drive) => reached.has(drive)));
  if (missed)
    reader.refuse(
      [...path, 'drives'],
      `${keys.host} does not reach ${missed}; cable it to one of that host's controllers`,
    );
  if (streams.length === 0)
    reader.refuse([...path, 'host'], `${keys.host} reaches no drive; cable one to one of its controllers`);
  return streams;
}

export function readWorkloads(
  reader: Reader,
  value: unknown,
  groups: HardwareGroups,
  paths: ReadonlyMap<string, readonly Path[]>,
): WorkloadSpec[] {
  let streamCount = 0;
  return reader.entries('workloads', value).map(([name, entry]) => {
    const path = ['workloads', name];
    const keys = reader.read(path, WORKLOAD, entry);
    const streams = streamsOf(reader, path, keys, groups, paths);
    if ((streamCount += streams.length) > LIMITS.streams)
      reader.refuse(path, 'brings the scenario over the limit of 1,000,000 streams');
    return {
      name,
      pattern: keys.pattern,
      streams,
      sectors: keys.sectors,
      writes: keys.writes,
      atNs: keys.at,
      requests: keys.requests ?? null,
      thinkNs: keys.think,
      depth: keys.depth,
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
  });
}
