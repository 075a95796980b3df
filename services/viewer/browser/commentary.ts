import { fill, h, setText } from '../../page/browser/dom.js';
import type { Frame, Stall } from '../protocol.js';
import { link } from './panel.js';
import { requestFilter } from './words.js';

/** Beside the drawing: whom each stalled request waits for, and in a pause the message that rests on its cable. */
export class Commentary {
  private readonly stalls = h('ul', { class: 'stalls', 'aria-label': 'Stalled requests' });
  private readonly latest = h('p', { class: 'latest' });
  readonly element = h('div', { class: 'commentary' }, this.stalls, this.latest);
  private shown = '';

  constructor(private readonly filter: (text: string) => void) {}

  draw({ stalls, latest }: Frame): void {
    setText(this.latest, latest ? `${latest.from} → ${latest.to}: ${latest.words}` : '');
    // Only the times change from frame to frame, so that a link can be clicked while the run plays.
    const key = JSON.stringify(stalls.map(({ request, text }) => [request, text]));
    if (key !== this.shown) fill(this.stalls, ...stalls.map((stall) => this.item(stall)));
    this.shown = key;
    stalls.forEach(({ waited }, index) => setText(this.stalls.children[index].lastChild as Node, ` ${waited} so far`));
  }

  private item({ request, text, isFault }: Stall): HTMLElement {
    const filter = request !== null && requestFilter([request]);
    return h(
      'li',
      { class: isFault ? 'alert' : undefined },
      filter && link(filter, 'Follow this request', () => this.filter(filter)),
      ` ${text}`,
      h('span', { class: 'muted' }),
    );
  }
}
