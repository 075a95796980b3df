import { expect, test } from 'vitest';
import { table } from '../../../services/cli/table.js';

// Unicode's UAX 11: an ideograph takes two columns, and a combining accent none.
test("a table keeps all of a user's text, and lines up in a terminal's columns", () => {
  const rows = [
    ['日本語', '1'],
    ['e\u0301', '22'],
    ['µs', ''],
  ];
  expect(table(['a', 'b'], rows).split('\n')).toEqual(['a        b', '日本語   1', 'e\u0301       22', 'µs']);
});
