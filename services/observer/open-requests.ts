import type { Operation } from '../../shared/sim/facts.js';

/** One try at one drive's share of a request, and the data that it has moved. */
export interface Attempt {
  readonly op: Operation;
  readonly firstSector: number;
  readonly endSector: number;
  lastSector: number;
  readonly isUplinked: boolean;
  /** At the drive, though not yet on the uplink. */
  hasEnded: boolean;
  readonly sectorBytes: number;
  leftBytes: number;
  /** Since the warm-up: in all, and with a timeline by bin. */
  movedBytes: number;
  bins: Map<number, number> | null;
}

/** What one drive has done for a request. */
interface DriveTimes {
  readonly drive: string;
  seekNs: number;
  rotationNs: number;
  transferNs: number;
  attempt: Attempt | null;
  readonly next: DriveTimes | undefined;
}

/** Where a request's time has gone so far. */
export interface TimeSpent {
  readonly workload: string;
  pathWaitNs: number;
  portWaitNs: number;
  drives: DriveTimes | undefined;
}

export function timesOn(spent: TimeSpent, drive: string): DriveTimes {
  for (let times = spent.drives; times; times = times.next) if (times.drive === drive) return times;
  return (spent.drives = { drive, seekNs: 0, rotationNs: 0, transferNs: 0, attempt: null, next: spent.drives });
}

const EMPTY = 0;
const FIRST_BITS = 4;

/**
 * Requests that have arrived and not ended, by id, in a hash table with linear probing. A `Map` rebuilds itself every
 * few deletions, and needs an object for each of up to a million queued requests.
 */
export class OpenRequests {
  size = 0;
  private bits = FIRST_BITS;
  private ids = new Float64Array(2 ** FIRST_BITS);
  private arrivalsNs = new Float64Array(2 ** FIRST_BITS);
  /** Only the workload's name, until time is spent. */
  private entries = new Array<TimeSpent | string>(2 ** FIRST_BITS).fill('');

  add(id: number, workload: string, arrivedNs: number): void {
    if (2 * ++this.size > this.ids.length) this.grow();
    this.put(this.slotOf(id), id, arrivedNs, workload);
  }

  /** Undefined for a request that has ended, or for id 0. */
  spentBy(id: number): TimeSpent | undefined {
    const slot = this.slotOf(id);
    return this.ids[slot] === EMPTY ? undefined : this.spentAt(slot);
  }

  /** Removes a request, which must be open. */
  take(id: number): TimeSpent {
    const { ids } = this;
    const mask = ids.length - 1;
    let hole = this.slotOf(id);
    const spent = this.spentAt(hole);
    // Later entries move back, so that no search stops short at the hole.
    for (let slot = (hole + 1) & mask; ids[slot] !== EMPTY; slot = (slot + 1) & mask) {
      if (((slot - this.homeOf(ids[slot])) & mask) < ((slot - hole) & mask)) continue;
      this.put(hole, ids[slot], this.arrivalsNs[slot], this.entries[slot]);
      hole = slot;
    }
    this.put(hole, EMPTY, 0, '');
    this.size--;
    return spent;
  }

  /** In no particular order. */
  *[Symbol.iterator](): Iterator<{ workload: string; arrivedNs: number; drives?: DriveTimes }> {
    for (let slot = 0; slot < this.ids.length; slot++) {
      const entry = this.entries[slot];
      if (this.ids[slot] === EMPTY) continue;
      const arrivedNs = this.arrivalsNs[slot];
      yield typeof entry === 'string'
        ? { workload: entry, arrivedNs }
        : { workload: entry.workload, arrivedNs, drives: entry.drives };
    }
  }

  private homeOf(id: number): number {
    return Math.imul(id, 0x9e3779b1) >>> (32 - this.bits);
  }

  /** Where an id is, or would go. */
  private slotOf(id: number): number {
    const { ids } = this;
    let slot = this.homeOf(id);
    while (ids[slot] !== id && ids[slot] !== EMPTY) slot = (slot + 1) & (ids.length - 1);
    return slot;
  }

  private spentAt(slot: number): TimeSpent {
    const entry = this.entries[slot];
    if (typeof entry !== 'string') return entry;
    return (this.entries[slot] = { workload: entry, pathWaitNs: 0, portWaitNs: 0, drives: undefined });
  }

  private put(slot: number, id: number, arrivedNs: number, entry: TimeSpent | string): void {
    this.ids[slot] = id;
    this.arrivalsNs[slot] = arrivedNs;
    this.entries[slot] = entry;
  }

  private grow(): void {
    const { ids, arrivalsNs, entries } = this;
    const length = 2 ** ++this.bits;
    this.ids = new Float64Array(length);
    this.arrivalsNs = new Float64Array(length);
    this.entries = new Array<TimeSpent | string>(length).fill('');
    ids.forEach((id, slot) => id !== EMPTY && this.put(this.slotOf(id), id, arrivalsNs[slot], entries[slot]));
  }
}
