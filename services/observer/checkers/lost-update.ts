import { Observable } from 'rxjs';
import type { AccessBeganFact, UpdateEndedFact, UpdateReadFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Violation } from '../violations.js';

interface Overwrite {
  readonly t: number;
  readonly host: string;
  readonly request: number;
}

/** An update between its read and the end of its write. */
interface OpenUpdate {
  readonly read: Observation<UpdateReadFact>;
  /** The first write that reached its sectors meanwhile, which may be its own, and how many did. */
  first: Overwrite | undefined;
  writes: number;
}

interface DriveState {
  readonly updates: Map<number, OpenUpdate>;
  readonly writing: Map<number, AccessBeganFact>;
}

function violationOf({ read, writes }: OpenUpdate, first: Overwrite, end: Observation<UpdateEndedFact>): Violation {
  const { workload, drive, sector } = read.fact;
  const more = writes > 2 ? `, and ${writes - 2} more wrote after it` : '';
  return {
    kind: 'lost-update',
    t: end.t,
    actors: [...[...new Set([read.actor, first.host])].sort(), drive],
    requests: [read.request, first.request, end.request],
    message:
      `${workload} on ${read.actor} read sector ${sector} of ${drive} at ${formatDuration(read.t)} (request ` +
      `${read.request}). Request ${first.request} of ${first.host} wrote it at ${formatDuration(first.t)}${more}. At ` +
      `${formatDuration(end.t)}, request ${end.request} wrote back what ${read.actor} had computed from the old ` +
      `value, and so undid that: ${drive} was not kept for the update from its read to its write.`,
  };
}

/** An update wrote a sector that another request had written since it was read. It trusts no reservation. */
export function lostUpdateViolations(hub: ObservationHub): Observable<Violation> {
  return new Observable((subscriber) => {
    const drives = new Map<string, DriveState>();
    const stateOf = (drive: string): DriveState => {
      if (!drives.has(drive)) drives.set(drive, { updates: new Map(), writing: new Map() });
      return drives.get(drive) as DriveState;
    };
    const subscriptions = [
      hub.of('update-read').subscribe((read) => {
        stateOf(read.fact.drive).updates.set(read.request, { read, first: undefined, writes: 0 });
      }),
      hub.of('access-began').subscribe(({ request, fact }) => {
        if (fact.op === 'write') stateOf(fact.drive).writing.set(request, fact);
      }),
      hub.of('access-ended').subscribe(({ t, actor, request, fact }) => {
        const { updates, writing } = stateOf(fact.drive);
        const write = writing.get(request);
        writing.delete(request);
        if (!write || !fact.ok) return;
        for (const update of updates.values()) {
          const { sector, sectors } = update.read.fact;
          if (write.sector >= sector + sectors || sector >= write.sector + write.sectors) continue;
          update.first ??= { t, host: actor, request };
          update.writes++;
        }
      }),
      hub.of('update-ended').subscribe((end) => {
        const { updates } = stateOf(end.fact.drive);
        const update = updates.get(end.fact.read);
        updates.delete(end.fact.read);
        if (end.fact.written && update?.first && update.first.request !== end.request)
          subscriber.next(violationOf(update, update.first, end));
      }),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
