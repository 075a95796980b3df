import { Observable } from 'rxjs';
import type { TransferFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Violation } from '../violations.js';

/** Two ports of one drive moved data at once. */
export function exclusionViolations(hub: ObservationHub): Observable<Violation> {
  return new Observable((subscriber) => {
    const latest = new Map<string, Partial<Record<'a' | 'b', Observation<TransferFact>>>>();
    return hub.of('transfer').subscribe((transfer) => {
      const { t, actor, fact } = transfer;
      let ports = latest.get(actor);
      if (!ports) latest.set(actor, (ports = { a: undefined, b: undefined }));
      const other = fact.port === 'a' ? ports.b : ports.a;
      if (fact.port === 'a') ports.a = transfer;
      else ports.b = transfer;
      const startNs = t - fact.transferNs;
      if (!other || other.t <= startNs) return;
      subscriber.next({
        kind: 'exclusion',
        t,
        actors: [actor],
        requests: [other.request, transfer.request].filter((id) => id > 0),
        message:
          `Both ports of ${actor} moved data at once: port ${fact.port} began to ${fact.op} at ${formatDuration(startNs)}, ` +
          `${formatDuration(other.t - startNs)} before port ${other.fact.port} had finished its ${other.fact.op}.`,
      });
    });
  });
}
