import type { Observable } from 'rxjs';
import { Broadcast } from '../../shared/sim/broadcast.js';
import type { RequestFact } from '../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { OpenRequests, timesOn } from './open-requests.js';

export const BREAKDOWN_PARTS = ['queue', 'portWait', 'pathWait', 'seek', 'rotation', 'transfer', 'overhead'] as const;
export type BreakdownPart = (typeof BREAKDOWN_PARTS)[number];

export interface EndedRequest extends Observation<RequestFact> {
  /** Nanoseconds, in the order of `BREAKDOWN_PARTS`. They sum to the latency. */
  readonly breakdownNs: readonly number[];
}

/**
 * Follows each request from arrival to end, and works out where its time went. The host knows how long it queued and
 * waited for the port; the drive, how long it sought, waited for sectors and moved them. What is left is overhead.
 */
export class RequestTracker {
  readonly open = new OpenRequests();
  private readonly ended = new Broadcast<EndedRequest>();
  readonly ended$: Observable<EndedRequest> = this.ended.values$;

  constructor(hub: ObservationHub) {
    const { open } = this;
    hub.of('arrival').subscribe(({ t, request, fact }) => open.add(request, fact.workload, t));
    hub.of('seek').subscribe(({ actor, request, fact }) => {
      const spent = open.spentBy(request);
      if (spent) timesOn(spent, actor).seekNs += fact.durationNs;
    });
    hub.of('seek-stopped').subscribe(({ actor, request, fact }) => {
      const spent = open.spentBy(request);
      if (spent) timesOn(spent, actor).seekNs -= fact.leftNs;
    });
    hub.of('transfer').subscribe(({ actor, request, fact }) => {
      const spent = open.spentBy(request);
      if (!spent) return;
      const times = timesOn(spent, actor);
      times.rotationNs += fact.rotationNs;
      times.transferNs += fact.transferNs;
    });
    hub.of('wait').subscribe(({ request, fact }) => {
      const spent = open.spentBy(request);
      if (spent && fact.kind === 'pathWait') spent.pathWaitNs += fact.durationNs;
      if (spent && fact.kind === 'portWait') spent.portWaitNs += fact.durationNs;
    });
    hub.of('request').subscribe((observation) => this.end(observation));
  }

  private end({ t, actor, rank, request, fact }: Observation<RequestFact>): void {
    const entry = this.open.take(request);
    const times = timesOn(entry, fact.drive);
    // Parts can overlap, or outlast a request that failed, so each gets no more than those before it have left.
    let leftNs = t - fact.arrivedNs;
    const queueNs = Math.min(fact.queueNs, leftNs);
    const portWaitNs = Math.min(fact.portWaitNs + entry.portWaitNs, (leftNs -= queueNs));
    const transferNs = Math.min(times.transferNs, (leftNs -= portWaitNs));
    const seekNs = Math.min(times.seekNs, (leftNs -= transferNs));
    const rotationNs = Math.min(times.rotationNs, (leftNs -= seekNs));
    const pathWaitNs = Math.min(entry.pathWaitNs, (leftNs -= rotationNs));
    // An access that overlaps others waits for them in the driver or the controller, which is queueing too.
    const behindNs = Math.min(fact.behindNs, (leftNs -= pathWaitNs));
    const breakdownNs = [queueNs + behindNs, portWaitNs, pathWaitNs, seekNs, rotationNs, transferNs, leftNs - behindNs];
    this.ended.next({ t, actor, rank, request, fact, breakdownNs });
  }
}
