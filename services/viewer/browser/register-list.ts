import { fill, h, setText } from '../../page/browser/dom.js';
import type { Register } from '../protocol.js';

/** A longer value takes a row to itself. */
const SHORT_CHARS = 34;

/** Names and values. Those that have just changed stay marked until time moves on. */
export class RegisterList {
  readonly element: HTMLElement;
  private shown: readonly Register[] = [];

  constructor(label: string) {
    this.element = h('dl', { class: 'registers', 'aria-label': label });
  }

  draw(now: readonly Register[], isSameChart: boolean, hasMoved: boolean): void {
    const before = isSameChart ? this.shown : undefined;
    this.shown = now;
    if (before?.length !== now.length || now.some(({ name }, index) => name !== before[index].name)) {
      fill(
        this.element,
        ...now.map(({ name }) => h('div', {}, h('dt', { title: name }, name), h('dd', { class: 'mono' }))),
      );
    }
    const earlier = new Map(before?.map(({ name, value }) => [name, value]));
    now.forEach(({ name, value, inBase }, index) => {
      const row = this.element.children[index];
      const text = inBase ? `${value} = ${inBase}` : value;
      const hasChanged = before !== undefined && earlier.get(name) !== value;
      setText(row.lastChild as Node, text);
      // It stays long, so that the list does not jump.
      if (name.length + text.length > SHORT_CHARS) row.classList.add('long');
      if (hasChanged || hasMoved) row.classList.toggle('changed', hasChanged);
    });
  }
}
