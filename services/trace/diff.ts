import { isDeepStrictEqual } from 'node:util';
import type { TraceEvent } from '../../shared/sim/trace-event.js';
import { printable } from '../../shared/text/printable.js';
import { Matcher, type TraceFilter } from './filter.js';
import { rowOf } from './formats/text.js';
import { eventsOf } from './items.js';
import type { TraceReader, TraceRecord } from './reader.js';
import { valueInWords } from './words.js';

export interface Comparison {
  readonly differs: boolean;
  readonly text: string;
}

interface Placed {
  readonly number: number;
  readonly event: TraceEvent;
}

/** One trace's chosen messages, with the chosen events that have been met on the way. */
class Side {
  readonly events: Placed[] = [];
  readonly notes: Placed[] = [];
  /** A capture has none, and nor has a trace of version 0.1. */
  hasEvents = false;
  private readonly matcher: Matcher;

  constructor(
    readonly trace: TraceReader,
    filter: TraceFilter,
  ) {
    this.matcher = new Matcher(filter);
  }

  next(): TraceRecord | undefined {
    const { trace, matcher } = this;
    for (let record = trace.next(); record; record = trace.next()) {
      const { line, number } = record;
      const isChosen = matcher.hasMessage(line) && matcher.isInTime(line.t);
      this.hasEvents ||= line.events !== undefined;
      eventsOf(line).forEach((event, index) => {
        const list = index < (line.notes?.length ?? 0) ? this.notes : this.events;
        if (matcher.isInTime(event.t) && matcher.hasEvent(event)) list.push({ number, event });
      });
      if (isChosen) return record;
      if (line.t > matcher.toNs) break;
    }
    return undefined;
  }
}

function fieldsThatDiffer(a: object | undefined, b: object | undefined): string {
  if (!a || !b) return '';
  const [one, other] = [a, b].map((fields) => new Map<string, unknown>(Object.entries(fields)));
  const keys = [...new Set([...one.keys(), ...other.keys()])];
  const shown = (value: unknown): string => (value === undefined ? 'missing' : valueInWords(value));
  const rows = keys
    .filter((key) => !isDeepStrictEqual(one.get(key), other.get(key)))
    .map((key) => `  ${printable(`${key}: ${shown(one.get(key))}, then ${shown(other.get(key))}`)}\n`);
  return `Fields that differ\n${rows.join('')}`;
}

function messageOf(record: TraceRecord | undefined): object | undefined {
  if (!record) return undefined;
  const { notes: _notes, events: _events, ...message } = record.line;
  return message;
}

function shown({ trace: { name } }: Side, found: TraceRecord | Placed | undefined): string {
  if (!found) return `${name} has no more\n`;
  const item = 'line' in found ? { ...found, t: found.line.t, isRefusal: false } : { ...found, t: found.event.t };
  return `${name}:${found.number}\n${rowOf(item)}`;
}

/** Compares as much of two lists as both have so far, or at the end all of them, and empties that much. */
function eventDifference(sides: readonly Side[], list: 'notes' | 'events', isEnd: boolean): string | undefined {
  const length = (isEnd ? Math.max : Math.min)(...sides.map((side) => side[list].length));
  const [ours, theirs] = sides.map((side): (Placed | undefined)[] => side[list].splice(0, length));
  for (let at = 0; at < length; at++) {
    const [a, b] = [ours[at], theirs[at]];
    if (!isDeepStrictEqual(a?.event, b?.event))
      return shown(sides[0], a) + shown(sides[1], b) + fieldsThatDiffer(a?.event, b?.event);
  }
  return undefined;
}

/** Finds the first difference between the chosen messages of two traces; failing that, between their notes and events. */
export function compareTraces(one: TraceReader, other: TraceReader, filter: TraceFilter): Comparison {
  const sides = [new Side(one, filter), new Side(other, filter)];
  let inEvents: string | undefined;
  try {
    for (let same = 0; ; same++) {
      const [a, b] = sides.map((side) => side.next());
      const [ours, theirs] = a && a.text === b?.text ? [] : [messageOf(a), messageOf(b)];
      if (!isDeepStrictEqual(ours, theirs)) {
        const text = shown(sides[0], a) + shown(sides[1], b) + fieldsThatDiffer(ours, theirs);
        return { differs: true, text: `The traces differ at message ${same + 1}.\n${text}` };
      }
      const haveEvents = sides.every(({ hasEvents }) => hasEvents);
      inEvents ??=
        eventDifference(sides, 'notes', !a) ?? (haveEvents ? eventDifference(sides, 'events', !a) : undefined);
      for (const side of sides) {
        if (inEvents) side.notes.length = 0;
        if (inEvents || !haveEvents) side.events.length = 0;
      }
      if (a) continue;
      if (inEvents)
        return { differs: true, text: `The ${same} messages are the same, but an event differs.\n${inEvents}` };
      return { differs: false, text: `No difference in ${same} messages.\n` };
    }
  } finally {
    one.close();
    other.close();
  }
}
