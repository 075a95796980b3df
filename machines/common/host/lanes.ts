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
  nextTurn: number;
  /** Where the last piece ended, and which way `look` is sweeping. */
  lastSector: number;
  rising: boolean;
}

/** `sstf` and `look` choose among this many of the oldest, so that an overloaded run is not also a slow one. */
const SCHEDULE_WINDOW = 4096;

export function emptyLanes(): Lanes {
  return { lanes: [], count: 0, nextTurn: 0, lastSector: 0, rising: true };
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

/** Workloads go in order of arrival, and each one's `schedule` picks among its own pieces. There must be one. */
export function takePiece(waiting: Lanes): Piece {
  let lane = waiting.lanes[0];
  for (let i = 1; i < waiting.lanes.length; i++) {
    const other = waiting.lanes[i];
    if ((firstOf(other.turns) ?? Infinity) < (firstOf(lane.turns) ?? Infinity)) lane = other;
  }
  const { schedule } = lane.workload;
  waiting.count--;
  takeFrom(lane.turns);
  return takeFrom(lane.pieces, schedule === 'fifo' ? 0 : nearest(waiting, lane.pieces, schedule === 'look'));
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
