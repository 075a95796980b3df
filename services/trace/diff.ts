import { isDeepStrictEqual } from 'node:util';
import { matcherOf, type TraceFilter } from './filter.js';
import { messageRow } from './formats/text.js';
import type { TraceReader, TraceRecord } from './reader.js';
import { printable, valueInWords } from './words.js';

export interface Comparison {
  readonly differs: boolean;
  readonly text: string;
}

function* chosen(trace: TraceReader, filter: TraceFilter): Generator<TraceRecord, undefined> {
  const [matches, { from = 0, to = Infinity }] = [matcherOf(filter), filter];
  for (const record of trace) {
    if (record.line.t > to) return;
    if (record.line.t >= from && matches(record.line)) yield record;
  }
}

function side({ name }: TraceReader, record: TraceRecord | undefined): string {
  return record ? `${name}:${record.number}\n${messageRow(record.line)}` : `${name} has no more\n`;
}

function fieldsThatDiffer({ line: a }: TraceRecord, { line: b }: TraceRecord): string {
  const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((key) => !isDeepStrictEqual(a[key], b[key]));
  const shown = (value: unknown): string => (value === undefined ? 'missing' : valueInWords(value));
  return keys.map((key) => `  ${printable(`${key}: ${shown(a[key])}, then ${shown(b[key])}`)}\n`).join('');
}

/** Finds the first difference between the chosen messages of two traces. */
export function compareTraces(one: TraceReader, other: TraceReader, filter: TraceFilter): Comparison {
  const [ours, theirs] = [chosen(one, filter), chosen(other, filter)];
  try {
    for (let same = 0; ; same++) {
      const [a, b] = [ours.next().value, theirs.next().value];
      if (!a && !b) return { differs: false, text: `No difference in ${same} messages.\n` };
      if (a && b && (a.text === b.text || isDeepStrictEqual(a.line, b.line))) continue;
      const fields = a && b ? `Fields that differ\n${fieldsThatDiffer(a, b)}` : '';
      return {
        differs: true,
        text: `The traces differ at message ${same + 1}.\n${side(one, a)}${side(other, b)}${fields}`,
      };
    }
  } finally {
    one.close();
    other.close();
  }
}
