import { formatDuration } from '../../shared/sim/time.js';
import { shortened } from '../../shared/text/shorten.js';
import { inRadix } from '../simulation/console/expect.js';
import type { Register } from './protocol.js';

const MAX_REGISTERS = 120;
const MAX_DEPTH = 3;
const MAX_ITEMS = 16;
const TEXT_CHARS = 48;
/** A file's name is no register, and the inspector would hand it to a third party. */
const FILE_KEYS = new Set(['path', 'file']);

type Fields = Readonly<Record<string, unknown>>;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

/** Ports, mailboxes, functions and media are a chart's wiring, and hold none of its state. */
function isWiring(value: unknown): boolean {
  if (typeof value === 'function' || value === undefined) return true;
  if (typeof value !== 'object' || value === null || isList(value)) return false;
  const { send, post } = value as Fields;
  return Object.getPrototypeOf(value) !== Object.prototype || typeof send === 'function' || typeof post === 'function';
}

function isScalar(value: unknown): boolean {
  return value === null || (typeof value !== 'object' && !isWiring(value));
}

function scalarOf(name: string, value: unknown, radix: number): Register {
  if (typeof value !== 'number') return { name, value: value === null ? 'none' : shortened(String(value), TEXT_CHARS) };
  if (!Number.isFinite(value)) return { name, value: value > 0 ? '∞' : 'none' };
  if (name.endsWith('Ns')) return { name, value: value < 0 ? 'none' : formatDuration(value) };
  if (!Number.isInteger(value)) return { name, value: String(Number(value.toPrecision(6))) };
  const inBase = inRadix(value, radix);
  return inBase === String(value) ? { name, value: inBase } : { name, value: String(value), inBase };
}

function listOf(name: string, list: ArrayLike<unknown>, radix: number): Register[] {
  if (list.length > MAX_ITEMS) return [{ name, value: `${list.length} items` }];
  const items = Array.from(list);
  if (items.length > 0 && items.every(isWiring)) return [];
  if (!items.every(isScalar)) return [{ name, value: items.length === 1 ? '1 item' : `${items.length} items` }];
  const scalars = items.map((item) => scalarOf(name, item, radix));
  const value = `[${scalars.map((item) => item.value).join(', ')}]`;
  const inBase = `[${scalars.map((item) => item.inBase ?? item.value).join(', ')}]`;
  return [inBase === value ? { name, value } : { name, value, inBase }];
}

function fieldsOf(prefix: string, fields: Fields, radix: number, depth: number): Register[] {
  const [own, nested]: Register[][] = [[], []];
  for (const [key, value] of Object.entries(fields)) {
    const name = prefix + key;
    if (isWiring(value) || (typeof value === 'string' && FILE_KEYS.has(key))) continue;
    if (isScalar(value)) own.push(scalarOf(name, value, radix));
    else if (isList(value)) own.push(...listOf(name, value, radix));
    // What has a name is a part of the scenario: a drive, a controller, a workload.
    else if (typeof (value as Fields).name === 'string') nested.push(scalarOf(name, (value as Fields).name, radix));
    else if (depth < MAX_DEPTH) nested.push(...fieldsOf(`${name}.`, value as Fields, radix, depth + 1));
  }
  return [...own, ...nested];
}

/** A chart's context for people: its own registers first, then what it shares, with numbers also in the host's base. */
export function registersOf(context: unknown, radix: number): Register[] {
  return fieldsOf('', context as Fields, radix, 1).slice(0, MAX_REGISTERS);
}
