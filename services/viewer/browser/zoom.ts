import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent } from 'd3-zoom';
import { fill, h } from '../../page/browser/dom.js';

const [LEAST_SCALE, GREATEST_SCALE] = [0.1, 5];
/** A small drawing is not blown up beyond this unless asked. */
const GREATEST_FIT = 1.8;
const BUTTON_FACTOR = 1.4;

/** A frame whose drawing can be dragged, and zoomed by the wheel, a pinch or its buttons. */
export class ZoomFrame {
  private readonly sheet = h('div', { class: 'sheet' });
  readonly element = h('div', { class: 'zoom-frame' }, this.sheet);
  readonly buttons = h(
    'div',
    { class: 'zoom-buttons' },
    h('button', { type: 'button', 'aria-label': 'Zoom out', onclick: () => this.zoomBy(1 / BUTTON_FACTOR) }, '−'),
    h('button', { type: 'button', 'aria-label': 'Zoom in', onclick: () => this.zoomBy(BUTTON_FACTOR) }, '+'),
    h('button', { type: 'button', title: 'Show the whole chart', onclick: () => this.fit(LEAST_SCALE) }, 'Fit'),
  );
  private readonly selection = select(this.element);
  private readonly behaviour = zoom<HTMLDivElement, unknown>()
    .scaleExtent([LEAST_SCALE, GREATEST_SCALE])
    .on('zoom', ({ transform: { x, y, k } }: D3ZoomEvent<HTMLDivElement, unknown>) => {
      this.sheet.style.transform = `translate(${x}px, ${y}px) scale(${k})`;
    });
  private size = { width: 1, height: 1 };

  constructor() {
    this.selection.call(this.behaviour);
  }

  /** The scale at which the drawing would just fill the frame. */
  get fittingScale(): number {
    return Math.min(this.element.offsetWidth / this.size.width, this.element.offsetHeight / this.size.height);
  }

  show(drawing: SVGSVGElement): void {
    const { width, height } = drawing.viewBox.baseVal;
    this.size = { width, height };
    drawing.style.cssText = `width: ${width}px; height: ${height}px`;
    fill(this.sheet, drawing);
    // It cannot be dragged out of sight.
    this.behaviour.translateExtent([
      [0, 0],
      [width, height],
    ]);
  }

  fit(leastScale: number): void {
    const scale = Math.min(Math.max(this.fittingScale, leastScale), GREATEST_FIT);
    this.selection.call(this.behaviour.transform, zoomIdentity.scale(scale));
    this.selection.call(this.behaviour.translateTo, this.size.width / 2, this.size.height / 2);
  }

  /** Centres a part of the drawing, unless it is in sight already and `isForced` is false. */
  reveal(part: Element, isForced: boolean): void {
    const [box, room] = [part.getBoundingClientRect(), this.element.getBoundingClientRect()];
    const isInSight =
      box.left >= room.left && box.right <= room.right && box.top >= room.top && box.bottom <= room.bottom;
    if (isInSight && !isForced) return;
    const centre: [number, number] = [box.x + box.width / 2 - room.x, box.y + box.height / 2 - room.y];
    this.selection.call(this.behaviour.translateTo, ...zoomTransform(this.element).invert(centre));
  }

  private zoomBy(factor: number): void {
    this.selection.call(this.behaviour.scaleBy, factor);
  }
}
