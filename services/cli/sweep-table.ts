import { stringify } from 'csv-stringify/sync';
import { count, counted, withInterval } from '../../shared/text/numbers.js';
import { shortPath, valueText } from '../../shared/text/short-path.js';
import type { Estimate } from '../study/sweep/statistics.js';
import type { SweepRow, SweepSummary } from '../study/sweep/summary.js';
import { table } from './table.js';

function estimateText({ count: runs, mean, ci95 }: Estimate, seeds: number): string {
  const text =
    mean !== null && mean >= 0 && Number.isInteger(mean) && seeds === 1 ? count(mean) : withInterval(mean, ci95);
  return runs > 0 && runs < seeds ? `${text} (${runs} of ${seeds})` : text;
}

const MEANINGS: Readonly<Record<string, string>> = {
  overload: "the backlog was still growing, so latency depends on the run's length",
  'few-samples': 'fewer than 100 requests of a workload ended well, so its p99 is only the slowest',
};

/** A row's kinds of warning. The workloads are named where the table has room. */
function warningsText({ warnings }: SweepRow, seeds: number, namesWorkloads: boolean): string {
  const texts = [...new Set(warnings.map(({ kind }) => kind))].sort().map((each) => {
    const all = warnings.filter(({ kind }) => kind === each);
    const runs = Math.max(...all.map((warning) => warning.runs));
    const details = [
      ...(namesWorkloads
        ? all.length > 2
          ? [counted(all.length, 'workload')]
          : all.map(({ workload }) => workload)
        : []),
      ...(runs < seeds ? [`${runs} of ${seeds}`] : []),
    ];
    return details.length > 0 ? `${each} (${details.join(', ')})` : each;
  });
  return texts.join(', ');
}

/** A line for each kind of warning that any point drew. */
export function warningNotes({ rows }: SweepSummary): string[] {
  const kinds = rows.flatMap(({ warnings }) => [...new Set(warnings.map(({ kind }) => kind))]);
  return [...new Set(kinds)].sort().map((each) => {
    const where = `${count(kinds.filter((kind) => kind === each).length)} of ${counted(rows.length, 'point')}`;
    return `${each}, at ${where}: ${MEANINGS[each] ?? 'spindle run says more of it'}`;
  });
}

export function sweepTable(summary: SweepSummary): string {
  const { name, axes, seeds, metrics, rows } = summary;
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
  const notes = warningNotes(summary);
  const namesWorkloads = metrics.some((path) => path.startsWith('workloads.'));
  const remarks = [notes.length > 0 ? 'warnings' : '', ...rows.map((row) => warningsText(row, seeds, namesWorkloads))];
  const lines = table(head, cells, paths.length)
    .split('\n')
    .map((line, row) => `${line}  ${remarks[row]}`.trimEnd());
  return `${[`${name}: ${points}, ${about}`, lines.join('\n'), notes.join('\n')].filter(Boolean).join('\n\n')}\n`;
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
