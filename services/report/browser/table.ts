import { count, figure, percent } from '../../../shared/text/numbers.js';
import { h, type Child } from '../../page/browser/dom.js';
import { saveTableButton, type CsvValue } from './save.js';

/** Text, or what is shown together with the unrounded value that a CSV file gets. */
export type Cell = string | { readonly shown: Child; readonly value: CsvValue };

/** A word this long may be broken anywhere, so that it pushes no column off the paper. */
const LONG_WORD = /\S{18}/;

export function countCell(value: number): Cell {
  return { shown: count(value), value };
}

export function figureCell(value: number | null, format = figure): Cell {
  return { shown: format(value), value };
}

export function shareCell(share: number): Cell {
  return { shown: percent(share), value: `${Number((100 * share).toPrecision(10))}%` };
}

/** The first `textColumns` are set left and the rest right. It scrolls, by keyboard too, where it does not fit. */
export function grid(
  label: string,
  head: readonly Child[],
  rows: readonly (readonly Cell[])[],
  textColumns: number,
): HTMLElement {
  const cellOf = (tag: 'th' | 'td', content: Child, column: number): HTMLElement => {
    const element = h(tag, { scope: tag === 'th' && 'col', class: column >= textColumns && 'number' }, content);
    if (tag === 'td' && LONG_WORD.test(element.textContent)) element.classList.add('long');
    return element;
  };
  const body = rows.map((row) =>
    h('tr', {}, ...row.map((cell, column) => cellOf('td', typeof cell === 'string' ? cell : cell.shown, column))),
  );
  const headings = h('tr', {}, ...head.map((text, column) => cellOf('th', text, column)));
  return h(
    'div',
    { class: 'scroll', role: 'group', tabindex: 0, 'aria-label': label },
    h('table', {}, h('thead', {}, headings), h('tbody', {}, ...body)),
  );
}

/** A grid that can be saved as CSV. */
export function table(
  label: string,
  head: readonly string[],
  rows: readonly (readonly Cell[])[],
  textColumns = 1,
): HTMLElement {
  const values = (): CsvValue[][] =>
    rows.map((row) => row.map((cell) => (typeof cell === 'string' ? cell : cell.value)));
  return h(
    'div',
    { class: 'table' },
    grid(label, head, rows, textColumns),
    saveTableButton(label, () => [head, ...values()]),
  );
}
