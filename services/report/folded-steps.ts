import { RepeatDetector, type Repeat } from '../trace/fold.js';
import type { Step, StepGroup } from './data.js';
import type { Holder } from './holders.js';
import type { StepText } from './step-text.js';

/** Characters of JSON kept from the start of a request, and from its end. */
const HEAD_CHARS = 16_000;
const TAIL_CHARS = 8000;

type Kept = Extract<StepGroup, { steps: unknown }>;

interface Entry {
  readonly step: Step;
  readonly isRefusal: boolean;
  /** By drive: who held it when it last turned the request away. */
  readonly holders: ReadonlyMap<string, Holder>;
}

/** One request's steps with repeats folded, in bounded memory: of a long one, the middle is only counted. */
export class FoldedSteps {
  private readonly repeats = new RepeatDetector<Entry>((repeat) => this.keep(repeat));
  private readonly head: Kept[] = [];
  private readonly tail: { readonly group: Kept; readonly chars: number }[] = [];
  private readonly gap = { omitted: 0, untilNs: 0 };
  private holders: Entry['holders'] = new Map();
  private headChars = 0;
  private tailChars = 0;

  /** A refusal comes with the drive's `holder`. */
  add(atNs: number, { from, to, words, repeatKey }: StepText, holder?: Holder): void {
    if (holder && this.holders.get(from) !== holder) this.holders = new Map(this.holders).set(from, holder);
    this.repeats.add({ step: [atNs, from, to, words], isRefusal: Boolean(holder), holders: this.holders }, repeatKey);
  }

  end(): StepGroup[] {
    this.repeats.end();
    return [...this.head, ...(this.gap.omitted > 0 ? [this.gap] : []), ...this.tail.map(({ group }) => group)];
  }

  private keep({ items, times, last }: Repeat<Entry>): void {
    const turns = turnsIn(items, last);
    const group = { steps: items.map(({ step }) => step), times, untilNs: last.step[0], ...(turns && { turns }) };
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

/** A loop shows only its first refusal, and so only the first of those who held the drive. */
function turnsIn(items: readonly Entry[], last: Entry): Kept['turns'] {
  const refusals = new Map(
    items.flatMap((entry) => (entry.isRefusal ? [[entry.step[1], entry] as const] : [])).reverse(),
  );
  const turns = [...refusals].flatMap(([drive, { holders }]) => {
    const [first, final] = [holders.get(drive), last.holders.get(drive)] as Holder[];
    const requests = final.turn - first.turn + (first.workload === undefined ? 0 : 1);
    return requests > 1 ? [{ drive, requests, last: final.request }] : [];
  });
  return turns.length > 0 ? turns : undefined;
}
