import { InputError } from '../../shared/errors.js';
import { formatDuration } from '../../shared/sim/time.js';
import type { Scenario } from '../scenario/scenario.js';

/** The bins of a timeline. */
export interface Grid {
  readonly startNs: number;
  readonly widthNs: number;
  readonly maxBins: number;
}

/** A timeline has an entry for each workload and drive in each bin. */
const MAX_ENTRIES = 1_000_000;

export function gridOf({ warmupNs, workloads, drives }: Scenario, intervalNs: number | null): Grid | null {
  const maxBins = Math.max(Math.floor(MAX_ENTRIES / (workloads.length + drives.length || 1)), 1);
  return intervalNs === null ? null : { startNs: warmupNs, widthNs: intervalNs, maxBins };
}

export function binAt({ startNs, widthNs }: Grid, timeNs: number): number {
  const sinceNs = timeNs - startNs;
  return (sinceNs - (sinceNs % widthNs)) / widthNs;
}

/** How many bins a run needs. Too many are bad input. */
export function binCount(grid: Grid, endNs: number): number {
  const count = endNs > grid.startNs ? binAt(grid, endNs - 1) + 1 : 0;
  if (count <= grid.maxBins) return count;
  const leastNs = 10 ** String(Math.ceil((endNs - grid.startNs) / grid.maxBins) - 1).length;
  throw new InputError(
    `--interval ${formatDuration(grid.widthNs)} makes ${count} bins, but with these workloads and drives the limit is ` +
      `${grid.maxBins}; use a longer one, as ${formatDuration(leastNs).replace(' ', '')}`,
  );
}
