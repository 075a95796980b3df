import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import { duration } from '../../machines/common/keys.js';
import { compareNames } from '../../shared/sim/digest.js';
import { formatDuration } from '../../shared/sim/time.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import type { Starts } from './scenario.js';

export const START = duration().describe('When that host, or each of that group, starts');

/** A member's own start overrides its group's. */
export function readStarts(reader: Reader, value: unknown, groups: HardwareGroups, endNs = Infinity): Starts {
  const entries = reader.entries('starts', value).flatMap(([name, written]) => {
    const path = ['starts', name];
    const read = reader.attempt(() => ({
      hosts: groups.hosts.named(path, name),
      ns: reader.read(path, START, written),
    }));
    if (read && read.ns >= endNs)
      reader.warn(path, `is not before the end of the run, ${formatDuration(endNs)}, so that host does nothing`);
    return read ?? [];
  });
  entries.sort((a, b) => b.hosts.length - a.hosts.length);
  const starts = new Map(entries.flatMap(({ hosts, ns }) => hosts.map(({ name }) => [name, ns] as const)));
  return [...starts].sort(([a], [b]) => compareNames(a, b));
}

/** A workload as a host that starts late runs it. */
export function startingLate(workload: WorkloadSpec, startNs: number): WorkloadSpec {
  const { atNs, untilNs } = workload;
  return { ...workload, atNs: atNs + startNs, untilNs: untilNs === null ? null : untilNs + startNs };
}
