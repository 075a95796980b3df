import { between, rounded, stepAt, type Range } from './range.js';

/** Says whether each of some values meets the conditions. */
export type Probe = (values: readonly number[]) => Promise<readonly boolean[]>;

export interface Found {
  /** The best value that held, and the nearest better one, which did not. */
  readonly value: number | null;
  readonly failed: number | null;
  /** False if a value failed that is worse than one that held. */
  readonly isMonotonic: boolean;
}

export const MAX_POINTS = 100;
/** Where neither end holds, the range is halved this many times in search of a value that does. */
const MAX_SCAN_ROUNDS = 3;
/** A range is scanned only as finely as leaves this many values between those tried. */
const LEAST_SCANNED_GAP = 2;

/**
 * Bisects for the least or greatest value that holds. Bisection alone would never see that the outcome goes back and
 * forth, so it also tries both ends, and one more value on each side of its answer.
 */
export class Search {
  private readonly outcomes = new Map<number, boolean>();
  /** The end that would be best, and the other. */
  private readonly ends: readonly [number, number];

  constructor(
    private readonly range: Range,
    goal: 'min' | 'max',
    private readonly probe: Probe,
  ) {
    this.ends = goal === 'min' ? [range.low, range.high] : [range.high, range.low];
  }

  /** About how many values it will try. */
  get expectedPoints(): number {
    const { low, high } = this.range;
    return 4 + Math.ceil(Math.log2(1 + (high - low) / stepAt(this.range, (Math.abs(low) + Math.abs(high)) / 4)) || 0);
  }

  async run(): Promise<Found> {
    await this.try([this.ends[0]]);
    if (this.found().value !== null) return this.found();
    await this.try([this.ends[1]]);
    for (let round = 0; round < MAX_SCAN_ROUNDS && this.found().value === null; round++) await this.try(this.gaps());
    for (let settled: number | null = null; this.found().value !== settled;) {
      await this.bisect();
      settled = this.found().value;
      await this.try(this.neighbours());
    }
    return this.found();
  }

  private async bisect(): Promise<void> {
    while (this.outcomes.size < MAX_POINTS) {
      const { value, failed } = this.found();
      const next = value === null || failed === null ? undefined : between(this.range, value, failed);
      if (next === undefined) return;
      await this.try([next]);
    }
  }

  /** The middle of each gap between the values tried. */
  private gaps(): number[] {
    const tried = this.bestFirst();
    const isWide = (one: number, other: number): boolean =>
      Math.abs(one - other) > LEAST_SCANNED_GAP * stepAt(this.range, one);
    return tried
      .slice(1)
      .flatMap((value, at) => (isWide(tried[at], value) ? (between(this.range, tried[at], value) ?? []) : []));
  }

  /** One step beyond each side of the boundary. */
  private neighbours(): number[] {
    const { range } = this;
    const { value, failed } = this.found();
    if (value === null || failed === null) return [];
    const beyond = (from: number, other: number): number => {
      const step = stepAt(range, from) * (range.kind === 'whole' ? 1 : 4);
      return rounded(range, from + Math.sign(from - other) * step, step / 2);
    };
    return [beyond(failed, value), beyond(value, failed)].filter((each) => each >= range.low && each <= range.high);
  }

  private async try(values: readonly number[]): Promise<void> {
    const fresh = values.filter((value) => !this.outcomes.has(value)).slice(0, MAX_POINTS - this.outcomes.size);
    if (fresh.length === 0) return;
    (await this.probe(fresh)).forEach((holds, index) => this.outcomes.set(fresh[index], holds));
  }

  private bestFirst(): number[] {
    const [best, worst] = this.ends;
    return [...this.outcomes.keys()].sort((a, b) => (a - b) * Math.sign(worst - best));
  }

  private found(): Found {
    const tried = this.bestFirst();
    const first = tried.findIndex((value) => this.outcomes.get(value));
    if (first < 0) return { value: null, failed: null, isMonotonic: true };
    const isMonotonic = tried.slice(first).every((value) => this.outcomes.get(value));
    return { value: tried[first], failed: tried[first - 1] ?? null, isMonotonic };
  }
}
