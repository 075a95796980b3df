import * as z from 'zod';
import { FAULT_TYPES } from '../../machines/catalogue.js';
import { targetKeyOf, targetKeysOf } from '../../machines/common/faults.js';
import type { FaultSpec, Hardware } from '../../machines/common/spec.js';
import { parseYaml } from '../scenario/document.js';
import { readFault } from '../scenario/faults.js';
import { Groups } from '../scenario/groups.js';
import { Reader } from '../scenario/reader.js';
import type { Scenario } from '../scenario/scenario.js';
import type { FaultForm } from './protocol.js';

type Field = FaultForm['fields'][number];

/** Keys that the common faults have. Any other is explained by its schema's own message. */
const KNOWN_FIELDS = new Map<string, Omit<Field, 'key'>>([
  ['sector', { hint: 'a linear sector number', example: '0' }],
  ['offset', { hint: 'bytes into the sector', example: '0' }],
  ['xor', { hint: 'the bits to invert, as a list of bytes', example: '[0x80]' }],
  ['reads', { hint: 'how many reads it spoils; empty for all', example: '' }],
  ['port', { hint: 'a or b', example: 'a' }],
]);
const DURATION: Field = { key: 'for', hint: 'virtual time, as 50ms; empty for the rest of the run', example: '' };

function fieldOf(key: string, schema: z.core.$ZodType): Field {
  const hint = z.safeParse(schema, {}).error?.issues[0].message ?? '';
  return {
    key,
    ...(KNOWN_FIELDS.get(key) ?? { hint, example: JSON.stringify(z.safeParse(schema, undefined).data) ?? '' }),
  };
}

/** The faults that some actor of this scenario can suffer. */
export function faultForms(scenario: Scenario): FaultForm[] {
  const choices = [...FAULT_TYPES].flatMap(([type, fault]) =>
    targetKeysOf(fault).map((target) => ({ ...fault, type, target })),
  );
  const forms = choices.map(({ type, description, target, types, options = {} }) => ({
    type,
    description,
    targetKey: target,
    targetTypes: [...new Set(scenario[`${target}s`].map((actor) => actor.type))].filter(
      (present) => types?.includes(present) ?? true,
    ),
    fields: [...Object.entries(options).map(([key, schema]) => fieldOf(key, schema)), DURATION],
  }));
  return forms.filter(({ targetTypes }) => targetTypes.length > 0);
}

/** Checks a fault from the page's form as a scenario's would be. Empty fields are left out. */
export function readTypedFault(scenario: Scenario, keys: Readonly<Record<string, string>>): FaultSpec[] {
  const type = FAULT_TYPES.get(keys.type);
  const targetKeys: string[] = type ? targetKeysOf(type) : [];
  const data = Object.fromEntries(
    Object.entries(keys)
      .filter(([, text]) => text.trim() !== '')
      .map(([key, text]) => [key, targetKeys.includes(key) ? text : parseYaml(text, key).data]),
  );
  const reader = new Reader({ name: 'fault', data, locate: () => 'fault' }, (path) => path);
  return readFault(reader, [], data, {
    hosts: new Groups(reader, 'host', scenario.hosts),
    controllers: new Groups(reader, 'controller', scenario.controllers),
    drives: new Groups(reader, 'drive', scenario.drives),
  });
}

/** As an entry of a scenario's `faults`. */
export function faultInWords(fault: FaultSpec, hardware: Hardware): string {
  const { type, target, options, atNs, forNs } = fault;
  const keys = {
    type,
    [targetKeyOf(fault, hardware)]: target,
    ...options,
    at: `${atNs}ns`,
    for: forNs && `${forNs}ns`,
  };
  const pairs = Object.entries<unknown>(keys)
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([key, value]) => `${key}: ${typeof value === 'string' ? value : JSON.stringify(value)}`);
  return `{ ${pairs.join(', ')} }`;
}
