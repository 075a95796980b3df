import { Graph, layout } from '@dagrejs/dagre';
import type { PortName } from '../../../shared/sim/facts.js';
import { actorsIn, uplinksAbove, type DriveOutline, type Outline } from '../outline.js';

/**
 * Uplinks lie above hosts, then come controllers, then drives. Drives on the same controllers stand in one column, with their cables
 * down its sides, so that 48 of them are 12 columns wide; a few stand side by side. Islands are laid out one by one, then set in rows.
 */

export type Role = 'uplink' | 'host' | 'controller' | 'drive';
export type Side = -1 | 1;

/** `x` and `y` are the centre. */
export interface Box {
  readonly name: string;
  readonly type: string;
  readonly role: Role;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** It runs from `upper` to `lower`. A drive's cable has a `port`, and enters on the left (-1) or the right. */
export interface Wire {
  readonly upper: string;
  readonly lower: string;
  readonly path: string;
  readonly port?: PortName;
  readonly side?: Side;
}

export interface Plan {
  readonly width: number;
  readonly height: number;
  readonly boxes: Box[];
  readonly wires: Wire[];
}

export interface PlacedPlan extends Plan {
  readonly x: number;
  readonly y: number;
}

const BOX_HEIGHT = 38;
const DRIVE_HEIGHT = 46;
const DRIVE_GAP = 7;
const COLUMN_DRIVES = 4;
const LANE = 4;
const GUTTER = 8;
const RANK_GAP = 30;
const ISLAND_GAP = 22;
const CORNER = 6;

function islandsOf({ uplinks = [], hosts, controllers, drives }: Outline): Outline[] {
  const parents = new Map<string, string>();
  const rootOf = (name: string): string => {
    let root = name;
    while (parents.has(root)) root = parents.get(root) as string;
    if (root !== name) parents.set(name, root);
    return root;
  };
  const join = (one: string, other: string): void => {
    if (rootOf(one) !== rootOf(other)) parents.set(rootOf(one), rootOf(other));
  };
  for (const { name, hosts } of [...uplinks, ...controllers]) for (const host of hosts) join(name, host);
  for (const { name, cables } of drives) for (const { controller } of cables) join(name, controller);

  const islands = new Map<string, { [K in keyof Outline]-?: Required<Outline>[K][number][] }>();
  const islandOf = ({ name }: { name: string }): NonNullable<ReturnType<typeof islands.get>> => {
    const island = islands.get(rootOf(name)) ?? { uplinks: [], hosts: [], controllers: [], drives: [] };
    islands.set(rootOf(name), island);
    return island;
  };
  for (const host of hosts) islandOf(host).hosts.push(host);
  for (const uplink of uplinks) islandOf(uplink).uplinks.push(uplink);
  for (const controller of controllers) islandOf(controller).controllers.push(controller);
  for (const drive of drives) islandOf(drive).drives.push(drive);
  return [...islands.values()];
}

function columnsOf(drives: readonly DriveOutline[], depth: number): DriveOutline[][] {
  const columns: DriveOutline[][] = [];
  const growing = new Map<string, DriveOutline[]>();
  for (const drive of drives) {
    const key = JSON.stringify(drive.cables);
    const column = growing.get(key);
    if (column && column.length < depth) column.push(drive);
    else growing.set(key, columns[columns.push([drive]) - 1]);
  }
  return columns;
}

function drop(fromX: number, fromY: number, toX: number, toY: number): string {
  const middleY = (fromY + toY) / 2;
  return `M${fromX} ${fromY}C${fromX} ${middleY} ${toX} ${middleY} ${toX} ${toY}`;
}

/** Where a wire meets a box's top or bottom: towards its other end, so that wires fan out and do not cross. */
function anchorX(box: Box, towardsX: number): number {
  return box.x + (box.width / 2 - CORNER) * Math.tanh((towardsX - box.x) / box.width);
}

function planIsland({ uplinks = [], hosts, controllers, drives }: Outline, depth: number, boxWidth: number): Plan {
  const columns = columnsOf(drives, depth);
  const hasSharing = columns.some(([{ cables }]) => cables.length > 1) || hosts.length > 1;
  const spacing = {
    nodesep: Math.max(controllers.length, columns.length) > 2 ? 8 : 64,
    ranksep: hasSharing ? 1.6 * RANK_GAP : RANK_GAP,
  };
  const graph = new Graph().setGraph(spacing).setDefaultEdgeLabel(() => ({}));
  // Names may come from any file, so they are not the graph's keys.
  const keys = new Map([...uplinks, ...hosts, ...controllers].map(({ name }, index) => [name, `actor${index}`]));
  const keyOf = (name: string): string => keys.get(name) as string;
  for (const key of keys.values()) graph.setNode(key, { width: boxWidth, height: BOX_HEIGHT });
  const pairs = [
    ...uplinks.flatMap(({ name, hosts }) => hosts.map((host) => ({ upper: name, lower: host }))),
    ...controllers.flatMap(({ name, hosts }) => hosts.map((host) => ({ upper: host, lower: name }))),
  ];
  for (const { upper, lower } of pairs) graph.setEdge(keyOf(upper), keyOf(lower));
  columns.forEach((column, index) => {
    const { cables } = column[0];
    const width = boxWidth + cables.length * (GUTTER + LANE * column.length);
    graph.setNode(`column${index}`, { width, height: BOX_HEIGHT });
    for (const { controller } of cables) graph.setEdge(keyOf(controller), `column${index}`);
  });
  layout(graph, { disableOptimalOrderHeuristic: !hasSharing });
  // Sorting out crossings often leaves the whole in mirror image.
  const [first, last] = [0, -1].map((index) => (hosts.length > 1 ? hosts : controllers).at(index));
  if (first && last && graph.node(keyOf(first.name)).x > graph.node(keyOf(last.name)).x) {
    for (const key of graph.nodes()) graph.node(key).x = graph.graph().width - graph.node(key).x;
  }

  const boxes = new Map<string, Box>();
  const boxOf = (name: string): Box => boxes.get(name) as Box;
  const above = uplinks.map(({ name }) => ({ name, type: 'uplink' }));
  for (const [role, actors] of [
    ['uplink', above],
    ['host', hosts],
    ['controller', controllers],
  ] as const) {
    for (const { name, type } of actors) {
      const { x, y } = graph.node(keyOf(name));
      boxes.set(name, { name, type, role, x, y, width: boxWidth, height: BOX_HEIGHT });
    }
  }
  const wires: Wire[] = pairs.map((pair) => {
    const [upper, lower] = [boxOf(pair.upper), boxOf(pair.lower)];
    const [fromY, toY] = [upper.y + BOX_HEIGHT / 2, lower.y - BOX_HEIGHT / 2];
    return { ...pair, path: drop(anchorX(upper, lower.x), fromY, lower.x, toY) };
  });
  columns.forEach((column, index) => {
    const node = graph.node(`column${index}`);
    const { cables } = column[0];
    const top = node.y - BOX_HEIGHT / 2;
    // Room for lanes was left on one side only, unless there are two cables.
    const x = node.x + (cables.length === 1 ? (GUTTER + LANE * column.length) / 2 : 0);
    const isCrossed = cables.length > 1 && boxOf(cables[0].controller).x > boxOf(cables[1].controller).x;
    column.forEach(({ name, type }, row) => {
      const y = top + row * (DRIVE_HEIGHT + DRIVE_GAP) + DRIVE_HEIGHT / 2;
      boxes.set(name, { name, type, role: 'drive', x, y, width: boxWidth, height: DRIVE_HEIGHT });
      cables.forEach(({ port, controller }, nth) => {
        const side: Side = (nth === 0) === isCrossed ? 1 : -1;
        const edgeX = x + (side * boxWidth) / 2;
        const laneX = edgeX + side * (GUTTER + LANE * (row + 1));
        const upper = boxOf(controller);
        const fromX = anchorX(upper, laneX) + side * row * (LANE - 1);
        const turn = `V${y - CORNER}q0 ${CORNER} ${-side * CORNER} ${CORNER}H${edgeX}`;
        const path = drop(fromX, upper.y + BOX_HEIGHT / 2, laneX, top) + turn;
        wires.push({ upper: controller, lower: name, port, side, path });
      });
    });
  });
  const all = [...boxes.values()];
  const height = Math.max(...all.map((box) => box.y + box.height / 2));
  return { width: graph.graph().width, height, boxes: all, wires };
}

export interface Sheet {
  readonly width: number;
  readonly height: number;
  readonly islands: readonly PlacedPlan[];
}

function inRows(plans: readonly Plan[], perRow: number): Sheet {
  const islands: PlacedPlan[] = [];
  let [width, y] = [0, 0];
  for (let first = 0; first < plans.length; first += perRow) {
    const row = plans.slice(first, first + perRow);
    let x = 0;
    for (const plan of row) {
      islands.push({ ...plan, x, y });
      x += plan.width + ISLAND_GAP;
    }
    width = Math.max(width, x - ISLAND_GAP);
    y += Math.max(...row.map(({ height }) => height)) + ISLAND_GAP;
  }
  return { width, height: Math.max(y - ISLAND_GAP, 0), islands };
}

/** Lays the hardware out so that it is largest in a frame whose width is `aspect` times its height. */
export function layOut(outline: Outline, aspect: number, boxWidth: number): Sheet {
  const depth = outline.drives.length > COLUMN_DRIVES ? COLUMN_DRIVES : 1;
  const plans = islandsOf(outline).map((island) => planIsland(island, depth, boxWidth));
  const frameWidth = ({ width, height }: Sheet): number => Math.max(width, height * aspect);
  return plans
    .map((_, index) => inRows(plans, index + 1))
    .reduce((best, sheet) => (frameWidth(sheet) <= frameWidth(best) ? sheet : best), inRows(plans, 1));
}

/** The first hosts, with what hangs from them, up to about `limit` actors: more could be neither read nor laid out. */
export function firstActors(outline: Outline, limit: number): Outline {
  const kept: Outline[] = [];
  let room = limit;
  for (const island of islandsOf(outline)) {
    const size = actorsIn(island).length;
    if (size > room && kept.length > 0) break;
    kept.push(size > room ? partOf(island, limit) : island);
    room -= size;
  }
  return {
    uplinks: kept.flatMap(({ uplinks = [] }) => uplinks),
    hosts: kept.flatMap(({ hosts }) => hosts),
    controllers: kept.flatMap(({ controllers }) => controllers),
    drives: kept.flatMap(({ drives }) => drives),
  };
}

function partOf(island: Outline, limit: number): Outline {
  const drives = island.drives.slice(0, limit / 2);
  const wanted = new Set(drives.flatMap(({ cables }) => cables.map(({ controller }) => controller)));
  const controllers = island.controllers.filter(({ name }, index) => wanted.has(name) || index < limit / 4);
  const hosts = new Set(controllers.flatMap(({ hosts }) => hosts));
  return {
    uplinks: uplinksAbove(island, hosts),
    hosts: island.hosts.filter(({ name }) => hosts.has(name)),
    controllers,
    drives,
  };
}
