import { stringify } from 'csv-stringify/sync';
import { count, counted, withInterval } from '../../shared/text/numbers.js';
import { shortPath, valueText } from '../../shared/text/short-path.js';
import type { Estimate } from '../study/sweep/statistics.js';
import type { SweepSummary } from '../study/sweep/summary.js';
import { table } from './table.js';

function estimateText({ count: runs, mean, ci95 }: Estimate, seeds: number): string {
  const text = withInterval(mean, ci95);
  return runs > 0 && runs < seeds ? `${text} (${runs} of ${seeds})` : text;
}

export function sweepTable({ name, axes, seeds, metrics, rows }: SweepSummary): string {
  const paths = axes.flat();
  const cells = rows.map(({ point, estimates }) => [
    ...paths.map((path) => valueText(point[path]).replace(/\p{Cc}/gu, ' ')),
    ...estimates.map((estimate) => estimateText(estimate, seeds)),
  ]);
  const head = [...paths, ...metrics].map(shortPath);
  const points = counted(rows.length, 'point');
  const about =
    seeds === 1
      ? 'one seed each (--seeds 5 gives confidence intervals)'
      : `${count(seeds)} seeds each: mean ± 95% confidence interval`;
  return `${name}: ${points}, ${about}\n\n${table(head, cells, paths.length)}\n`;
}

export function sweepCsv({ axes, seeds, metrics, rows }: SweepSummary): string {
  const paths = axes.flat();
  const cell = (value: unknown): unknown => (typeof value === 'number' ? value : valueText(value));
  return stringify(
    [
      [...paths, 'seeds', ...metrics.flatMap((metric) => [metric, `${metric}.ci95`])],
      ...rows.map(({ point, estimates }) => [
        ...paths.map((path) => cell(point[path])),
        seeds,
        ...estimates.flatMap(({ mean, ci95 }) => [mean, ci95]),
      ]),
    ],
    { escape_formulas: true },
  );
}
