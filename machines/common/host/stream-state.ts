import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import { nextFraction, type Random } from '../../../shared/sim/random.js';
import { hotspotOffset, randomOffset, sectorsOnDrive, stripedSpan } from '../../../shared/workload/addresses.js';
import { incremented } from '../../../shared/workload/counter.js';
import { nextSize } from '../../../shared/workload/sizes.js';
import type { TraceRecord } from '../../../shared/workload/trace/cursor.js';
import { fitted } from '../../../shared/workload/trace/fit.js';
import { addToBacklog, weightOfData, type Backlog, type BacklogShare } from './backlog.js';
import { failureOf, newPiece, newReservation, requestFact, takeRequestId } from './piece.js';
import type { Piece, PieceEnded, Serials, Striped, Target } from './piece.js';
import { readOn, targetOf, type Replay } from './replay.js';
import { writesBack, type WorkloadSpec } from './workload.js';

/** The context of a stream, and the making and reporting of its requests. */

export interface StreamInput {
  readonly io: Io<{ type: 'delay-ended' }>;
  readonly index: number;
  readonly workload: WorkloadSpec;
  readonly targets: readonly Target[];
  readonly replay: Replay | null;
  readonly random: Random;
  readonly serials: Serials;
  readonly backlog: Backlog;
  readonly share: BacklogShare;
}

/** Time to think, or with `read` to compute. */
interface Delay {
  endsNs: number;
  readonly read: PieceEnded | null;
}

export interface StreamContext extends StreamInput {
  /** The sectors among which requests are placed. */
  readonly span: number;
  /** An update or copy counts once in these. */
  issued: number;
  outstanding: number;
  /** Where `sequential` and `copy` go next, from the span's start. */
  offset: number;
  /** In the order that they end. */
  delays: Fifo<Delay>;
  arrivalNs: number;
  crashedNs: number;
  isHostPaused: boolean;
}

export function streamContext(input: StreamInput): StreamContext {
  const [spans, { stripe }] = [input.targets.map(({ span }) => span), input.workload];
  const span = stripe === null ? Math.min(...spans) : stripedSpan(spans, stripe);
  return {
    ...input,
    span,
    issued: 0,
    outstanding: 0,
    offset: 0,
    delays: emptyFifo(),
    arrivalNs: 0,
    crashedNs: 0,
    isHostPaused: false,
  };
}

export function isPastEnd({ untilNs }: WorkloadSpec, timeNs: number): boolean {
  return untilNs !== null && timeNs > untilNs;
}

export function hasMoreToIssue({ workload, issued, replay, io }: StreamContext): boolean {
  if (isPastEnd(workload, io.nowNs)) return false;
  return replay !== null ? replay.record !== null : workload.requests === null || issued < workload.requests;
}

function nextOffset(context: StreamContext, sectors: number): number {
  const { workload, span, random } = context;
  const { pattern } = workload;
  if (pattern === 'random' || pattern === 'update') return randomOffset(random, span, sectors);
  if (pattern === 'hotspot') return hotspotOffset(random, span, sectors, workload);
  const offset = context.offset + sectors > span ? 0 : context.offset;
  context.offset = offset + sectors;
  return offset;
}

function arrive(
  { io, workload, serials }: StreamContext,
  drive: string,
  op: Operation,
  sector: number,
  sectors: number,
): void {
  io.request = takeRequestId(serials);
  io.observe({ type: 'arrival', workload: workload.name, drive, op, sector, sectors });
}

function enqueue(context: StreamContext, target: Target, op: Operation, offset: number, sectors: number): Piece {
  const { io } = context;
  addToBacklog(context.backlog, context.share, +1);
  const piece = newPiece(context.workload, target, io.request, op, target.start + offset, sectors, io.nowNs);
  target.queue.post({ type: 'enqueue', piece });
  return piece;
}

function enqueueRequest(context: StreamContext, target: Target, op: Operation, offset: number, sectors: number): Piece {
  arrive(context, target.drive, op, target.start + offset, sectors);
  return enqueue(context, target, op, offset, sectors);
}

function enqueueStriped(context: StreamContext, stripe: number, op: Operation, size: number): void {
  const [{ targets }, offset] = [context, nextOffset(context, size)];
  const whole: Striped = { sector: offset, sectors: size, bytes: 0, piecesLeft: 0, failure: null };
  arrive(context, targets[0].drive, op, offset, whole.sectors);
  for (let drive = 0; drive < targets.length; drive++) {
    const from = sectorsOnDrive(offset, stripe, targets.length, drive);
    const sectors = sectorsOnDrive(offset + whole.sectors, stripe, targets.length, drive) - from;
    if (sectors === 0) continue;
    enqueue(context, targets[drive], op, from, sectors).whole = whole;
    whole.piecesLeft++;
    whole.bytes += sectors * targets[drive].sectorBytes;
  }
}

