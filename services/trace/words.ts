import { describeMessage, signalsOf } from '../../machines/catalogue.js';
import type { TraceLine } from '../../shared/sim/link.js';
import type { Note } from '../../shared/sim/facts.js';
import { formatDuration } from '../../shared/sim/time.js';
import { shortened } from '../../shared/text/shorten.js';

const ENVELOPE = new Set(['t', 'from', 'to', 'subject', 'type', 'request', 'notes']);
const VALUE_CHARS = 80;

/** A file's fields can be objects that refuse to become a number or text, or are nested too deeply to print. */
function unlessMalformed<I, T>(decode: (input: I) => T | undefined, input: I): T | undefined {
  try {
    return decode(input);
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export function valueInWords(value: unknown): string {
  return shortened(unlessMalformed(JSON.stringify, value) ?? '…', VALUE_CHARS);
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

export function noteInWords(note: Note): string {
  if (note.type === 'reservation') return note.owner === null ? 'released' : `reserved by port ${note.owner}`;
  if (note.type === 'seek') {
    const arm = note.arm > 0 ? `arm ${note.arm} ` : '';
    return `${arm}seek from cylinder ${note.fromCylinder} to ${note.toCylinder}, ${formatDuration(note.durationNs)}`;
  }
  const wait = note.rotationNs > 0 ? `, after ${formatDuration(note.rotationNs)} of rotation` : '';
  return `${note.op}${note.sector < 0 ? '' : ` sector ${note.sector}`}, ${formatDuration(note.transferNs)}${wait}`;
}

/** Text that cannot move a terminal's cursor or break a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}
