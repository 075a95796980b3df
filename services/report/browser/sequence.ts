import { h } from '../../page/browser/dom.js';
import type { RequestDetail } from '../data.js';
import { rowsOf, TIME_HEADING, type Row, type StepRow } from './sequence-rows.js';

/** A sequence diagram made of text, so that it wraps, and can be searched and read aloud. Each actor has two columns. */
export function sequenceDiagram(detail: RequestDetail): HTMLElement {
  const { actors } = detail;
  const middleOf = (actor: string): number => 2 * actors.indexOf(actor) + 3;
  const row = (kind: string, ...cells: HTMLElement[]): HTMLElement => h('div', { class: `row ${kind}` }, ...cells);
  const across = (from: number, until: number, kind: string, ...text: (Node | string)[]): HTMLElement =>
    h('div', { class: kind, style: `grid-column: ${from} / ${until}` }, ...text);

  const bodyOf = ({ from, to, words }: StepRow): HTMLElement => {
    const [start, end] = [middleOf(from), middleOf(to ?? from)];
    const route = h('span', { class: 'unseen' }, to === null ? `${from}: ` : `${from} to ${to}: `);
    return to === null
      ? across(start - 1, start + 1, 'note', route, words)
      : across(Math.min(start, end), Math.max(start, end), `arrow ${end > start ? 'right' : 'left'}`, route, words);
  };
  const elementOf = (each: Row): HTMLElement => {
    if (each.kind === 'step') return row('step', h('div', { class: 'time' }, each.time), bodyOf(each));
    if (each.kind !== 'loop')
      return row(each.kind === 'pause' ? 'pause' : 'pause omitted', across(2, -1, 'words', each.words));
    const label = h('div', { class: 'label' }, each.words);
    return h('div', { class: each.isNotable ? 'loop notable' : 'loop' }, label, ...each.rows.map(elementOf));
  };

  const columns = (kind: string, text: (actor: string) => string): HTMLElement[] =>
    actors.map((actor) => across(middleOf(actor) - 1, middleOf(actor) + 1, kind, text(actor)));
  return h(
    'div',
    { class: 'sequence', style: `--halves: ${2 * actors.length}` },
    row('lifelines', ...columns('lifeline', () => '')),
    row('heads', h('div', { class: 'time' }, TIME_HEADING), ...columns('head', String)),
    ...rowsOf(detail).map(elementOf),
  );
}
