import type { DriverCommand } from './driver.js';
import { keepWatching, readyDeadlineNs } from './queue-deadlines.js';
import { loseReservation } from './queue-pieces.js';
import { count, setLoad, type QueueContext } from './queue-state.js';
import { chooseRoute, isFixed, reclaim, recover } from './route.js';

/** How a queue chooses a path to its drive, and what it makes of a refusal or a loss. */

export function choosePath(context: QueueContext): void {
  const { routes, route: last, piece, io } = context;
  context.served = 0;
  if (routes.length > 1) {
    // The piece must not count against the controller that it happens to be on.
    setLoad(context, null);
    const route = chooseRoute(routes, piece.workload, context.lastLost);
    const other = routes[route === routes[0] ? 1 : 0];
    if (last.down && !route.down && !isFixed(piece.workload)) count(context, 'failovers', piece);
    if (other.down) recover(other, piece.workload, io.nowNs);
    context.route = route;
    setLoad(context, route.load);
  }
  reclaim(context.route);
}

export function needsOtherPort({ routes, route }: QueueContext, { workload }: QueueContext['piece']): boolean {
  return routes.length > 1 && isFixed(workload) && workload.path !== route.port;
}

/** Gives an idle driver a command. */
export function command(context: QueueContext, message: DriverCommand): void {
  const { io, route, piece } = context;
  io.request = piece.request;
  route.line.silentFromNs = io.nowNs;
  route.line.giveUpNs = readyDeadlineNs(context);
  route.driver.post(message);
  keepWatching(context);
}

export function ask(context: QueueContext, type: 'acquire' | 'steal'): void {
  context.route.mayHold = true;
  context.isHoldInDoubt = false;
  context.askedNs = context.io.nowNs;
  command(context, { type });
}

/** Whether a reservation that the host has lost track of should be given up. */
export function shouldReleaseIfUnsure({ routes, piece }: QueueContext): boolean {
  return routes.length > 1 || piece.target.reserve !== 'hold' || piece.reservation !== null;
}

export function losePath(context: QueueContext): void {
  const { route, piece, io } = context;
  route.down = true;
  context.lastLost = route.port;
  context.losses++;
  loseReservation(context);
  if (shouldReleaseIfUnsure(context)) recover(route, piece.workload, io.nowNs);
}

export function noteRefusal(context: QueueContext): void {
  const { io, piece, route } = context;
  context.rejections++;
  route.down = false;
  loseReservation(context);
  count(context, 'busyRejections', piece);
  // The other port is this host's too, so a release there must have gone unheard.
  for (const other of context.routes) if (other !== route) recover(other, piece.workload, io.nowNs);
}

export function beginPortWait(context: QueueContext): void {
  if (context.refusedNs >= 0) return;
  const { io, piece, drive, route } = context;
  context.refusedNs = io.nowNs;
  io.request = piece.request;
  io.observe({ type: 'port-wait', workload: piece.workload.name, drive, port: route.port });
}

/** Stops where it is, touching no register. */
export function abortAll({ routes }: QueueContext): void {
  for (const route of routes) {
    reclaim(route);
    route.driver.post({ type: 'abort' });
  }
}

/** After a restart the queue itself releases the present route. */
export function recoverOtherRoute({ routes, route, piece, io }: QueueContext): void {
  for (const other of routes) if (other !== route && other.mayHold) recover(other, piece.workload, io.nowNs);
}
