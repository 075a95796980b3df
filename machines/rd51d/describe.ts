import { kindOf, type TraceLine } from '../../shared/sim/link.js';
import { BUS_KIND, type Iot } from './links/bus.js';
import { CABLE } from './links/cable.js';
import { commandOf, FIRST_IOT, IOT, IOT_NAMES, octalWord } from './codes.js';

const WORDS_SHOWN = 9;

const FLAGS = { dataRequest: 'DATA REQUEST', done: 'DONE', error: 'ERROR', interrupt: 'interrupt' };
const LINES = {
  ready: 'ready',
  seekComplete: 'seek complete',
  cylinder0: 'cylinder 0',
  index: 'index',
  spinningUp: 'spinning up',
};

const PLAIN_CABLE_MESSAGES = new Map([
  ['select', 'select unit'],
  ['deselect', 'deselect unit'],
  ['restore', 'restore to cylinder 0'],
  ['seek-complete', 'seek complete'],
  ['seek-incomplete', 'seek incomplete'],
  ['not-ready', 'not ready'],
  ['no-header', 'header not found'],
  ['write-fault', 'write fault'],
  ['written', 'written'],
]);

function itemsOf(field: unknown): unknown[] {
  return Array.isArray(field) ? field : [];
}

function namesOfSet(line: TraceLine, names: Readonly<Record<string, string>>): string {
  return Object.keys(names)
    .filter((key) => line[key] === true)
    .map((key) => names[key])
    .join(', ');
}

function levels(line: TraceLine, names: object): Record<string, boolean> {
  return Object.fromEntries(Object.keys(names).map((key) => [key, line[key] === true]));
}

function describeIot(item: unknown): string {
  const [code, ac] = [Number((item as Iot | null)?.code), Number((item as Iot | null)?.ac)];
  const name = `${octalWord(code)} ${IOT_NAMES[code - FIRST_IOT] ?? 'unknown'}`;
  if (code === IOT.RDSC) return `${name} ${octalWord(ac)} ${commandOf(ac).name}`;
  return code === IOT.RDTD || code === IOT.RDWE ? `${name} ${octalWord(ac)}` : name;
}

function describeWords(words: unknown): string {
  if (!Array.isArray(words)) return 'a block';
  return words.slice(0, WORDS_SHOWN).map(octalWord).join(' ') + (words.length > WORDS_SHOWN ? ' …' : '');
}

function describeBus(line: TraceLine): string | undefined {
  const flags = namesOfSet(line, FLAGS) || 'flags clear';
  if (line.type === 'flags') return flags;
  if (line.type === 'iots') return itemsOf(line.list).map(describeIot).join('; ');
  if (line.type === 'word-loop')
    return `${Number(line.count)} × (RDSR; RDTD)${Array.isArray(line.words) ? ` ${describeWords(line.words)}` : ''}`;
  if (line.type !== 'reply') return undefined;
  const skips = itemsOf(line.skips).map((skipped) => (skipped === true ? 'skip' : 'no skip'));
  const words = describeWords(line.words);
  return [...skips, ...(words ? [`AC = ${words}`] : []), flags].join(', ');
}

function describeCable(line: TraceLine): string | undefined {
  const { type } = line;
  if (type === 'status')
    return ['selected', line.ready !== true && 'not ready', namesOfSet(line, LINES)].filter(Boolean).join(', ');
  if (type === 'seek') return `seek to cylinder ${Number(line.cylinder)}`;
  if (type === 'read' || type === 'write') return `${type} head ${Number(line.head)}, sector ${Number(line.sector)}`;
  if (type === 'format')
    return `format head ${Number(line.head)}, sectors ${itemsOf(line.sequence).slice(0, 16).map(Number).join(' ')}`;
  if (type === 'read-data') return line.crc === null ? 'read data' : 'read data, spoiled';
  return PLAIN_CABLE_MESSAGES.get(type);
}

export function describeRd51d(line: TraceLine): string | undefined {
  const link = kindOf(line.subject);
  if (link === BUS_KIND) return describeBus(line);
  return link === CABLE.kind ? describeCable(line) : undefined;
}

export function rd51dSignals(line: TraceLine): Record<string, boolean> | undefined {
  const [link, { type }] = [kindOf(line.subject), line];
  if (link === BUS_KIND) return type === 'flags' || type === 'reply' ? levels(line, FLAGS) : undefined;
  if (link !== CABLE.kind) return undefined;
  if (type === 'status') return { ready: line.ready === true, seekComplete: line.seekComplete === true };
  if (type === 'not-ready') return { ready: false };
  const isAboutSeek = ['seek', 'restore', 'seek-complete', 'seek-incomplete'].includes(type);
  return isAboutSeek ? { seekComplete: type === 'seek-complete' } : undefined;
}
