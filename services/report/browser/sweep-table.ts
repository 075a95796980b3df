import { count } from '../../../shared/text/numbers.js';
import { shortPath } from '../../../shared/text/short-path.js';
import { fill, h, setText } from '../../page/browser/dom.js';
import type { SweepData, SweepRow } from '../data.js';
import { button, section } from './parts.js';
import { isPrinting, onPrintChange } from './print.js';
import { saveTableButton, type CsvValue } from './save.js';
import { cellInWords, violationsInWords, warningsInWords } from './sweep-words.js';
import { grid, type Cell } from './table.js';

interface Column {
  readonly heading: string;
  /** The characters that it needs on paper. */
  readonly chars: number;
  cell(row: SweepRow): Cell;
}

const PAGE_ROWS = 200;
const PAPER_CHARS = 108;
const PADDING_CHARS = 2;
const PROSE_CHARS = 20;

function columnsOf({ axes, metrics, rows, seeds }: SweepData): { readonly varied: Column[]; readonly found: Column[] } {
  const column = (heading: string, text: (row: SweepRow) => string, mostChars = Infinity): Column => {
    const longest = rows.reduce((most, row) => Math.max(most, text(row).length), 0);
    const words = heading.split(/(?<=\.)|\n/).map(({ length }) => length);
    return { heading, chars: Math.max(Math.min(longest, mostChars), ...words) + PADDING_CHARS, cell: text };
  };
  const prose = (heading: string, text: (row: SweepRow) => string, className: string, none = ''): Column => ({
    ...column(heading, text, PROSE_CHARS),
    cell: (row) => ({ shown: text(row) ? h('div', { class: className }, text(row)) : none, value: text(row) }),
  });
  const warnings = ([, , findings]: SweepRow): string => warningsInWords(findings).join('; ');
  return {
    varied: axes.flatMap(({ paths, steps }, axis) =>
      paths.map((path, nth) => column(shortPath(path), (row) => steps[row[0][axis]][nth], PROSE_CHARS)),
    ),
    found: [
      ...metrics.map(({ path, unit }, metric) =>
        column(`${shortPath(path)}\n${unit}`, ([, cells]) => cellInWords(cells[metric], seeds)),
      ),
      prose('Violations', ([, , findings]) => violationsInWords(findings), 'alert findings', '0'),
      ...(rows.some(warnings) ? [prose('Warnings', warnings, 'findings')] : []),
    ],
  };
}

/** Columns that paper has no room for go into further tables, each of which repeats those that name the point. */
function inPaperWidths(varied: readonly Column[], found: readonly Column[]): Column[][] {
  const charsOf = (columns: readonly Column[]): number => columns.reduce((sum, { chars }) => sum + chars, 0);
  const parts: Column[][] = [];
  for (const column of found) {
    const part = parts.at(-1);
    if (part && charsOf([...part, column]) <= PAPER_CHARS) part.push(column);
    else parts.push([...varied, column]);
  }
  return parts;
}

function csvOf({ axes, metrics, rows, seeds }: SweepData): CsvValue[][] {
  const asTyped = (text: string): CsvValue => (String(Number(text)) === text ? Number(text) : text);
  return [
    [
      ...axes.flatMap(({ paths }) => paths),
      'seeds',
      ...metrics.flatMap(({ path }) => [path, `${path}.ci95`]),
      'violations found',
      'warnings',
    ],
    ...rows.map(([steps, cells, findings]) => [
      ...steps.flatMap((step, axis) => axes[axis].steps[step].map(asTyped)),
      seeds,
      ...cells.flatMap(([mean, ci95 = null]) => [mean, ci95]),
      violationsInWords(findings),
      warningsInWords(findings).join('; '),
    ]),
  ];
}

export function tableSection(data: SweepData): HTMLElement {
  const [{ rows }, { varied, found }] = [data, columnsOf(data)];
  const gridOf = (columns: readonly Column[], shown: readonly SweepRow[]): HTMLElement =>
    grid(
      'Every point',
      columns.map(({ heading }) => h('span', {}, ...heading.split(/(?<=\.)/).flatMap((part) => [part, h('wbr')]))),
      shown.map((row) => columns.map(({ cell }) => cell(row))),
      varied.length,
    );
  const [place, status] = [h('div'), h('output', { class: 'muted' })];
  const lastPage = Math.ceil(rows.length / PAGE_ROWS) - 1;
  let page = 0;
  const show = (wanted: number): void => {
    page = Math.min(Math.max(wanted, 0), lastPage);
    if (isPrinting()) return fill(place, ...inPaperWidths(varied, found).map((columns) => gridOf(columns, rows)));
    const part = rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    fill(place, gridOf([...varied, ...found], part));
    const [from, to] = [page * PAGE_ROWS + 1, page * PAGE_ROWS + part.length].map(count);
    setText(status, `Points ${from} to ${to} of ${count(rows.length)}`);
  };
  show(0);
  onPrintChange(() => show(page));
  const pager = h(
    'div',
    { class: 'controls' },
    button('First', () => show(0)),
    button('Previous', () => show(page - 1)),
    button('Next', () => show(page + 1)),
    button('Last', () => show(lastPage)),
    status,
  );
  return section(
    'table',
    'Table',
    lastPage > 0 && pager,
    place,
    saveTableButton('Every point', () => csvOf(data)),
  );
}
