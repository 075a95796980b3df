import { expect, it } from 'vitest';
import { shortPath } from '../../../shared/text/short-path.js';

it('keeps a workload named total apart from the sum of all', () => {
  const paths = ['workloads.totals.bytes', 'workloads.total.bytes', 'total.bytes'];
  expect(paths.map(shortPath)).toEqual(['totals.bytes', 'workloads.total.bytes', 'total.bytes']);
});
