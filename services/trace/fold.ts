/** A stretch of items that came `times` times over. `items` is the first of them, and `last` the very last item. */
export interface Repeat<T> {
  readonly items: readonly T[];
  readonly times: number;
  readonly last: T;
}

const MAX_PERIOD = 32;
const LOOKAHEAD = 4 * MAX_PERIOD;

/** What makes two messages repeats of one another: the same words on the same link, whatever their numbers. */
export function repeatKeyOf(subject: string, words: string): string {
  return `${subject} ${words.replace(/\b(0x)?[\dA-F]*\d[\dA-Fa-f]*\b/g, '')}`;
}

/** Folds repeats in a stream, in constant memory. */
export class RepeatDetector<T> {
  private readonly items: T[] = [];
  private readonly keys: string[] = [];
  private loop: { readonly items: T[]; readonly keys: string[]; times: number; last: T } | undefined;

  constructor(private readonly emit: (repeat: Repeat<T>) => void) {}

  add(item: T, key: string): void {
    this.items.push(item);
    this.keys.push(key);
    while (this.items.length >= LOOKAHEAD) this.step();
  }

  end(): void {
    while (this.items.length > 0 || this.loop) this.step();
  }

  private step(): void {
    const { items, keys, loop } = this;
    if (loop?.keys.every((key, at) => key === keys[at])) {
      keys.splice(0, loop.keys.length);
      loop.last = items.splice(0, loop.keys.length)[loop.keys.length - 1];
      loop.times++;
    } else if (loop) {
      this.loop = undefined;
      this.emit({ items: loop.items, times: loop.times, last: loop.last });
    } else {
      const period = this.bestPeriod();
      const first = items.splice(0, period);
      this.loop = { items: first, keys: keys.splice(0, period), times: 1, last: first[period - 1] };
    }
  }

  /** The period whose repeats hide the most of what is in sight; 1 where there is none. */
  private bestPeriod(): number {
    const { keys } = this;
    let [best, mostHidden] = [1, 0];
    for (let period = 1; period <= MAX_PERIOD; period++) {
      let matched = 0;
      while (period + matched < keys.length && keys[matched] === keys[period + matched]) matched++;
      if (matched >= period && matched > mostHidden) [best, mostHidden] = [period, matched];
    }
    return best;
  }
}
