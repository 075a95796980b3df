import { nextBelow, nextFraction, seededRandom, type Random } from '../../../shared/sim/random.js';

/** The seeded choices of a search. */
export class Chooser {
  private readonly random: Random;

  constructor(seed: number, name: string) {
    this.random = seededRandom(seed, name);
  }

  fraction(): number {
    return nextFraction(this.random);
  }

  chance(share: number): boolean {
    return this.fraction() < share;
  }

  below(limit: number): number {
    return nextBelow(this.random, limit);
  }

  /** A whole number that is as likely to lie in any one decade of the range as in another. */
  logUniform(low: number, high: number): number {
    return Math.floor(high <= low ? high : low * (high / low) ** this.fraction());
  }

  oneOf<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  weighted<T>(items: readonly T[], weightOf: (item: T) => number): T {
    let left = this.fraction() * items.reduce((sum, item) => sum + weightOf(item), 0);
    return items.find((item) => (left -= weightOf(item)) < 0) ?? items[items.length - 1];
  }

  /** One group of the items that share a key. A small group is as likely as a large one. */
  group<T>(items: readonly T[], keyOf: (item: T) => unknown): T[] {
    const key = this.oneOf([...new Set(items.map(keyOf))]);
    return items.filter((item) => keyOf(item) === key);
  }
}
