import { count, figure } from '../../../shared/text/numbers.js';
import type { WorkloadResult } from '../../observer/result.js';
import { h, type Child } from '../../page/browser/dom.js';
import type { RunData } from '../data.js';
import { caption, section, truncation } from './parts.js';
import type { RequestDialog } from './request-dialog.js';
import { countCell, figureCell, table, type Cell } from './table.js';

function tile(value: Child, label: string, isAlert = false): HTMLElement {
  return h('div', { class: isAlert ? 'tile alert' : 'tile' }, h('dt', {}, label), h('dd', {}, value));
}

/** A request that never ended counts, for as long as it had waited. */
function slowestOf(
  dialog: RequestDialog,
  name: string | null,
  figures: WorkloadResult,
  unit = '',
): Exclude<Cell, string> {
  const { latencyMs, oldestUnfinishedMs } = figures;
  if (oldestUnfinishedMs > (latencyMs.max ?? 0)) {
    const shown = dialog.slowestLink(name, 'unfinished', `over ${figure(oldestUnfinishedMs)}${unit}`);
    return { shown, value: `over ${oldestUnfinishedMs}` };
  }
  const text = figure(latencyMs.max) + (latencyMs.max === null ? '' : unit);
  return { shown: dialog.slowestLink(name, 'ok', text), value: latencyMs.max };
}

function workloadTable({ workloads, total }: RunData, dialog: RequestDialog): HTMLElement {
  const rowOf = (name: string | null, figures: WorkloadResult): Cell[] => {
    const { latencyMs, mbitPerSecond, failed, unfinished } = figures;
    return [
      name ?? { shown: h('em', {}, 'all'), value: '(all)' },
      countCell(figures.requests),
      { shown: dialog.slowestLink(name, 'failed', count(failed)), value: failed },
      { shown: dialog.slowestLink(name, 'unfinished', count(unfinished)), value: unfinished },
      countCell(figures.busyRejections),
      ...[mbitPerSecond, latencyMs.mean, latencyMs.p50, latencyMs.p95, latencyMs.p99].map((value) => figureCell(value)),
      slowestOf(dialog, name, figures),
    ];
  };
  const latencies = ['Mean', 'p50', 'p95', 'p99', 'Slowest'].map((name) => `${name}, ms`);
  return table(
    'Workloads',
    ['Workload', 'Requests', 'Failed', 'Unfinished', 'Turned away', 'Mbit/s', ...latencies],
    [...workloads.items.map((entry) => rowOf(...entry)), ...(workloads.of > 1 ? [rowOf(null, total)] : [])],
  );
}

function warningList({ warnings }: RunData): Child[] {
  const items = warnings.items.map(({ kind, message }) => h('li', {}, h('strong', {}, `Warning, ${kind}: `), message));
  return [items.length > 0 && h('ul', { class: 'warnings' }, ...items), truncation(warnings, 'first', 'warning')];
}

export function summarySection(data: RunData, dialog: RequestDialog): HTMLElement {
  const { total, workloads, explanation, violationCounts } = data;
  const violations = Object.values(violationCounts).reduce((sum, each) => sum + each, 0);
  const experiments = explanation.experiments.map(({ set, alsoSet = [], why }) =>
    h('li', {}, h('code', {}, [set, ...alsoSet].map((each) => `--set ${each}`).join(' ')), ` ${why}`),
  );
  return section(
    'summary',
    'Summary',
    h(
      'dl',
      { class: 'tiles' },
      tile(`${figure(total.mbitPerSecond)} Mbit/s`, 'Throughput'),
      tile(count(total.requests), 'Requests that ended well'),
      tile(figure(total.latencyMs.mean) + (total.latencyMs.mean === null ? '' : ' ms'), 'Mean latency'),
      tile(slowestOf(dialog, null, total, ' ms').shown, 'Slowest'),
      tile(dialog.slowestLink(null, 'failed', count(total.failed)), 'Failed', total.failed > 0),
      tile(violations > 0 ? h('a', { href: '#violations' }, count(violations)) : '0', 'Violations', violations > 0),
    ),
    explanation.bottleneck && h('p', { class: 'verdict' }, explanation.bottleneck),
    explanation.waits.length > 0 && h('ul', {}, ...explanation.waits.map((wait) => h('li', {}, wait))),
    ...warningList(data),
    truncation(workloads, 'first', 'workload'),
    workloads.of === 0 ? caption('There are no workloads.') : workloadTable(data, dialog),
    ...(experiments.length > 0 ? [h('h3', {}, 'Try next'), h('ul', {}, ...experiments)] : []),
  );
}
