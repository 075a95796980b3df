import type { ChartShape } from '../../charts/shape.js';
import { waysOutOf } from '../../charts/ways-out.js';
import { fill, h } from '../../page/browser/dom.js';
import { ChartDrawing } from './chart-drawing.js';
import { aspectOf } from './panel.js';
import { ZoomFrame } from './zoom.js';

/** Labels are then 12 px high. */
const READABLE_SCALE = 1;
const VIEWS = { state: 'Present state', chart: 'Whole chart' };
type View = keyof typeof VIEWS;

/** A chart, or its present state and ways out in large type. Until one is chosen, it is the chart if that can be read whole. */
export class Diagram {
  private readonly frame = new ZoomFrame();
  private readonly present = h('div', { class: 'present', tabindex: 0, role: 'group', 'aria-label': VIEWS.state });
  readonly element = h('div', { class: 'diagram' }, this.frame.element, this.frame.buttons, this.present);
  private readonly buttons = (Object.keys(VIEWS) as View[]).map((view) =>
    h('button', { type: 'button', value: view, onclick: () => this.choose(view) }, VIEWS[view]),
  );
  readonly choice = h('div', { class: 'views', role: 'group', 'aria-label': 'View' }, ...this.buttons);
  private chosen: View | undefined;
  private shape: ChartShape | undefined;
  private state = '';
  private drawing: ChartDrawing | undefined;
  private aspect = 0;

  constructor() {
    new ResizeObserver(() => this.resize()).observe(this.element);
  }

  show(shape: ChartShape | undefined, state: string): void {
    const [isSameShape, isSameState] = [shape === this.shape, state === this.state];
    [this.shape, this.state] = [shape, state];
    if (!isSameShape) this.layOut();
    if (isSameShape && isSameState) return;
    this.light(false);
    this.describeState();
  }

  toggleView(): void {
    this.choose(this.element.dataset.view === 'state' ? 'chart' : 'state');
  }

  private choose(view: View): void {
    this.chosen = view;
    this.showView();
  }

  private showView(): void {
    const view = this.chosen ?? (this.frame.fittingScale >= READABLE_SCALE ? 'chart' : 'state');
    this.element.dataset.view = view;
    for (const button of this.buttons) button.setAttribute('aria-pressed', String(button.value === view));
  }

  private layOut(): void {
    if (!this.shape) return;
    this.aspect = aspectOf(this.element);
    this.drawing = new ChartDrawing(this.shape, this.aspect);
    this.frame.show(this.drawing.element);
    this.fit();
  }

  /** A chart is laid out again only if the frame's shape has changed much. */
  private resize(): void {
    if (this.element.offsetHeight === 0) return;
    if (Math.abs(Math.log(aspectOf(this.element) / this.aspect)) > 0.3) this.layOut();
    else this.fit();
  }

  private fit(): void {
    this.frame.fit(READABLE_SCALE);
    this.light(true);
    this.showView();
  }

  private light(isCentred: boolean): void {
    const lit = this.drawing?.light(this.state);
    if (lit) this.frame.reveal(lit, isCentred);
  }

  private describeState(): void {
    const path = this.state.split('.');
    const ways = (this.shape ? waysOutOf(this.shape, this.state) : []).map(({ phrases, to }) =>
      h('li', {}, h('strong', { title: to }, `→ ${to.split('.').at(-1)}`), h('span', {}, phrases.join(', '))),
    );
    fill(
      this.present,
      h('h3', {}, ...path.slice(0, -1).map((name) => h('small', {}, `${name} › `)), h('span', {}, path.at(-1))),
      ways.length > 0
        ? h('ul', { class: 'ways-out', 'aria-label': 'Ways out' }, ...ways)
        : h('p', {}, 'It has no way out.'),
    );
  }
}
