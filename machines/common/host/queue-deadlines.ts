import { firstOf } from '../../../shared/sim/fifo.js';
import type { Piece } from './piece.js';
import type { QueueContext } from './queue-state.js';
import { isFixed } from './route.js';

/** When a queue asks again, steals, takes a path for silent, and gives up. */

export const MAX_BACKOFF_DOUBLINGS = 6;

/** Time spent behind requests that are getting on does not count toward `giveUpAfter`. */
export function giveUpNs({ progressNs }: QueueContext, piece: Piece): number {
  return Math.max(piece.arrivedNs, progressNs) + piece.workload.giveUpAfterNs;
}

/** A path that keeps saying "not ready" is given no longer than a silent one, if there is another to try. */
export function readyDeadlineNs(context: QueueContext): number {
  const { io, piece, routes, losses } = context;
  const hasSpare = losses + 1 < routes.length && !isFixed(piece.workload);
  return Math.min(giveUpNs(context, piece), hasSpare ? io.nowNs + piece.workload.pathTimeoutNs : Infinity);
}

/** However short the timeouts are, sound hardware is given time to answer; half as much if a spare path stands ready. */
export function silenceDeadlineNs(context: QueueContext, silentFromNs: number): number {
  const { piece, answerNs, routes, losses } = context;
  const { pathTimeoutNs, giveUpAfterNs } = piece.workload;
  const leftNs = giveUpNs(context, piece) - silentFromNs;
  const leastNs = routes.length > 1 && losses === 0 ? Math.ceil(answerNs / 2) : answerNs;
  return silentFromNs + Math.max(Math.min(pathTimeoutNs, leftNs > 0 ? leftNs : giveUpAfterNs), leastNs);
}

/** The watchdog is never cancelled, only brought forward: it looks again when it fires, which costs far less. */
export function keepWatching(context: QueueContext): void {
  const { io, route } = context;
  const deadlineNs = silenceDeadlineNs(context, Math.min(route.line.silentFromNs, io.nowNs));
  if (deadlineNs >= context.watchdogNs) return;
  context.watchdogNs = deadlineNs;
  io.setTimer({ type: 'watchdog' }, deadlineNs - io.nowNs);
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

/** A pause of the host counts toward no timeout. Its timers have been postponed by as much. */
export function postponeDeadlines(context: QueueContext, pausedNs: number): void {
  context.progressNs = context.io.nowNs;
  context.watchdogNs += pausedNs;
  context.askedNs += pausedNs;
  if (context.refusedNs >= 0) context.refusedNs += pausedNs;
  for (const route of context.routes) {
    route.line.silentFromNs += pausedNs;
    route.line.giveUpNs += pausedNs;
    route.wantedNs += pausedNs;
  }
}
