import { formatDuration, MS, SECOND } from '../../../shared/sim/time.js';
import { count, counted, figure } from '../../../shared/text/numbers.js';
import { h } from '../../page/browser/dom.js';
import type { RunData } from '../data.js';
import { proseCell, secondsCell } from './events.js';
import { seriesKeys } from './keys.js';
import { caption, legend, section, thinned } from './parts.js';
import type { RequestDialog } from './request-dialog.js';
import { breakdownBar, breakdownOf, causeOf, outcomeOf, ownerOf, PARTS, taskOf } from './request-words.js';
import { table, type Cell } from './table.js';

const SLOWEST_HEAD = ['Request', 'Workload', 'What', 'Outcome', 'Mostly', 'Breakdown', 'Arrived, s', 'Latency, ms'];

export function slowestSection({ total }: RunData, dialog: RequestDialog): HTMLElement {
  const { slowest } = dialog;
  if (slowest.length === 0) return section('slowest', 'Slowest requests', caption('There were no requests.'));
  const all = counted(total.requests + total.failed + total.unfinished, 'request');
  const rows = slowest.map((detail): Cell[] => [
    { shown: dialog.link(detail, `Request ${detail.id}`, slowest), value: detail.id },
    ownerOf(detail),
    taskOf(detail),
    { shown: h('span', { class: detail.outcome !== 'ok' && 'alert' }, outcomeOf(detail)), value: outcomeOf(detail) },
    causeOf(detail),
    { shown: breakdownBar(detail), value: breakdownOf(detail).join('; ') },
    secondsCell(detail.arrivedNs, 3),
    { shown: `${detail.ending ? '' : 'over '}${figure(detail.latencyNs / MS)}`, value: detail.latencyNs / MS },
  ]);
  return section(
    'slowest',
    'Slowest requests',
    caption(`${slowest.length} of ${all}: the slowest of all, and of each workload. Each opens its messages.`),
    legend(seriesKeys(PARTS, 'block')),
    table('Slowest requests', SLOWEST_HEAD, rows, 6),
  );
}

export function violationsSection({ violations, violationCounts }: RunData, dialog: RequestDialog): HTMLElement {
  if (violations.length === 0) return section('violations', 'Violations', caption('The checkers found none.'));
  const counts = Object.entries(violationCounts).sort(([a], [b]) => (a < b ? -1 : 1));
  const isAll = counts.reduce((sum, [, each]) => sum + each, 0) === violations.length;
  const hasAllDiagrams = violations.every(({ requests }) => requests.every((id) => id === 0 || dialog.byId.has(id)));
  const rows = violations.map(({ kind, t, message, requests, notes }): Cell[] => {
    const detailed = requests.flatMap((id) => dialog.byId.get(id) ?? []);
    const links = requests.map((id) => {
      const detail = dialog.byId.get(id);
      return detail
        ? dialog.link(detail, `Request ${id}`, detailed, message)
        : h('span', { class: 'muted' }, `Request ${id}`);
    });
    return [
      { shown: formatDuration(t), value: `${t / SECOND} s` },
      kind,
      proseCell(message, notes.length > 0 && h('ol', { class: 'muted' }, ...notes.map((note) => h('li', {}, note)))),
      { shown: h('div', { class: 'links' }, ...links), value: requests.join(' ') },
    ];
  });
  return section(
    'violations',
    'Violations',
    h('p', { class: 'alert' }, counts.map(([kind, each]) => `${count(each)} ${kind}`).join(', ')),
    !isAll && thinned('the first 100 of each kind are listed.'),
    !hasAllDiagrams &&
      thinned('only the earliest have diagrams; for the rest, use --trace and spindle trace --violations.'),
    table('Violations', ['When', 'Kind', 'What happened', 'Messages'], rows, 4),
  );
}
