import { compareNames } from '../../../shared/sim/digest.js';
import { metricOf } from '../../observer/metric-path.js';
import type { Result } from '../../observer/result.js';
import type { Warning } from '../../observer/warnings.js';
import { defaultMetrics, TROUBLE_METRICS } from './metrics.js';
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
  readonly rows: readonly {
    readonly point: Point;
    readonly estimates: readonly Estimate[];
    /** The warnings of its runs, each with how many runs drew it. */
    readonly warnings: readonly SweepWarning[];
  }[];
  /** How many runs had a violation. */
  readonly violatingRuns: number;
}

export type SweepRow = SweepSummary['rows'][number];

export type SweepWarning = Pick<Warning, 'kind' | 'workload'> & { readonly runs: number };

/** Takes a sweep's results in any order, and keeps only the figures that its summary needs. */
export class SummaryBuilder {
  private readonly metrics: readonly string[];
  /** By metric, then by run; NaN for no value. */
  private readonly values: Float64Array[];
  /** By row, then by workload and kind. */
  private readonly warnings: (Map<string, SweepWarning> | undefined)[] = [];
  private violatingRuns = 0;

  /** With no `metrics`, it chooses some for these workloads. */
  constructor(
    private readonly about: Pick<SweepSummary, 'name' | 'axes' | 'seeds' | 'metrics'>,
    private readonly points: readonly Point[],
    workloads: Iterable<string>,
  ) {
    this.metrics = about.metrics.length > 0 ? about.metrics : [...defaultMetrics(workloads), ...TROUBLE_METRICS];
    this.values = this.metrics.map(() => new Float64Array(points.length * about.seeds));
  }

  /** `index` is the run's place in the sweep's order, in which a point's seeds lie together. */
  add(index: number, result: Result): void {
    this.metrics.forEach((path, metric) => (this.values[metric][index] = metricOf(result, path) ?? NaN));
    if (result.violations.length > 0) this.violatingRuns++;
    // A result that version 0.1 recorded has none.
    for (const { kind, workload } of result.warnings ?? []) {
      const [row, key] = [
        (this.warnings[Math.floor(index / this.about.seeds)] ??= new Map<string, SweepWarning>()),
        `${workload} ${kind}`,
      ];
      row.set(key, { kind, workload, runs: (row.get(key)?.runs ?? 0) + 1 });
    }
  }

  summary(): SweepSummary {
    const { about, violatingRuns } = this;
    const columns = this.metrics
      .map((path, metric) => ({ path, values: this.values[metric] }))
      .filter(
        ({ path, values }) => about.metrics.length > 0 || !TROUBLE_METRICS.includes(path) || values.some(Boolean),
      );
    // Too few requests for a percentile matter only where a latency is shown.
    const isShown = ({ kind }: SweepWarning): boolean =>
      kind !== 'few-samples' || columns.some(({ path }) => path.includes('.latencyMs.'));
    const rows = this.points.map((point, row) => ({
      point,
      estimates: columns.map(({ values }) => {
        const own = [...values.subarray(row * about.seeds, (row + 1) * about.seeds)];
        return estimateOf(own.map((value) => (Number.isNaN(value) ? null : value)));
      }),
      warnings: [...(this.warnings[row] ?? [])]
        .sort(([a], [b]) => compareNames(a, b))
        .map(([, warning]) => warning)
        .filter(isShown),
    }));
    return { ...about, metrics: columns.map(({ path }) => path), rows, violatingRuns };
  }
}
