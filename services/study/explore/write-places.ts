import type { ArrivalFact } from '../../../shared/sim/facts.js';

interface Written {
  readonly place: number;
  /** How many writes lie end to end before it, or a sector apart. */
  readonly after: number;
}

/** A few records side by side are told apart. More are taken for a log. */
const RECORDS_TOLD_APART = 4;
const MOST_REMEMBERED = 4096;

/** Names where writes go, so that a log's many sectors count as one place, and a pointer's one sector as another. */
export class WritePlaces {
  /** By drive, then by the sector after the write's last. */
  private readonly ends = new Map<string, Map<number, Written>>();

  of({ drive, sector, sectors }: ArrivalFact): number {
    let ends = this.ends.get(drive);
    if (!ends || ends.size >= MOST_REMEMBERED) this.ends.set(drive, (ends = new Map<number, Written>()));
    const known = ends.get(sector + sectors);
    if (known) return known.place;
    const before = ends.get(sector) ?? ends.get(sector - 1);
    const after = before ? before.after + 1 : 0;
    const place = before && after >= RECORDS_TOLD_APART ? before.place : sector;
    ends.set(sector + sectors, { place, after });
    return place;
  }
}
