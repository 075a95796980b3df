import { fill, h } from '../../page/browser/dom.js';
import { formatDuration, MS } from '../../../shared/sim/time.js';
import { count } from '../../../shared/text/numbers.js';
import type { Frame, Incident, WorkloadRow } from '../protocol.js';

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

/** Violations and injected faults, the latest first. */
export class Incidents {
  readonly element = h('ul', { class: 'incidents', 'aria-label': 'Violations and injected faults', hidden: true });

  constructor(private readonly onSelect: (actor: string) => void) {}

  draw({ incidents, violations }: Frame): void {
    if (!incidents) return;
    const dropped = violations - incidents.filter(({ isViolation }) => isViolation).length;
    const more = dropped > 0 && h('li', { class: 'muted' }, `and ${count(dropped)} earlier violations`);
    this.element.hidden = incidents.length === 0;
    fill(this.element, ...incidents.toReversed().map((incident) => this.item(incident)), more);
  }

  private item({ kind, text, isViolation, actors }: Incident): HTMLElement {
    if (!isViolation) return h('li', {}, h('strong', {}, 'Injected '), h('code', {}, text));
    const links = actors.map((actor) =>
      h('button', { type: 'button', class: 'link', onclick: () => this.onSelect(actor) }, actor),
    );
    return h('li', { class: 'violation' }, h('strong', { class: 'alert' }, `⚠ ${kind} `), text, ...links);
  }
}
