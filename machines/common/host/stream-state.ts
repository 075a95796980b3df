import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';
import { emptyFifo, firstOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import { nextFraction, type Random } from '../../../shared/sim/random.js';
import { hotspotOffset, randomOffset, sectorsOnDrive, stripedSpan } from '../../../shared/workload/addresses.js';
import { incremented } from '../../../shared/workload/counter.js';
import type { TraceRecord } from '../../../shared/workload/trace/cursor.js';
import { fitted } from '../../../shared/workload/trace/fit.js';
import { addToBacklog, weightOfData, type Backlog, type BacklogShare } from './backlog.js';
import { takeRequestId, type Piece, type PieceEnded, type Serials, type Striped, type Target } from './piece.js';
import { readOn, targetOf, type Replay } from './replay.js';
import { writesBack, type WorkloadSpec } from './workload.js';

/** The context of a stream, and the making and reporting of its requests. */

export interface StreamInput {
  readonly io: Io<{ type: 'pause-ended' }>;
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
interface Pause {
  readonly endsNs: number;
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
  pauses: Fifo<Pause>;
  arrivalNs: number;
  crashedNs: number;
}

export function streamContext(input: StreamInput): StreamContext {
  const [spans, { stripe }] = [input.targets.map(({ span }) => span), input.workload];
  const span = stripe === null ? Math.min(...spans) : stripedSpan(spans, stripe);
  return { ...input, span, issued: 0, outstanding: 0, offset: 0, pauses: emptyFifo(), arrivalNs: 0, crashedNs: 0 };
}

export function hasMoreToIssue({ workload, issued, replay }: StreamContext): boolean {
  return replay !== null ? replay.record !== null : workload.requests === null || issued < workload.requests;
}

function nextOffset(context: StreamContext): number {
  const { workload, span, random } = context;
  const { pattern, sectors } = workload;
  if (pattern === 'random' || pattern === 'update') return randomOffset(random, span, sectors);
  if (pattern === 'hotspot') return hotspotOffset(random, span, workload);
  const offset = context.offset + sectors > span ? 0 : context.offset;
  context.offset = offset + sectors;
  return offset;
}

function arrive({ io, workload, serials }: StreamContext): void {
  io.request = takeRequestId(serials);
  io.observe({ type: 'arrival', workload: workload.name });
}

function enqueue(context: StreamContext, target: Target, op: Operation, offset: number, sectors: number): Piece {
  const { io } = context;
  addToBacklog(context.backlog, context.share, +1);
  const piece: Piece = {
    request: io.request,
    workload: context.workload,
    target,
    op,
    sector: target.start + offset,
    sectors,
    arrivedNs: io.nowNs,
    whole: null,
    follows: null,
    data: null,
  };
  target.queue.post({ type: 'enqueue', piece });
  return piece;
}

function enqueueStriped(context: StreamContext, stripe: number, op: Operation, offset: number): void {
  const { targets, workload } = context;
  const whole: Striped = { sector: offset, sectors: workload.sectors, bytes: 0, piecesLeft: 0, failure: null };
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
  enqueue(context, target, record.write ? 'write' : 'read', offset, sectors);
  readOn(replay);
}

export function issue(context: StreamContext): void {
  if (!hasMoreToIssue(context)) return;
  const { workload, replay } = context;
  context.issued++;
  context.outstanding++;
  arrive(context);
  if (replay !== null) return enqueueRecord(context, replay);
  const op = workload.writes > 0 && nextFraction(context.random) < workload.writes ? 'write' : 'read';
  if (workload.stripe !== null) enqueueStriped(context, workload.stripe, op, nextOffset(context));
  else enqueue(context, context.targets[0], op, nextOffset(context), workload.sectors);
}

/** The second half of an update or copy. */
export function writeBack(context: StreamContext, { piece: read, port }: PieceEnded): void {
  const { io, targets } = context;
  const [source, target, data] = [read.target, targets[targets.length - 1], read.data as SectorValue[]];
  arrive(context);
  const write = enqueue(context, target, 'write', read.sector - source.start, read.sectors);
  write.follows = read;
  write.data = target === source ? data.map((value) => incremented(value, target.sectorBytes)) : data;
  if (target !== source && (source.reserve === 'transaction' || source.reserve === 'hold'))
    io.observe({ type: 'keeping', drive: source.drive, port, wanted: target.drive });
}

export function isReadToWriteBack({ piece, failure }: PieceEnded): boolean {
  return piece.op === 'read' && failure === null && writesBack(piece.workload);
}

export function failureOf({ piece, failure }: PieceEnded): string | null {
  return piece.whole?.failure ?? failure;
}

/** A piece of a striped request has ended, and others have not. */
export function notePiece({ backlog, share }: StreamContext, ended: PieceEnded): void {
  const whole = ended.piece.whole as Striped;
  addToBacklog(backlog, share, -1);
  whole.piecesLeft--;
  whole.failure = failureOf(ended);
}

export function report({ io, workload, index, backlog, share }: StreamContext, ended: PieceEnded): void {
  const { piece } = ended;
  const { target, whole } = piece;
  addToBacklog(backlog, share, -1);
  io.observe({
    type: 'request',
    workload: workload.name,
    stream: index,
    drive: target.drive,
    port: ended.port,
    op: piece.op,
    sector: whole === null ? piece.sector : whole.sector,
    sectors: whole === null ? piece.sectors : whole.sectors,
    bytes: whole === null ? piece.sectors * target.sectorBytes : whole.bytes,
    arrivedNs: piece.arrivedNs,
    failure: failureOf(ended),
    queueNs: ended.queueNs,
    portWaitNs: ended.portWaitNs,
  });
}

export function startComputing(context: StreamContext, read: PieceEnded): void {
  const { io, workload } = context;
  const { target, sector, sectors } = read.piece;
  addToBacklog(context.backlog, context.share, weightOfData(sectors));
  if (workload.pattern === 'update')
    io.observe({ type: 'update-read', workload: workload.name, drive: target.drive, sector, sectors });
  pause(context, workload.computeNs, read);
}

export function endTransaction({ io, workload, backlog, share }: StreamContext, read: Piece, written: boolean): void {
  addToBacklog(backlog, share, -weightOfData(read.sectors));
  const { drive, reserve, queue } = read.target;
  if (workload.pattern === 'update') io.observe({ type: 'update-ended', drive, read: read.request, written });
  if (reserve === 'transaction') queue.post({ type: 'transaction-ended', read });
}

export function pause({ io, pauses }: StreamContext, durationNs: number, read: PieceEnded | null): void {
  const { items, head } = pauses;
  const endsNs = io.nowNs + durationNs;
  let at = items.length;
  for (; at > head && items[at - 1].endsNs > endsNs; at--) items[at] = items[at - 1];
  items[at] = { endsNs, read };
  if (at === head) io.setTimer({ type: 'pause-ended' }, durationNs);
}

export function endPause({ io, pauses }: StreamContext): Pause {
  const ended = takeFrom(pauses);
  const next = firstOf(pauses);
  if (next !== undefined) io.setTimer({ type: 'pause-ended' }, next.endsNs - io.nowNs);
  return ended;
}

/** What was being computed is never written. */
export function forgetPauses(context: StreamContext): void {
  for (const { read } of context.pauses.items.slice(context.pauses.head)) {
    if (read === null) continue;
    context.outstanding--;
    endTransaction(context, read.piece, false);
  }
  context.pauses = emptyFifo();
  context.io.clearTimer('pause-ended');
}
