import { Observable } from 'rxjs';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { sameSector, type SectorValue } from '../../../shared/disk/sector.js';
import type { AccessBeganFact, AccessEndedFact } from '../../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../../shared/sim/observations.js';
import { formatDuration } from '../../../shared/sim/time.js';
import type { Violation } from '../violations.js';

/** What a drive held before anything was written. */
export interface Baseline {
  readonly sectorBytes: number;
  initial(sector: number): SectorValue;
}

interface Underway extends Observation<AccessBeganFact> {
  /** Another host's access touched the same sectors meanwhile, so their order is unknown. */
  raced: boolean;
}

const DOUBTS_KEPT = 8;

function overlap({ fact: a }: Underway, { fact: b }: Underway): boolean {
  return a.sector < b.sector + b.sectors && b.sector < a.sector + a.sectors;
}

/** One drive's history as the hosts saw it. It never asks the drive, so a drive cannot vouch for itself. */
class Ledger {
  readonly underway: Underway[] = [];
  /** Sectors that the console wrote; -1 where it may have touched any. */
  readonly unknown = new Set<number>();
  private readonly written = new SectorStore();
  /** What else a sector may hold, after writes that failed or raced; after too many of those, anything. */
  private readonly doubts = new Map<number, SectorValue[] | 'anything'>();

  constructor(private readonly baseline: Baseline) {}

  record({ fact: { sector, data }, raced }: Underway, ok: boolean): void {
    for (let i = 0; i < data.length; i++) {
      if (ok && !raced) {
        this.written.set(sector + i, data[i]);
        if (this.doubts.size > 0) this.doubts.delete(sector + i);
      } else this.doubt(sector + i, data[i]);
    }
  }

  /** Ends the access that a request has under way. */
  take(request: number): Underway {
    const { underway } = this;
    const last = underway.pop() as Underway;
    if (last.request === request) return last;
    return underway.splice(
      underway.findIndex((other) => other.request === request),
      1,
      last,
    )[0];
  }

  private doubt(sector: number, value: SectorValue): void {
    const others = this.doubts.get(sector) ?? [];
    if (others === 'anything' || others.includes(value)) return;
    this.doubts.set(sector, others.length < DOUBTS_KEPT ? [...others, value] : 'anything');
  }

  mayHold(sector: number, value: SectorValue | undefined): boolean {
    if (value === undefined) return false;
    const { sectorBytes } = this.baseline;
    if (sameSector(value, this.written.get(sector) ?? this.baseline.initial(sector), sectorBytes)) return true;
    const doubts = this.doubts.get(sector) ?? [];
    if (doubts === 'anything' || this.unknown.has(sector) || this.unknown.has(-1)) return true;
    const others = [...doubts, ...this.underway.map(({ fact }) => fact.data[sector - fact.sector])];
    return others.some((other) => other !== undefined && sameSector(value, other, sectorBytes));
  }
}

function checkRead(
  ledger: Ledger,
  { fact: { sector, sectors } }: Underway,
  end: Observation<AccessEndedFact>,
): Violation | undefined {
  const { t, actor, request, fact } = end;
  let [first, wrong] = [0, 0];
  for (let i = sectors - 1; i >= 0; i--) {
    if (!ledger.mayHold(sector + i, fact.data[i])) [first, wrong] = [sector + i, wrong + 1];
  }
  if (wrong === 0) return undefined;
  const where = `sector ${first}${wrong > 1 ? ` and ${wrong - 1} more` : ''} of ${fact.drive}`;
  const message = `At ${formatDuration(t)}, request ${request} of ${actor} read ${where} without an error, but not what was last written there.`;
  return { kind: 'corruption', t, actors: [actor, fact.drive], requests: [request], message };
}

/** A read delivered as good differs from the last write. */
export function corruptionViolations(
  hub: ObservationHub,
  baselines: ReadonlyMap<string, Baseline>,
): Observable<Violation> {
  return new Observable((subscriber) => {
    const ledgers = new Map([...baselines].map(([drive, baseline]) => [drive, new Ledger(baseline)]));
    const ledgerOf = (drive: string): Ledger => ledgers.get(drive) as Ledger;
    const began = hub.of('access-began').subscribe(({ t, actor, rank, request, fact }) => {
      const access = { t, actor, rank, request, fact, raced: false };
      const { underway } = ledgerOf(fact.drive);
      for (const other of underway) if (overlap(access, other)) access.raced = other.raced = true;
      underway.push(access);
    });
    const ended = hub.of('access-ended').subscribe((end) => {
      const ledger = ledgerOf(end.fact.drive);
      const access = ledger.take(end.request);
      if (access.fact.op === 'write') return ledger.record(access, end.fact.ok);
      const violation = end.fact.ok && checkRead(ledger, access, end);
      if (violation) subscriber.next(violation);
    });
    const byConsole = hub.of('transfer').subscribe(({ actor, request, fact }) => {
      if (request === 0 && fact.op === 'write') ledgerOf(actor).unknown.add(fact.sector);
    });
    for (const subscription of [began, ended, byConsole]) subscriber.add(subscription);
  });
}
