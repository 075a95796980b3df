import { isDualPorted, type WorkloadSpec } from '../../machines/common/host/workload.js';
import type { Path } from '../../machines/common/spec.js';
import type { Reader } from './reader.js';
import type { Scenario } from './scenario.js';

/** Warns of the common keys that only the whole scenario shows to have no effect. Each family does so for its own. */

type Checked = Omit<Scenario, 'warnings' | 'source'>;
type Rule = readonly [isIneffective: boolean, keys: readonly string[], reason: string];

function rulesFor(
  workload: WorkloadSpec,
  { durationNs, workloads }: Checked,
  shared: ReadonlySet<string>,
  spares: ReadonlySet<string>,
): Rule[] {
  const { streams, onBusy, rate, depth, trace, program, atNs, priority, reserve, path } = workload;
  const uses = streams.flatMap(({ host, extents }) => extents.map(({ drive }) => ({ host, drive })));
  const isShared = uses.some(({ drive }) => shared.has(drive));
  const isOneAtATime = rate === null && depth === 1 && trace === null && program === null;
  const hasSpare = uses.some(({ host, drive }) => spares.has(`${host} ${drive}`));
  return [
    [
      durationNs !== null && atNs >= durationNs,
      ['at'],
      'is not before the end of the run, so the workload issues nothing',
    ],
    [!isShared, ['onBusy', 'stealAfter'], 'has no effect on drives with one port cabled'],
    [isShared && onBusy !== 'steal', ['stealAfter'], `has no effect with onBusy: ${onBusy}`],
    [!hasSpare && path !== 'a' && path !== 'b', ['path'], 'has no effect where a host has one path to each drive'],
    [
      reserve === 'hold' || (reserve === null && !isShared),
      hasSpare ? [] : ['yield'],
      'has no effect where the drive is held for good',
    ],
    [
      isOneAtATime && workloads.length === 1,
      ['schedule'],
      'has no effect with one request at a time; raise depth, or give a rate',
    ],
    [
      workloads.every((other) => other.priority === priority),
      ['priority'],
      'has no effect, since no workload has another',
    ],
  ];
}

export function warnOfIneffectiveKeys(
  reader: Reader,
  scenario: Checked,
  pathsByHost: ReadonlyMap<string, readonly Path[]>,
): void {
  const { hosts, controllers, drives, uplinks, workloads } = scenario;
  const twoHosts = new Set(controllers.filter((each) => each.hosts.length > 1).map(({ name }) => name));
  const contended = drives.filter(
    (drive) => isDualPorted(drive) || drive.cables.some(({ controller }) => twoHosts.has(controller)),
  );
  const shared = new Set(contended.map(({ name }) => name));
  const spares = new Set<string>();
  for (const [host, paths] of pathsByHost) {
    // A drive's two paths are neighbours.
    paths.forEach(({ drive }, index) => drive === paths[index - 1]?.drive && spares.add(`${host} ${drive.name}`));
  }
  for (const workload of workloads) {
    for (const [isIneffective, keys, reason] of rulesFor(workload, scenario, shared, spares))
      for (const key of isIneffective ? keys : []) reader.warnIfWritten(['workloads', workload.name, key], reason);
  }

  const working = new Set(workloads.flatMap(({ streams }) => streams.map(({ host }) => host)));
  const workingEntries = new Set(hosts.filter(({ name }) => working.has(name)).map(({ entry }) => entry));
  for (const entry of new Set(hosts.map((host) => host.entry))) {
    for (const key of workingEntries.has(entry) ? [] : ['interruptLatency', 'interruptCost'])
      reader.warnIfWritten(['hosts', entry, key], 'has no effect on a host with no workload');
  }
  for (const { name, hosts: below } of uplinks) {
    if (!below.some((host) => working.has(host)))
      reader.warn(['uplinks', name], 'carries nothing: its hosts have no workload');
  }
}
