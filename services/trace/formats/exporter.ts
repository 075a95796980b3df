import type { TraceLine } from '../../../shared/sim/link.js';
import type { TraceRecord } from '../reader.js';

/** Turns messages into a format's text, as they come. */
export interface Exporter {
  /** A message from before `--from`: it is not shown, but may say how things stand when the window opens. */
  prime?(line: TraceLine): void;
  add(record: TraceRecord): string;
  end?(): Iterable<string>;
  /** What the user should be told afterwards. */
  remark?(): string | undefined;
}

/** The two directions of a channel or cable share this name: its kind, its ends in order, and its label. */
export function linkName({ subject, from, to }: TraceLine): string[] {
  const tokens = subject.split('.');
  return [tokens[0], ...(from < to ? [from, to] : [to, from]), ...tokens.slice(3)];
}
