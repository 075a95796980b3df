import { createRequire } from 'node:module';
import { InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import type { Output } from '../../shared/outputs.js';
import { packagePath, packageVersion } from '../../shared/package.js';
import { parseDuration } from '../../shared/sim/time.js';
import { valueText } from '../../shared/text/short-path.js';
import type { PlotWriter, SweepAxis, SweepCell, SweepData, SweepRow } from './data.js';
import { pageOf } from './page.js';
import type { SweepFindings } from './sweep-findings.js';
import { keyUnit, metricUnit, timeUnitFor } from './units.js';

interface Estimate {
  readonly count: number;
  readonly mean: number | null;
  readonly ci95: number | null;
}

/** What a report needs of a sweep: a row for each point, with an estimate for each metric. */
export interface SweepTable {
  readonly name: string;
  /** For each axis, the paths that move together. */
  readonly axes: readonly (readonly string[])[];
  readonly seeds: number;
  readonly metrics: readonly string[];
  readonly rows: readonly {
    readonly point: Readonly<Record<string, unknown>>;
    readonly estimates: readonly Estimate[];
  }[];
}

/** How a sweep was asked for, and what its runs found. */
export interface SweepSource extends Pick<SweepData, 'overrides' | 'vary' | 'isLogY'> {
  readonly findings: SweepFindings;
}

function durationNsIn(value: unknown): number {
  try {
    return typeof value === 'string' ? parseDuration(value) : value === 0 ? 0 : NaN;
  } catch (error) {
    if (error instanceof InputError) return NaN;
    throw error;
  }
}

function scaleOf(path: string, values: readonly unknown[]): SweepAxis['scale'] {
  if (values.every(Number.isFinite)) return { unit: keyUnit(path), values: values as number[] };
  const durationsNs = values.map(durationNsIn);
  if (durationsNs.some(Number.isNaN)) return null;
  const unit = timeUnitFor(durationsNs.reduce((a, b) => Math.max(a, b)));
  return { unit: unit.name, values: durationsNs.map((ns) => ns / unit.ns) };
}

/** An axis, and the step of it that each row is at. Linked values count as words, so that all of them are shown. */
function axisOf(paths: readonly string[], rows: SweepTable['rows']): { axis: SweepAxis; stepOfRow: number[] } {
  const indexes = new Map<string, number>();
  const values: unknown[][] = [];
  const stepOfRow = rows.map(({ point }) => {
    const step = paths.map((path) => point[path]);
    const key = JSON.stringify(step);
    if (!indexes.has(key)) indexes.set(key, values.push(step) - 1);
    return indexes.get(key) as number;
  });
  const firsts = values.map(([value]) => value);
  const scale = paths.length === 1 ? scaleOf(paths[0], firsts) : null;
  return { axis: { paths, steps: values.map((step) => step.map(valueText)), scale }, stepOfRow };
}

function cellOf({ count, mean, ci95 }: Estimate, seeds: number): SweepCell {
  if (count > 0 && count < seeds) return [mean, ci95, count];
  return ci95 === null ? [mean] : [mean, ci95];
}

function sweepDataOf({ name, axes, seeds, metrics, rows }: SweepTable, { findings, ...asked }: SweepSource): SweepData {
  const found = axes.map((paths) => axisOf(paths, rows));
  return {
    kind: 'sweep',
    name,
    version: packageVersion(),
    ...asked,
    seeds,
    seedRange: findings.seedRange,
    virtualRangeNs: findings.virtualRangeNs,
    axes: found.map(({ axis }) => axis),
    metrics: metrics.map((path) => ({ path, unit: metricUnit(path) })),
    rows: rows.map(({ estimates }, row): SweepRow => {
      const steps = found.map(({ stepOfRow }) => stepOfRow[row]);
      const cells = estimates.map((estimate) => cellOf(estimate, seeds));
      const own = findings.of(row);
      return own ? [steps, cells, own] : [steps, cells];
    }),
  };
}

export function writeSweepReport(output: Output, table: SweepTable, source: SweepSource): void {
  output.write(pageOf(sweepDataOf(table, source)));
}

/** The plot is drawn by the page's own code, which the build bundles for Node with a DOM of its own. */
export function writeSweepPlot(output: Output, table: SweepTable, source: SweepSource): void {
  let writer: PlotWriter;
  try {
    writer = createRequire(import.meta.url)(packagePath('dist', 'browser', 'plot.cjs')) as PlotWriter;
  } catch (error) {
    throw new MachineryError(`Cannot load the file plot.cjs: ${reasonOf(error)}; run npm run build`);
  }
  output.write(writer.firstPlot(sweepDataOf(table, source)));
}
