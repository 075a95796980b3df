import { describeMessage, signalsOf } from '../../machines/catalogue.js';
import type { NotedFact } from '../../shared/sim/facts.js';
import type { TraceLine } from '../../shared/sim/link.js';
import { formatDuration } from '../../shared/sim/time.js';
import type { TraceEvent } from '../../shared/sim/trace-event.js';
import { counted } from '../../shared/text/numbers.js';
import { shortened } from '../../shared/text/shorten.js';
import { repeatKeyOf } from './fold.js';
import { portOf, type TraceItem } from './items.js';
import { accessInWords, faultInWords } from './plain-words.js';

const ENVELOPE = new Set(['t', 'from', 'to', 'subject', 'type', 'request', 'notes', 'events']);
const VALUE_CHARS = 80;
const NOTE_CHARS = 200;
/** Events that come with every request. Any other is folded only where it repeats word for word. */
const ROUTINE = new Set<TraceEvent['type']>(['seek', 'transfer', 'reservation', 'arrival', 'request']);

/** A file's fields can be objects that refuse to become a number or text, or are nested too deeply to print. */
function unlessMalformed<I, T>(decode: (input: I) => T | undefined, input: I): T | undefined {
  try {
    return decode(input);
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export function valueInWords(value: unknown, chars = VALUE_CHARS): string {
  return shortened(unlessMalformed(JSON.stringify, value) ?? '…', chars);
}

/** What a program has noted, as `note acquired {"epoch":2}`. */
export function programNoteInWords(name: string, value: unknown): string {
  return `note ${name}${value === undefined ? '' : ` ${valueInWords(value, NOTE_CHARS)}`}`;
}

/** A message in its manual's words. One that no family knows is shown as its type and fields. */
export function messageInWords(line: TraceLine): string {
  const words = unlessMalformed(describeMessage, line);
  if (words) return words;
  const own = Object.keys(line).filter((key) => !ENVELOPE.has(key));
  return [line.type, ...own.map((key) => `${key}=${valueInWords(line[key])}`)].join(' ');
}

export function levelsOf(line: TraceLine): Readonly<Record<string, boolean | number>> | undefined {
  return unlessMalformed(signalsOf, line);
}

function seekOfArm(arm: number): string {
  return arm > 0 ? `arm ${arm} seek` : 'seek';
}

export function noteInWords(note: NotedFact): string {
  if (note.type === 'reservation') return note.owner === null ? 'released' : `reserved by port ${note.owner}`;
  if (note.type === 'seek') {
    const { arm, fromCylinder, toCylinder, durationNs } = note;
    return `${seekOfArm(arm)} from cylinder ${fromCylinder} to ${toCylinder}, ${formatDuration(durationNs)}`;
  }
  const wait = note.rotationNs > 0 ? `, after ${formatDuration(note.rotationNs)} of rotation` : '';
  return `${note.op}${note.sector < 0 ? '' : ` sector ${note.sector}`}, ${formatDuration(note.transferNs)}${wait}`;
}

export function refusalInWords(holder: string): string {
  return `turned away: port ${holder} holds the drive`;
}

/** An event in one line, without its time, actor or request. */
export function eventInWords(event: TraceEvent): string {
  switch (event.type) {
    case 'arrival':
      return `request of ${event.workload} arrives: ${accessInWords(event)}`;
    case 'request': {
      const after = `after ${formatDuration(Math.max(event.t - event.arrivedNs, 0))}`;
      return `request of ${event.workload} ${event.failure === null ? `ends well ${after}` : `fails ${after}: ${event.failure}`}`;
    }
    case 'seek-stopped':
      return `${seekOfArm(event.arm)} cut short at cylinder ${event.cylinder}, ${formatDuration(event.leftNs)} early`;
    case 'torn':
      return `${event.sector < 0 ? 'a sector' : `sector ${event.sector}`} is torn after ${counted(event.bytes, 'byte')}`;
    case 'note':
      return programNoteInWords(event.name, event.value);
    case 'program':
      return `program ${event.workload} ${event.state}${typeof event.message === 'string' ? `: ${event.message}` : ''}`;
    case 'fault-began':
    case 'fault-ended':
      return `fault ${event.type === 'fault-began' ? 'begins' : 'ends'}: ${unlessMalformed(faultInWords, event) ?? event.fault}`;
    case 'violation':
      return `violation, ${event.kind}: ${event.message}`;
    case 'end':
      return 'the run ends';
    case 'omitted':
      return `${counted(event.events, 'event')} omitted, for lack of room between two messages`;
    default:
      return noteInWords(event);
  }
}

export function itemInWords(item: TraceItem): string {
  if ('event' in item) return eventInWords(item.event);
  return item.isRefusal ? refusalInWords(portOf(item.line.subject) === 'a' ? 'b' : 'a') : messageInWords(item.line);
}

/** Items with one key are repeats of one another. */
export function itemKeyOf(item: TraceItem, words: string): string {
  if ('line' in item) return repeatKeyOf(item.line.subject, words);
  const { actor, type } = item.event;
  // Transfers are repeats whether or not they waited for their sector.
  if (item.event.type === 'transfer') return `${actor} ${item.event.op}`;
  return ROUTINE.has(type) ? repeatKeyOf(String(actor), words) : `${actor} ${words}`;
}
