import { InputError } from '../../errors.js';
import type { FioWait } from './formats.js';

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

/** What the first pass over a file, or the user, has settled about how to read it. */
export interface Dialect {
  /** blkparse: the action that stands for a request. By default Q. */
  readonly event?: 'Q' | 'D';
  /** fio, version 2: whether a `wait` is as its manual says, the default, or as the program takes it. */
  readonly wait?: FioWait;
}

/** Reads one file, from its first line on. */
export interface TraceParser {
  /** In words, for the summary. */
  readonly timeUnit: string;
  /** Takes a trimmed line that is neither blank nor a comment. Its InputError leaves the file and line to the caller. */
  parse(text: string): Parsed;
  /** After the last line: what the user should know of how it was read. */
  warning?(): string | undefined;
}

/** The line has not even the outline of the format, as against one bad value. */
export class Misfit extends InputError {}
