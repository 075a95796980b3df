import { Observable } from 'rxjs';
import type { WorkloadSpec } from '../../../machines/common/host/workload.js';
import { compareNames } from '../../../shared/sim/digest.js';
import type { KeepingFact, PortWaitFact, ReservationFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Violation } from '../violations.js';

/** A host has one drive, will not let go before it has had another, and is being refused that one. */
interface Hold {
  readonly keeping: Observation<KeepingFact>;
  readonly sinceNs: number;
  readonly wait: Observation<PortWaitFact>;
}

/** Who waits for whom, by drive. Who has a drive is taken from the drive, not from what a host believes. */
class WaitGraph {
  readonly owners = new Map<string, Observation<ReservationFact>>();
  /** By request. A program may keep several drives. */
  readonly keepings = new Map<number, Observation<KeepingFact>[]>();
  /** By host and drive. Waits that will end in a steal are left out. */
  readonly waits = new Map<string, Observation<PortWaitFact>>();

  /** The cycle of holds that `wait` is part of, if any. */
  cycleThrough(wait: Observation<PortWaitFact>): Hold[] | undefined {
    const seen = new Set<string>();
    const follow = (drive: string): Hold[] | undefined => {
      if (seen.has(drive)) return undefined;
      seen.add(drive);
      for (const hold of this.holdsOn(drive)) {
        const rest = hold.wait === wait ? [] : follow(hold.keeping.fact.wanted);
        if (rest) return [hold, ...rest];
      }
      return undefined;
    };
    return follow(wait.fact.drive);
  }

  private *holdsOn(drive: string): Generator<Hold> {
    const owner = this.owners.get(drive);
    for (const keeping of [...this.keepings.values()].flat()) {
      if (keeping.fact.drive !== drive || keeping.fact.port !== owner?.fact.owner) continue;
      const wait = this.waits.get(`${keeping.actor} ${keeping.fact.wanted}`);
      const rival = wait && this.owners.get(wait.fact.drive)?.fact.owner;
      if (wait && rival && rival !== wait.fact.port) yield { keeping, sinceNs: owner.t, wait };
    }
  }
}

function violationOf(t: number, cycle: Hold[]): Violation {
  cycle.sort((a, b) => compareNames(a.keeping.actor, b.keeping.actor) || a.keeping.request - b.keeping.request);
  const stories = cycle.map(
    ({ keeping: { actor, request, fact }, sinceNs, wait }) =>
      `${actor} has held ${fact.drive} since ${formatDuration(sinceNs)}, and keeps it until request ${request} has ` +
      `had ${fact.wanted}, for which ${wait.fact.workload} has waited since ${formatDuration(wait.t)}.`,
  );
  const [hosts, drives] = [cycle.map(({ keeping }) => keeping.actor), cycle.map(({ keeping }) => keeping.fact.drive)];
  return {
    kind: 'deadlock',
    t,
    actors: [...new Set([...hosts, ...drives.sort()])],
    requests: cycle.map(({ keeping }) => keeping.request),
    message: `${stories.join(' ')} None can go on until one gives up.`,
  };
}

/** Hosts wait in a circle, each keeping a drive that the next one needs. */
export function deadlockViolations(hub: ObservationHub, workloads: readonly WorkloadSpec[]): Observable<Violation> {
  const stealing = workloads.filter((each) => each.onBusy === 'steal' && each.stealAfterNs < each.giveUpAfterNs);
  const stealingNames = new Set(stealing.map(({ name }) => name));
  return new Observable((subscriber) => {
    const graph = new WaitGraph();
    const reported = new WeakSet<Observation>();
    const check = (t: number, wait: Observation<PortWaitFact> | undefined): void => {
      const cycle = wait && graph.cycleThrough(wait);
      if (!cycle || cycle.every((hold) => reported.has(hold.wait))) return;
      for (const hold of cycle) reported.add(hold.wait);
      subscriber.next(violationOf(t, cycle));
    };
    const subscriptions = [
      hub.of('reservation').subscribe((owner) => graph.owners.set(owner.actor, owner)),
      hub.of('request').subscribe(({ request }) => graph.keepings.delete(request)),
      hub.of('keeping-ended').subscribe(({ request }) => graph.keepings.delete(request)),
      hub.of('port-wait-ended').subscribe(({ actor, fact }) => graph.waits.delete(`${actor} ${fact.drive}`)),
      hub.of('port-wait').subscribe((wait) => {
        if (stealingNames.has(wait.fact.workload)) return;
        graph.waits.set(`${wait.actor} ${wait.fact.drive}`, wait);
        check(wait.t, wait);
      }),
      hub.of('keeping').subscribe((keeping) => {
        graph.keepings.set(keeping.request, [...(graph.keepings.get(keeping.request) ?? []), keeping]);
        check(keeping.t, graph.waits.get(`${keeping.actor} ${keeping.fact.wanted}`));
      }),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
