import { inLines, type ChartShape } from '../../charts/shape.js';
import { fill, h } from '../../page/browser/dom.js';
import { ChartDrawing } from './chart-drawing.js';
import { aspectOf, fitTo, scaleIn } from './panel.js';

const GREATEST_SCALE = 1.8;
/** Below these its text could not be read. */
const LEAST_SCALE = { labelled: 0.66, bare: 0.55 };

/** A chart in its frame. One too large to be read whole loses its labels, unless they are asked for, and then scrolls. */
export class Diagram {
  private readonly frame = h('div', { class: 'frame', tabindex: 0, role: 'group', 'aria-label': 'Statechart' });
  private readonly waysOut = h('p', { class: 'ways-out' });
  readonly element = h('div', { class: 'diagram' }, this.frame, this.waysOut);
  readonly labels = h('input', { type: 'checkbox', onchange: () => this.layOut(this.labels.checked) });
  private shape: ChartShape | undefined;
  private state = '';
  private drawing: ChartDrawing | undefined;
  private laidOutFor = { width: 0, height: 0 };

  constructor() {
    new ResizeObserver(() => this.resize()).observe(this.frame);
  }

  show(shape: ChartShape | undefined, state: string): void {
    const isSame = shape === this.shape;
    [this.shape, this.state] = [shape, state];
    if (isSame) this.light();
    else this.layOut();
  }

  private layOut(isLabelled?: boolean): void {
    const { shape, frame } = this;
    if (!shape) return fill(frame);
    this.laidOutFor = { width: frame.offsetWidth, height: frame.offsetHeight };
    this.drawing = new ChartDrawing(shape, aspectOf(frame), isLabelled ?? true);
    if (isLabelled === undefined && scaleIn(frame, this.drawing.element) < LEAST_SCALE.labelled)
      return this.layOut(false);
    this.labels.checked = isLabelled ?? true;
    fill(frame, this.drawing.element);
    this.fit();
    this.light();
  }

  private resize(): void {
    const [{ offsetWidth, offsetHeight }, { width, height }] = [this.frame, this.laidOutFor];
    if (offsetHeight === 0) return;
    if (Math.max(Math.abs(offsetWidth / width - 1), Math.abs(offsetHeight / height - 1)) > 0.25) this.layOut();
    else this.fit();
  }

  private fit(): void {
    const leastScale = LEAST_SCALE[this.labels.checked ? 'labelled' : 'bare'];
    if (this.drawing) fitTo(this.frame, this.drawing.element, leastScale, GREATEST_SCALE);
  }

  private light(): void {
    const lit = this.drawing?.light(this.state)?.getBoundingClientRect();
    if (!lit) return;
    const room = this.frame.getBoundingClientRect();
    const offset = (from: number, to: number, least: number, most: number): number =>
      from < least || to > most ? (from + to - least - most) / 2 : 0;
    this.frame.scrollBy(
      offset(lit.left, lit.right, room.left, room.right),
      offset(lit.top, lit.bottom, room.top, room.bottom),
    );

    // The state's own come first, then its parents'.
    const arrows = (this.shape?.arrows ?? [])
      .filter(({ from, to }) => to !== this.state && (from === '' || `${this.state}.`.startsWith(`${from}.`)))
      .sort((a, b) => b.from.length - a.from.length);
    const unique = new Map(arrows.map((arrow) => [`${arrow.to} ${arrow.phrases.join()}`, arrow]));
    const ways = [...unique.values()].map(({ phrases, to }) =>
      h('span', {}, `${inLines(phrases).join(' ')} → `, h('strong', {}, to.split('.').at(-1))),
    );
    fill(this.waysOut, ways.length > 0 && h('span', { class: 'muted' }, 'Ways out:'), ...ways);
  }
}
