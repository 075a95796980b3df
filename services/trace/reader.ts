import type { TraceLine } from '../../shared/sim/link.js';
import { InputError } from '../../shared/errors.js';
import { LineReader, type Line } from '../../shared/text/lines.js';
import { parseTraceLine } from './line.js';

const MAX_LINE_MIB = 16;

export interface TraceRecord {
  /** Its line in the file, from 1. */
  readonly number: number;
  /** As written, without its line end. */
  readonly text: string;
  readonly line: TraceLine;
}

/**
 * Pulls the messages of a saved trace, plain or gzipped, in constant memory. Blank lines are passed over. A bad line, or
 * one that goes back in time, throws an `InputError` that names it. It closes itself at the end and on an error.
 */
export class TraceReader implements Iterable<TraceRecord> {
  private readonly lines: LineReader;
  private lastNs = 0;

  /** `name` stands for the file in messages. */
  constructor(
    path: string,
    readonly name: string = path,
  ) {
    this.lines = new LineReader(path, name, MAX_LINE_MIB * 2 ** 20);
  }

  next(): TraceRecord | undefined {
    for (let read = this.lines.next(); read; read = this.lines.next()) {
      if (read.tooLong) this.refuse(read, `the line is longer than the limit of ${MAX_LINE_MIB} MiB`);
      const line = read.text.trim() === '' ? undefined : parseTraceLine(read.text);
      if (line === undefined) continue;
      if (typeof line === 'string') this.refuse(read, line);
      if (line.t < this.lastNs)
        this.refuse(read, `"t" goes back from ${this.lastNs} to ${line.t}; a trace is of one run, in time order`);
      this.lastNs = line.t;
      return { number: read.number, text: read.text, line };
    }
    return undefined;
  }

  *[Symbol.iterator](): Iterator<TraceRecord> {
    try {
      for (let record = this.next(); record; record = this.next()) yield record;
    } finally {
      this.close();
    }
  }

  close(): void {
    this.lines.close();
  }

  private refuse({ number }: Line, cause: string): never {
    this.close();
    throw new InputError(`${this.name}:${number}: ${cause}`);
  }
}
