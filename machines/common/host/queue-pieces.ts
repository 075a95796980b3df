import { sizeOf, takeFrom } from '../../../shared/sim/fifo.js';
import { LOST, LOST_IN_UPDATE, type Failure } from './failures.js';
import { addPiece, takePiece, takeWhile } from './lanes.js';
import { enclosingReservation, newPiece, type Piece, type Reservation } from './piece.js';
import { giveUpNs } from './queue-deadlines.js';
import { setLoad, type QueueContext } from './queue-state.js';

/** How pieces and reservations enter a queue, come up for service, and end. */

export function add(context: QueueContext, piece: Piece): void {
  const reservation = enclosingReservation(piece);
  if (reservation?.failure) failUnserved(context, piece, reservation.failure);
  else if (reservation !== null) reservation.waiting.items.push(piece);
  else if (piece.follows !== null && piece.target.reserve === 'transaction') context.copyWrites.push(piece);
  else addPiece(context.waiting, piece);
}

/** A `reserve` waits its turn as a piece of no sectors. */
export function addReserve(context: QueueContext, reservation: Reservation): void {
  const { workload, target, request } = reservation;
  const piece = newPiece(workload, target, request, 'read', context.waiting.lastSector, 0, context.io.nowNs);
  reservation.isExplicit = true;
  piece.reservation = reservation;
  addPiece(context.waiting, piece);
}

export function begin(context: QueueContext, piece: Piece): void {
  context.piece = piece;
  context.rejections = context.losses = context.portWaitNs = context.behindNs = 0;
  context.queueNs = context.io.nowNs - piece.arrivedNs;
  setLoad(context, context.route.load);
}

/** A copy admits other copies' writes, or two copies on one host could block each other. */
export function hasAdmitted({ reservation, copyWrites }: QueueContext): boolean {
  const { waiting, workload, isReleased } = reservation as Reservation;
  return sizeOf(waiting) > 0 || (workload.pattern === 'copy' && !isReleased && copyWrites.length > 0);
}

export function takeNext(context: QueueContext): void {
  const { reservation, copyWrites, waiting } = context;
  if (reservation !== null && sizeOf(reservation.waiting) > 0) begin(context, takeFrom(reservation.waiting));
  else begin(context, copyWrites.length > 0 ? (copyWrites.shift() as Piece) : takePiece(waiting));
}

export function endPortWait(context: QueueContext): void {
  if (context.refusedNs < 0) return;
  context.refusedNs = -1;
  context.io.request = context.piece.request;
  context.io.observe({ type: 'port-wait-ended', drive: context.drive });
}

/** Ends the piece being served. */
export function finish(context: QueueContext, failure: Failure | null): void {
  if (context.underWay.length === 0) setLoad(context, null);
  endPortWait(context);
  answer(context, context.piece, failure, context.queueNs, context.portWaitNs, context.behindNs);
}

function failUnserved(context: QueueContext, piece: Piece, failure: Failure): void {
  answer(context, piece, failure, context.io.nowNs - piece.arrivedNs, 0, 0);
}

function answer(
  context: QueueContext,
  piece: Piece,
  cause: Failure | null,
  queueNs: number,
  portWaitNs: number,
  behindNs: number,
): void {
  const { target, reservation } = piece;
  const { port } = context.route;
  const failure = cause === null ? null : cause.reason;
  const code = cause === null ? null : cause.code;
  context.io.request = piece.request;
  if (reservation !== null && piece.sectors === 0)
    target.stream.post({ type: 'reserve-ended', reservation, port, failure, code });
  else target.stream.post({ type: 'piece-ended', piece, port, failure, code, queueNs, portWaitNs, behindNs });
  if (reservation === null || reservation.request !== piece.request) return;
  if (cause === null) context.reservation = reservation;
  else {
    breakReservation(context, reservation, cause);
    if (reservation.isReleased) answerRelease(reservation);
  }
}

function breakReservation(context: QueueContext, reservation: Reservation, failure: Failure): void {
  reservation.failure = failure;
  while (sizeOf(reservation.waiting) > 0) failUnserved(context, takeFrom(reservation.waiting), failure);
}

export function lossOf({ isExplicit }: Reservation): Failure {
  return isExplicit ? LOST : LOST_IN_UPDATE;
}

/** The drive is never taken back for an open reservation: the other port may have written meanwhile. */
export function loseReservation(context: QueueContext): void {
  const { reservation } = context;
  if (reservation === null) return;
  breakReservation(context, reservation, lossOf(reservation));
  if (!reservation.isExplicit) context.reservation = null;
}

export function noteRelease(context: QueueContext, reservation: Reservation): void {
  reservation.isReleased = true;
  if (reservation.failure !== null && reservation !== context.reservation) answerRelease(reservation);
}

export function answerRelease(reservation: Reservation | null): void {
  if (reservation?.isExplicit) reservation.target.stream.post({ type: 'release-ended', reservation });
}

function failWaiting(context: QueueContext, failure: Failure, isDue: (piece: Piece) => boolean): void {
  if (context.waiting.count === 0) return;
  for (const piece of takeWhile(context.waiting, isDue)) failUnserved(context, piece, failure);
}

export function failOverdue(context: QueueContext, failure: Failure): void {
  failWaiting(context, failure, (piece) => context.io.nowNs >= giveUpNs(context, piece));
}

/** Those that would fail if they were refused do not wait behind a piece that will ask again. */
export function failNonWaiting(context: QueueContext, failure: Failure): void {
  failWaiting(context, failure, ({ workload }) => workload.onBusy === 'fail');
}

export function failAll(context: QueueContext, failure: Failure): void {
  const { reservation } = context;
  context.reservation = null;
  if (reservation !== null) breakReservation(context, reservation, failure);
  if (reservation?.isReleased) answerRelease(reservation);
  for (const piece of context.copyWrites.splice(0)) failUnserved(context, piece, failure);
  failWaiting(context, failure, () => true);
}
