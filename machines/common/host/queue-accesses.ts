import type { SectorValue } from '../../../shared/disk/sector.js';
import { firstOf, takeFrom } from '../../../shared/sim/fifo.js';
import type { Access } from './driver.js';
import { putBack, takePieceIf } from './lanes.js';
import { enclosingReservation, takeStamps, type Piece } from './piece.js';
import { readyDeadlineNs } from './queue-deadlines.js';
import { command, needsOtherPort } from './queue-paths.js';
import type { PieceAccess, QueueContext } from './queue-state.js';

/** The accesses that a queue's driver has under way. */

const NO_DATA: readonly SectorValue[] = [];

export function startAccess(context: QueueContext, piece: Piece, queueNs: number, portWaitNs: number): void {
  const { io, drive, route, underWay } = context;
  const { op, sector, sectors, request } = piece;
  const data = (piece.data = op === 'read' ? [] : (piece.data ?? takeStamps(context.serials, sectors)));
  const beganNs = io.nowNs;
  const access = { op, sector, sectors, data, request, piece, beganNs, queueNs, portWaitNs };
  route.load.sectors += sectors;
  context.waiting.lastSector = sector + sectors;
  io.request = request;
  if (underWay.push(access) === 1) command(context, { type: 'transfer', access });
  else route.driver.post({ type: 'transfer', access });
  io.observe({ type: 'access-began', drive, op, sector, sectors, data: op === 'read' ? NO_DATA : data });
}

/** The driver may serve accesses in any order, so two that share a sector must both be reads. */
function conflicts({ underWay }: QueueContext, { op, sector, sectors }: Piece): boolean {
  return underWay.some(
    (other) =>
      (op === 'write' || other.op === 'write') &&
      sector < other.sector + other.sectors &&
      other.sector < sector + sectors,
  );
}

/** Whether the drive would still be held after all that is under way, by this piece's policy. */
function keepsDrive({ served, underWay }: QueueContext, { target: { reserve }, reservation }: Piece): boolean {
  if (reservation !== null) return false;
  return reserve === 'hold' || (typeof reserve === 'number' && served + underWay.length < reserve);
}

/** What the driver has cannot be overtaken, so pieces of a lower priority are given to it one at a time. */
function mayOverlap(context: QueueContext, piece: Piece): boolean {
  return (
    keepsDrive(context, piece) &&
    piece.workload.priority === context.topPriority &&
    !needsOtherPort(context, piece) &&
    !conflicts(context, piece)
  );
}

function takeOverlapping(context: QueueContext): Piece | undefined {
  const { reservation, waiting } = context;
  if (reservation !== null) {
    const next = firstOf(reservation.waiting);
    return next !== undefined && !conflicts(context, next) ? takeFrom(reservation.waiting) : undefined;
  }
  if (waiting.count === 0 || context.copyWrites.length > 0 || !keepsDrive(context, context.piece)) return undefined;
  return takePieceIf(waiting, (piece) => mayOverlap(context, piece));
}

/** Gives a busy driver as many more pieces as it takes, and the policies allow. */
export function startOverlapping(context: QueueContext): void {
  while (context.underWay.length < context.route.maxAccesses) {
    const piece = takeOverlapping(context);
    if (piece === undefined) return;
    startAccess(context, piece, context.io.nowNs - piece.arrivedNs, 0);
  }
}

/** The access that a report is about; undefined if it was aborted while the report was on its way. */
export function accessOf({ underWay }: QueueContext, tag: Access | undefined): PieceAccess | undefined {
  return tag === undefined ? underWay[0] : underWay.includes(tag as PieceAccess) ? (tag as PieceAccess) : undefined;
}

function observeEnd(
  { io, drive, route, uplink }: QueueContext,
  { request, op, data, piece }: PieceAccess,
  ok: boolean,
): void {
  io.request = request as number;
  if (!ok) uplink?.post({ type: 'abandoned', piece });
  io.observe({ type: 'access-ended', drive, port: route.port, ok, data: ok && op === 'read' ? data : NO_DATA });
}

/** Takes an access off the list, and makes its piece the one that the queue deals with next. */
export function endAccess(context: QueueContext, access: PieceAccess, ok: boolean): void {
  const { underWay } = context;
  if (underWay.length === 1) underWay.pop();
  else underWay.splice(underWay.indexOf(access), 1);
  context.piece = access.piece;
  context.queueNs = access.queueNs;
  context.portWaitNs = access.portWaitNs;
  context.behindNs = Math.max(context.progressNs - access.beganNs, 0);
  observeEnd(context, access, ok);
}

/** After one of several accesses has ended, the policies of the oldest that is left apply. */
export function turnToOldest(context: QueueContext): void {
  const { line } = context.route;
  context.piece = context.underWay[0].piece;
  context.rejections = context.losses = 0;
  line.silentFromNs = Math.max(line.silentFromNs, context.io.nowNs);
  line.giveUpNs = readyDeadlineNs(context);
}

/** When one access has lost the drive or the path, the others are taken back, to wait at the front. */
export function withdrawAccesses(context: QueueContext): void {
  if (context.underWay.length === 0) return;
  context.route.driver.post({ type: 'abort' });
  for (const access of context.underWay.splice(0).reverse()) {
    const { piece } = access;
    observeEnd(context, access, false);
    const own = enclosingReservation(piece)?.waiting;
    if (own) own.items.splice(own.head, 0, piece);
    else putBack(context.waiting, piece);
  }
}
