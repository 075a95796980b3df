import { Observable } from 'rxjs';
import { usesDrive, type WorkloadSpec } from '../../../machines/common/host/workload.js';
import type { AccessEndedFact, PortName } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Violation } from '../violations.js';

/** How often one drive has been taken from each port, and for which request last. */
interface Steals {
  owner: PortName | null;
  readonly from: Record<PortName, number>;
  lastRequest: number;
  /** By request: `from` when its access began. */
  readonly underWay: Map<number, Record<PortName, number>>;
  /** By request. */
  readonly robbed: Map<number, Robbed>;
}

interface Robbed {
  readonly sinceNs: number;
  /** How often the other port had been robbed by then. */
  readonly otherBefore: number;
  times: number;
  isReported: boolean;
}

/** Twice may be chance, unless the request has taken the drive back by force in between. */
const TIMES_IF_ONE_SIDED = 3;

function violationOf(
  { t, actor, request, fact: { drive } }: Observation<AccessEndedFact>,
  { sinceNs, times }: Robbed,
  lastRequest: number,
  workloads: readonly WorkloadSpec[],
): Violation {
  const stealing = workloads.filter(({ onBusy }) => onBusy === 'steal');
  const takers = stealing.flatMap(({ name, streams, stealAfterNs }) =>
    streams.filter((stream) => usesDrive(stream, drive)).map(({ host }) => ({ name, host, stealAfterNs })),
  );
  const causes = takers.map(
    ({ name, host, stealAfterNs }) => `${name} on ${host} after ${formatDuration(stealAfterNs)}`,
  );
  const why =
    causes.length > 0
      ? `stealAfter is shorter than the request: the drive is taken by ${causes.join(', and by ')}.`
      : '';
  return {
    kind: 'livelock',
    t,
    actors: [...new Set([actor, ...takers.map(({ host }) => host), drive])],
    requests: [request, lastRequest].filter((id) => id > 0),
    message:
      `Request ${request} of ${actor} has been robbed of ${drive} ${counted(times, 'time')} from ` +
      `${formatDuration(sinceNs)} to ${formatDuration(t)}, and starts afresh each time. ${why}`.trimEnd(),
  };
}

/** A request has been robbed of its progress again and again for `limitNs`. It is reported once, at a robbery. */
export function livelockViolations(
  hub: ObservationHub,
  workloads: readonly WorkloadSpec[],
  limitNs: number,
): Observable<Violation> {
  return new Observable((subscriber) => {
    const drives = new Map<string, Steals>();
    const stealsOf = (drive: string): Steals => {
      if (!drives.has(drive))
        drives.set(drive, {
          owner: null,
          from: { a: 0, b: 0 },
          lastRequest: 0,
          underWay: new Map(),
          robbed: new Map(),
        });
      return drives.get(drive) as Steals;
    };
    /** The drives on which each open request has been robbed. */
    const robbedOn = new Map<number, Steals[]>();
    const judge = (end: Observation<AccessEndedFact>): void => {
      const { t, request, fact } = end;
      const steals = stealsOf(fact.drive);
      const before = steals.underWay.get(request) as Steals['from'];
      steals.underWay.delete(request);
      if (fact.ok || steals.from[fact.port] === before[fact.port]) return;
      const other = steals.from[fact.port === 'a' ? 'b' : 'a'];
      const robbed = steals.robbed.get(request) ?? { sinceNs: t, otherBefore: other, times: 0, isReported: false };
      if (robbed.times++ === 0) robbedOn.set(request, [...(robbedOn.get(request) ?? []), steals]);
      steals.robbed.set(request, robbed);
      const isRepeated = robbed.times >= TIMES_IF_ONE_SIDED || other > robbed.otherBefore;
      if (robbed.isReported || !isRepeated || t - robbed.sinceNs < limitNs) return;
      robbed.isReported = true;
      subscriber.next(violationOf(end, robbed, steals.lastRequest, workloads));
    };
    const subscriptions = [
      hub.of('reservation').subscribe(({ actor, request, fact: { owner } }) => {
        const steals = stealsOf(actor);
        if (owner !== null && steals.owner !== null && owner !== steals.owner) {
          steals.from[steals.owner]++;
          steals.lastRequest = request;
        }
        steals.owner = owner;
      }),
      hub.of('access-began').subscribe(({ request, fact }) => {
        const { underWay, from } = stealsOf(fact.drive);
        underWay.set(request, { ...from });
      }),
      hub.of('access-ended').subscribe(judge),
      hub.of('request').subscribe(({ request }) => {
        for (const { robbed } of robbedOn.get(request) ?? []) robbed.delete(request);
        robbedOn.delete(request);
      }),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
