import { binAt, type Grid } from './grid.js';

/** How long something was busy after the warm-up. Stretches may overlap, and the last may run past the end. */
export interface BusyMeter {
  busyNs: number;
  /** The latest unbroken stretch. */
  fromNs: number;
  untilNs: number;
  /** With a timeline: the busy time in each bin, not counting the latest stretch. */
  readonly grid: Grid | null;
  readonly binsNs: number[];
}

export function idleMeter(warmupNs: number, grid: Grid | null = null): BusyMeter {
  return { busyNs: 0, fromNs: warmupNs, untilNs: warmupNs, grid, binsNs: [] };
}

function spread(binsNs: number[], grid: Grid, fromNs: number, untilNs: number): void {
  for (let bin = binAt(grid, fromNs), atNs = fromNs; atNs < untilNs && bin < grid.maxBins; bin++) {
    const endNs = Math.min(grid.startNs + (bin + 1) * grid.widthNs, untilNs);
    while (binsNs.length <= bin) binsNs.push(0);
    binsNs[bin] += endNs - atNs;
    atNs = endNs;
  }
}

/** The busy time in each bin of a run that ended at `endNs`. Idle bins at the end are left off. */
export function busyBinsNs({ grid, binsNs, fromNs, untilNs }: BusyMeter, endNs: number): number[] {
  const all = [...binsNs];
  if (grid) spread(all, grid, fromNs, Math.min(untilNs, endNs));
  return all;
}

export function addBusy(meter: BusyMeter, fromNs: number, untilNs: number): void {
  if (untilNs <= meter.untilNs) return;
  if (fromNs > meter.untilNs) {
    if (meter.grid !== null) spread(meter.binsNs, meter.grid, meter.fromNs, meter.untilNs);
    meter.fromNs = fromNs;
  }
  meter.busyNs += untilNs - Math.max(fromNs, meter.untilNs);
  meter.untilNs = untilNs;
}

export function busyShare(meter: BusyMeter, warmupNs: number, endNs: number): number {
  if (endNs <= warmupNs) return 0;
  const overrunNs = Math.max(meter.untilNs - Math.max(endNs, meter.fromNs), 0);
  return Math.min((meter.busyNs - overrunNs) / (endNs - warmupNs), 1);
}
