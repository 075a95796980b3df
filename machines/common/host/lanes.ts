import { emptyFifo, firstOf, sizeOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import type { Piece } from './piece.js';
import type { WorkloadSpec } from './workload.js';

interface Lane {
  readonly workload: WorkloadSpec;
  readonly pieces: Fifo<Piece>;
  /** Each arrival earns its workload a turn, whichever piece the schedule then spends it on. */
  readonly turns: Fifo<number>;
}

/** The pieces that wait for one drive: a lane for each workload, in order of arrival. */
export interface Lanes {
  readonly lanes: Lane[];
  count: number;
  firstTurn: number;
  nextTurn: number;
  /** Where the last piece ended, and which way `look` is sweeping. */
  lastSector: number;
  rising: boolean;
}

/** `sstf` and `look` choose among this many of the oldest, so that an overloaded run is not also a slow one. */
const SCHEDULE_WINDOW = 4096;

export function emptyLanes(): Lanes {
  return { lanes: [], count: 0, firstTurn: 0, nextTurn: 0, lastSector: 0, rising: true };
}

function laneOf({ lanes }: Lanes, workload: WorkloadSpec): Lane {
  for (const lane of lanes) if (lane.workload === workload) return lane;
  lanes.push({ workload, pieces: emptyFifo(), turns: emptyFifo() });
  return lanes[lanes.length - 1];
}

export function addPiece(waiting: Lanes, piece: Piece): void {
  const lane = laneOf(waiting, piece.workload);
  lane.pieces.items.push(piece);
  lane.turns.items.push(waiting.nextTurn++);
  waiting.count++;
}

/** Returns a piece that was taken, ahead of all that wait. */
export function putBack(waiting: Lanes, piece: Piece): void {
  const { pieces, turns } = laneOf(waiting, piece.workload);
  pieces.items.splice(pieces.head, 0, piece);
  turns.items.splice(turns.head, 0, --waiting.firstTurn);
  waiting.count++;
}

function goesBefore(a: Lane, b: Lane): boolean {
  const [turnA, turnB] = [firstOf(a.turns), firstOf(b.turns)];
  if (turnA === undefined || turnB === undefined) return turnA !== undefined;
  return (b.workload.priority - a.workload.priority || turnA - turnB) < 0;
}

/** Workloads go by priority, and then in order of arrival. Some piece must be waiting. */
function nextLane({ lanes }: Lanes): Lane {
  let lane = lanes[0];
  for (let i = 1; i < lanes.length; i++) if (goesBefore(lanes[i], lane)) lane = lanes[i];
  return lane;
}

/** Each workload's `schedule` picks among its own pieces. */
function nextOffset(waiting: Lanes, { workload: { schedule }, pieces }: Lane): number {
  return schedule === 'fifo' ? 0 : nearest(waiting, pieces, schedule === 'look');
}

function take(waiting: Lanes, lane: Lane, offset: number): Piece {
  waiting.count--;
  takeFrom(lane.turns);
  return takeFrom(lane.pieces, offset);
}

export function takePiece(waiting: Lanes): Piece {
  const lane = nextLane(waiting);
  return take(waiting, lane, nextOffset(waiting, lane));
}

/** Takes the next piece only if it is `wanted`. No other goes in its place. */
export function takePieceIf(waiting: Lanes, isWanted: (piece: Piece) => boolean): Piece | undefined {
  const lane = nextLane(waiting);
  const offset = nextOffset(waiting, lane);
  return isWanted(lane.pieces.items[lane.pieces.head + offset]) ? take(waiting, lane, offset) : undefined;
}

function nearest(waiting: Lanes, pieces: Fifo<Piece>, onwardOnly: boolean): number {
  let [best, bestDistance] = [-1, Infinity];
  const window = Math.min(sizeOf(pieces), SCHEDULE_WINDOW);
  for (let offset = 0; offset < window; offset++) {
    const ahead = pieces.items[pieces.head + offset].sector - waiting.lastSector;
    if (onwardOnly && ahead >= 0 !== waiting.rising) continue;
    if (Math.abs(ahead) < bestDistance) [best, bestDistance] = [offset, Math.abs(ahead)];
  }
  if (best >= 0) return best;
  waiting.rising = !waiting.rising;
  return nearest(waiting, pieces, onwardOnly);
}

/** Removes pieces from the front of each lane for as long as they are `due`. */
export function takeWhile(waiting: Lanes, due: (piece: Piece) => boolean): Piece[] {
  const taken: Piece[] = [];
  for (const { pieces, turns } of waiting.lanes) {
    for (let piece = firstOf(pieces); piece && due(piece); piece = firstOf(pieces)) {
      taken.push(takeFrom(pieces));
      takeFrom(turns);
    }
  }
  waiting.count -= taken.length;
  return taken;
}
