import { revolutionNs } from '../../../shared/disk/rotation.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Counter, PortName } from '../../../shared/sim/facts.js';
import type { DriveSpec } from '../spec.js';
import type { DriverCommand, DriverLine } from './driver.js';
import { takeWhile, type Lanes } from './lanes.js';
import type { Piece, Serials } from './piece.js';
import type { ReservePolicy, WorkloadSpec } from './workload.js';

/** The registers of a drive's queue, and the arithmetic behind its chart. */

export interface Route {
  readonly port: PortName;
  readonly driver: Mailbox<DriverCommand>;
  readonly line: DriverLine;
}

export interface QueueInput {
  readonly io: Io<{ type: 'watchdog' }>;
  readonly drive: DriveSpec;
  /** Port `a` first. */
  readonly routes: readonly Route[];
  readonly serials: Serials;
}

export interface QueueContext extends QueueInput {
  readonly waiting: Lanes;
  /** The piece being served, or else the last one, whose workload's policy still governs the release. */
  piece: Piece;
  route: Route;
  /** Pieces served under this reservation. */
  served: number;
  /** When the driver last got to the end of a transfer. */
  progressNs: number;
  /** When the present attempt to reserve began. */
  askedNs: number;
  rejections: number;
  watchdogNs: number;
}

export const NO_DATA: readonly SectorValue[] = [];
const SLOWEST_ANSWER_SEEKS = 4;

export function reservePolicy({ piece, drive }: QueueContext): ReservePolicy {
  return piece.workload.reserve ?? (drive.cables.length - drive.disabledPorts.length > 1 ? 'request' : 'hold');
}

export function routeFor({ routes, route }: QueueContext, { path }: WorkloadSpec): Route {
  return routes.length === 1 ? route : (routes.find(({ port }) => port === path) ?? route);
}

export function command(context: QueueContext, message: DriverCommand): void {
  const { io, route, piece } = context;
  io.request = piece.request;
  route.line.silentFromNs = io.nowNs;
  route.driver.post(message);
  watchUntil(context, silenceDeadlineNs(context));
}

/** The watchdog is never cancelled, only brought forward: it looks again when it fires, which costs far less. */
export function watchUntil(context: QueueContext, deadlineNs: number): void {
  if (deadlineNs >= context.watchdogNs) return;
  context.watchdogNs = deadlineNs;
  context.io.setTimer({ type: 'watchdog' }, deadlineNs - context.io.nowNs);
}

/** However short `pathTimeout` is, sound hardware is given time to answer. */
export function silenceDeadlineNs({ route, piece, drive }: QueueContext): number {
  const slowestNs = Math.ceil(SLOWEST_ANSWER_SEEKS * (drive.seek.maxNs + revolutionNs(drive.rpm)));
  const { pathTimeoutNs, giveUpAfterNs } = piece.workload;
  return route.line.silentFromNs + Math.max(Math.min(pathTimeoutNs, giveUpAfterNs), slowestNs);
}

/** Time spent behind requests that are getting on does not count toward `giveUpAfter`. */
export function giveUpNs({ progressNs }: QueueContext, piece: Piece): number {
  return Math.max(piece.arrivedNs, progressNs) + piece.workload.giveUpAfterNs;
}

export function count({ io, piece }: QueueContext, counter: Counter): void {
  io.observe({ type: 'count', workload: piece.workload.name, counter });
}

export function endPiece({ io }: QueueContext, piece: Piece, failure: string | null): void {
  io.request = piece.request;
  piece.failure = failure;
  piece.stream.post({ type: 'piece-ended', piece });
}

/** Fails waiting pieces that are `due`, none of which was ever served. */
export function failWaiting(context: QueueContext, failure: string, due: (piece: Piece) => boolean): void {
  for (const piece of takeWhile(context.waiting, due)) {
    piece.port = routeFor(context, piece.workload).port;
    piece.queueNs = context.io.nowNs - piece.arrivedNs;
    endPiece(context, piece, failure);
  }
}
