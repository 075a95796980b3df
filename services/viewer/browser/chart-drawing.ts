import { svg } from '../../page/browser/dom.js';
import type { ChartShape } from '../../charts/shape.js';
import { LINE_HEIGHT, NAME_HEIGHT, planChart, type Point, type StateBox } from './chart-layout.js';

const MARGIN = 10;

/** A smooth line that starts and ends on its first and last points. */
function curveThrough(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const between = (a: Point, b: Point): Point => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  const bends = points
    .slice(1, -1)
    .map(
      (point, index) => `L${at(between(points[index], point))}Q${at(point)} ${at(between(point, points[index + 2]))}`,
    );
  return `M${at(points[0])}${bends.join('')}L${at(points[points.length - 1])}`;
}

function textLines(lines: readonly string[], x: number, top: number, className: string): SVGTextElement[] {
  return lines.map((line, index) => svg('text', { class: className, x, y: top + (index + 0.78) * LINE_HEIGHT }, line));
}

/** A statechart as an SVG, with its present state lit. */
export class ChartDrawing {
  readonly element: SVGSVGElement;
  private readonly states = new Map<string, SVGGElement>();
  private readonly arrows: { readonly from: string; readonly group: SVGGElement }[];
  private lit: string | undefined;

  /** `aspect` is the width of the space that it has, over its height. Without labels, a chart needs half the room. */
  constructor(shape: ChartShape, aspect: number, isLabelled = true) {
    const { width, height, boxes, arrows, start } = planChart(shape, aspect, isLabelled);
    this.arrows = arrows.map(({ from, label, points, centre }) => ({
      from,
      group: svg(
        'g',
        { class: 'arrow' },
        svg('path', { d: curveThrough(points), 'marker-end': 'url(#arrowhead)' }),
        svg('title', {}, label.join(' ')),
        ...textLines(isLabelled ? label : [], centre.x, centre.y - (label.length * LINE_HEIGHT) / 2, 'label'),
      ),
    }));
    const head = {
      id: 'arrowhead',
      viewBox: '0 0 10 10',
      refX: 9,
      refY: 5,
      orient: 'auto',
      markerUnits: 'userSpaceOnUse',
    };
    this.element = svg(
      'svg',
      { class: 'chart', role: 'img', viewBox: `${-MARGIN} ${-MARGIN} ${width + 2 * MARGIN} ${height + 2 * MARGIN}` },
      svg('marker', { ...head, markerWidth: 9, markerHeight: 9 }, svg('path', { d: 'M0 1 10 5 0 9z' })),
      ...boxes.filter(({ kind }) => kind === 'parent').map((box) => this.addState(box)),
      ...this.arrows.map(({ group }) => group),
      svg('circle', { class: 'start', cx: start.x, cy: start.y, r: 5 }),
      ...boxes.filter(({ kind }) => kind !== 'parent').map((box) => this.addState(box)),
    );
  }

  /** Lights a leaf, its parents and its ways out. Gives the leaf's figure if it was not lit before. */
  light(state: string): SVGGElement | undefined {
    if (state === this.lit) return undefined;
    this.lit = state;
    for (const [path, group] of this.states) group.classList.toggle('lit', `${state}.`.startsWith(`${path}.`));
    for (const { from, group } of this.arrows) group.classList.toggle('lit', from === state);
    this.element.setAttribute('aria-label', `Statechart, in the state ${state}`);
    return this.states.get(state);
  }

  private addState({ kind, path, name, lines, x, y, width, height }: StateBox): SVGGElement {
    const [left, top] = [x - width / 2, y - height / 2];
    const group = svg(
      'g',
      { class: `state ${kind}`, 'data-state': kind !== 'any' && path },
      svg('rect', { x: left, y: top, width, height, rx: 8 }),
      svg('text', { class: 'name', x: kind === 'parent' ? left + 8 : x, y: top + (kind === 'parent' ? 4 : 19) }, name),
      ...textLines(lines, x, top + NAME_HEIGHT - 4, 'kept'),
    );
    if (kind !== 'any') this.states.set(path, group);
    return group;
  }
}
