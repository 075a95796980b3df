import { emptyFifo, firstOf, sizeOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import type { Piece } from './piece.js';
import type { WorkloadSpec } from './workload.js';

/** The pieces that wait for one drive: a lane for each workload, in order of arrival. */
export interface Lanes {
  readonly lanes: { readonly workload: WorkloadSpec; readonly pieces: Fifo<Piece> }[];
  count: number;
  /** Where the last piece ended, and which way `look` is sweeping. */
  lastSector: number;
  rising: boolean;
}

export function emptyLanes(): Lanes {
  return { lanes: [], count: 0, lastSector: 0, rising: true };
}

export function addPiece(waiting: Lanes, piece: Piece): void {
  waiting.count++;
  for (const lane of waiting.lanes) {
    if (lane.workload === piece.workload) return void lane.pieces.items.push(piece);
  }
  waiting.lanes.push({ workload: piece.workload, pieces: emptyFifo() });
  waiting.lanes[waiting.lanes.length - 1].pieces.items.push(piece);
}

/** The workload that has waited longest goes next, and its `schedule` picks among its pieces. There must be one. */
export function takePiece(waiting: Lanes): Piece {
  let lane = waiting.lanes[0];
  for (let i = 1; i < waiting.lanes.length; i++) {
    const other = waiting.lanes[i];
    if ((firstOf(other.pieces)?.request ?? Infinity) < (firstOf(lane.pieces)?.request ?? Infinity)) lane = other;
  }
  const { pieces, workload } = lane;
  const piece = takeFrom(
    pieces,
    workload.schedule === 'fifo' ? 0 : nearest(waiting, pieces, workload.schedule === 'look'),
  );
  waiting.count--;
  waiting.lastSector = piece.sector + piece.sectors;
  return piece;
}

function nearest(waiting: Lanes, pieces: Fifo<Piece>, onwardOnly: boolean): number {
  let [best, bestDistance] = [-1, Infinity];
  for (let offset = 0; offset < sizeOf(pieces); offset++) {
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
  for (const { pieces } of waiting.lanes) {
    for (let piece = firstOf(pieces); piece && due(piece); piece = firstOf(pieces)) taken.push(takeFrom(pieces));
  }
  waiting.count -= taken.length;
  return taken;
}
