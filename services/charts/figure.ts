import { LINE_HEIGHT, NAME_HEIGHT, type ChartPlan, type Point, type StateBox } from './layout.js';

export type Attributes = Readonly<Record<string, string | number | undefined>>;
export type Tag = 'svg' | 'g' | 'marker' | 'path' | 'rect' | 'circle' | 'text';

/** Makes an SVG element: a node in the viewer, markup in the docs. A string is text. */
export type Maker<E> = (tag: Tag, attributes: Attributes, ...children: (E | string)[]) => E;

export const MARGIN = 10;
const ARROWHEAD = { id: 'arrowhead', viewBox: '0 0 10 10', refX: 9, refY: 5, orient: 'auto' };

/** A smooth line that starts and ends on its first and last points. */
function curveThrough(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${Math.round(x)} ${Math.round(y)}`;
  const between = (a: Point, b: Point): Point => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });
  const bends = points.slice(1, -1).map((point, index) => `Q${at(point)} ${at(between(point, points[index + 2]))}`);
  return `M${at(points[0])}L${at(between(points[0], points[1]))}${bends.join('')}L${at(points[points.length - 1])}`;
}

/** Draws a planned chart. A state's group has `data-state`, and an arrow's `data-from`. */
export function figureOf<E>(plan: ChartPlan, make: Maker<E>, attributes: Attributes, ...backdrop: E[]): E {
  const { width, height, boxes, arrows, start } = plan;
  const line = (points: readonly Point[]): E =>
    make('path', { d: curveThrough(points), 'marker-end': 'url(#arrowhead)' });
  const texts = (lines: readonly string[], x: number, top: number, kind: string): E[] =>
    lines.map((text, index) => make('text', { class: kind, x, y: top + (index + 0.78) * LINE_HEIGHT }, text));
  const state = ({ kind, path, name, lines, x, y, width, height }: StateBox): E => {
    const [left, top] = [x - width / 2, y - height / 2];
    return make(
      'g',
      { class: `state ${kind}`, 'data-state': kind === 'any' ? undefined : path },
      make('rect', { x: left, y: top, width, height, rx: 8 }),
      make('text', { class: 'name', ...(kind === 'parent' ? { x: left + 8, y: top + 4 } : { x, y: top + 19 }) }, name),
      ...texts(lines, x, top + NAME_HEIGHT - 4, 'kept'),
    );
  };
  const viewBox = [-MARGIN, -MARGIN, width + 2 * MARGIN, height + 2 * MARGIN].map(Math.ceil).join(' ');
  const size = { markerUnits: 'userSpaceOnUse', markerWidth: 9, markerHeight: 9 };
  return make(
    'svg',
    { ...attributes, class: 'chart', viewBox },
    ...backdrop,
    make('marker', { ...ARROWHEAD, ...size }, make('path', { d: 'M0 1 10 5 0 9z' })),
    ...boxes.filter(({ kind }) => kind === 'parent').map(state),
    ...arrows.map(({ from, points }) => make('g', { class: 'arrow', 'data-from': from }, line(points))),
    // After all the lines, so that none strikes a label through.
    ...arrows
      .filter(({ lines }) => lines.length > 0)
      .map(({ from, lines, centre: { x, y } }) =>
        make(
          'g',
          { class: 'arrow', 'data-from': from },
          ...texts(lines, x, y - (lines.length * LINE_HEIGHT) / 2, 'label'),
        ),
      ),
    ...(start
      ? [
          make(
            'g',
            { class: 'arrow' },
            line(start.arrow),
            make('circle', { class: 'start', cx: start.x, cy: start.y, r: 5 }),
          ),
        ]
      : []),
    ...boxes.filter(({ kind }) => kind !== 'parent').map(state),
  );
}
