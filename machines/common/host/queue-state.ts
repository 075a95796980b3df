import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Counter, PortName } from '../../../shared/sim/facts.js';
import { firstOf } from '../../../shared/sim/fifo.js';
import type { DriverCommand } from './driver.js';
import { addPiece, emptyLanes, takePiece, takeWhile, type Lanes } from './lanes.js';
import { takeStamps, type Piece, type Serials } from './piece.js';
import { chooseRoute, isFixed, reclaim, recover, type ControllerLoad, type Route } from './route.js';

/** The context of a drive's queue, and the arithmetic behind its chart. */

export interface QueueInput {
  readonly io: Io<{ type: 'watchdog' }>;
  readonly drive: string;
  /** Port `a` first. */
  readonly routes: readonly Route[];
  readonly serials: Serials;
  /** How long sound hardware may take to answer. */
  readonly answerNs: number;
}

export interface QueueContext extends QueueInput {
  readonly waiting: Lanes;
  /** Writes that end transactions. They go first, since each keeps a drive reserved. */
  readonly transactionWrites: Piece[];
  /** The read of the transaction that has this drive. */
  transactionRead: Piece | null;
  /** The piece being served, or else the last one, whose workload's policy still governs the release. */
  piece: Piece;
  route: Route;
  /** The controller on which the piece is being served. */
  load: ControllerLoad | null;
  lastLost: PortName;
  /** How long this piece queued, and has waited for the port. */
  queueNs: number;
  portWaitNs: number;
  /** How often this piece has lost its path, and been turned away. */
  losses: number;
  rejections: number;
  /** Whether `route` may have the drive. */
  mayHold: boolean;
  /** Pieces served under this reservation. */
  served: number;
  /** When the driver last got to the end of a transfer. */
  progressNs: number;
  /** When the present attempt to reserve began. */
  askedNs: number;
  /** Since when the piece has been turned away, or -1. */
  refusedNs: number;
  watchdogNs: number;
}

const NO_DATA: readonly SectorValue[] = [];
const MAX_BACKOFF_DOUBLINGS = 6;

export function queueContext(input: QueueInput): QueueContext {
  return {
    ...input,
    waiting: emptyLanes(),
    transactionWrites: [],
    transactionRead: null,
    piece: undefined as unknown as Piece,
    route: input.routes[0],
    load: null,
    lastLost: 'b',
    queueNs: 0,
    portWaitNs: 0,
    losses: 0,
    rejections: 0,
    mayHold: false,
    served: 0,
    progressNs: 0,
    askedNs: 0,
    refusedNs: -1,
    watchdogNs: Infinity,
  };
}

export function add(context: QueueContext, piece: Piece): void {
  if (piece.follows !== null && piece.target.reserve === 'transaction') context.transactionWrites.push(piece);
  else addPiece(context.waiting, piece);
}

/** An update admits only its own write. A copy admits any, or two copies on one host could block each other. */
export function admittedIndex({ transactionWrites, transactionRead }: QueueContext): number {
  if (transactionWrites.length === 0) return -1;
  return transactionRead?.workload.pattern === 'update'
    ? transactionWrites.findIndex(({ follows }) => follows === transactionRead)
    : 0;
}

export function takeNext(context: QueueContext): void {
  const index = admittedIndex(context);
  begin(context, index < 0 ? takePiece(context.waiting) : context.transactionWrites.splice(index, 1)[0]);
}

export function begin(context: QueueContext, piece: Piece): void {
  context.piece = piece;
  context.waiting.lastSector = piece.sector + piece.sectors;
  context.rejections = context.losses = context.portWaitNs = 0;
  context.queueNs = context.io.nowNs - piece.arrivedNs;
  useRoute(context, context.route);
}

function useRoute(context: QueueContext, route: Route): void {
  if (context.load !== null) context.load.pieces--;
  context.load = route.load;
  route.load.pieces++;
  context.route = route;
}

