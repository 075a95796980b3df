import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkword, defineCode, STAND_IN_CRC_16, syndrome, withCheckBytes } from '../../../shared/ecc/index.js';
import { polynomialOf, remainder } from './polynomials.js';

const anyCode = fc.integer({ min: 1, max: 8 }).chain((bytes) => {
  const top = 1n << BigInt(8 * bytes);
  return fc
    .bigInt(0n, top - 1n)
    .map((taps) => defineCode({ generator: top | taps | 1n, burstBits: 0, naturalBits: 0 }));
});
const anyOrder = fc.constantFrom('high-first', 'low-first');
const anyData = fc.uint8Array({ maxLength: 200, size: 'max' });

test('the checkword is the remainder of long division, for any generator', () => {
  const property = fc.property(anyCode, anyData, anyOrder, (code, data, order) => {
    const dividend = polynomialOf(data, order) << BigInt(code.checkBits);
    expect(checkword(code, data, order)).toBe(remainder(dividend, code.generator));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('data with its check bytes is a multiple of the generator, and has no syndrome', () => {
  const property = fc.property(anyCode, anyData, anyOrder, (code, data, order) => {
    const recorded = withCheckBytes(code, data, order);
    expect(recorded.subarray(0, -code.checkBits / 8)).toEqual(data);
    expect(remainder(polynomialOf(recorded, order), code.generator)).toBe(0n);
    expect(syndrome(code, recorded, order)).toBe(0n);
  });
  fc.assert(property, { seed: 2, numRuns: 200 });
});

test('the CRC gives the well-known check value of CRC-16/XMODEM', () => {
  expect(checkword(STAND_IN_CRC_16, Buffer.from('123456789'))).toBe(0x31c3n);
});

test.each([
  [0x1020n, 0, /constant term/],
  [0x805n, 0, /degree/],
  [1n, 0, /degree/],
  [(1n << 72n) | 1n, 0, /degree/],
  [0x11021n, 9, /0 to 8 bits, not 9/],
])('generator %s with bursts of %i bits is refused', (generator, burstBits, message) => {
  expect(() => defineCode({ generator, burstBits, naturalBits: 100 })).toThrow(message);
});
