import { formatDuration, MS } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import { h } from '../../page/browser/dom.js';
import type { Step, RequestDetail } from '../data.js';

/** A pause or loop that takes this much of the latency is pointed out. */
const NOTABLE_SHARE = 0.1;

/** A sequence diagram made of text, so that it wraps, and can be searched and read aloud. Each actor has two columns. */
export function sequenceDiagram({ actors, stepGroups, latencyNs }: RequestDetail): HTMLElement {
  const middleOf = (actor: string): number => 2 * actors.indexOf(actor) + 3;
  const isNotable = (ns: number): boolean => ns > 0 && ns >= NOTABLE_SHARE * latencyNs;
  const row = (kind: string, ...cells: HTMLElement[]): HTMLElement => h('div', { class: `row ${kind}` }, ...cells);
  const across = (from: number, until: number, kind: string, ...text: (Node | string)[]): HTMLElement =>
    h('div', { class: kind, style: `grid-column: ${from} / ${until}` }, ...text);
  let lastNs = 0;

  const stepRows = ([atNs, from, to, words]: Step): HTMLElement[] => {
    const pauseNs = atNs - lastNs;
    lastNs = atNs;
    const [start, end] = [middleOf(from), middleOf(to ?? from)];
    const route = h('span', { class: 'unseen' }, to === null ? `${from}: ` : `${from} to ${to}: `);
    const body =
      to === null
        ? across(start - 1, start + 1, 'note', route, words)
        : across(Math.min(start, end), Math.max(start, end), `arrow ${end > start ? 'right' : 'left'}`, route, words);
    const step = row('step', h('div', { class: 'time' }, (atNs / MS).toFixed(3)), body);
    return isNotable(pauseNs)
      ? [row('pause', across(2, -1, 'words', `${formatDuration(pauseNs)} pass`)), step]
      : [step];
  };

  const blocks = stepGroups.flatMap((group) => {
    if ('omitted' in group) {
      const words = `Thinned: ${counted(group.omitted, 'step')} over ${formatDuration(group.untilNs - lastNs)} are left out here`;
      lastNs = group.untilNs;
      return [row('pause omitted', across(2, -1, 'words', words))];
    }
    const { steps, times, untilNs } = group;
    const [opening, ...rest] = steps.map(stepRows);
    if (times === 1) return [...opening, ...rest.flat()];
    lastNs = untilNs;
    const spanNs = untilNs - steps[0][0];
    const label = `${counted(times, 'time')} over ${formatDuration(spanNs)}; the first is shown`;
    const loop = h(
      'div',
      { class: isNotable(spanNs) ? 'loop notable' : 'loop' },
      h('div', { class: 'label' }, label),
      opening.pop(),
      ...rest.flat(),
    );
    return [...opening, loop];
  });

  const columns = (kind: string, text: (actor: string) => string): HTMLElement[] =>
    actors.map((actor) => across(middleOf(actor) - 1, middleOf(actor) + 1, kind, text(actor)));
  return h(
    'div',
    { class: 'sequence', style: `--halves: ${2 * actors.length}` },
    row('lifelines', ...columns('lifeline', () => '')),
    row('heads', h('div', { class: 'time' }, 'ms since arrival'), ...columns('head', String)),
    ...blocks,
  );
}
