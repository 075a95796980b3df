import * as z from 'zod';
import { CONTROLLER_TYPES, DRIVE_TYPES, FAULT_TYPES, HOST_TYPES } from '../../machines/catalogue.js';
import { targetKeysOf } from '../../machines/common/faults.js';
import { fields } from '../../machines/common/keys.js';
import { isRecord } from './document.js';
import { faultKeys } from './faults.js';
import { controllerKeys, driveKeys, hostKeys } from './hardware-keys.js';
import { LIKE, modelKeys } from './models.js';
import { NAME } from './reader.js';
import { START } from './starts.js';
import { TOP } from './top-keys.js';
import { UPLINK } from './uplinks.js';
import { WORKLOAD } from './workload-keys.js';

/** The JSON Schema of a scenario, made from the same keys that check one. Draft 7 is what editors know best. */

type Schema = Record<string, unknown>;
type Types<T> = ReadonlyMap<string, T & { readonly description: string }>;

/** JSON Schema has no flag for either case, so the pattern spells both. */
function inEitherCase(words: readonly string[]): Schema {
  const either = (word: string): string => word.replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return { type: 'string', pattern: `^\\s*(${words.map(either).join('|')})\\s*$` };
}

function schemaOf(keys: z.ZodType): Schema {
  const { $schema: _draft, ...schema } = z.toJSONSchema(keys, {
    target: 'draft-7',
    io: 'input',
    override({ jsonSchema }) {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      const words = jsonSchema.enum;
      if (!words?.every((word) => typeof word === 'string')) return;
      delete jsonSchema.enum;
      jsonSchema.anyOf = [{ enum: words }, inEitherCase(words)];
    },
  });
  return schema;
}

/** One of these types' names, each with its description. */
function typeNames<T>(types: Types<T>, description: string, other: Schema = inEitherCase([...types.keys()])): Schema {
  return {
    description,
    anyOf: [...[...types].map(([name, type]) => ({ const: name, description: type.description })), other],
  };
}

/** A map whose keys depend on the type that its `key` names. */
function byType<T>(
  types: Types<T>,
  key: string,
  names: Schema,
  keysOf: (type: T) => Schema,
  otherwise?: Schema,
): Schema {
  const isOf = (some: string[]): Schema => ({ required: [key], properties: { [key]: inEitherCase(some) } });
  const alike = new Map<string, string[]>();
  for (const [name, type] of types) {
    const text = JSON.stringify(keysOf(type));
    alike.set(text, [...(alike.get(text) ?? []), name]);
  }
  const cases: Schema[] = [...alike].map(([text, some]) => ({ if: isOf(some), then: JSON.parse(text) as Schema }));
  if (otherwise) cases.push({ if: isOf([...types.keys()]), else: otherwise });
  return { type: 'object', required: [key], properties: { [key]: names }, allOf: cases };
}

function byName(entry: Schema): Schema {
  return { type: ['object', 'null'], propertyNames: { pattern: NAME.source }, additionalProperties: entry };
}

function strict<T>(keysOf: (type: T) => z.ZodRawShape): (type: T) => Schema {
  return (type) => schemaOf(fields(keysOf(type)));
}

/** What a named model is like is not known to a schema, so it may have the keys of any drive. */
function ofAnyDrive(keysOf: (type: Parameters<typeof driveKeys>[0]) => z.ZodRawShape): Schema {
  const choices = new Map<string, Map<string, Schema>>();
  for (const type of DRIVE_TYPES.values()) {
    for (const [key, { default: _default, ...each }] of Object.entries(
      strict(keysOf)(type).properties as Record<string, Schema>,
    ))
      choices.set(key, (choices.get(key) ?? new Map<string, Schema>()).set(JSON.stringify(each), each));
  }
  const merged = ([first, ...others]: Schema[]): Schema =>
    others.length === 0 ? first : { description: first.description, anyOf: [first, ...others] };
  const properties = Object.fromEntries([...choices].map(([key, each]) => [key, merged([...each.values()])]));
  return { properties, additionalProperties: false };
}

function faultSchema(): Schema {
  return byType(FAULT_TYPES, 'type', typeNames(FAULT_TYPES, 'The kind of fault'), (type) => {
    const choices = targetKeysOf(type).map((key) => schemaOf(fields(faultKeys(type, key))));
    return choices.length === 1 ? choices[0] : { oneOf: choices };
  });
}

export function scenarioSchema(): Schema {
  const modelName = { type: 'string' };
  const drive = typeNames(DRIVE_TYPES, 'Its model, or the name of one in models', modelName);
  const like = typeNames(DRIVE_TYPES, LIKE.description as string, modelName);
  const sections: Record<string, Schema> = {
    models: byName(byType(DRIVE_TYPES, 'like', like, strict(modelKeys), ofAnyDrive(modelKeys))),
    hosts: byName(byType(HOST_TYPES, 'type', typeNames(HOST_TYPES, 'Its model'), strict(hostKeys))),
    controllers: byName(
      byType(CONTROLLER_TYPES, 'type', typeNames(CONTROLLER_TYPES, 'Its model'), strict(controllerKeys)),
    ),
    drives: byName(byType(DRIVE_TYPES, 'type', drive, strict(driveKeys), ofAnyDrive(driveKeys))),
    uplinks: byName(schemaOf(UPLINK)),
    workloads: byName({ ...schemaOf(WORKLOAD), oneOf: [{ required: ['pattern'] }, { required: ['program'] }] }),
    starts: byName(schemaOf(START)),
    faults: { type: ['array', 'null'], items: faultSchema() },
  };
  const top = schemaOf(TOP);
  const described = Object.entries(isRecord(top.properties) ? top.properties : {});
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Spindle scenario',
    description: 'The hardware, cables, workloads and faults of one simulation',
    ...top,
    required: ['hosts'],
    properties: Object.fromEntries(described.map(([key, each]) => [key, { ...(each as Schema), ...sections[key] }])),
  };
}
