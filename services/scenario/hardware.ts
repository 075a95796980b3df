import * as z from 'zod';
import { CONTROLLER_TYPES, DRIVE_TYPES, HOST_TYPES } from '../../machines/catalogue.js';
import type { ControllerType, DriveType, HostType } from '../../machines/common/family.js';
import { duration, fields, text, whole } from '../../machines/common/keys.js';
import type { ControllerSpec, DriveSpec, HostSpec } from '../../machines/common/spec.js';
import { cableDrives } from './cabling.js';
import { DRIVE_KEYS, driveSpecOf } from './drives.js';
import { Groups, memberNames, type Entry } from './groups.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';

export interface HardwareGroups {
  readonly hosts: Groups<HostSpec>;
  readonly controllers: Groups<ControllerSpec>;
  readonly drives: Groups<DriveSpec>;
}

const BASE_KEYS = { type: z.string(), count: whole(1, LIMITS.actors).optional() };
const HOST_KEYS = { interruptLatency: duration().optional() };
const CONTROLLER_KEYS = { host: text("a host's name") };

function readEntries<T extends { readonly options?: z.ZodRawShape }, S extends z.ZodRawShape>(
  reader: Reader,
  section: string,
  value: unknown,
  types: ReadonlyMap<string, T>,
  shapeOf: (type: T) => S,
): Entry<T, z.output<z.ZodObject<S>>>[] {
  const schemas = new Map<T, z.ZodType<Record<string, unknown>>>();
  return reader.entries(section, value).map(([name, entry]) => {
    const path = [section, name] as const;
    const [typeName, type] = reader.typeOf(path, entry, types);
    const schema = schemas.get(type) ?? fields({ ...BASE_KEYS, ...shapeOf(type), ...type.options });
    schemas.set(type, schema);
    const keys = reader.read(path, schema, entry);
    const options = Object.fromEntries(Object.entries(keys).filter(([key]) => Object.hasOwn(type.options ?? {}, key)));
    return { path, typeName, type, keys: keys as z.output<z.ZodObject<S>>, options };
  });
}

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
        reader.refuse(entry.path, `the name ${name} is already taken by ${owner}; actors' names must be unique`);
      owners.set(name, entry.path.join('.'));
    }
  }
}

function hostSpecs(entry: Entry<HostType, { interruptLatency?: number }>): HostSpec[] {
  const interruptLatencyNs = entry.keys.interruptLatency ?? entry.type.interruptLatencyNs;
  return memberNames(entry).map((name) => ({
    name,
    entry: entry.path[1],
    type: entry.typeName,
    options: entry.options,
    interruptLatencyNs,
  }));
}

function controllerSpecs(
  reader: Reader,
  entries: readonly Entry<ControllerType, object>[],
  hosts: Groups<HostSpec>,
): ControllerSpec[] {
  const attached = new Map<string, number>();
  return entries.flatMap((entry) =>
    memberNames(entry).map((name, member) => {
      const { path, typeName, type, options } = entry;
      const keys = entry.keys as Record<string, string | undefined>;
      const attach = (key: string, hostType: string): string[] => {
        if (keys[key] === undefined) return [];
        const host = hosts.memberFor([...path, key], keys[key], member);
        const count = (attached.get(host.name) ?? 0) + 1;
        const { maxControllers } = HOST_TYPES.of(host);
        if (host.type !== hostType)
          reader.refuse([...path, key], `${host.name} is a ${host.type}, but a ${typeName} needs a ${hostType}`);
        if (count > maxControllers) {
          reader.refuse(
            [...path, key],
            `${name} would be controller ${count} of ${host.name}, but a ${hostType} takes at most ${maxControllers}`,
          );
        }
        attached.set(host.name, count);
        return [host.name];
      };
      const names = [
        ...attach('host', type.host),
        ...(type.secondHost ? attach(type.secondHost.key, type.secondHost.type) : []),
      ];
      return {
        name,
        entry: path[1],
        type: typeName,
        options,
        hosts: names,
        index: (attached.get(names[0]) as number) - 1,
      };
    }),
  );
}

export function readHardware(
  reader: Reader,
  sections: { hosts?: unknown; controllers?: unknown; drives?: unknown },
): HardwareGroups {
  const hostEntries = readEntries(reader, 'hosts', sections.hosts, HOST_TYPES, () => HOST_KEYS);
  const controllerEntries = readEntries(
    reader,
    'controllers',
    sections.controllers,
    CONTROLLER_TYPES,
    ({ secondHost }) => ({
      ...CONTROLLER_KEYS,
      ...(secondHost && { [secondHost.key]: text("a host's name").optional() }),
    }),
  );
  const driveEntries = readEntries<DriveType, typeof DRIVE_KEYS>(
    reader,
    'drives',
    sections.drives,
    DRIVE_TYPES,
    () => DRIVE_KEYS,
  );
  if (hostEntries.length === 0) reader.refuse(['hosts'], 'is missing; give at least one, as iop: { type: cray-iop }');
  checkActors(reader, [...hostEntries, ...controllerEntries, ...driveEntries]);

  const hosts = new Groups(reader, 'host', hostEntries.flatMap(hostSpecs));
  const controllers = new Groups(reader, 'controller', controllerSpecs(reader, controllerEntries, hosts));
  const cables = cableDrives(reader, driveEntries, controllers);
  const drives = driveEntries.flatMap((entry) => {
    const specOf = driveSpecOf(reader, entry);
    return memberNames(entry).map((name) => specOf(name, cables.get(name) ?? []));
  });
  return { hosts, controllers, drives: new Groups(reader, 'drive', drives) };
}
