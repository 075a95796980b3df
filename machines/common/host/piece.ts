import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { Operation, PortName, RequestFact } from '../../../shared/sim/facts.js';
import { emptyFifo, type Fifo } from '../../../shared/sim/fifo.js';
import type { Failure, FailureCode } from './failures.js';
import type { Extent, ReservePolicy, WorkloadSpec } from './workload.js';

/** What streams and programs hand to a drive's queue, and what they get back. */

/** A drive as one stream sees it. */
export interface Target extends Extent {
  readonly sectorBytes: number;
  readonly reserve: ReservePolicy;
  readonly queue: Mailbox<QueueRequest>;
  readonly stream: Mailbox<QueueAnswer>;
}

/** A request that lies on several drives. Its sector is counted over the whole stripe set. */
export interface Striped {
  readonly sector: number;
  readonly sectors: number;
  bytes: number;
  piecesLeft: number;
  failure: string | null;
}

/** One drive's share of a request. A million may wait. */
export interface Piece {
  readonly request: number;
  readonly workload: WorkloadSpec;
  readonly target: Target;
  readonly op: Operation;
  readonly sector: number;
  /** Zero only in the piece that the queue makes of a `reserve`. */
  readonly sectors: number;
  readonly arrivedNs: number;
  whole: Striped | null;
  /** For the write of an update or copy, its read. */
  follows: Piece | null;
  /** The reservation that it opens, or is to be served under. */
  reservation: Reservation | null;
  /** What was read or written. A write that comes without data gets fresh stamps. */
  data: SectorValue[] | null;
}

/**
 * An unbroken hold on a drive, during which the host's other requests for it wait. A program opens one with `reserve`,
 * and a transaction with its read.
 */
export interface Reservation {
  readonly workload: WorkloadSpec;
  readonly target: Target;
  /** The request that opens it. */
  readonly request: number;
  // Only the queue changes the fields below.
  /** Whether it came as a `reserve`, and so is answered. */
  isExplicit: boolean;
  isReleased: boolean;
  /** Why it was not granted, or no longer holds. */
  failure: Failure | null;
  readonly waiting: Fifo<Piece>;
}

export type QueueRequest =
  | { readonly type: 'enqueue'; readonly piece: Piece }
  /** A release follows the reservation's earlier pieces. */
  | { readonly type: 'reserve' | 'release'; readonly reservation: Reservation };

interface Outcome {
  readonly port: PortName;
  /** Why it failed, in words and as a code, or null. */
  readonly failure: string | null;
  readonly code: FailureCode | null;
}

export interface PieceEnded extends Outcome, Pick<RequestFact, 'queueNs' | 'portWaitNs' | 'behindNs'> {
  readonly type: 'piece-ended';
  readonly piece: Piece;
}

export interface ReserveEnded extends Outcome {
  readonly type: 'reserve-ended';
  readonly reservation: Reservation;
}

export interface ReleaseEnded {
  readonly type: 'release-ended';
  readonly reservation: Reservation;
}

export type QueueAnswer = PieceEnded | ReserveEnded | ReleaseEnded;

/** What a host's streams and queues are told of it. A suspended chart is not told of the pause, only of its end. */
export type PowerEvent =
  { readonly type: 'crash' | 'restart' | 'pause' } | { readonly type: 'resume'; readonly pausedNs: number };

export function newPiece(
  workload: WorkloadSpec,
  target: Target,
  request: number,
  op: Operation,
  sector: number,
  sectors: number,
  arrivedNs: number,
): Piece {
  return {
    request,
    workload,
    target,
    op,
    sector,
    sectors,
    arrivedNs,
    whole: null,
    follows: null,
    reservation: null,
    data: null,
  };
}

export function newReservation(workload: WorkloadSpec, target: Target, request: number): Reservation {
  return { workload, target, request, isExplicit: false, isReleased: false, failure: null, waiting: emptyFifo() };
}

/** The reservation that must already be open when the piece is served, if any. */
export function enclosingReservation({ reservation, request }: Piece): Reservation | null {
  return reservation !== null && reservation.request !== request ? reservation : null;
}

export function failureOf({ piece, failure }: PieceEnded): string | null {
  return piece.whole?.failure ?? failure;
}

/** What observers are told of a request whose last piece has ended. */
export function requestFact(ended: PieceEnded, stream: number): RequestFact {
  const { piece } = ended;
  const { target, whole } = piece;
  return {
    type: 'request',
    workload: piece.workload.name,
    stream,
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
    behindNs: ended.behindNs,
  };
}

/** Numbers that no other host hands out, so that they are the same in any placement. */
export interface Serials {
  nextRequest: number;
  nextStamp: number;
  /** How many hosts the scenario has. */
  readonly stride: number;
}

export function takeRequestId(serials: Serials): number {
  const id = serials.nextRequest;
  serials.nextRequest += serials.stride;
  return id;
}

export function takeStamps(serials: Serials, count: number): SectorValue[] {
  const stamps: SectorValue[] = [];
  for (let i = 0; i < count; i++, serials.nextStamp += serials.stride) stamps.push(serials.nextStamp);
  return stamps;
}
