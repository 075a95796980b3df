/** How long something was busy after the warm-up. Stretches may overlap, and the last may run past the end. */
export interface BusyMeter {
  busyNs: number;
  /** The latest unbroken stretch. */
  fromNs: number;
  untilNs: number;
}

export function idleMeter(warmupNs: number): BusyMeter {
  return { busyNs: 0, fromNs: warmupNs, untilNs: warmupNs };
}

export function addBusy(meter: BusyMeter, fromNs: number, untilNs: number): void {
  if (untilNs <= meter.untilNs) return;
  if (fromNs > meter.untilNs) meter.fromNs = fromNs;
  meter.busyNs += untilNs - Math.max(fromNs, meter.untilNs);
  meter.untilNs = untilNs;
}

export function busyShare(meter: BusyMeter, warmupNs: number, endNs: number): number {
  if (endNs <= warmupNs) return 0;
  const overrunNs = Math.max(meter.untilNs - Math.max(endNs, meter.fromNs), 0);
  return Math.min((meter.busyNs - overrunNs) / (endNs - warmupNs), 1);
}