function enqueueRecord(context: StreamContext, replay: Replay): void {
  const record = replay.record as TraceRecord;
  const target = targetOf(replay, record) as Target;
  const { offset, sectors } = fitted(record, replay.trace.scan.devices[record.device], replay.trace.fit, target);
  enqueueRequest(context, target, record.write ? 'write' : 'read', offset, sectors);
  readOn(replay);
}

export function issue(context: StreamContext): void {
  if (!hasMoreToIssue(context)) return;
  const { workload, replay } = context;
  context.issued++;
  context.outstanding++;
  if (replay !== null) return enqueueRecord(context, replay);
  const op = workload.writes > 0 && nextFraction(context.random) < workload.writes ? 'write' : 'read';
  const sectors = workload.sizes ? nextSize(context.random, workload.sizes) : workload.sectors;
  if (workload.stripe !== null) return enqueueStriped(context, workload.stripe, op, sectors);
  const target = context.targets[0];
  const piece = enqueueRequest(context, target, op, nextOffset(context, sectors), sectors);
  if (target.reserve === 'transaction' && writesBack(workload))
    piece.reservation = newReservation(workload, target, piece.request);
}

/** The second half of an update or copy. */
export function writeBack(context: StreamContext, { piece: read, port }: PieceEnded): void {
  const { io, targets } = context;
  const [source, target, data] = [read.target, targets[targets.length - 1], read.data as SectorValue[]];
  const write = enqueueRequest(context, target, 'write', read.sector - source.start, read.sectors);
  write.follows = read;
  if (target === source) write.reservation = read.reservation;
  write.data = target === source ? data.map((value) => incremented(value, target.sectorBytes)) : data;
  if (target !== source && (source.reserve === 'transaction' || source.reserve === 'hold'))
    io.observe({ type: 'keeping', drive: source.drive, port, wanted: target.drive });
}

export function isReadToWriteBack({ piece, failure }: PieceEnded): boolean {
  return piece.op === 'read' && failure === null && writesBack(piece.workload);
}

/** A piece of a striped request has ended, and others have not. */
export function notePiece({ backlog, share }: StreamContext, ended: PieceEnded): void {
  const whole = ended.piece.whole as Striped;
  addToBacklog(backlog, share, -1);
  whole.piecesLeft--;
  whole.failure = failureOf(ended);
}

export function report({ io, index, backlog, share }: StreamContext, ended: PieceEnded): void {
  addToBacklog(backlog, share, -1);
  io.observe(requestFact(ended, index));
}

export function startComputing(context: StreamContext, read: PieceEnded): void {
  const { io, workload } = context;
  const { target, sector, sectors } = read.piece;
  addToBacklog(context.backlog, context.share, weightOfData(sectors));
  if (workload.pattern === 'update')
    io.observe({ type: 'update-read', workload: workload.name, drive: target.drive, sector, sectors });
  delay(context, workload.computeNs, read);
}

export function endTransaction({ io, workload, backlog, share }: StreamContext, read: Piece, written: boolean): void {
  addToBacklog(backlog, share, -weightOfData(read.sectors));
  const { drive, queue } = read.target;
  if (workload.pattern === 'update') io.observe({ type: 'update-ended', drive, read: read.request, written });
  if (read.reservation !== null) queue.post({ type: 'release', reservation: read.reservation });
}

export function delay({ io, delays }: StreamContext, durationNs: number, read: PieceEnded | null): void {
  const { items, head } = delays;
  const endsNs = io.nowNs + durationNs;
  let at = items.length;
  for (; at > head && items[at - 1].endsNs > endsNs; at--) items[at] = items[at - 1];
  items[at] = { endsNs, read };
  if (at === head) io.setTimer({ type: 'delay-ended' }, durationNs);
}

export function endDelay({ io, delays }: StreamContext): Delay {
  const ended = takeFrom(delays);
  const next = firstOf(delays);
  if (next !== undefined) io.setTimer({ type: 'delay-ended' }, next.endsNs - io.nowNs);
  return ended;
}

/** Thinking and computing stand still while the host is paused. */
export function postponeDelays({ io, delays }: StreamContext, pausedNs: number): void {
  for (const each of delays.items.slice(delays.head)) each.endsNs += pausedNs;
  const next = firstOf(delays);
  if (next !== undefined) io.setTimer({ type: 'delay-ended' }, next.endsNs - io.nowNs);
}

/** What was being computed is never written. */
export function forgetDelays(context: StreamContext): void {
  for (const { read } of context.delays.items.slice(context.delays.head)) {
    if (read === null) continue;
    context.outstanding--;
    endTransaction(context, read.piece, false);
  }
  context.delays = emptyFifo();
  context.io.clearTimer('delay-ended');
}
