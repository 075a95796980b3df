import type { Hardware } from '../../machines/common/spec.js';
import type { AccessBeganFact, CrossingFact, TransferFact } from '../../shared/sim/facts.js';
import type { Observation, ObservationHub } from '../../shared/sim/observations.js';
import { binAt, type Grid } from './grid.js';
import { timesOn, type Attempt, type OpenRequests } from './open-requests.js';

/** The data that one workload moved after the warm-up: in all, and with a timeline in each bin. */
export interface Moved {
  bytes: number;
  readonly binsBytes: Map<number, number>;
}

/** Hears of all data as it moves, in the warm-up too, and then whether its attempt counts. */
export interface MovementListener {
  moved(attempt: Attempt, bytes: number, endNs: number, durationNs: number): void;
  kept(workload: string, attempt: Attempt): void;
}

function addMoved(totals: Map<string, Moved>, workload: string, { movedBytes, bins }: Attempt): void {
  let moved = totals.get(workload);
  if (!moved) totals.set(workload, (moved = { bytes: 0, binsBytes: new Map() }));
  moved.bytes += movedBytes;
  if (bins) for (const [bin, bytes] of bins) moved.binsBytes.set(bin, (moved.binsBytes.get(bin) ?? 0) + bytes);
}

/**
 * Counts data when it moves, and not when its request ends, so that no rate exceeds the hardware's. An attempt's data
 * is held until it has ended well, and dropped if it does not. Under an uplink, data has moved when it has crossed.
 */
export class Throughput {
  private readonly totals = new Map<string, Moved>();
  private readonly uplinked: ReadonlySet<string>;
  private readonly sectorBytes: ReadonlyMap<string, number>;

  constructor(
    hub: ObservationHub,
    private readonly open: OpenRequests,
    { drives, uplinks }: Hardware,
    private readonly warmupNs: number,
    private readonly grid: Grid | null,
    private readonly listener: MovementListener | null = null,
  ) {
    this.sectorBytes = new Map(drives.map(({ name, sectorBytes }) => [name, sectorBytes]));
    this.uplinked = new Set(uplinks.flatMap(({ hosts }) => hosts));
    hub.of('crossing').subscribe((observation) => this.addCrossing(observation));
    hub.of('access-began').subscribe((observation) => this.begin(observation));
    hub.of('transfer').subscribe((observation) => this.addSector(observation));
    hub.of('access-ended').subscribe(({ t, request, fact }) => {
      const spent = open.spentBy(request);
      const times = spent && timesOn(spent, fact.drive);
      const attempt = times?.attempt;
      if (!spent || !times || !attempt) return;
      if (fact.ok && attempt.isUplinked) return this.keep(spent.workload, attempt);
      times.attempt = null;
      if (!fact.ok) return;
      // Sectors that were read ahead, for an earlier request, move now.
      if (attempt.leftBytes > 0) this.count(attempt, attempt.leftBytes, t, 0);
      this.keep(spent.workload, attempt);
    });
  }

  /** By workload, with the attempts that are still under way. */
  tally(): Map<string, Moved> {
    const totals = structuredClone(this.totals);
    for (const { workload, drives } of this.open) {
      for (let times = drives; times; times = times.next) if (times.attempt) addMoved(totals, workload, times.attempt);
    }
    return totals;
  }

  private begin({ actor, request, fact: { drive, op, sector, sectors } }: Observation<AccessBeganFact>): void {
    const spent = this.open.spentBy(request);
    if (!spent) return;
    const sectorBytes = this.sectorBytes.get(drive) as number;
    timesOn(spent, drive).attempt = {
      op,
      firstSector: sector,
      endSector: sector + sectors,
      lastSector: -1,
      isUplinked: this.uplinked.has(actor),
      hasEnded: false,
      sectorBytes,
      leftBytes: sectors * sectorBytes,
      movedBytes: 0,
      bins: null,
    };
  }

  /** Leaves out a sector that is read ahead, tried again or read back to check it. */
  private addSector({ t, actor, request, fact: { op, sector, transferNs } }: Observation<TransferFact>): void {
    const spent = this.open.spentBy(request);
    const attempt = spent && timesOn(spent, actor).attempt;
    if (!attempt || attempt.isUplinked || op !== attempt.op || attempt.leftBytes === 0) return;
    if (sector < attempt.firstSector || sector >= attempt.endSector || sector === attempt.lastSector) return;
    attempt.lastSector = sector;
    this.count(attempt, attempt.sectorBytes, t, transferNs);
  }

  private addCrossing({ t, request, fact: { drive, bytes, durationNs } }: Observation<CrossingFact>): void {
    const spent = this.open.spentBy(request);
    const attempt = spent && timesOn(spent, drive).attempt;
    if (!spent || !attempt) return;
    this.count(attempt, bytes, t, durationNs);
    if (attempt.hasEnded) this.keep(spent.workload, attempt);
  }

  /** The attempt succeeded at the drive, so its data counts: what has crossed the uplink now, and the rest later. */
  private keep(workload: string, attempt: Attempt): void {
    addMoved(this.totals, workload, attempt);
    this.listener?.kept(workload, attempt);
    attempt.hasEnded = true;
    attempt.movedBytes = 0;
    attempt.bins = null;
  }

  /** The bytes moved evenly over the `durationNs` before `endNs`, which the warm-up's end or a bin's may divide. */
  private count(attempt: Attempt, bytes: number, endNs: number, durationNs: number): void {
    const { warmupNs, grid } = this;
    attempt.leftBytes -= bytes;
    this.listener?.moved(attempt, bytes, endNs, durationNs);
    if (endNs < warmupNs) return;
    let counted = endNs - durationNs >= warmupNs ? bytes : Math.floor((bytes * (endNs - warmupNs)) / durationNs);
    attempt.movedBytes += counted;
    if (grid === null) return;
    const bins = (attempt.bins ??= new Map<number, number>());
    // Past the limit the run will be refused, but an observer cannot throw.
    if (binAt(grid, endNs) > grid.maxBins) return;
    for (let bin = binAt(grid, Math.max(endNs - durationNs, warmupNs)); counted > 0; bin++) {
      const afterNs = endNs - (grid.startNs + (bin + 1) * grid.widthNs);
      const later = afterNs > 0 ? Math.floor((bytes * afterNs) / durationNs) : 0;
      bins.set(bin, (bins.get(bin) ?? 0) + counted - later);
      counted = later;
    }
  }
}
