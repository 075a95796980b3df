import { DRIVE_TYPES } from '../../machines/catalogue.js';
import type { Extent, StreamSpec } from '../../machines/common/host/workload.js';
import type { DriveSpec, Path } from '../../machines/common/spec.js';
import { stripedSpan } from '../../shared/workload/addresses.js';
import type { HardwareGroups } from './hardware.js';
import type { WorkloadEntry } from './workload-keys.js';

/** The drives of a workload that one of its hosts reaches, in the order listed. */
export interface HostDrives {
  readonly host: string;
  readonly drives: readonly DriveSpec[];
}

export function drivesByHost(
  { path, keys, refuse }: WorkloadEntry,
  groups: HardwareGroups,
  paths: ReadonlyMap<string, readonly Path[]>,
): HostDrives[] {
  const names = keys.drives === undefined ? [] : [keys.drives].flat();
  const listed = names.map((name) => groups.drives.named([...path, 'drives'], name));
  const places = new Map([...new Set(listed.flat())].map((drive, place) => [drive, place]));
  const used: Path[] = [];
  const hosts = new Set([keys.host].flat().flatMap((name) => groups.hosts.named([...path, 'host'], name)));
  const hostNames = [keys.host].flat().join(' or ');
  const byHost = [...hosts].flatMap(({ name: host }) => {
    const own = (paths.get(host) ?? []).filter(({ drive }) => names.length === 0 || places.has(drive));
    const drives = [...new Set(own.map(({ drive }) => drive))];
    drives.sort((a, b) => (places.get(a) ?? 0) - (places.get(b) ?? 0));
    used.push(...own);
    return drives.length > 0 ? [{ host, drives }] : [];
  });
  const reached = new Set(used.map(({ drive }) => drive));
  const missed = names.find((_, index) => !listed[index].some((drive) => reached.has(drive)));
  if (missed) refuse('drives', `${hostNames} does not reach ${missed}; cable it to one of that host's controllers`);
  if (byHost.length === 0) refuse('host', `${hostNames} reaches no drive; cable one to one of its controllers`);
  const idle = keys.program !== undefined && [...hosts].find(({ name }, index) => name !== byHost[index]?.host);
  if (idle) refuse('host', `${idle.name} reaches none of the program's drives; cable one to it, or leave it out`);
  if ((keys.path === 'a' || keys.path === 'b') && !used.some(({ port }) => port === keys.path))
    refuse('path', `${hostNames} reaches no drive's port ${keys.path}; cable one, or use ${used[0].port}`);
  const unstealable = keys.onBusy === 'steal' && [...reached].find((drive) => !DRIVE_TYPES.of(drive).canSteal);
  if (unstealable) refuse('onBusy', `a port of a ${unstealable.type} cannot steal it; use retry, backoff or fail`);
  return byHost;
}

export function extentOn({ keys, refuse }: WorkloadEntry, drive: DriveSpec): Extent {
  const start = keys.start ?? DRIVE_TYPES.of(drive).firstWorkloadSector ?? 0;
  const span = keys.span ?? drive.sectors - start;
  const size = `${drive.name}, which has sectors 0 to ${drive.sectors - 1}`;
  if (start >= drive.sectors) refuse('start', `${start} is past the end of ${size}`);
  if (start + span > drive.sectors) refuse('span', `${span} sectors from ${start} run past the end of ${size}`);
  const key = keys.stripe === undefined ? 'sectors' : 'stripe';
  if (keys.pattern !== 'trace' && (keys[key] ?? 1) > span)
    refuse(key, `${keys[key]} do not fit in a span of ${span} on ${drive.name}; use 1 to ${span}`);
  return { drive: drive.name, start, span };
}

function checkCopy({ refuse }: WorkloadEntry, { host, drives }: HostDrives): void {
  if (drives.length !== 2)
    refuse('drives', `a copy needs two drives, as [from, to], but here ${host} has ${drives.length}`);
  const [from, to] = drives;
  if (from.sectorBytes !== to.sectorBytes) {
    const sizes = `${from.name}'s have ${from.sectorBytes} bytes and ${to.name}'s ${to.sectorBytes}`;
    refuse('drives', `a copy needs sectors of one size, but ${sizes}`);
  }
}

/** One stream for each pair of host and drive; or, to copy or stripe, for each host. */
export function streamsOf(entry: WorkloadEntry, byHost: readonly HostDrives[]): StreamSpec[] {
  const { pattern, stripe, sectors } = entry.keys;
  return byHost.flatMap((ofHost): StreamSpec[] => {
    const { host } = ofHost;
    const extents = ofHost.drives.map((drive) => extentOn(entry, drive));
    if (pattern === 'copy') checkCopy(entry, ofHost);
    else if (stripe === undefined) return extents.map((extent) => ({ host, extents: [extent] }));
    else {
      const spans = extents.map(({ span }) => span);
      const room = stripedSpan(spans, stripe);
      if (sectors > room) entry.refuse('sectors', `${sectors} do not fit in ${host}'s stripe set; use 1 to ${room}`);
    }
    return [{ host, extents }];
  });
}