export function choosePath(context: QueueContext): void {
  const { routes, route: last, piece, io } = context;
  context.served = 0;
  if (routes.length > 1) {
    // The piece must not count against the controller that it happens to be on.
    last.load.pieces--;
    context.load = null;
    const route = chooseRoute(routes, piece.workload, context.lastLost);
    const other = routes[route === routes[0] ? 1 : 0];
    if (last.down && !route.down && !isFixed(piece.workload)) count(context, 'failovers');
    if (other.down) recover(other, piece.workload, io.nowNs);
    useRoute(context, route);
  }
  reclaim(context.route);
}

/** Whether a reservation that the host has lost track of should be given up. */
export function shouldReleaseIfUnsure({ routes, piece }: QueueContext): boolean {
  return routes.length > 1 || piece.target.reserve !== 'hold';
}

export function losePath(context: QueueContext): void {
  const { route, piece, io } = context;
  route.down = true;
  context.lastLost = route.port;
  context.losses++;
  context.transactionRead = null;
  if (shouldReleaseIfUnsure(context)) recover(route, piece.workload, io.nowNs);
}

/** A path that keeps saying "not ready" is given no longer than a silent one, if there is another to try. */
function readyDeadlineNs(context: QueueContext): number {
  const { io, piece } = context;
  return Math.min(
    giveUpNs(context, piece),
    hasUntriedPath(context) ? io.nowNs + piece.workload.pathTimeoutNs : Infinity,
  );
}

export function hasUntriedPath({ routes, losses, piece }: QueueContext): boolean {
  return losses + 1 < routes.length && !isFixed(piece.workload);
}

export function command(context: QueueContext, message: DriverCommand): void {
  const { io, route, piece } = context;
  io.request = piece.request;
  route.line.silentFromNs = io.nowNs;
  route.line.giveUpNs = readyDeadlineNs(context);
  route.driver.post(message);
  keepWatching(context);
}

/** The watchdog is never cancelled, only brought forward: it looks again when it fires, which costs far less. */
export function keepWatching(context: QueueContext): void {
  const { io, route } = context;
  const deadlineNs = silenceDeadlineNs(context, Math.min(route.line.silentFromNs, io.nowNs));
  if (deadlineNs >= context.watchdogNs) return;
  context.watchdogNs = deadlineNs;
  io.setTimer({ type: 'watchdog' }, deadlineNs - io.nowNs);
}

/** However short the timeouts are, sound hardware is given time to answer; half as much if a spare path stands ready. */
export function silenceDeadlineNs(context: QueueContext, silentFromNs: number): number {
  const { piece, answerNs, routes, losses } = context;
  const { pathTimeoutNs, giveUpAfterNs } = piece.workload;
  const leftNs = giveUpNs(context, piece) - silentFromNs;
  const leastNs = routes.length > 1 && losses === 0 ? Math.ceil(answerNs / 2) : answerNs;
  return silentFromNs + Math.max(Math.min(pathTimeoutNs, leftNs > 0 ? leftNs : giveUpAfterNs), leastNs);
}

/** Time spent behind requests that are getting on does not count toward `giveUpAfter`. */
export function giveUpNs({ progressNs }: QueueContext, piece: Piece): number {
  return Math.max(piece.arrivedNs, progressNs) + piece.workload.giveUpAfterNs;
}

export function stealNs({ io, refusedNs }: QueueContext, { workload, arrivedNs }: Piece): number {
  if (workload.onBusy !== 'steal') return Infinity;
  return Math.max(refusedNs < 0 ? io.nowNs : refusedNs, arrivedNs) + workload.stealAfterNs;
}

/** The piece that will steal first, if any will. One that is queued is shut out just as the one being refused is. */
export function firstToSteal(context: QueueContext): Piece {
  let earliest = context.piece;
  for (const { pieces } of context.waiting.lanes) {
    const first = firstOf(pieces);
    if (first && stealNs(context, first) < stealNs(context, earliest)) earliest = first;
  }
  return earliest;
}

