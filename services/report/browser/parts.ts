import { counted } from '../../../shared/text/numbers.js';
import { h, svg, type Child } from '../../page/browser/dom.js';
import type { Truncated } from '../data.js';
import { KEY_HEIGHT, keySign, keyWidth, type Key } from './keys.js';

export interface Page {
  /** Its size, in a few words each. */
  readonly about: readonly string[];
  readonly sections: readonly HTMLElement[];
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

/** Likewise for a list, if it is not whole. `flag` is what gives all of it. */
export function truncation({ items, of }: Truncated<unknown>, which: string, noun: string, flag = '--json'): Child {
  return items.length < of && thinned(`the ${which} ${items.length} of ${counted(of, noun)}; ${flag} has all.`);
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

export function legend(keys: readonly Key[]): Child {
  const sign = (key: Key): SVGElement =>
    svg('svg', { width: keyWidth(key), height: KEY_HEIGHT, 'aria-hidden': 'true' }, keySign(key));
  return keys.length > 0 && h('ul', { class: 'legend' }, ...keys.map((key) => h('li', {}, sign(key), key.name)));
}

/** A figure's title, with its buttons. */
export function figureHeading(title: Node | string, buttons: HTMLElement): HTMLElement {
  return h('figcaption', {}, h('h3', {}, title), buttons);
}
