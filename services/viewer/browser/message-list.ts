import { h, setText } from '../../page/browser/dom.js';
import { ROWS_KEPT, type Focus, type Frame, type MessageRow } from '../protocol.js';
import { panel } from './panel.js';
import { clockTime, requestFilter } from './words.js';

const NO_ROWS = {
  early: 'No messages yet.',
  searching: 'Looking through the run from its start…',
  filtered: 'No recent message passes the filter. Step runs on to the next that does.',
};

/** The latest messages that pass the filter, in the manuals' words, the newest at the bottom. */
export class MessageList {
  readonly element: HTMLElement;
  readonly filter = h('input', {
    type: 'search',
    name: 'filter',
    maxlength: 1000,
    autocomplete: 'off',
    spellcheck: 'false',
    'aria-label': 'Filter the messages',
    placeholder: 'Filter: words, -word, #request',
    oninput: () => this.changeFocus({ filter: this.filter.value }),
  });
  private readonly only = h('input', {
    type: 'checkbox',
    onchange: () => this.changeFocus({ onlyActor: this.only.checked }),
  });
  private readonly actor = h('span');
  private readonly rows = h('tbody');
  private readonly none = h('p', { class: 'muted none' });
  private readonly scroller: HTMLElement;

  constructor(private readonly changeFocus: (change: Partial<Focus>) => void) {
    const headings = ['Time', 'From → to', 'Request', 'Message'].map((text) => h('th', {}, text));
    const table = h('table', {}, h('thead', {}, h('tr', {}, ...headings)), this.rows);
    this.scroller = h(
      'div',
      { class: 'scroller', tabindex: 0, role: 'group', 'aria-label': 'Message list' },
      table,
      this.none,
    );
    this.element = panel(
      'messages',
      'Messages',
      [this.filter, h('label', { class: 'only' }, this.only, ' Only ', this.actor)],
      this.scroller,
    );
    new ResizeObserver(() => this.showNewest()).observe(this.scroller);
  }

  showFocus({ actor, filter, onlyActor }: Focus): void {
    if (this.filter.value !== filter) this.filter.value = filter;
    this.only.checked = onlyActor;
    setText(this.actor, actor ?? 'one actor');
  }

  draw({ list: { rows, isFresh, isSearching }, messages, status }: Frame): void {
    // A line each while they move, so that the list does not jump.
    const isMoving = status === 'playing' || status === 'fast-forward';
    const hasStopped = !isMoving && this.scroller.classList.contains('moving');
    this.scroller.classList.toggle('moving', isMoving);
    if (isFresh) this.rows.replaceChildren();
    this.rows.append(...rows.map((row) => this.row(row)));
    while (this.rows.childElementCount > ROWS_KEPT) this.rows.firstElementChild?.remove();
    this.none.hidden = this.rows.childElementCount > 0;
    setText(this.none, NO_ROWS[isSearching ? 'searching' : messages === 0 ? 'early' : 'filtered']);
    if (rows.length > 0 || hasStopped) this.showNewest();
  }

  private showNewest(): void {
    this.scroller.scrollTop = this.scroller.scrollHeight;
  }

  private row({ t, from, to, subject, request, words, notes, event }: MessageRow): HTMLElement {
    const follow = (): void => this.changeFocus({ filter: requestFilter([Number(request)]) });
    return h(
      'tr',
      { 'data-event': event },
      h('td', { class: 'time mono muted' }, clockTime(t)),
      h('td', { class: 'ends', title: subject }, from === to ? from : `${from} → ${to}`),
      h(
        'td',
        {},
        request !== null &&
          h(
            'button',
            { type: 'button', class: 'link', tabindex: -1, title: 'Follow this request', onclick: follow },
            `#${request}`,
          ),
      ),
      h('td', { class: 'words' }, words, notes && h('span', { class: 'muted' }, ` (${notes})`)),
    );
  }
}
