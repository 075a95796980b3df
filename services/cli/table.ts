import { eastAsianWidth } from 'get-east-asian-width';

const FIRST_COMBINING = 0x300;

/** In a terminal's columns. */
function widthOf(text: string): number {
  let width = 0;
  for (const char of text) {
    const code = char.codePointAt(0) as number;
    width += code < FIRST_COMBINING ? 1 : /\p{M}/u.test(char) ? 0 : eastAsianWidth(code);
  }
  return width;
}

/** Columns with no rules. The first `textColumns` are set left and the rest right. */
export function table(head: readonly string[], rows: readonly (readonly string[])[], textColumns = 1): string {
  const all = [head, ...rows];
  const widths = head.map((_, column) => all.reduce((width, row) => Math.max(width, widthOf(row[column])), 1));
  const padded = (cell: string, column: number): string => {
    const padding = ' '.repeat(widths[column] - widthOf(cell));
    return column < textColumns ? cell + padding : padding + cell;
  };
  return all.map((row) => row.map(padded).join('  ').trimEnd()).join('\n');
}

const WIDTH = 100;

/** Breaks a paragraph into lines, and indents all but the first. */
export function wrap(text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${WIDTH}}$)([^\\n]{1,${WIDTH}})\\s`, 'g'), '$1\n  ');
}
