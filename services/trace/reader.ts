import { InputError } from '../../shared/errors.js';
import type { TraceLine } from '../../shared/sim/link.js';
import { LineReader, type Line } from '../../shared/text/lines.js';
import { isCaptured, sortedCapture } from './capture.js';
import { isObject, jsonIn, parseTraceLine } from './line.js';

const MAX_LINE_MIB = 16;
/** A capture of bare payloads may open with this many of Spindle's own, before the first of a link. */
const MAX_PREAMBLE_LINES = 1000;

export interface TraceRecord {
  /** Its line in the file, from 1. */
  readonly number: number;
  /** As written, without its line end. */
  readonly text: string;
  readonly line: TraceLine;
}

/**
 * Pulls the messages of a saved trace, plain or gzipped, in constant memory, or those of a capture from a NATS server.
 * Blank lines are passed over. A bad line, or one that goes back in time, throws an `InputError` that names it. It closes
 * itself at the end and on an error.
 */
export class TraceReader implements Iterable<TraceRecord> {
  private readonly file: LineReader;
  private readonly lines = this.messageLines();
  private lastNs = 0;

  /** `name` stands for the file in messages. */
  constructor(
    path: string,
    readonly name: string = path,
  ) {
    this.file = new LineReader(path, name, MAX_LINE_MIB * 2 ** 20);
  }

  next(): TraceRecord | undefined {
    const read = this.lines.next().value;
    if (!read) return undefined;
    const line = parseTraceLine(read.text);
    if (typeof line === 'string') this.refuse(read, line);
    if (line.t < this.lastNs)
      this.refuse(read, `"t" goes back from ${this.lastNs} to ${line.t}; a trace is of one run, in time order`);
    this.lastNs = line.t;
    return { number: read.number, text: read.text, line };
  }

  *[Symbol.iterator](): Iterator<TraceRecord> {
    try {
      for (let record = this.next(); record; record = this.next()) yield record;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.file.close();
  }

  private nextLine(): Line | undefined {
    let read = this.file.next();
    while (read && !read.tooLong && read.text.trim() === '') read = this.file.next();
    if (read?.tooLong) this.refuse(read, `the line is longer than the limit of ${MAX_LINE_MIB} MiB`);
    return read;
  }

  private *linesFrom(first: Line | undefined): Generator<Line, undefined> {
    for (let read = first; read; read = this.nextLine()) yield read;
  }

  private *messageLines(): Generator<Line, undefined> {
    const first = this.nextLine();
    let read = first;
    for (let skipped = 0; read && skipped < MAX_PREAMBLE_LINES && isOwnTraffic(read.text); skipped++)
      read = this.nextLine();
    try {
      if (read && isCaptured(read.text)) yield* sortedCapture(this.linesFrom(read), this.name);
      // If any were skipped, the first is no line of a trace, and is refused.
      else yield* this.linesFrom(first);
    } finally {
      this.close();
    }
  }

  private refuse({ number }: Line, cause: string): never {
    this.close();
    throw new InputError(`${this.name}:${number}: ${cause}`);
  }
}

function isOwnTraffic(text: string): boolean {
  const value = jsonIn(text);
  return isObject(value) && !('t' in value);
}
