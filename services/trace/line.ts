import type { TraceLine } from '../../shared/sim/link.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';

type Fields = Record<string, unknown>;
type Rule = readonly [key: string, accepts: (value: unknown) => boolean, wanted: string];

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isTime = (value: unknown): boolean => isCount(value) && (value as number) <= MAX_TIME_NS;
const isWord = (value: unknown): boolean => typeof value === 'string' && value !== '';
const isPort = (value: unknown): boolean => value === 'a' || value === 'b';

const time = (key: string): Rule => [key, isTime, 'whole nanoseconds, from 0 to 100 days'];
const count = (key: string): Rule => [key, isCount, 'a whole number, 0 or more'];
const word = (key: string): Rule => [key, isWord, 'text that is not empty'];
const REQUEST: Rule = ['request', (value) => value === null || isCount(value), 'a whole number or null'];

const LINE_RULES = [time('t'), word('from'), word('to'), word('subject'), word('type'), REQUEST];
const NOTE_RULES = new Map<unknown, readonly Rule[]>([
  ['seek', [time('t'), REQUEST, count('arm'), count('fromCylinder'), count('toCylinder'), time('durationNs')]],
  [
    'transfer',
    [
      time('t'),
      REQUEST,
      ['port', isPort, '"a" or "b"'],
      ['op', (value) => value === 'read' || value === 'write', '"read" or "write"'],
      ['sector', (value) => value === -1 || isCount(value), 'a whole number, -1 or more'],
      time('rotationNs'),
      time('transferNs'),
    ],
  ],
  ['reservation', [time('t'), REQUEST, ['owner', (value) => value === null || isPort(value), '"a", "b" or null']]],
]);

const SHAPE = 'one JSON object on each line, as `spindle run --trace` writes';

function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function brokenRule(fields: Fields, rules: readonly Rule[]): string | undefined {
  fields.request ??= null;
  for (const rule of rules) {
    const value = fields[rule[0]];
    if (!rule[1](value)) return `"${rule[0]}" ${value === undefined ? 'is missing; it ' : ''}must be ${rule[2]}`;
  }
  return undefined;
}

function faultInNotes(fields: Fields): string | undefined {
  const { notes } = fields;
  if (!Array.isArray(notes) || !notes.every(isObject)) return '"notes" must be a list of objects';
  // A later version may note more kinds of thing.
  const known = notes.filter(({ type }) => NOTE_RULES.has(type));
  for (const note of known) {
    const fault = brokenRule(note, NOTE_RULES.get(note.type) as readonly Rule[]);
    if (fault) return `in a ${note.type as string} note, ${fault}`;
  }
  fields.notes = known;
  return undefined;
}

/** Checks one line of a trace, and gives it, or what is wrong with it. The message's own fields may hold anything. */
export function parseTraceLine(text: string): TraceLine | string {
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch {
    return `this is not JSON, or it is cut short; expected ${SHAPE}`;
  }
  if (!isObject(fields)) return `expected ${SHAPE}`;
  const fault = brokenRule(fields, LINE_RULES) ?? (fields.notes === undefined ? undefined : faultInNotes(fields));
  return fault ?? (fields as TraceLine);
}
