import { CONTROLLER_TYPES, DRIVE_TYPES, HOST_TYPES } from '../../machines/catalogue.js';
import type { ControllerType, HostType } from '../../machines/common/family.js';
import type { ControllerSpec, DriveSpec, HostSpec } from '../../machines/common/spec.js';
import { fewestMembers, type Attachment } from './auto-count.js';
import { cableDrives, parsePort } from './cabling.js';
import { isRecord, valueAt } from './document.js';
import { driveSpecOf, type DriveEntry } from './drives.js';
import { Groups, memberNames, type Entry } from './groups.js';
import { controllerKeys, driveKeys, hostKeys } from './hardware-keys.js';
import { Models } from './models.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';
import { readSection } from './sections.js';

export interface HardwareGroups {
  readonly hosts: Groups<HostSpec>;
  readonly controllers: Groups<ControllerSpec>;
  readonly drives: Groups<DriveSpec>;
  /** Set where an error left out some of the hardware or its cables. */
  readonly isPartial?: boolean;
}

type Sections = Partial<Record<'hosts' | 'controllers' | 'drives' | 'models' | 'workloads', unknown>> & {
  seed: number;
};

const PORTS = ['a', 'b'] as const;

function checkActors(reader: Reader, entries: readonly Entry<unknown, object>[]): void {
  let actors = 0;
  for (const { path, keys } of entries) {
    actors += keys.count ?? 1;
    if (actors > LIMITS.actors)
      reader.refuse([...path, 'count'], 'brings the scenario over the limit of 100,000 actors');
  }
  const owners = new Map<string, string>();
  for (const entry of entries) {
    for (const name of memberNames(entry)) {
      const owner = owners.get(name);
      if (owner)
        reader.report(entry.path, `the name ${name} is already taken by ${owner}; actors' names must be unique`);
      owners.set(name, entry.path.join('.'));
    }
  }
}

/** Works out each `count: auto` from what is attached to that group. */
function withCounts<T, K extends { count?: number | 'auto' }>(
  entries: readonly (Omit<Entry<T, object>, 'keys'> & { keys: K })[],
  capacityOf: (type: T) => number,
  attachments: readonly Attachment[],
): Entry<T, Omit<K, 'count'>>[] {
  const names = new Set(entries.map(({ path }) => path[1]));
  return entries.map((entry) => {
    const { path, type, keys } = entry;
    if (keys.count !== 'auto') return entry as Entry<T, K>;
    const own = attachments.filter(({ name }) => name === path[1] || !names.has(name));
    return { ...entry, keys: { ...keys, count: fewestMembers(path[1], capacityOf(type), own) } };
  });
}

function cablesOf({ keys }: DriveEntry): Attachment[] {
  return PORTS.flatMap((port) => parsePort(keys[port]) ?? []).map((end) => ({ ...end, count: keys.count ?? 1 }));
}

/** Each key of a controller that names a host, and the type that it must be. */
function hostKeysOf({ host, secondHost }: ControllerType): { key: string; type: string }[] {
  return [{ key: 'host', type: host }, ...(secondHost ? [secondHost] : [])];
}

function hostsOf({ type, keys }: Entry<ControllerType, object>): Attachment[] {
  const names = hostKeysOf(type).map(({ key }) => valueAt(keys, [key]));
  return names.filter((name) => typeof name === 'string').map((name) => ({ name, count: keys.count ?? 1 }));
}

function hostSpecs(entry: Entry<HostType, { interruptLatency?: number; interruptCost: number }>): HostSpec[] {
  const { path, typeName, type, keys, options } = entry;
  return memberNames(entry).map((name) => ({
    name,
    entry: path[1],
    type: typeName,
    options,
    interruptLatencyNs: keys.interruptLatency ?? type.interruptLatencyNs,
    interruptCostNs: keys.interruptCost,
  }));
}

