import { formatDuration } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import { fill, h } from '../../page/browser/dom.js';
import type { Frame, Incident } from '../protocol.js';
import { link } from './panel.js';
import { requestFilter } from './words.js';

export interface IncidentActions {
  select(actor: string): void;
  filter(text: string): void;
  remove(faultId: number): void;
}

/** Violations, torn sectors and injected faults, the latest first. */
export class Incidents {
  readonly element = h('ul', { class: 'incidents', 'aria-label': 'Violations and injected faults', hidden: true });

  constructor(private readonly actions: IncidentActions) {}

  draw({ incidents, violations }: Frame): void {
    if (!incidents) return;
    const dropped = violations - incidents.filter(({ isViolation }) => isViolation).length;
    const more = dropped > 0 && h('li', { class: 'muted' }, `and ${count(dropped)} earlier violations`);
    this.element.hidden = incidents.length === 0;
    fill(this.element, ...incidents.toReversed().map((incident) => this.item(incident)), more);
    this.element.scrollTop = 0;
  }

  private item({ t, kind, text, isViolation, actors, requests = [], hasNotes, faultId }: Incident): HTMLElement {
    const { select, filter, remove } = this.actions;
    if (faultId !== undefined) {
      // Its word comes from the style sheet, so that the line can be copied into a scenario.
      const removal = h('button', {
        type: 'button',
        class: 'link remove',
        'aria-label': 'Remove',
        onclick: () => remove(faultId),
      });
      return h('li', {}, h('strong', {}, 'Injected '), h('code', {}, text), removal);
    }
    return h(
      'li',
      { class: isViolation ? 'violation' : undefined },
      h('strong', { class: 'alert' }, `${isViolation ? '⚠ ' : ''}${kind} at ${formatDuration(t)}`),
      requests.length > 0 && link('Its messages', requestFilter(requests), () => filter(requestFilter(requests))),
      hasNotes && link('The notes', 'What the programs noted up to here', () => filter('note')),
      ...actors.map((actor) => link(actor, 'Show this actor', () => select(actor))),
      ' ',
      h('span', { class: 'text' }, text),
    );
  }
}
