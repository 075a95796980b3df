import Table from 'cli-table3';

const RULES = [
  'top',
  'top-mid',
  'top-left',
  'top-right',
  'bottom',
  'bottom-mid',
  'bottom-left',
  'bottom-right',
  'left',
  'left-mid',
  'mid',
  'mid-mid',
  'right',
  'right-mid',
];
const CHARS = { ...Object.fromEntries(RULES.map((rule) => [rule, ''])), middle: '  ' };
/** The library's layout takes time that grows with the square of the rows, so long tables go through it in parts. */
const ROWS_AT_ONCE = 50;

/** Columns with no rules. The first `textColumns` are set left and the rest right. */
export function table(head: readonly string[], rows: readonly (readonly string[])[], textColumns = 1): string {
  const all = [head, ...rows];
  const colWidths = head.map((_, column) => all.reduce((width, row) => Math.max(width, row[column].length), 1));
  const colAligns = head.map((_, column) => (column < textColumns ? 'left' : 'right') as 'left' | 'right');
  const parts: string[] = [];
  for (let at = 0; at < all.length; at += ROWS_AT_ONCE) {
    const part = new Table({
      chars: CHARS,
      colWidths,
      colAligns,
      style: { head: [], border: [], 'padding-left': 0, 'padding-right': 0 },
    });
    part.push(...all.slice(at, at + ROWS_AT_ONCE).map((row) => [...row]));
    parts.push(part.toString());
  }
  return parts
    .join('\n')
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n');
}

const WIDTH = 100;

/** Breaks a paragraph into lines, and indents all but the first. */
export function wrap(text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${WIDTH}}$)([^\\n]{1,${WIDTH}})\\s`, 'g'), '$1\n  ');
}
