import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import type { Block, Crossed } from '../uplink/link.js';
import { CRASHED } from './failures.js';
import type { Piece, PieceEnded, QueueAnswer } from './piece.js';

/** From a drive's queue: how many sectors of a piece the drive has moved, or that this attempt at it has failed. */
export type PieceProgress =
  | { readonly type: 'moved'; readonly piece: Piece; readonly sectors: number }
  | { readonly type: 'abandoned'; readonly piece: Piece };

/** What a drive's queue has said to a stream, on its way there. */
export interface Answered {
  readonly type: 'answered';
  readonly answer: QueueAnswer;
  readonly stream: Mailbox<QueueAnswer>;
}

/** One attempt at a piece, on its way across. */
interface Crossing {
  readonly piece: Piece;
  readonly lane: Lane;
  /** Those that the drive has moved, and those of them that have crossed. */
  movedBytes: number;
  crossedBytes: number;
  isAbandoned: boolean;
  /** The queue's answer, held until the data has crossed. Null while the drive is still at work. */
  end: { readonly answer: PieceEnded; readonly stream: Mailbox<QueueAnswer>; readonly atNs: number } | null;
}

/** One drive's data. Each lane has the same few blocks in flight, so drives take turns, whatever their requests' size. */
interface Lane {
  readonly waiting: Fifo<{ readonly crossing: Crossing; bytes: number }>;
  inFlight: number;
}

export interface UplinkQueueInput {
  readonly io: Io;
  /** A block crosses each of them in turn. */
  readonly uplinks: readonly Port<Block>[];
}

export interface UplinkQueueContext extends UplinkQueueInput {
  readonly lanes: Map<string, Lane>;
  readonly crossings: Map<Piece, Crossing>;
  /** Those in flight, by number, each with the uplink that it is on. */
  readonly blocks: Map<number, { readonly crossing: Crossing; uplink: number }>;
  nextBlock: number;
}

const BLOCK_BYTES = 4096;

export function uplinkQueueContext(input: UplinkQueueInput): UplinkQueueContext {
  return { ...input, lanes: new Map(), crossings: new Map(), blocks: new Map(), nextBlock: 1 };
}

function crossingOf({ lanes, crossings }: UplinkQueueContext, piece: Piece): Crossing {
  let crossing = crossings.get(piece);
  if (crossing) return crossing;
  const lane = lanes.get(piece.target.drive) ?? { waiting: emptyFifo(), inFlight: 0 };
  lanes.set(piece.target.drive, lane);
  crossings.set(piece, (crossing = { piece, lane, movedBytes: 0, crossedBytes: 0, isAbandoned: false, end: null }));
  return crossing;
}

/** One block more than there are uplinks keeps each busy while an answer is on its way. */
function sendBlocks(context: UplinkQueueContext, lane: Lane): void {
  const { io, uplinks, blocks } = context;
  for (let next = firstOf(lane.waiting); next && lane.inFlight <= uplinks.length; next = firstOf(lane.waiting)) {
    const { crossing } = next;
    const bytes = Math.min(next.bytes, BLOCK_BYTES);
    if ((next.bytes -= bytes) === 0 || crossing.isAbandoned) takeFrom(lane.waiting);
    if (crossing.isAbandoned) continue;
    const block = context.nextBlock++;
    blocks.set(block, { crossing, uplink: 0 });
    lane.inFlight++;
    io.request = crossing.piece.request;
    uplinks[0].send({ type: 'block', block, op: crossing.piece.op, bytes });
  }
}

export function addMoved(context: UplinkQueueContext, piece: Piece, sectors: number): void {
  const crossing = crossingOf(context, piece);
  const bytes = sectors * piece.target.sectorBytes - crossing.movedBytes;
  if (bytes <= 0) return;
  crossing.movedBytes += bytes;
  const { items, head } = crossing.lane.waiting;
  const last = items.length > head ? items[items.length - 1] : undefined;
  if (last?.crossing === crossing) last.bytes += bytes;
  else items.push({ crossing, bytes });
  sendBlocks(context, crossing.lane);
}

export function abandon({ crossings }: UplinkQueueContext, piece: Piece): void {
  const crossing = crossings.get(piece);
  if (crossing) crossing.isAbandoned = true;
  crossings.delete(piece);
}

/** Only a piece that has ended well has data to wait for. */
export function hasDataToCross({ answer }: Answered): boolean {
  return answer.type === 'piece-ended' && answer.failure === null;
}

export function holdAnswer(context: UplinkQueueContext, { answer, stream }: Answered): void {
  const ended = answer as PieceEnded;
  const crossing = crossingOf(context, ended.piece);
  crossing.end = { answer: ended, stream, atNs: context.io.nowNs };
  addMoved(context, ended.piece, ended.piece.sectors);
  endIfCrossed(context, crossing);
}

function endIfCrossed(context: UplinkQueueContext, crossing: Crossing): void {
  if (crossing.crossedBytes === crossing.movedBytes) deliver(context, crossing, null);
}

function deliver(context: UplinkQueueContext, { piece, end }: Crossing, failure: typeof CRASHED | null): void {
  if (end === null) return;
  const { io } = context;
  abandon(context, piece);
  io.request = piece.request;
  io.observe({ type: 'wait', kind: 'pathWait', durationNs: io.nowNs - end.atNs });
  end.stream.post(failure ? { ...end.answer, failure: failure.reason, code: failure.code } : end.answer);
}

export function hasNextUplink({ blocks, uplinks }: UplinkQueueContext, { block }: Crossed): boolean {
  const sent = blocks.get(block);
  return sent !== undefined && !sent.crossing.isAbandoned && sent.uplink + 1 < uplinks.length;
}

export function passOn({ blocks, uplinks }: UplinkQueueContext, { block, op, bytes }: Crossed): void {
  const sent = blocks.get(block);
  if (sent) uplinks[++sent.uplink].send({ type: 'block', block, op, bytes });
}

export function endBlock(context: UplinkQueueContext, { block, bytes, durationNs }: Crossed): void {
  const crossing = context.blocks.get(block)?.crossing;
  if (!crossing) return;
  context.blocks.delete(block);
  crossing.lane.inFlight--;
  if (!crossing.isAbandoned) {
    crossing.crossedBytes += bytes;
    context.io.observe({ type: 'crossing', drive: crossing.piece.target.drive, bytes, durationNs });
    endIfCrossed(context, crossing);
  }
  sendBlocks(context, crossing.lane);
}

export function failAll(context: UplinkQueueContext): void {
  for (const crossing of [...context.crossings.values()]) {
    deliver(context, crossing, CRASHED);
    abandon(context, crossing.piece);
  }
}
