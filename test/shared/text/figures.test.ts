import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distinctLabels, naturally } from '../../../shared/text/names.js';
import { figure, withInterval } from '../../../shared/text/numbers.js';

test.each([
  [0, '0'],
  [0.0449, '0.045'],
  [0.996, '1.00'],
  [1.2449999, '1.24'],
  [9.996, '10.0'],
  [99.96, '100'],
  [999.6, '1,000'],
  [1234567.5, '1,234,568'],
])('%d is shown as %s', (value, text) => expect(figure(value)).toBe(text));

test.each([
  [123.44, 1.234, '123 ± 1'],
  [123.44, 0.04, '123.44 ± 0.04'],
  [1.5, 12.345, '1.50 ± 12.35'],
  [1234.5678, 0.25, '1,234.6 ± 0.3'],
  [80, 0, '80.0 ± 0.0'],
  [0.00042, 0.00011, '0.00042 ± 0.00011'],
  [5, null, '5.00'],
])('%d and %d have the same digits: %s', (mean, ci95, text) => expect(withInterval(mean, ci95)).toBe(text));

test('names are in natural order', () => {
  expect(['disk10', 'disk2', 'cab1'].sort(naturally)).toEqual(['cab1', 'disk2', 'disk10']);
});

test('labels are short, and as distinct as their names', () => {
  const label = distinctLabels(['production-iop-east', 'production-iop-west', 'disk'], 12);
  expect(['production-iop-east', 'disk'].map(label)).toEqual(['produc…-east', 'disk']);
  const names = fc.uniqueArray(fc.stringMatching(/^a{0,20}[ab]{1,3}a{0,20}$/));
  const areDistinct = (all) => new Set(all.map(distinctLabels(all, 8))).size === all.length;
  fc.assert(fc.property(names, areDistinct), { seed: 3, numRuns: 50 });
});
