import { Graph, layout } from '@dagrejs/dagre';
import { eventsKeptIn, inLines, type Arrow, type ChartShape, type StateShape } from '../../charts/shape.js';

export const NAME_HEIGHT = 28;
export const LINE_HEIGHT = 14;
const PADDING = 9;
const START = 'start';

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are the centre. An `any` box stands for every state of its parent. */
export interface StateBox extends Point {
  readonly kind: 'leaf' | 'parent' | 'any';
  readonly path: string;
  readonly name: string;
  readonly lines: readonly string[];
  readonly width: number;
  readonly height: number;
}

export interface ChartPlan {
  readonly width: number;
  readonly height: number;
  readonly start: Point;
  readonly boxes: readonly StateBox[];
  readonly arrows: readonly (Arrow & { readonly points: readonly Point[]; readonly centre: Point })[];
}

const ruler = document.createElement('canvas').getContext('2d') as CanvasRenderingContext2D;

/** The fonts are those of actor-panel.css. */
function widthOf(lines: readonly string[], font = '12px'): number {
  ruler.font = `${font} ${getComputedStyle(document.body).fontFamily}`;
  return Math.max(0, ...lines.map((line) => ruler.measureText(line).width));
}

function boxOf(kind: 'leaf' | 'any', state: StateShape, name: string, isLabelled: boolean): Omit<StateBox, 'x' | 'y'> {
  const lines = inLines(isLabelled ? eventsKeptIn(state) : [], 2).map((line, index) =>
    index === 0 ? `↻ ${line}` : line,
  );
  const width = Math.max(widthOf([name], '600 15px'), widthOf(lines)) + 2 * PADDING;
  return { kind, path: state.path, name, lines, width, height: NAME_HEIGHT + lines.length * LINE_HEIGHT };
}

/**
 * Where an arrow meets the side of a box that faces the next rank. Dagre aims at the centre, which takes a shallow arrow
 * behind the box's neighbours.
 */
function anchor({ x, y, width, height }: StateBox, towards: Point, isDown: boolean): Point {
  const along = (offset: number, size: number): number => (size / 2 - PADDING / 2) * Math.tanh(offset / size);
  const [dx, dy] = [towards.x - x, towards.y - y];
  return isDown
    ? { x: x + along(dx, width), y: y + (Math.sign(dy) * height) / 2 }
    : { x: x + (Math.sign(dx) * width) / 2, y: y + along(dy, height) };
}

function plan({ initial, states, arrows }: ChartShape, rankdir: 'TB' | 'LR', isLabelled: boolean): ChartPlan {
  const spacing = isLabelled ? { nodesep: 12, edgesep: 8, ranksep: 30 } : { nodesep: 10, edgesep: 5, ranksep: 28 };
  const graph = new Graph({ compound: true }).setGraph({ rankdir, ...spacing });
  const parents = new Set(states.filter(({ isLeaf }) => !isLeaf).map(({ path }) => path));
  const keyOf = (path: string): string => `state ${path}`;
  const sourceOf = (path: string): string => (parents.has(path) ? `any ${path}` : keyOf(path));
  const add = (key: string, box: Partial<StateBox>, parent: string | null): void => {
    graph.setNode(key, box);
    if (parent) graph.setParent(key, keyOf(parent));
  };

  graph.setNode(START, { width: 10, height: 10 });
  for (const state of states) {
    const { path, name, parent, isLeaf } = state;
    if (isLeaf) add(keyOf(path), boxOf('leaf', state, name, isLabelled), parent);
    else {
      if (parent !== null) add(keyOf(path), { kind: 'parent', path, name, lines: [] }, parent);
      if (eventsKeptIn(state).length > 0 || arrows.some(({ from }) => from === path))
        add(sourceOf(path), boxOf('any', state, parent === null ? 'any state' : `any ${name} state`, isLabelled), path);
    }
  }
  graph.setEdge(START, keyOf(initial), {});
  for (const { from, to, label } of arrows) {
    const size = { width: widthOf(label), height: label.length * LINE_HEIGHT, labelpos: 'c' };
    graph.setEdge(sourceOf(from), keyOf(to), isLabelled ? size : {});
  }
  layout(graph);

  const { points } = graph.edge(START, keyOf(initial));
  return {
    width: graph.graph().width,
    height: graph.graph().height,
    start: graph.node(START),
    boxes: graph.nodes().flatMap((key) => (key === START ? [] : [graph.node(key)])),
    arrows: [
      { from: '', to: initial, label: [], points, centre: points[0] },
      ...arrows.map((arrow) => {
        const { points, x = 0, y = 0 } = graph.edge(sourceOf(arrow.from), keyOf(arrow.to));
        const bends: Point[] = points.slice(1, -1);
        const first = anchor(graph.node(sourceOf(arrow.from)), bends[0], rankdir === 'TB');
        const last = anchor(graph.node(keyOf(arrow.to)), bends[bends.length - 1], rankdir === 'TB');
        return { ...arrow, points: [first, ...bends, last], centre: { x, y } };
      }),
    ],
  };
}

/** Lays a chart out downwards or across, whichever is larger in a frame whose width is `aspect` times its height. */
export function planChart(shape: ChartShape, aspect: number, isLabelled: boolean): ChartPlan {
  const frameWidth = ({ width, height }: ChartPlan): number => Math.max(width, height * aspect);
  const [down, across] = [plan(shape, 'TB', isLabelled), plan(shape, 'LR', isLabelled)];
  return frameWidth(across) < frameWidth(down) ? across : down;
}
