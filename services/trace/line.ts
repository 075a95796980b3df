import type { TraceLine } from '../../shared/sim/link.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';

type Fields = Record<string, unknown>;
type Test = (value: unknown) => boolean;
type Rule = readonly [key: string, accepts: Test, wanted: string];

const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTime: Test = (value) => isCount(value) && (value as number) <= MAX_TIME_NS;
const isText: Test = (value) => typeof value === 'string';
const isWord: Test = (value) => isText(value) && value !== '';
const isPort: Test = (value) => value === 'a' || value === 'b';

export function isObject(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const isNote: Test = (value) => isObject(value) && isTime(value.t) && isWord(value.host) && isText(value.type);

const time = (key: string): Rule => [key, isTime, 'whole nanoseconds, from 0 to 100 days'];
const count = (key: string): Rule => [key, isCount, 'a whole number, 0 or more'];
const word = (key: string): Rule => [key, isWord, 'text that is not empty'];
const text = (key: string): Rule => [key, isText, 'text'];
const list = (key: string, test: Test, of: string): Rule => [
  key,
  (value) => Array.isArray(value) && value.every(test),
  `a list of ${of}`,
];

const REQUEST: Rule = ['request', (value) => value === null || isCount(value), 'a whole number or null'];
const PORT: Rule = ['port', isPort, '"a" or "b"'];
const OP: Rule = ['op', (value) => value === 'read' || value === 'write', '"read" or "write"'];
const SECTOR: Rule = ['sector', (value) => value === -1 || isCount(value), 'a whole number, -1 or more'];
const ACTOR = word('actor');
const NO_ACTOR: Rule = ['actor', (value) => value === null, 'null'];
const ACCESS = [ACTOR, word('workload'), word('drive'), OP, count('sector'), count('sectors')];
const FAULT: Rule[] = [ACTOR, word('fault'), ['options', isObject, 'an object']];

const LINE_RULES = [time('t'), word('from'), word('to'), word('subject'), word('type'), REQUEST];
const NOTE_RULES = {
  seek: [count('arm'), count('fromCylinder'), count('toCylinder'), time('durationNs')],
  transfer: [PORT, OP, SECTOR, time('rotationNs'), time('transferNs')],
  reservation: [['owner', (value) => value === null || isPort(value), '"a", "b" or null']],
} satisfies Record<string, Rule[]>;
const EVENT_RULES: Record<TraceEvent['type'], Rule[]> = {
  seek: [ACTOR, ...NOTE_RULES.seek],
  transfer: [ACTOR, ...NOTE_RULES.transfer],
  reservation: [ACTOR, ...NOTE_RULES.reservation],
  'seek-stopped': [ACTOR, count('arm'), time('beganNs'), count('cylinder'), time('leftNs')],
  torn: [ACTOR, PORT, SECTOR, count('bytes')],
  arrival: ACCESS,
  request: [...ACCESS, time('arrivedNs'), ['failure', (value) => value === null || isText(value), 'text or null']],
  note: [ACTOR, word('workload'), text('name')],
  program: [ACTOR, word('workload'), word('state')],
  'fault-began': FAULT,
  'fault-ended': FAULT,
  violation: [
    NO_ACTOR,
    word('kind'),
    text('message'),
    ['notes', (value) => value === undefined || (Array.isArray(value) && value.every(isNote)), 'a list of notes'],
    list('actors', isWord, 'names'),
    list('requests', isCount, 'whole numbers'),
  ],
  end: [
    NO_ACTOR,
    ['violationCounts', (value) => isObject(value) && Object.values(value).every(isCount), 'an object of counts'],
  ],
  omitted: [NO_ACTOR, count('events')],
};

const withStamp = (rules: Record<string, Rule[]>): Map<unknown, Rule[]> =>
  new Map(Object.entries(rules).map(([type, own]) => [type, [time('t'), REQUEST, ...own]]));
const LIST_RULES = { note: withStamp(NOTE_RULES), event: withStamp(EVENT_RULES) };

const SHAPE = 'one JSON object on each line, as `spindle run --trace` writes';

function brokenRule(fields: Fields, rules: readonly Rule[]): string | undefined {
  fields.request ??= null;
  for (const rule of rules) {
    const value = fields[rule[0]];
    if (!rule[1](value)) return `"${rule[0]}" ${value === undefined ? 'is missing; it ' : ''}must be ${rule[2]}`;
  }
  return undefined;
}

/** Checks a line's notes or events, and drops those of a type that only a later version knows. */
function problemInList(fields: Fields, key: 'notes' | 'events', noun: keyof typeof LIST_RULES): string | undefined {
  const [items, rules] = [fields[key], LIST_RULES[noun]];
  if (items === undefined) return undefined;
  if (!Array.isArray(items) || !items.every(isObject)) return `"${key}" must be a list of objects`;
  const known = items.filter(({ type }) => rules.has(type));
  for (const item of known) {
    const problem = brokenRule(item, rules.get(item.type) as Rule[]);
    if (problem) return `in its ${item.type as string} ${noun}, ${problem}`;
  }
  fields[key] = known;
  return undefined;
}

/** Checks the `events` of a batch from a server, and gives them if they are sound. */
export function eventsIn(fields: Fields): readonly TraceEvent[] | undefined {
  return problemInList(fields, 'events', 'event') ? undefined : (fields.events as TraceEvent[] | undefined);
}

export function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Checks one line of a trace, and gives it, or what is wrong with it. The message's own fields may hold anything. */
export function parseTraceLine(text: string): TraceLine | string {
  const fields = jsonIn(text);
  if (fields === undefined) return `this is not JSON, or it is cut short; expected ${SHAPE}`;
  if (!isObject(fields)) return `expected ${SHAPE}`;
  const problem =
    brokenRule(fields, LINE_RULES) ??
    problemInList(fields, 'notes', 'note') ??
    problemInList(fields, 'events', 'event');
  return problem ?? (fields as TraceLine);
}
