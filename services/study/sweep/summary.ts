import { metricOf } from '../../observer/metric-path.js';
import type { Result } from '../../observer/result.js';
import { defaultMetrics } from './metrics.js';
import type { Point } from './plan.js';
import { estimateOf, type Estimate } from './statistics.js';

/** One run of a sweep. */
export interface SweepRun {
  readonly point: Point;
  readonly seed: number;
  readonly result: Result;
}

/** A row for each point, with an estimate for each metric. It survives JSON. */
export interface SweepSummary {
  /** What messages call the scenario. */
  readonly name: string;
  /** For each `--vary`, the paths that move together. */
  readonly axes: readonly (readonly string[])[];
  readonly seeds: number;
  readonly metrics: readonly string[];
  readonly rows: readonly { readonly point: Point; readonly estimates: readonly Estimate[] }[];
}

/** `runs` is in the sweep's order, so a point's seeds lie together. With no `metrics`, it chooses some. */
export function summarise(runs: readonly SweepRun[], about: Omit<SweepSummary, 'rows'>): SweepSummary {
  const metrics = about.metrics.length > 0 ? about.metrics : defaultMetrics(runs.map(({ result }) => result));
  const rows = Array.from({ length: runs.length / about.seeds }, (_, row) => {
    const group = runs.slice(row * about.seeds, (row + 1) * about.seeds);
    const estimates = metrics.map((path) => estimateOf(group.map(({ result }) => metricOf(result, path))));
    return { point: group[0].point, estimates };
  });
  return { ...about, metrics, rows };
}
