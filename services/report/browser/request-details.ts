import { formatDuration, MS } from '../../../shared/sim/time.js';
import { counted, percent } from '../../../shared/text/numbers.js';
import { fill, h } from '../../page/browser/dom.js';
import { seriesColour } from '../../page/browser/theme.js';
import type { RunData, RequestDetail } from '../data.js';
import { figure } from './format.js';
import { PART_NAMES } from './latency.js';
import { button, caption, legend, section, table, thinned } from './parts.js';
import { sequenceDiagram } from './sequence.js';

const NAMES = Object.values(PART_NAMES);

function task({ ending }: RequestDetail): string {
  if (!ending) return '–';
  const { op, sectors, sector, drive, port } = ending;
  return `${op} ${counted(sectors, 'sector')} at ${sector} of ${drive}, port ${port.toUpperCase()}`;
}

function outcome({ ending }: RequestDetail): string {
  return !ending ? 'unfinished' : ending.failure === null ? 'ended well' : `failed: ${ending.failure}`;
}

function mostly({ ending, latencyNs }: RequestDetail): string {
  if (!ending || latencyNs === 0) return '–';
  const mostNs = Math.max(...ending.breakdownNs);
  return `${NAMES[ending.breakdownNs.indexOf(mostNs)]}, ${percent(mostNs / latencyNs)}`;
}

function breakdownBar({ ending }: RequestDetail): HTMLElement {
  const pieces = (ending?.breakdownNs ?? []).map((ns, part) =>
    h('span', {
      style: `flex: ${ns}; background: ${seriesColour(part)}`,
      title: `${NAMES[part]}: ${formatDuration(ns)}`,
    }),
  );
  return h('span', { class: 'bar', 'aria-hidden': 'true' }, ...pieces);
}

/** The requests that have a sequence diagram, and the dialog in which it opens. */
export class RequestDetails {
  private readonly dialog = h('dialog', { 'aria-labelledby': 'request-title' });
  private readonly byId: ReadonlyMap<number, RequestDetail>;
  private readonly slowest: readonly RequestDetail[];

  constructor(
    private readonly data: RunData,
    private readonly onLocate: (detail: RequestDetail) => void,
  ) {
    this.byId = new Map(data.details.map((detail) => [detail.id, detail]));
    this.slowest = data.slowest.flatMap((id) => this.byId.get(id) ?? []);
    this.dialog.addEventListener('click', ({ target }) => target === this.dialog && this.dialog.close());
  }

  /** Text that opens a workload's slowest request of one outcome, if that is here. */
  slowestLink(workload: string | null, wanted: RequestDetail['outcome'], text: string): HTMLElement | string {
    const detail = this.slowest.find(
      (each) => each.outcome === wanted && (workload ?? each.workload) === each.workload,
    );
    return detail ? this.link(detail, text, this.slowest) : text;
  }

  slowestSection(): HTMLElement {
    const { slowest, data } = this;
    const all = data.total.requests + data.total.failed + data.total.unfinished;
    const head = ['Request', 'Workload', 'What', 'Outcome', 'Mostly', 'Breakdown', 'Arrived, s', 'Latency, ms'];
    const rows = slowest.map((detail) => [
      this.link(detail, `Request ${detail.id}`, slowest),
      `${detail.workload} on ${detail.host}`,
      task(detail),
      h('span', { class: detail.outcome !== 'ok' && 'alert' }, outcome(detail)),
      mostly(detail),
      breakdownBar(detail),
      (detail.arrivedNs / 1e9).toFixed(3),
      `${detail.ending ? '' : 'over '}${figure(detail.latencyNs / MS)}`,
    ]);
    return section(
      'slowest',
      'Slowest requests',
      ...(slowest.length === 0
        ? [caption('There were no requests.')]
        : [
            caption(
              `${slowest.length} of ${counted(all, 'request')}: the slowest of all, and of each workload. Each opens its messages.`,
            ),
            legend(NAMES, 'block'),
            table('Slowest requests', head, rows, 6),
          ]),
      this.dialog,
    );
  }

