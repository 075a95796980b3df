import { fill, h } from '../../page/browser/dom.js';
import { formatDuration, MS } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import type { Frame, WorkloadRow } from '../protocol.js';

const COLUMNS: readonly (readonly [heading: string, cell: (row: WorkloadRow) => string])[] = [
  ['Requests', ({ requests, failed }) => count(requests) + (failed > 0 ? ` (+${count(failed)} failed)` : '')],
  ['Throughput', ({ mbitPerSecond }) => `${mbitPerSecond.toFixed(mbitPerSecond < 100 ? 2 : 0)} Mbit/s`],
  ['Mean latency', ({ meanLatencyMs }) => (meanLatencyMs === null ? '–' : formatDuration(meanLatencyMs * MS))],
  ['Oldest open', ({ oldestUnfinishedMs }) => (oldestUnfinishedMs ? formatDuration(oldestUnfinishedMs * MS) : '–')],
  ['Turned away', ({ busyRejections }) => `${count(busyRejections)} ${busyRejections === 1 ? 'time' : 'times'}`],
];

/** Each workload's result so far. */
export class WorkloadTable {
  private readonly body = h('tbody');
  readonly element = h(
    'div',
    { class: 'workloads', hidden: true },
    h(
      'table',
      {},
      h(
        'thead',
        {},
        h('tr', {}, h('th', {}, 'Workload'), ...COLUMNS.map(([heading]) => h('th', { class: 'number' }, heading))),
      ),
      this.body,
    ),
  );
  private shown = '';

  draw({ workloads }: Frame): void {
    const text = JSON.stringify(workloads);
    if (text === this.shown) return;
    this.shown = text;
    this.element.hidden = workloads.length === 0;
    const cells = (row: WorkloadRow): HTMLElement[] =>
      COLUMNS.map(([, cell]) => h('td', { class: 'number' }, cell(row)));
    fill(this.body, ...workloads.map((row) => h('tr', {}, h('td', {}, row.name), ...cells(row))));
  }
}
