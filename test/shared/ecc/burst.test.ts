import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as ecc from '../../../shared/ecc/index.js';
import { degree, invert, powerOfX, product, remainder } from './polynomials.js';

const { applyBurst, defineCode, locateBurst, syndrome, withCheckBytes } = ecc;

const FIRE_CODES = [
  { name: 'FIRE_32_BURST_11', checkBits: 32, burstBits: 11, dataBits: 8192, c: 21, p: 0x805n },
  { name: 'STAND_IN_32_BURST_11', checkBits: 32, burstBits: 11, dataBits: 4096, c: 21, p: 0xbe7n },
  { name: 'STAND_IN_32_BURST_8', checkBits: 32, burstBits: 8, dataBits: 8192, c: 15, p: 0x34d6dn },
  { name: 'STAND_IN_48_BURST_7', checkBits: 48, burstBits: 7, dataBits: 8192, c: 13, p: 0xd35a9e545n },
  { name: 'STAND_IN_48_BURST_12', checkBits: 48, burstBits: 12, dataBits: 32768, c: 23, p: 0x34d6a91n },
];

/** Ones and zeros that begin and end with a one. */
const burstOf = (min, max) =>
  fc
    .tuple(fc.noBias(fc.integer({ min, max })), fc.noBias(fc.bigInt(0n, (1n << BigInt(max)) - 1n)))
    .map(([length, middle]) => `${`1${middle.toString(2).padStart(max, '0')}`.slice(0, length - 1)}1`);

function primeFactors(n) {
  const factors = [];
  for (let factor = 2; n > 1; factor++) for (; n % factor === 0; n /= factor) factors.push(factor);
  return factors;
}

describe.each(FIRE_CODES)('$name', ({ name, checkBits, burstBits, dataBits, c, p }) => {
  const code = ecc[name];
  const fieldBits = dataBits + checkBits;
  const diagnose = (firstBit, digits) =>
    locateBurst(code, syndrome(code, invert(new Uint8Array(fieldBits / 8), firstBit, digits)), dataBits);

  test("meets the conditions of Fire's theorem", () => {
    const period = 2 ** degree(p) - 1;
    const generator = product((1n << BigInt(c)) | 1n, p);
    expect(code).toEqual({ generator, checkBits, burstBits, naturalBits: c * period });
    expect(c).toBeGreaterThanOrEqual(2 * burstBits - 1);
    expect(degree(p)).toBeGreaterThanOrEqual(burstBits);
    expect(powerOfX(period, p)).toBe(1n);
    for (const factor of primeFactors(period)) {
      expect(powerOfX(period / factor, p)).not.toBe(1n);
      expect(c % factor).not.toBe(0);
    }
  });

  test('locates and repairs any correctable burst in either bit order', () => {
    const order = fc.constantFrom('high-first', 'low-first');
    const filler = fc.uint8Array({ minLength: 1 });
    const property = fc.property(burstOf(1, burstBits), fc.nat(), filler, order, (digits, place, filler, order) => {
      const firstBit = place % (fieldBits - digits.length + 1);
      const data = Buffer.alloc(dataBits / 8, filler);
      const recorded = invert(withCheckBytes(code, data, order), firstBit, digits, order);
      const burst = locateBurst(code, syndrome(code, recorded, order), dataBits);
      expect(burst).toEqual({ kind: 'correctable', firstBit, lengthBits: digits.length, pattern: parseInt(digits, 2) });
      const delivered = recorded.subarray(0, data.length);
      applyBurst(delivered, burst, order);
      expect(data.equals(delivered)).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  test('finds bursts at the first bit, across the end of the data and up to the last check bit', () => {
    for (const lengthBits of [1, burstBits]) {
      const nearEnd = Array.from({ length: checkBits + 1 }, (_, i) => dataBits - lengthBits + i);
      for (const firstBit of [0, 1, ...nearEnd]) {
        const burst = { kind: 'correctable', firstBit, lengthBits, pattern: 2 ** lengthBits - 1 };
        expect(diagnose(firstBit, '1'.repeat(lengthBits))).toEqual(burst);
      }
    }
  });

  test('refuses a syndrome whose burst would overhang either end of the field', () => {
    for (const lastTerm of [fieldBits - 1, -1]) {
      const overhanging = remainder(product(0b11n, powerOfX(lastTerm + checkBits, code.generator)), code.generator);
      expect(locateBurst(code, overhanging, dataBits)).toEqual({ kind: 'uncorrectable' });
    }
  });

  test.each([
    [burstBits + 1, burstBits + 4],
    [burstBits + 5, 256],
  ])('calls at least 99 in 100 bursts of %i to %i bits uncorrectable', (min, max) => {
    const samples = fc.sample(fc.tuple(burstOf(min, max), fc.noBias(fc.nat(fieldBits - max))), {
      seed: 4,
      numRuns: 1500,
    });
    const refused = samples.filter(([digits, firstBit]) => diagnose(firstBit, digits).kind === 'uncorrectable');
    expect(refused.length / samples.length).toBeGreaterThanOrEqual(0.99);
  });

  if (name.startsWith('STAND_IN')) {
    test('miscorrects no solid run of up to 64 bits', () => {
      for (let length = burstBits + 1; length <= 64; length++) {
        // A false burst lies at a fixed distance from the run, so it would show with the run at one end or the other.
        for (const firstBit of [0, fieldBits - length]) {
          expect(diagnose(firstBit, '1'.repeat(length))).toEqual({ kind: 'uncorrectable' });
        }
      }
    });
  }
});

test('a code of degree 64 locates a burst of 21 bits', () => {
  const generator = product((1n << 41n) | 1n, (1n << 23n) | 0b100001n);
  const code = defineCode({ generator, burstBits: 21, naturalBits: 41 * (2 ** 23 - 1) });
  const mask = invert(new Uint8Array(108), 333, '101100111000111100001');
  const burst = { kind: 'correctable', firstBit: 333, lengthBits: 21, pattern: 0b101100111000111100001 };
  expect(locateBurst(code, syndrome(code, mask), 800)).toEqual(burst);
});

test('a zero syndrome is clean', () => {
  expect(locateBurst(ecc.FIRE_32_BURST_11, 0n, 8192)).toEqual({ kind: 'clean' });
});

test('a code that only detects corrects nothing', () => {
  const code = ecc.STAND_IN_CRC_16;
  expect(locateBurst(code, syndrome(code, invert(new Uint8Array(514), 9, '1')), 4096).kind).toBe('uncorrectable');
});

test("a field beyond the code's natural length is refused", () => {
  expect(() => locateBurst(ecc.FIRE_32_BURST_11, 1n, 42956)).toThrow('at most 42955 data bits');
});
