import { describe, expect, it } from 'vitest';
import { nextBelow, nextFraction, seededRandom } from '../../../shared/sim/random.js';
import { formatDuration, parseDuration } from '../../../shared/sim/time.js';

describe('durations', () => {
  it.each(
    Object.entries({
      '250ns': 250,
      '6us': 6e3,
      '6 µs': 6e3,
      '2.5 ms': 2.5e6,
      '1.1MS': 1.1e6,
      '10s': 1e10,
      '5min': 3e11,
      '1h': 3.6e12,
      '2400h': 8.64e15,
    }),
  )('reads %s', (text, ns) => expect(parseDuration(text)).toBe(ns));

  it.each(['10', '-1s', 'ms', '1,5ms', '1m', '1 s s', ''])('refuses %j', (text) => {
    expect(() => parseDuration(text)).toThrow('is not a duration');
  });

  it('stops at 100 days', () => expect(() => parseDuration('2401h')).toThrow('limit of 100 days'));

  it('prints four figures', () => {
    expect([75, 377_262, 1e9 / 60, 3.6e12].map(formatDuration)).toEqual(['75 ns', '377.3 µs', '16.67 ms', '3600 s']);
  });
});

describe('seeded generators', () => {
  it('are uniform', () => {
    const [random, counts] = [seededRandom(1, 'stream'), Array(20).fill(0)];
    for (let i = 0; i < 100_000; i++) counts[nextBelow(random, 20)]++;
    // The 99.9% point of chi-squared with 19 degrees of freedom.
    expect(counts.reduce((sum, count) => sum + (count - 5000) ** 2 / 5000, 0)).toBeLessThan(43.82);
  });

  it('depend on the seed and the name, and on nothing else', () => {
    const first = (seed, name) => nextFraction(seededRandom(seed, name));
    expect(first(1, 'a')).toBe(first(1, 'a'));
    expect(new Set([first(1, 'a'), first(2, 'a'), first(1, 'b'), first(2 ** 32 + 1, 'a')]).size).toBe(4);
  });
});
