import { RepeatDetector, type Repeat } from '../trace/fold.js';
import type { StepGroup, Step } from './data.js';
import type { StepText } from './step-text.js';

/** Characters of JSON kept from the start of a request, and from its end. */
const HEAD_CHARS = 16_000;
const TAIL_CHARS = 8000;

type Kept = Extract<StepGroup, { steps: unknown }>;

/** One request's steps with repeats folded, in bounded memory: of a long one, the middle is only counted. */
export class FoldedSteps {
  private readonly repeats = new RepeatDetector<Step>((repeat) => this.keep(repeat));
  private readonly head: Kept[] = [];
  private readonly tail: { readonly group: Kept; readonly chars: number }[] = [];
  private readonly gap = { omitted: 0, untilNs: 0 };
  private headChars = 0;
  private tailChars = 0;

  add(atNs: number, { from, to, words, repeatKey }: StepText): void {
    this.repeats.add([atNs, from, to, words], repeatKey);
  }

  end(): StepGroup[] {
    this.repeats.end();
    return [...this.head, ...(this.gap.omitted > 0 ? [this.gap] : []), ...this.tail.map(({ group }) => group)];
  }

  private keep({ items, times, last }: Repeat<Step>): void {
    const group = { steps: items, times, untilNs: last[0] };
    const chars = JSON.stringify(group).length;
    this.headChars += chars;
    if (this.headChars <= HEAD_CHARS) return void this.head.push(group);
    this.tail.push({ group, chars });
    this.tailChars += chars;
    while (this.tailChars > TAIL_CHARS && this.tail.length > 1) {
      const [dropped] = this.tail.splice(0, 1);
      this.tailChars -= dropped.chars;
      this.gap.omitted += dropped.group.steps.length * dropped.group.times;
      this.gap.untilNs = dropped.group.untilNs;
    }
  }
}
