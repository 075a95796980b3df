import { binAt, type Grid } from './grid.js';

type Stretch = readonly [fromNs: number, untilNs: number];

/** How long something was busy after the warm-up. Stretches may overlap, and may run or lie past the end of the run. */
export interface BusyMeter {
  busyNs: number;
  /** The latest unbroken stretch, and the end of the one before it. */
  fromNs: number;
  untilNs: number;
  gapFromNs: number;
  /** Earlier stretches that the end of the run may yet cut short. */
  unsettled: Stretch[] | null;
  /** With a timeline: the busy time in each bin, of the stretches that are settled. */
  readonly grid: Grid | null;
  readonly binsNs: number[];
}

/** Gives a time before which the run cannot end, as far as is known at `nowNs`. */
export type EarliestEnd = (nowNs: number) => number;

/** A console can keep the hardware busy for ever after the last request. Past this, the oldest stretch is settled. */
const MAX_UNSETTLED = 2 ** 16;

export function idleMeter(warmupNs: number, grid: Grid | null = null): BusyMeter {
  return { busyNs: 0, fromNs: warmupNs, untilNs: warmupNs, gapFromNs: warmupNs, unsettled: null, grid, binsNs: [] };
}

export function copyOfMeter({ busyNs, fromNs, untilNs, gapFromNs, unsettled, grid, binsNs }: BusyMeter): BusyMeter {
  return { busyNs, fromNs, untilNs, gapFromNs, unsettled: unsettled && [...unsettled], grid, binsNs: [...binsNs] };
}

function spread(binsNs: number[], grid: Grid | null, fromNs: number, untilNs: number): void {
  if (grid === null) return;
  for (let bin = binAt(grid, fromNs), atNs = fromNs; atNs < untilNs && bin < grid.maxBins; bin++) {
    const endNs = Math.min(grid.startNs + (bin + 1) * grid.widthNs, untilNs);
    while (binsNs.length <= bin) binsNs.push(0);
    binsNs[bin] += endNs - atNs;
    atNs = endNs;
  }
}

function closeStretch(meter: BusyMeter, earliestEndNs: number): void {
  const { grid, binsNs, fromNs, untilNs } = meter;
  meter.gapFromNs = untilNs;
  if (meter.unsettled === null && untilNs <= earliestEndNs) return spread(binsNs, grid, fromNs, untilNs);
  const unsettled = (meter.unsettled ??= []);
  unsettled.push([fromNs, untilNs]);
  let settled = unsettled.length > MAX_UNSETTLED ? MAX_UNSETTLED / 2 : 0;
  while (settled < unsettled.length && unsettled[settled][1] <= earliestEndNs) settled++;
  for (const stretch of unsettled.splice(0, settled)) spread(binsNs, grid, ...stretch);
  if (unsettled.length === 0) meter.unsettled = null;
}

export function addBusy(meter: BusyMeter, fromNs: number, untilNs: number, earliestEndNs: number): void {
  if (fromNs > meter.untilNs) {
    closeStretch(meter, earliestEndNs);
    meter.fromNs = meter.untilNs = fromNs;
  } else if (fromNs < meter.fromNs && untilNs >= meter.fromNs) {
    // A transfer is reported at its end, and another arm's seek may have been reported meanwhile.
    const earlierNs = Math.max(fromNs, meter.gapFromNs);
    meter.busyNs += meter.fromNs - earlierNs;
    meter.fromNs = earlierNs;
  }
  if (untilNs <= meter.untilNs) return;
  meter.busyNs += untilNs - meter.untilNs;
  meter.untilNs = untilNs;
}

/** Takes back what was planned after that time, and did not happen. */
export function endBusyBy(meter: BusyMeter, endNs: number): void {
  const untilNs = Math.min(Math.max(endNs, meter.fromNs), meter.untilNs);
  meter.busyNs -= meter.untilNs - untilNs;
  meter.untilNs = untilNs;
}

function openStretches({ unsettled, fromNs, untilNs }: BusyMeter): Stretch[] {
  return [...(unsettled ?? []), [fromNs, untilNs]];
}

/** The busy time in each bin of a run that ended at `endNs`. Idle bins at the end are left off. */
export function busyBinsNs(meter: BusyMeter, endNs: number): number[] {
  const all = [...meter.binsNs];
  for (const [fromNs, untilNs] of openStretches(meter)) spread(all, meter.grid, fromNs, Math.min(untilNs, endNs));
  return all;
}

export function busyShare(meter: BusyMeter, warmupNs: number, endNs: number): number {
  if (endNs <= warmupNs) return 0;
  let { busyNs } = meter;
  for (const [fromNs, untilNs] of openStretches(meter)) busyNs -= Math.max(untilNs - Math.max(endNs, fromNs), 0);
  return Math.min(busyNs / (endNs - warmupNs), 1);
}
