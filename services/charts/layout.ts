import { Graph, layout } from '@dagrejs/dagre';
import { anyStateOf, eventsKeptIn, inLines, type Arrow, type ChartShape, type StateShape } from './shape.js';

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
  readonly kind: 'leaf' | 'parent' | 'any' | 'outside';
  readonly path: string;
  readonly name: string;
  readonly lines: readonly string[];
  readonly width: number;
  readonly height: number;
}

export interface ChartPlan {
  readonly width: number;
  readonly height: number;
  readonly start: (Point & { readonly arrow: readonly Point[] }) | null;
  readonly boxes: readonly StateBox[];
  readonly arrows: readonly (Arrow & {
    readonly points: readonly Point[];
    readonly lines: readonly string[];
    readonly centre: Point;
  })[];
}

export interface PlanOptions {
  readonly isAcross: boolean;
  /** The room between one row of states and the next, labels apart. */
  readonly rankGap: number;
  /** How wide a state's name is, or any other line of text. */
  widthOf(text: string, isName: boolean): number;
}

function widest(lines: readonly string[], { widthOf }: PlanOptions): number {
  return Math.max(0, ...lines.map((line) => widthOf(line, false)));
}

function boxOf(
  kind: StateBox['kind'],
  state: StateShape,
  name: string,
  options: PlanOptions,
): Omit<StateBox, 'x' | 'y'> {
  const lines = inLines(eventsKeptIn(state), 2).map((line, index) => (index === 0 ? `↻ ${line}` : line));
  const width = Math.max(options.widthOf(name, true), widest(lines, options)) + 2 * PADDING;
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

export function planChart({ initial, states, arrows }: ChartShape, options: PlanOptions): ChartPlan {
  const { isAcross } = options;
  const graph = new Graph({ compound: true }).setGraph({
    rankdir: isAcross ? 'LR' : 'TB',
    ranksep: options.rankGap,
    nodesep: 12,
    edgesep: 8,
  });
  const parents = new Set(states.filter(({ isLeaf }) => !isLeaf).map(({ path }) => path));
  const keyOf = (path: string): string => `state ${path}`;
  const sourceOf = (path: string): string => (parents.has(path) ? `any ${path}` : keyOf(path));
  const add = (key: string, box: Partial<StateBox>, parent: string | null): void => {
    graph.setNode(key, box);
    if (parent) graph.setParent(key, keyOf(parent));
  };

  if (initial !== null) graph.setNode(START, { width: 10, height: 10 });
  for (const state of states) {
    const { path, name, parent, isLeaf } = state;
    if (isLeaf) add(keyOf(path), boxOf(state.isOutside ? 'outside' : 'leaf', state, name, options), parent);
    else {
      if (parent !== null) add(keyOf(path), { kind: 'parent', path, name, lines: [] }, parent);
      if (eventsKeptIn(state).length > 0 || arrows.some(({ from }) => from === path))
        add(sourceOf(path), boxOf('any', state, anyStateOf(state), options), path);
    }
  }
  if (initial !== null) graph.setEdge(START, keyOf(initial), {});
  for (const { from, to, phrases } of arrows) {
    const label = inLines(phrases);
    const size = { width: widest(label, options), height: label.length * LINE_HEIGHT, labelpos: 'c' };
    graph.setEdge(sourceOf(from), keyOf(to), size);
  }
  layout(graph);

  return {
    width: graph.graph().width,
    height: graph.graph().height,
    start: initial === null ? null : { ...graph.node(START), arrow: graph.edge(START, keyOf(initial)).points },
    boxes: graph.nodes().flatMap((key: string) => (key === START ? [] : [graph.node(key)])),
    arrows: arrows.map((arrow) => {
      const { points, x = 0, y = 0 } = graph.edge(sourceOf(arrow.from), keyOf(arrow.to));
      const bends: Point[] = points.slice(1, -1);
      const first = anchor(graph.node(sourceOf(arrow.from)), bends[0], !isAcross);
      const last = anchor(graph.node(keyOf(arrow.to)), bends[bends.length - 1], !isAcross);
      return {
        ...arrow,
        points: [first, ...bends, last],
        lines: inLines(arrow.phrases),
        centre: { x, y },
      };
    }),
  };
}
