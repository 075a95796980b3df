import { Observable } from 'rxjs';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { sameSector, type SectorValue } from '../../../shared/disk/sector.js';
import type { AccessBeganFact, AccessEndedFact } from '../../../shared/sim/facts.js';
import { removeAt } from '../../../shared/sim/fifo.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Violation } from '../violations.js';
import { covers, PendingWrites, type PendingWrite } from './pending-writes.js';

/** What a drive held before anything was written; undefined where that is not known. */
export interface Baseline {
  readonly sectorBytes: number;
  initial(sector: number): SectorValue | undefined;
}

/** What a good read of a sector may deliver. */
type Allowed = readonly SectorValue[] | 'anything';

const TORN: Allowed = [];

interface Read {
  readonly began: Observation<AccessBeganFact>;
  /** The old values of sectors written since the read began. It may have read them before the write. */
  earlier: [sector: number, allowed: Allowed][] | null;
}

function valueIn({ began: { fact } }: PendingWrite, sector: number): SectorValue {
  return fact.data[sector - fact.sector];
}

/**
 * What each sector of one drive should hold. The drive says when a sector was recorded or torn, but never with what: the
 * data comes from the hosts, and a write that a host was told is good counts whatever the drive says.
 */
class Ledger {
  private readonly writes = new PendingWrites();
  private readonly reads: Read[] = [];
  private readonly written = new SectorStore();
  /** Sectors that have no one known value. */
  private readonly uncertain = new Map<number, Allowed>();
  /** The console has formatted a track, or written elsewhere than to a linear sector. */
  private isUnchecked = false;

  constructor(private readonly baseline: Baseline) {}

  begin(began: Observation<AccessBeganFact>): void {
    if (began.fact.op === 'write') this.writes.begin(began);
    else this.reads.push({ began, earlier: null });
  }

  end(end: Observation<AccessEndedFact>): Violation | undefined {
    const { request, fact } = end;
    const index = this.reads.findIndex(({ began }) => began.request === request);
    if (index >= 0) {
      const read = removeAt(this.reads, index);
      return fact.ok && !this.isUnchecked ? this.check(read, end) : undefined;
    }
    const write = this.writes.end(request, fact.ok) as PendingWrite;
    const { sector, sectors, data } = write.began.fact;
    if (fact.ok) for (let i = write.recorded; i < sectors; i++) this.set(sector + i, data[i]);
    return undefined;
  }

  noteRecorded(request: number, sector: number): void {
    if (sector < 0) return void (this.isUnchecked ||= request === 0);
    const write = this.writes.record(request, sector);
    if (write !== undefined) return this.set(sector, valueIn(write, sector));
    if (request === 0) return this.allow(sector, 'anything');
    // A controller may finish an abandoned write while its channel serves the next request.
    const values = this.writes.covering(sector).map((each) => valueIn(each, sector));
    if (values.length > 0) this.allow(sector, values);
  }

  noteTorn(sector: number): void {
    if (sector >= 0) this.allow(sector, TORN);
  }

  private set(sector: number, value: SectorValue): void {
    this.keepForReads(sector);
    this.written.set(sector, value);
    if (this.uncertain.size > 0) this.uncertain.delete(sector);
  }

  private allow(sector: number, allowed: Allowed): void {
    this.keepForReads(sector);
    this.uncertain.set(sector, allowed);
  }

  private keepForReads(sector: number): void {
    for (const read of this.reads)
      if (covers(read.began, sector)) (read.earlier ??= []).push([sector, this.allowed(sector)]);
  }

  private known(sector: number): SectorValue | undefined {
    return this.written.get(sector) ?? this.baseline.initial(sector);
  }

  private allowed(sector: number): Allowed {
    const value = this.known(sector);
    return this.uncertain.get(sector) ?? (value === undefined ? 'anything' : [value]);
  }

  private isRight(read: Read, sector: number, value: SectorValue | undefined): boolean {
    if (value === undefined) return false;
    if (value === this.known(sector) && (this.uncertain.size === 0 || !this.uncertain.has(sector))) return true;
    return this.isAllowed(read, sector, value);
  }

  private isAllowed({ earlier }: Read, sector: number, value: SectorValue): boolean {
    const admits = (allowed: Allowed): boolean =>
      allowed === 'anything' || allowed.some((other) => sameSector(value, other, this.baseline.sectorBytes));
    return admits(this.allowed(sector)) || (earlier ?? []).some(([at, allowed]) => at === sector && admits(allowed));
  }

  private check(read: Read, { t, actor, request, fact }: Observation<AccessEndedFact>): Violation | undefined {
    const { sector, sectors } = read.began.fact;
    let [first, wrong] = [0, 0];
    for (let i = sectors - 1; i >= 0; i--) {
      if (!this.isRight(read, sector + i, fact.data[i])) [first, wrong] = [sector + i, wrong + 1];
    }
    if (wrong === 0) return undefined;
    const where = `sector ${first}${wrong > 1 ? ` and ${wrong - 1} more` : ''} of ${fact.drive}`;
    const what =
      this.uncertain.get(first) === TORN ? 'although a write had torn it' : 'but not what was last written there';
    const message = `At ${formatDuration(t)}, request ${request} of ${actor} read ${where} without an error, ${what}.`;
    return { kind: 'corruption', t, actors: [actor, fact.drive], requests: [request], message };
  }
}

/** A read delivered as good differs from the last write, or is of a torn sector. */
export function corruptionViolations(
  hub: ObservationHub,
  baselines: ReadonlyMap<string, Baseline>,
): Observable<Violation> {
  return new Observable((subscriber) => {
    const ledgers = new Map([...baselines].map(([drive, baseline]) => [drive, new Ledger(baseline)]));
    const ledgerOf = (drive: string): Ledger => ledgers.get(drive) as Ledger;
    const subscriptions = [
      hub.of('access-began').subscribe((began) => ledgerOf(began.fact.drive).begin(began)),
      hub.of('access-ended').subscribe((end) => {
        const violation = ledgerOf(end.fact.drive).end(end);
        if (violation) subscriber.next(violation);
      }),
      hub.of('transfer').subscribe(({ actor, request, fact }) => {
        if (fact.op === 'write') ledgerOf(actor).noteRecorded(request, fact.sector);
      }),
      hub.of('torn').subscribe(({ actor, fact }) => ledgerOf(actor).noteTorn(fact.sector)),
    ];
    for (const subscription of subscriptions) subscriber.add(subscription);
  });
}
