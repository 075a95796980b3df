import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { addressOf, linearSector } from '../../../shared/disk/geometry.js';
import { nextPassNs } from '../../../shared/disk/rotation.js';
import { seekCurve, seekNs } from '../../../shared/disk/seek.js';
import { models } from '../../../index.js';

const drives = Object.entries(models()).filter(([, model]) => model.kind === 'drive' && model.cylinders);

describe('the seek curve', () => {
  it.each(drives)(
    'of the %s rises from its minimum to its maximum, and averages its mean',
    (_, { cylinders, seekMs }) => {
      const curve = seekCurve(
        { minNs: seekMs.min * 1e6, averageNs: seekMs.average * 1e6, maxNs: seekMs.max * 1e6 },
        cylinders,
      );
      let totalNs = 0;
      for (let from = 0; from < cylinders; from++) {
        for (let to = 0; to < cylinders; to++) totalNs += seekNs(curve, from, to);
      }
      expect([0, 1, cylinders - 1].map((to) => seekNs(curve, 0, to) / 1e6)).toEqual([0, seekMs.min, seekMs.max]);
      expect(totalNs / cylinders / (cylinders - 1) / 1e6).toBeCloseTo(seekMs.average, 3);
      expect(curve).toEqual(curve.toSorted());
    },
  );
});

describe('rotation', () => {
  it('finds the next pass of a sector to the nanosecond, even on the hundredth day', () => {
    const times = fc.integer({ min: 0, max: 8.64e15 });
    fc.assert(
      fc.property(fc.constantFrom(3600, 3961, 5360, 1), times, fc.nat(43), (rpm, timeNs, sector) => {
        // In exact integers: pass k is at (44 k + sector) minutes ÷ (44 rpm), rounded.
        const divisor = 44n * BigInt(rpm);
        const passNs = (turn) => (2n * (44n * turn + BigInt(sector)) * 60_000_000_000n + divisor) / (2n * divisor);
        let turn = (BigInt(timeNs) * BigInt(rpm)) / 60_000_000_000n - 1n;
        while (turn < 0n || passNs(turn) < BigInt(timeNs)) turn++;
        const found = nextPassNs(rpm, timeNs, sector / 44);
        expect(Math.abs(found - Number(passNs(turn)))).toBeLessThanOrEqual(1);
        expect(nextPassNs(rpm, found, sector / 44)).toBe(found);
      }),
      { seed: 3600, numRuns: 1000 },
    );
  });
});

describe('linear sector numbers', () => {
  it('count sectors, then heads, then cylinders', () => {
    const geometry = { cylinders: 886, heads: 8, sectorsPerTrack: 42 };
    expect(linearSector(geometry, 100, 3, 5)).toBe((100 * 8 + 3) * 42 + 5);
    expect(addressOf(geometry, 297_695)).toEqual({ cylinder: 885, head: 7, sector: 41 });
  });
});
