import * as z from 'zod';
import { DRIVE_TYPES, FAULT_TYPES } from '../../machines/catalogue.js';
import type { FaultType } from '../../machines/common/family.js';
import { targetKeysOf } from '../../machines/common/faults.js';
import { duration, fields, text } from '../../machines/common/keys.js';
import type { DriveSpec, FaultSpec } from '../../machines/common/spec.js';
import { valueAt, type KeyPath } from './document.js';
import type { HardwareGroups } from './hardware.js';
import type { Reader } from './reader.js';
import { LIMITS } from './scenario.js';

export const TIMING_KEYS = {
  type: z.string().describe('The kind of fault'),
  at: duration().default(0).describe('When it begins; by default at 0s'),
  for: duration(1).optional().describe('How long it lasts; by default to the end'),
};

export function faultKeys({ options, target: usual }: FaultType, target = usual): z.ZodRawShape {
  return { ...TIMING_KEYS, [target]: text(`a ${target}'s name`).describe(`The ${target}, or a group`), ...options };
}

function targetKeyIn(reader: Reader, path: KeyPath, entry: object, name: string, type: FaultType): FaultType['target'] {
  const allowed = targetKeysOf(type);
  const given = allowed.filter((key) => Object.hasOwn(entry, key));
  if (allowed.length === 1 || given.length === 1) return given[0] ?? type.target;
  return reader.refuse(path, `${name} needs ${allowed.join(' or ')}${given.length > 0 ? ', but not both' : ''}`);
}

/** One fault as written. A group as its target makes one for each member. */
export function readFault(reader: Reader, path: KeyPath, entry: unknown, groups: HardwareGroups): FaultSpec[] {
  return reader.checkAll(() => faultsOf(reader, path, entry, groups));
}

function faultsOf(reader: Reader, path: KeyPath, entry: unknown, groups: HardwareGroups): FaultSpec[] {
  const [typeName, type] = reader.typeOf(path, entry, FAULT_TYPES);
  const targetKey = targetKeyIn(reader, path, entry as object, typeName, type);
  groups[`${targetKey}s`].checkName([...path, targetKey], valueAt(entry, [targetKey]));
  const keys: Record<string, unknown> = reader.read(path, fields(faultKeys(type, targetKey)), entry);
  const options = Object.fromEntries(Object.keys(type.options ?? {}).map((key) => [key, keys[key]]));
  const targetPath = [...path, targetKey];
  return groups[`${targetKey}s`].named(targetPath, keys[targetKey] as string).map((target) => {
    if (type.types && !type.types.includes(target.type)) {
      reader.refuse(
        targetPath,
        `${target.name} is a ${target.type}, but ${typeName} is a fault of ${type.types.join(', ')}`,
      );
    }
    const fault = {
      type: typeName,
      target: target.name,
      atNs: keys.at as number,
      forNs: (keys.for as number | undefined) ?? null,
      options,
    };
    if (targetKey === 'drive') {
      type.check?.(fault, target as DriveSpec, DRIVE_TYPES.of(target), (key, message) =>
        reader.refuse([...path, key], message),
      );
    }
    return fault;
  });
}

export function readFaults(reader: Reader, value: unknown, groups: HardwareGroups): FaultSpec[] {
  const entries = reader.read(['faults'], z.array(z.unknown(), { error: 'a list of faults' }), value ?? []);
  let count = 0;
  return entries.flatMap((entry, index) => {
    const faults = reader.attempt(() => faultsOf(reader, ['faults', index], entry, groups)) ?? [];
    if ((count += faults.length) > LIMITS.faults)
      reader.refuse(['faults', index], 'brings the scenario over the limit of 1,000,000 faults');
    return faults;
  });
}
