import { Observable } from 'rxjs';
import type { AccessBeganFact, UpdateEndedFact, UpdateReadFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Violation } from '../violations.js';

/** A sector that some updates have read and not yet written. */
interface Watched {
  updates: number;
  /** How many good writes it has had since it was first watched, and the last two. */
  writes: number;
  last: Observation | undefined;
  beforeLast: Observation | undefined;
}

/** An update between its read and the end of its write. */
interface OpenUpdate {
  readonly read: Observation<UpdateReadFact>;
  /** Each of its sectors' `writes` at the time. */
  readonly writesSeen: readonly number[];
}

/** The recent history of one drive's sectors. */
class History {
  readonly writing = new Map<number, AccessBeganFact>();
  private readonly updates = new Map<number, OpenUpdate>();
  private readonly sectors = new Map<number, Watched>();

  open(read: Observation<UpdateReadFact>): void {
    const writesSeen = Array.from({ length: read.fact.sectors }, (_, i) => {
      const sector = read.fact.sector + i;
      const watched = this.sectors.get(sector) ?? { updates: 0, writes: 0, last: undefined, beforeLast: undefined };
      this.sectors.set(sector, watched);
      watched.updates++;
      return watched.writes;
    });
    this.updates.set(read.request, { read, writesSeen });
  }

  noteWrite({ sector, sectors }: AccessBeganFact, end: Observation): void {
    for (let i = 0; i < sectors && this.sectors.size > 0; i++) {
      const watched = this.sectors.get(sector + i);
      if (!watched) continue;
      watched.writes++;
      [watched.beforeLast, watched.last] = [watched.last, end];
    }
  }

  close(end: Observation<UpdateEndedFact>): Violation | undefined {
    const { read, writesSeen } = this.updates.get(end.fact.read) as OpenUpdate;
    let violation: Violation | undefined;
    this.updates.delete(end.fact.read);
    writesSeen.forEach((seen, i) => {
      const sector = read.fact.sector + i;
      const watched = this.sectors.get(sector) as Watched;
      if (--watched.updates === 0) this.sectors.delete(sector);
      // One of the writes is the update's own.
      const undone = watched.writes - seen - 1;
      if (!end.fact.written || undone < 1) return;
      const other = (watched.last?.request === end.request ? watched.beforeLast : watched.last) as Observation;
      violation ??= violationOf(read, other, end, sector, undone);
    });
    return violation;
  }
}

function violationOf(
  read: Observation<UpdateReadFact>,
  other: Observation,
  end: Observation,
  sector: number,
  undone: number,
): Violation {
  const { workload, drive } = read.fact;
  return {
    kind: 'lost-update',
    t: end.t,
    actors: [...[...new Set([read.actor, other.actor])].sort(), drive],
    requests: [read.request, other.request, end.request],
    message:
      `${workload} on ${read.actor} read sector ${sector} of ${drive} at ${formatDuration(read.t)} (request ` +
      `${read.request}). Request ${other.request} of ${other.actor} wrote it at ${formatDuration(other.t)}. At ` +
      `${formatDuration(end.t)}, request ${end.request} wrote back what ${read.actor} had computed from the old ` +
      `value, undoing ${counted(undone, 'write')}: ${drive} was not kept for the update from its read to its write.`,
  };
}

/** An update wrote a sector that another request had written since it was read. It trusts no reservation. */
export function lostUpdateViolations(hub: ObservationHub): Observable<Violation> {
  return new Observable((subscriber) => {
    const drives = new Map<string, History>();
    const historyOf = (drive: string): History => {
      if (!drives.has(drive)) drives.set(drive, new History());
      return drives.get(drive) as History;
    };
    const subscriptions = [
      hub.of('update-read').subscribe((read) => historyOf(read.fact.drive).open(read)),
      hub.of('access-began').subscribe(({ request, fact }) => {
        if (fact.op === 'write') historyOf(fact.drive).writing.set(request, fact);
      }),
      hub.of('access-ended').subscribe((end) => {
        const history = historyOf(end.fact.drive);
        const write = history.writing.get(end.request);
        history.writing.delete(end.request);
        if (write && end.fact.ok) history.noteWrite(write, end);
      }),
      hub.of('update-ended').subscribe((end) => {
        const violation = historyOf(end.fact.drive).close(end);
        if (violation) subscriber.next(violation);
      }),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