export function retryDelayNs(context: QueueContext): number {
  const { piece, rejections, io } = context;
  const doublings = piece.workload.onBusy === 'backoff' ? Math.min(rejections - 1, MAX_BACKOFF_DOUBLINGS) : 0;
  const untilStealNs = stealNs(context, firstToSteal(context)) - io.nowNs;
  return Math.min(
    piece.workload.retryDelayNs * 2 ** doublings,
    giveUpNs(context, piece) - io.nowNs,
    untilStealNs > 0 ? untilStealNs : Infinity,
  );
}

export function noteRefusal(context: QueueContext): void {
  const { io, piece, route } = context;
  context.rejections++;
  context.transactionRead = null;
  context.mayHold = route.down = false;
  count(context, 'busyRejections');
  // The other port is this host's too, so a release there must have gone unheard.
  for (const other of context.routes) if (other !== route) recover(other, piece.workload, io.nowNs);
}

export function beginPortWait(context: QueueContext): void {
  if (context.refusedNs >= 0) return;
  const { io, piece, drive, route } = context;
  context.refusedNs = io.nowNs;
  io.observe({ type: 'port-wait', workload: piece.workload.name, drive, port: route.port });
}

export function endPortWait(context: QueueContext): void {
  if (context.refusedNs < 0) return;
  context.refusedNs = -1;
  context.io.request = context.piece.request;
  context.io.observe({ type: 'port-wait-ended', drive: context.drive });
}

export function transfer(context: QueueContext): void {
  const { piece, io, drive } = context;
  const { op, sector, sectors } = piece;
  const data = (piece.data = op === 'read' ? [] : (piece.data ?? takeStamps(context.serials, sectors)));
  context.route.load.sectors += sectors;
  command(context, { type: 'transfer', access: { op, sector, sectors, data } });
  io.observe({ type: 'access-began', drive, op, sector, sectors, data: op === 'read' ? NO_DATA : data });
}

export function endAccess({ io, piece, drive }: QueueContext, ok: boolean): void {
  io.request = piece.request;
  io.observe({ type: 'access-ended', drive, ok, data: (ok && piece.op === 'read' && piece.data) || NO_DATA });
}

export function count(context: QueueContext, counter: Counter, piece = context.piece): void {
  const { io } = context;
  io.request = piece.request;
  io.observe({ type: 'count', workload: piece.workload.name, counter });
}

export function finish(context: QueueContext, failure: string | null): void {
  if (context.load !== null) context.load.pieces--;
  context.load = null;
  endPortWait(context);
  const { io, piece, route, queueNs, portWaitNs } = context;
  io.request = piece.request;
  piece.target.stream.post({ type: 'piece-ended', piece, port: route.port, queueNs, portWaitNs, failure });
}

function failUnserved({ io, route }: QueueContext, pieces: readonly Piece[], failure: string): void {
  for (const piece of pieces) {
    const queueNs = io.nowNs - piece.arrivedNs;
    io.request = piece.request;
    piece.target.stream.post({ type: 'piece-ended', piece, port: route.port, queueNs, portWaitNs: 0, failure });
  }
}

export function failOverdue(context: QueueContext, failure: string): void {
  if (context.waiting.count === 0) return;
  const overdue = takeWhile(context.waiting, (piece) => context.io.nowNs >= giveUpNs(context, piece));
  failUnserved(context, overdue, failure);
}

/** Those that would fail if they were refused do not wait behind a piece that will ask again. */
export function failNonWaiting(context: QueueContext, failure: string): void {
  if (context.waiting.count === 0) return;
  const nonWaiting = takeWhile(context.waiting, ({ workload }) => workload.onBusy === 'fail');
  failUnserved(context, nonWaiting, failure);
}

/** Stops where it is, touching no register. */
export function halt(context: QueueContext, failure: string): void {
  for (const route of context.routes) {
    reclaim(route);
    route.driver.post({ type: 'abort' });
  }
  context.transactionRead = null;
  failUnserved(context, [...context.transactionWrites.splice(0), ...takeWhile(context.waiting, () => true)], failure);
}
