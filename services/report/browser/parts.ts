import { h, svg, type Child } from '../../page/browser/dom.js';
import { seriesColour } from '../../page/browser/theme.js';

export interface Page {
  readonly about: string;
  readonly sections: readonly HTMLElement[];
}

const DASHES = ['none', '7 3', '2 3', '9 3 2 3'];

/** Lines differ in pattern as well as in colour. */
export function seriesDash(index: number): string {
  return DASHES[index % DASHES.length];
}

export function section(id: string, title: string, ...children: Child[]): HTMLElement {
  const heading = h('h2', { id: `${id}-title` }, title);
  return h('section', { id, class: 'panel', 'aria-labelledby': heading.id }, heading, ...children);
}

export function caption(...children: Child[]): HTMLElement {
  return h('p', { class: 'muted' }, ...children);
}

/** Says that something has been left out or averaged. */
export function thinned(text: string): HTMLElement {
  return h('p', { class: 'thinned' }, h('strong', {}, 'Thinned: '), text);
}

export function button(label: Child, onclick: () => void, className?: string): HTMLButtonElement {
  return h('button', { type: 'button', class: className, onclick }, label);
}

export function chooser(
  label: string,
  choices: readonly string[],
  chosen: number,
  onChoose: (index: number) => void,
): HTMLLabelElement {
  const select = h('select', { 'aria-label': label, onchange: () => onChoose(select.selectedIndex) });
  for (const choice of choices) select.append(h('option', {}, choice));
  select.selectedIndex = chosen;
  return h('label', {}, `${label} `, select);
}

/** The first `textColumns` are set left and the rest right. It scrolls, by keyboard too, where it does not fit. */
export function table(label: string, head: readonly Child[], rows: readonly Child[][], textColumns = 1): HTMLElement {
  const align = (column: number): string | undefined => (column < textColumns ? undefined : 'number');
  const headings = head.map((text, column) => h('th', { scope: 'col', class: align(column) }, text));
  const body = rows.map((row) => h('tr', {}, ...row.map((cell, column) => h('td', { class: align(column) }, cell))));
  return h(
    'div',
    { class: 'scroll', role: 'group', tabindex: 0, 'aria-label': label },
    h('table', {}, h('thead', {}, h('tr', {}, ...headings)), h('tbody', {}, ...body)),
  );
}

export function legend(names: readonly string[], shape: 'line' | 'block'): HTMLElement {
  const key = (index: number): SVGElement =>
    svg(
      'svg',
      { width: shape === 'line' ? 28 : 12, height: 12, 'aria-hidden': 'true' },
      svg('path', {
        d: 'M0 6h28',
        stroke: seriesColour(index),
        'stroke-width': shape === 'line' ? 2.5 : 12,
        'stroke-dasharray': shape === 'line' && seriesDash(index),
      }),
    );
  return h('ul', { class: 'legend' }, ...names.map((name, index) => h('li', {}, key(index), name)));
}
