import { Folder, type Fold } from '../trace/fold.js';
import type { Passage, Step } from './data.js';
import type { Phrase } from './step-text.js';

/** Characters of JSON kept from the start of a request, and from its end. */
const HEAD_CHARS = 16_000;
const TAIL_CHARS = 8000;

type Kept = Extract<Passage, { steps: unknown }>;

/** One request's steps with repeats folded, in bounded memory: of a long one, the middle is only counted. */
export class Transcript {
  private readonly folder = new Folder<Step>((fold) => this.keep(fold));
  private readonly head: Kept[] = [];
  private readonly tail: { readonly passage: Kept; readonly chars: number }[] = [];
  private readonly gap = { omitted: 0, untilNs: 0 };
  private headChars = 0;
  private tailChars = 0;

  add(atNs: number, { from, to, words, likeness }: Phrase): void {
    this.folder.add([atNs, from, to, words], likeness);
  }

  end(): Passage[] {
    this.folder.end();
    return [...this.head, ...(this.gap.omitted > 0 ? [this.gap] : []), ...this.tail.map(({ passage }) => passage)];
  }

  private keep({ items, times, last }: Fold<Step>): void {
    const passage = { steps: items, times, untilNs: last[0] };
    const chars = JSON.stringify(passage).length;
    this.headChars += chars;
    if (this.headChars <= HEAD_CHARS) return void this.head.push(passage);
    this.tail.push({ passage, chars });
    this.tailChars += chars;
    while (this.tailChars > TAIL_CHARS && this.tail.length > 1) {
      const [dropped] = this.tail.splice(0, 1);
      this.tailChars -= dropped.chars;
      this.gap.omitted += dropped.passage.steps.length * dropped.passage.times;
      this.gap.untilNs = dropped.passage.untilNs;
    }
  }
}
