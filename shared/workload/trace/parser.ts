import { InputError } from '../../errors.js';

/** A time on the trace's own clock, in two parts because nanoseconds since 1970 pass 2^53. */
export interface Instant {
  seconds: number;
  ns: number;
}

/** A read or a write as its line gives it. */
export interface Entry {
  time: Instant;
  device: string;
  offsetBytes: number;
  lengthBytes: number;
  write: boolean;
}

/** `skipped` is a record that is no read or write; `ignored` is no record, such as a heading or a summary. */
export type Parsed = Entry | 'skipped' | 'ignored';

/** Reads one file, from its first line on. */
export interface TraceParser {
  /** In words, for the summary. */
  readonly timeUnit: string;
  /** Takes a trimmed line that is neither blank nor a comment. Its InputError leaves the file and line to the caller. */
  parse(text: string): Parsed;
}

/** The line has not even the outline of the format, as against one bad value. */
export class Misfit extends InputError {}
