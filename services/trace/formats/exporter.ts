import type { TraceLine } from '../../../shared/sim/link.js';
import type { TraceItem } from '../items.js';

/** Turns messages and events into a format's text, as they come. They are in time order, but for a very late event. */
export interface Exporter {
  /** An item from before `--from`: it is not shown, but may say how things stand when the window opens. */
  prime?(item: TraceItem): void;
  add(item: TraceItem): string;
  end(): Iterable<string>;
  /** What the user should be told afterwards. */
  remark?(): string | undefined;
}

/** Text that has been made and not yet handed on. */
export class PendingText {
  /** How much has been taken, in all. */
  chars = 0;

  constructor(private text = '') {}

  add(text: string): void {
    this.text += text;
  }

  take(): string {
    const { text } = this;
    this.chars += text.length;
    this.text = '';
    return text;
  }
}

/** The two directions of a channel or cable share this name: its kind, its ends in order, and its label. */
export function linkName({ subject, from, to }: TraceLine): string[] {
  const tokens = subject.split('.');
  return [tokens[0], ...(from < to ? [from, to] : [to, from]), ...tokens.slice(3)];
}