  violationsSection(): HTMLElement {
    const { violations, violationCounts } = this.data;
    if (violations.length === 0) return section('violations', 'Violations', caption('The checkers found none.'));
    const counts = Object.entries(violationCounts);
    const isAll = counts.reduce((sum, [, count]) => sum + count, 0) === violations.length;
    const hasAllDiagrams = violations.every(({ requests }) => requests.every((id) => this.byId.has(id)));
    const rows = violations.map(({ kind, t, message, requests }) => {
      const detailed = requests.flatMap((id) => this.byId.get(id) ?? []);
      const links = requests.map((id) => {
        const detail = this.byId.get(id);
        return detail
          ? this.link(detail, `Request ${id}`, detailed, message)
          : h('span', { class: 'muted' }, `Request ${id}`);
      });
      return [formatDuration(t), kind, h('div', { class: 'prose' }, message), h('div', { class: 'links' }, ...links)];
    });
    const cuts = [
      !isAll && 'the first 100 of each kind are listed.',
      !hasAllDiagrams &&
        'only the earliest have diagrams; for any other request, use --trace and spindle trace --request ID.',
    ];
    return section(
      'violations',
      'Violations',
      h('p', { class: 'alert' }, counts.map(([kind, count]) => `${figure(count)} ${kind}`).join(', ')),
      ...cuts.map((cut) => cut && thinned(cut)),
      table('Violations', ['When', 'Kind', 'What happened', 'Messages'], rows, 4),
    );
  }

  private link(detail: RequestDetail, text: string, among: readonly RequestDetail[], why?: string): HTMLElement {
    const link = button(text, () => this.open(detail, among, why), 'link');
    link.title = `Open the messages of request ${detail.id}`;
    link.setAttribute('aria-haspopup', 'dialog');
    return link;
  }

  /** Previous and Next move `among` others; `why` is the violation that names them. */
  private open(detail: RequestDetail, among: readonly RequestDetail[], why?: string, focused = 'Close'): void {
    const { dialog } = this;
    const { id, workload, host, arrivedNs, latencyNs, messages, ending } = detail;
    const step = (label: string, by: number): HTMLButtonElement => {
      const next = among[among.indexOf(detail) + by] as RequestDetail | undefined;
      return Object.assign(
        button(label, () => next && this.open(next, among, why, label)),
        { disabled: !next },
      );
    };
    const locate = (): void => {
      dialog.close();
      this.onLocate(detail);
    };
    const close = button('Close', () => dialog.close());
    const buttons = [step('Previous', -1), step('Next', 1), button('Show over time', locate), close];
    const parts = ending?.breakdownNs.map((ns, part) => `${NAMES[part]} ${formatDuration(ns)}`);
    fill(
      dialog,
      h(
        'div',
        { class: 'request-detail' },
        h(
          'div',
          { class: 'controls' },
          h(
            'h2',
            { id: 'request-title' },
            `Request ${id}: ${ending ? '' : 'over '}${formatDuration(latencyNs)}, ${outcome(detail)}`,
          ),
          ...buttons,
        ),
        caption(
          `${workload} on ${host}${ending ? `: ${task(detail)}` : ''}. It arrived at ${formatDuration(arrivedNs)}, and took ${counted(messages, 'message')}.`,
        ),
        why && h('p', { class: 'alert' }, why),
        parts && breakdownBar(detail),
        parts && legend(parts, 'block'),
        h('div', { class: 'diagram', role: 'group', tabindex: 0, 'aria-label': 'Messages' }, sequenceDiagram(detail)),
      ),
    );
    if (!dialog.open) dialog.showModal();
    (buttons.find(({ textContent, disabled }) => textContent === focused && !disabled) ?? close).focus();
  }
}
