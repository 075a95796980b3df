import { InputError } from '../../shared/errors.js';
import type { Output } from '../../shared/outputs.js';
import { parseDuration } from '../../shared/sim/time.js';
import { valueText } from '../../shared/text/short-path.js';
import type { SweepAxis, SweepCell } from './data.js';
import { pageOf } from './page.js';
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

const FIGURES = 6;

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

function rounded(value: number | null): number | null {
  return value === null || Number.isInteger(value) ? value : Number(value.toPrecision(FIGURES));
}

function cellOf({ count, mean, ci95 }: Estimate, seeds: number): SweepCell {
  if (count > 0 && count < seeds) return [rounded(mean), rounded(ci95), count];
  return ci95 === null ? [rounded(mean)] : [rounded(mean), rounded(ci95)];
}

export function writeSweepReport(output: Output, { name, axes, seeds, metrics, rows }: SweepTable): void {
  const found = axes.map((paths) => axisOf(paths, rows));
  output.write(
    pageOf({
      kind: 'sweep',
      name,
      seeds,
      axes: found.map(({ axis }) => axis),
      metrics: metrics.map((path) => ({ path, unit: metricUnit(path) })),
      rows: rows.map(({ estimates }, row) => [
        found.map(({ stepOfRow }) => stepOfRow[row]),
        estimates.map((estimate) => cellOf(estimate, seeds)),
      ]),
    }),
  );
}
