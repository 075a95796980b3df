import type { AccessBeganFact } from '../../../shared/sim/facts.js';
import { removeAt } from '../../../shared/sim/fifo.js';
import type { Observation } from '../../../shared/sim/observations.js';

export interface PendingWrite {
  readonly began: Observation<AccessBeganFact>;
  /** How many of its sectors, from the first on, the drive has recorded. */
  recorded: number;
}

/** This is more writes than a drive's two controllers can hold at once. */
const ABANDONED_KEPT = 64;

export function covers({ fact }: Observation<AccessBeganFact>, sector: number): boolean {
  return sector >= fact.sector && sector < fact.sector + fact.sectors;
}

/** The writes that may yet reach one drive: those under way, and failed ones, which a controller may still carry out. */
export class PendingWrites {
  private readonly underWay: PendingWrite[] = [];
  /** The latest first. */
  private readonly abandoned: PendingWrite[] = [];

  begin(began: Observation<AccessBeganFact>): void {
    this.underWay.push({ began, recorded: 0 });
  }

  /** Undefined if that request was not writing. */
  end(request: number, ok: boolean): PendingWrite | undefined {
    const index = this.underWay.findIndex(({ began }) => began.request === request);
    if (index < 0) return undefined;
    const write = removeAt(this.underWay, index);
    if (!ok && this.abandoned.unshift(write) > ABANDONED_KEPT) this.abandoned.pop();
    return write;
  }

  /** The write for which the drive has just recorded a sector, going by the request that it was serving. */
  record(request: number, sector: number): PendingWrite | undefined {
    for (const write of this.underWay) {
      if (write.began.request !== request || !covers(write.began, sector)) continue;
      if (sector === write.began.fact.sector + write.recorded) write.recorded++;
      return write;
    }
    return this.abandoned.find(({ began }) => began.request === request && covers(began, sector));
  }

  covering(sector: number): PendingWrite[] {
    return [...this.underWay, ...this.abandoned].filter(({ began }) => covers(began, sector));
  }
}
