import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Counter, PortName } from '../../../shared/sim/facts.js';
import type { Access } from './driver.js';
import { emptyLanes, type Lanes } from './lanes.js';
import type { Piece, Reservation, Serials } from './piece.js';
import type { ControllerLoad, Route } from './route.js';
import type { PieceProgress } from './uplink-queue-state.js';

export interface QueueInput {
  readonly io: Io<{ type: 'watchdog' }>;
  readonly drive: string;
  /** Port `a` first. */
  readonly routes: readonly Route[];
  readonly serials: Serials;
  /** How long sound hardware may take to answer. */
  readonly answerNs: number;
  /** The highest among the host's workloads on this drive. */
  readonly topPriority: number;
  /** Null on a host with no uplink. */
  readonly uplink: Mailbox<PieceProgress> | null;
}

/** A piece that the driver has, with the time that it spent before that. */
export interface PieceAccess extends Access {
  readonly piece: Piece;
  readonly beganNs: number;
  readonly queueNs: number;
  readonly portWaitNs: number;
}

export interface QueueContext extends QueueInput {
  readonly waiting: Lanes;
  /** Writes that end copies' transactions. They go first, since each keeps another drive reserved. */
  readonly copyWrites: Piece[];
  /** The oldest first. */
  readonly underWay: PieceAccess[];
  /** The one that has this drive. An explicit one stays here until its release, even when lost. */
  reservation: Reservation | null;
  /** An explicit one that has ended, and is answered when the drive has been released. */
  releasing: Reservation | null;
  /** The drive has lost power since the host last asked for it. */
  isHoldInDoubt: boolean;
  /** The piece whose workload's policies apply: the one being served, or else the last one. */
  piece: Piece;
  route: Route;
  /** The controller on which the piece is being served. */
  load: ControllerLoad | null;
  lastLost: PortName;
  /** How long this piece queued, has waited for the port, and was with the driver behind others. */
  queueNs: number;
  portWaitNs: number;
  behindNs: number;
  /** How often this piece has lost its path, and been turned away. */
  losses: number;
  rejections: number;
  /** Pieces served since the drive was acquired. */
  served: number;
  /** When the driver last got to the end of a transfer, or the host to the end of a pause. */
  progressNs: number;
  /** When the present attempt to reserve began. */
  askedNs: number;
  /** Since when the piece has been turned away, or -1. */
  refusedNs: number;
  watchdogNs: number;
}

export function queueContext(input: QueueInput): QueueContext {
  return {
    ...input,
    waiting: emptyLanes(),
    copyWrites: [],
    underWay: [],
    reservation: null,
    releasing: null,
    isHoldInDoubt: false,
    piece: undefined as unknown as Piece,
    route: input.routes[0],
    load: null,
    lastLost: 'b',
    queueNs: 0,
    portWaitNs: 0,
    behindNs: 0,
    losses: 0,
    rejections: 0,
    served: 0,
    progressNs: 0,
    askedNs: 0,
    refusedNs: -1,
    watchdogNs: Infinity,
  };
}

export function count({ io, drive }: QueueContext, counter: Counter, piece: Piece): void {
  io.request = piece.request;
  io.observe({ type: 'count', workload: piece.workload.name, drive, counter });
}

/** Counts the queue's work against the controller of its present route, or with null against none. */
export function setLoad(context: QueueContext, load: ControllerLoad | null): void {
  if (context.load !== null) context.load.pieces--;
  if (load !== null) load.pieces++;
  context.load = load;
}
