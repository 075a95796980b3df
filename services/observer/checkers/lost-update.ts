import { Observable } from 'rxjs';
import type { WorkloadSpec } from '../../../machines/common/host/workload.js';
import type { AccessBeganFact, TransferFact, UpdateEndedFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import type { Violation } from '../violations.js';
import { covers, PendingWrites } from './pending-writes.js';

/** A request's write of one sector, at the time that the drive recorded it. */
interface Recorded {
  readonly t: number;
  readonly host: string;
  readonly request: number;
}

/** A sector that some updates have read and not yet written. */
interface Watched {
  updates: number;
  /** How many writes it has had since it was first watched, and the last. */
  writes: number;
  last: Recorded | undefined;
}

/** An update from the start of its read to the end of its write. */
interface OpenUpdate {
  readonly workload: string;
  readonly read: Observation<AccessBeganFact>;
  /** By sector: when it passed under the heads, and its `writes` then. */
  readonly seen: Map<number, { readonly t: number; readonly writes: number }>;
}

/** The last time that an update's write reached a sector. */
interface Overwrite {
  readonly t: number;
  /** The sector's `writes` from other requests until then, and the last of those. */
  readonly others: number;
  readonly other: Recorded | undefined;
  /** A robbed write starts afresh, and so may reach it more than once. */
  readonly own: number;
}

/** The recent history of one drive's sectors, in the drive's own order: hosts hear of it later, and not equally soon. */
class History {
  readonly writes = new PendingWrites();
  /** By the request that reads, and by the request that writes and its sector. */
  private readonly updates = new Map<number, OpenUpdate>();
  private readonly overwrites = new Map<number, Map<number, Overwrite>>();
  private readonly sectors = new Map<number, Watched>();

  begin(began: Observation<AccessBeganFact>, workload: string | undefined): void {
    const { request, fact } = began;
    if (fact.op === 'write') this.writes.begin(began);
    if (workload === undefined) return;
    if (fact.op === 'write') this.overwrites.set(request, this.overwrites.get(request) ?? new Map());
    else if (!this.updates.has(request)) this.open({ workload, read: began, seen: new Map() });
  }

  noteTransfer({ t, request, fact: { op, sector } }: Observation<TransferFact>): void {
    const watched = this.sectors.get(sector);
    if (watched === undefined) return;
    if (op === 'read') {
      const update = this.updates.get(request);
      if (update && covers(update.read, sector)) update.seen.set(sector, { t, writes: watched.writes });
      return;
    }
    const write = this.writes.record(request, sector);
    if (write === undefined || watched.last?.request === request) return;
    const overwrites = this.overwrites.get(request);
    const own = overwrites?.get(sector)?.own ?? 0;
    overwrites?.set(sector, { t, others: watched.writes - own, other: watched.last, own: own + 1 });
    watched.writes++;
    watched.last = { t, host: write.began.actor, request };
  }

  /** A sector that came from a buffer, and not from the disk, is taken to have been read at the last moment. */
  endRead({ t, request }: Observation): void {
    const update = this.updates.get(request);
    if (update === undefined) return;
    this.eachSector(update, (sector, { writes }) => update.seen.has(sector) || update.seen.set(sector, { t, writes }));
  }

  /** Judges an update that is over. */
  close({ request: write, fact }: Observation<UpdateEndedFact>): Violation | undefined {
    const update = this.updates.get(fact.read) as OpenUpdate;
    const overwrites = this.overwrites.get(write) ?? [];
    this.overwrites.delete(write);
    this.forget(fact.read);
    for (const [sector, overwrite] of overwrites) {
      const seen = update.seen.get(sector);
      if (seen && overwrite.others > seen.writes) return violationOf(update, sector, seen, overwrite, write);
    }
    return undefined;
  }

  forget(read: number): void {
    const update = this.updates.get(read);
    if (update === undefined) return;
    this.updates.delete(read);
    this.eachSector(update, (sector, watched) => --watched.updates === 0 && this.sectors.delete(sector));
  }

  private open(update: OpenUpdate): void {
    const { sector, sectors } = update.read.fact;
    for (let at = sector; at < sector + sectors; at++)
      if (!this.sectors.has(at)) this.sectors.set(at, { updates: 0, writes: 0, last: undefined });
    this.eachSector(update, (_, watched) => watched.updates++);
    this.updates.set(update.read.request, update);
  }

  private eachSector({ read: { fact } }: OpenUpdate, visit: (sector: number, watched: Watched) => unknown): void {
    for (let at = fact.sector; at < fact.sector + fact.sectors; at++) visit(at, this.sectors.get(at) as Watched);
  }
}

function violationOf(
  { workload, read }: OpenUpdate,
  sector: number,
  seen: { readonly t: number; readonly writes: number },
  overwrite: Overwrite,
  write: number,
): Violation {
  const [{ drive }, other] = [read.fact, overwrite.other as Recorded];
  return {
    kind: 'lost-update',
    t: overwrite.t,
    actors: [...[...new Set([read.actor, other.host])].sort(), drive],
    requests: [read.request, other.request, write],
    message:
      `${workload} on ${read.actor} read sector ${sector} of ${drive} at ${formatDuration(seen.t)} (request ` +
      `${read.request}). Request ${other.request} of ${other.host} wrote it at ${formatDuration(other.t)}. At ` +
      `${formatDuration(overwrite.t)}, request ${write} wrote back what ${read.actor} had computed from the old ` +
      `value, undoing ${counted(overwrite.others - seen.writes, 'write')}: ${drive} was not kept for the update from its read to its write.`,
  };
}

/** An update wrote a sector that another request had written since it was read. It trusts no reservation. */
export function lostUpdateViolations(hub: ObservationHub, workloads: readonly WorkloadSpec[]): Observable<Violation> {
  const updating = new Set(workloads.filter(({ pattern }) => pattern === 'update').map(({ name }) => name));
  return new Observable((subscriber) => {
    const drives = new Map<string, History>();
    /** The workloads of updates' open requests. */
    const open = new Map<number, string>();
    const historyOf = (drive: string): History => {
      if (!drives.has(drive)) drives.set(drive, new History());
      return drives.get(drive) as History;
    };
    const subscriptions = [
      hub
        .of('arrival')
        .subscribe(({ request, fact }) => updating.has(fact.workload) && open.set(request, fact.workload)),
      hub.of('access-began').subscribe((began) => historyOf(began.fact.drive).begin(began, open.get(began.request))),
      hub.of('transfer').subscribe((transfer) => drives.get(transfer.actor)?.noteTransfer(transfer)),
      hub.of('access-ended').subscribe((end) => {
        const history = historyOf(end.fact.drive);
        if (!history.writes.end(end.request, end.fact.ok) && end.fact.ok) history.endRead(end);
      }),
      hub.of('request').subscribe(({ request, fact }) => {
        if (open.delete(request) && fact.failure !== null) historyOf(fact.drive).forget(request);
      }),
      hub.of('update-ended').subscribe((end) => {
        const violation = historyOf(end.fact.drive).close(end);
        if (violation) subscriber.next(violation);
      }),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
