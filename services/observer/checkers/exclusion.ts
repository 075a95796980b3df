import { Observable } from 'rxjs';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { ByActor } from '../by-actor.js';
import type { Violation } from '../violations.js';

/** A port's latest transfer. */
interface Latest {
  readonly port: PortName;
  t: number;
  request: number;
  op: Operation;
}

function unused(port: PortName): Latest {
  return { port, t: -Infinity, request: 0, op: 'read' };
}

/** Two ports of one drive moved data at once. */
export function exclusionViolations(hub: ObservationHub): Observable<Violation> {
  return new Observable((subscriber) => {
    const latest = new ByActor<Record<PortName, Latest>>();
    return hub.of('transfer').subscribe((transfer) => {
      const { t, actor, fact } = transfer;
      let ports = latest.of(transfer);
      if (!ports) latest.set(actor, (ports = { a: unused('a'), b: unused('b') }));
      const other = fact.port === 'a' ? ports.b : ports.a;
      const own = fact.port === 'a' ? ports.a : ports.b;
      own.t = t;
      own.request = transfer.request;
      own.op = fact.op;
      const startNs = t - fact.transferNs;
      if (other.t <= startNs) return;
      subscriber.next({
        kind: 'exclusion',
        t,
        actors: [actor],
        requests: [other.request, transfer.request].filter((id) => id > 0),
        message:
          `Both ports of ${actor} moved data at once: port ${fact.port} began to ${fact.op} at ${formatDuration(startNs)}, ` +
          `${formatDuration(other.t - startNs)} before port ${other.port} had finished its ${other.op}.`,
      });
    });
  });
}
