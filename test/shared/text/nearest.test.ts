import { expect, it } from 'vitest';
import { suggestion } from '../../../shared/text/nearest.js';

const KNOWN = ['flaw', 'host-crash', 'think', 'steal', 'stealAfter', 'retryDelay', 'rate'];

it.each([
  ['thinc', 'think'],
  ['crash', 'host-crash'],
  ['Delay', 'retryDelay'],
  ['stea', 'steal'],
  ['ra', 'rate'],
])('takes %s for %s', (word, meant) => {
  expect(suggestion(word, KNOWN)).toContain(`did you mean ${meant}?`);
});