/** A controller that cannot be attached has no `hosts`. */
function controllerSpecs(
  reader: Reader,
  entries: readonly Entry<ControllerType, object>[],
  hosts: Groups<HostSpec>,
): ControllerSpec[] {
  const attached = new Map<string, number>();
  return entries.flatMap((entry) => {
    const { path, typeName, type, keys, options } = entry;
    const attach = (name: string, member: number, key: string, hostType: string): string[] => {
      const written = valueAt(keys, [key]);
      if (typeof written !== 'string') return [];
      const host = hosts.memberFor([...path, key], written, member);
      const count = (attached.get(host.name) ?? 0) + 1;
      const { maxControllers } = HOST_TYPES.of(host);
      if (host.type !== hostType)
        reader.refuse([...path, key], `${host.name} is a ${host.type}, but a ${typeName} needs a ${hostType}`);
      if (count > maxControllers) {
        const limit = `a ${hostType} takes at most ${maxControllers}`;
        reader.refuse([...path, key], `${name} would be controller ${count} of ${host.name}, but ${limit}`);
      }
      attached.set(host.name, count);
      return [host.name];
    };
    let isRefused = false;
    return memberNames(entry).map((name, member) => {
      const attachAll = (): string[] => hostKeysOf(type).flatMap((each) => attach(name, member, each.key, each.type));
      const names = (isRefused ? undefined : reader.attempt(attachAll)) ?? [];
      isRefused = names.length === 0;
      return { name, entry: path[1], type: typeName, options, hosts: names, index: (attached.get(names[0]) ?? 1) - 1 };
    });
  });
}

export function readHardware(reader: Reader, top: Sections): HardwareGroups {
  const models = new Models(reader, top.models);
  const written = {
    hosts: readSection(reader, ['hosts', top.hosts], HOST_TYPES, hostKeys),
    controllers: readSection(reader, ['controllers', top.controllers], CONTROLLER_TYPES, controllerKeys),
    drives: readSection(reader, ['drives', top.drives], DRIVE_TYPES, driveKeys, models.expand.bind(models)),
  };
  if (written.hosts.entries.length + written.hosts.faulty.size === 0)
    reader.report(['hosts'], 'is missing; give at least one, as iop: { type: cray-iop }');
  const driveEntries = written.drives.entries;
  const controllerEntries = withCounts(
    written.controllers.entries,
    (type) => type.slots,
    driveEntries.flatMap(cablesOf),
  );
  const hostEntries = withCounts(
    written.hosts.entries,
    (type) => type.maxControllers,
    controllerEntries.flatMap(hostsOf),
  );
  checkActors(reader, [...hostEntries, ...controllerEntries, ...driveEntries]);

  const faulty = (section: keyof typeof written): Set<string> => new Set(written[section].faulty.keys());
  const hosts = new Groups(reader, 'host', hostEntries.flatMap(hostSpecs), faulty('hosts'));
  const attached = controllerSpecs(reader, controllerEntries, hosts);
  const controllers = new Groups(reader, 'controller', attached, faulty('controllers'));
  for (const [name, entry] of written.controllers.faulty)
    hosts.checkName(['controllers', name, 'host'], valueAt(entry, ['host']));
  for (const [name, entry] of reader.entries('drives', top.drives)) {
    for (const port of PORTS) controllers.checkName(['drives', name, port], parsePort(valueAt(entry, [port]))?.name);
  }

  const cables = cableDrives(reader, driveEntries, controllers);
  const hasWorkloads = isRecord(top.workloads) && Object.keys(top.workloads).length > 0;
  const phases = { seed: top.seed, isRandom: hasWorkloads && cables.size > 1 };
  const drives = driveEntries.flatMap((entry) => {
    const specs = reader.attempt(() => {
      const specOf = driveSpecOf(reader, entry, phases);
      return memberNames(entry).map((name) => specOf(name, cables.get(name) ?? reader.abandon()));
    });
    if (!specs) written.drives.faulty.set(entry.path[1], entry);
    return specs ?? [];
  });
  const isPartial =
    Object.entries(written).some(([section, each]) => each.faulty.size > 0 || reader.isFaulty([section])) ||
    attached.some((controller) => controller.hosts.length === 0);
  return { hosts, controllers, drives: new Groups(reader, 'drive', drives, faulty('drives')), isPartial };
}
