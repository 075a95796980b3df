import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import { fill, h, type Child } from '../../page/browser/dom.js';
import type { RequestDetail, RunData } from '../data.js';
import { seriesKeys } from './keys.js';
import { button, caption, legend } from './parts.js';
import { isPrinting, onPrintChange } from './print.js';
import { breakdownBar, breakdownOf, outcomeOf, ownerOf, taskOf } from './request-words.js';
import { saveFigureButtons } from './save.js';
import { sequenceDiagram } from './sequence.js';
import { sequenceDrawing } from './sequence-drawing.js';

/** A request as the dialog shows it. Previous and Next move `among` others; `why` is the violation that names them. */
interface Shown {
  readonly detail: RequestDetail;
  readonly among: readonly RequestDetail[];
  readonly why?: string;
}

const ADDRESS = /^#request-(\d+)$/;

function titleOf(detail: RequestDetail): string {
  const { id, outcome, latencyNs } = detail;
  return `Request ${id}: ${outcome === 'unfinished' ? 'over ' : ''}${formatDuration(latencyNs)}, ${outcomeOf(detail)}`;
}

function captionOf(detail: RequestDetail): string {
  const { arrivedNs, messages, access } = detail;
  const start = `It ${access ? 'arrived' : 'began'} at ${formatDuration(arrivedNs)}`;
  return `${ownerOf(detail)}: ${taskOf(detail)}. ${start}, and took ${counted(messages, 'message')}.`;
}

function contentOf({ detail, why }: Shown): Child[] {
  return [
    caption(captionOf(detail)),
    why && h('p', { class: 'alert' }, why),
    detail.ending && breakdownBar(detail),
    legend(seriesKeys(breakdownOf(detail), 'block')),
    h('div', { class: 'diagram', role: 'group', tabindex: 0, 'aria-label': 'Messages' }, sequenceDiagram(detail)),
  ];
}

/** Opens a request's sequence diagram. An open one has an address and a place in the history, so Back closes it. */
export class RequestDialog {
  readonly byId: ReadonlyMap<number, RequestDetail>;
  readonly slowest: readonly RequestDetail[];
  private readonly dialog = h('dialog', { 'aria-labelledby': 'request-title' });
  /** A dialog would be printed on every page, so paper gets a copy, ahead of the report. */
  private readonly printed = h('section', { class: 'printed-request' });
  private shown: Shown | undefined;

  constructor(
    data: RunData,
    private readonly onLocate: (detail: RequestDetail) => void,
  ) {
    const { dialog } = this;
    this.byId = new Map(data.details.map((detail) => [detail.id, detail]));
    this.slowest = data.slowest.flatMap((id) => this.byId.get(id) ?? []);
    dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
    dialog.addEventListener('close', () => this.leaveAddress());
    addEventListener('popstate', () => this.followAddress());
    onPrintChange(() => this.fillPrinted());
    document.body.append(dialog);
    this.followAddress();
  }

  /** Text that opens a workload's slowest request of one outcome, if that is here. */
  slowestLink(workload: string | null, wanted: RequestDetail['outcome'], text: string): HTMLElement | string {
    const detail = this.slowest.find(
      (each) => each.outcome === wanted && (workload ?? each.workload) === each.workload,
    );
    return detail ? this.link(detail, text, this.slowest) : text;
  }

  link(detail: RequestDetail, text: string, among: readonly RequestDetail[], why?: string): HTMLElement {
    const open = (): void => {
      history.pushState({ isOpened: true }, '', `#request-${detail.id}`);
      this.show({ detail, among, why });
    };
    const link = button(text, open, 'link');
    link.title = `Open the messages of request ${detail.id}`;
    link.setAttribute('aria-haspopup', 'dialog');
    return link;
  }

  private followAddress(): void {
    const detail = this.byId.get(Number(ADDRESS.exec(location.hash)?.[1]));
    if (!detail) this.dialog.close();
    else this.show(detail === this.shown?.detail ? this.shown : { detail, among: this.slowest });
  }

  /** Where the page was opened at the diagram's address, there is nothing of ours to go back to. */
  private leaveAddress(): void {
    if (this.dialog.open || !ADDRESS.test(location.hash)) return;
    if (history.state) history.back();
    else history.replaceState(null, '', '#slowest');
  }

  private fillPrinted(): void {
    const { shown, dialog, printed } = this;
    if (!shown || !dialog.open || !isPrinting()) return printed.remove();
    fill(printed, h('h2', {}, titleOf(shown.detail)), ...contentOf(shown));
    document.querySelector('main')?.before(printed);
  }

  private show(shown: Shown, focused = 'Close'): void {
    const [{ dialog }, { detail, among, why }] = [this, (this.shown = shown)];
    const step = (label: string, by: number): HTMLButtonElement => {
      const next = among[among.indexOf(detail) + by] as RequestDetail | undefined;
      const move = (): void => {
        history.replaceState(history.state, '', `#request-${next?.id}`);
        this.show({ ...shown, detail: next as RequestDetail }, label);
      };
      return Object.assign(button(label, move), { disabled: !next });
    };
    const locate = (): void => {
      history.replaceState(null, '', '#time');
      dialog.close();
      this.onLocate(detail);
    };
    const close = button('Close', () => dialog.close());
    const buttons = [step('Previous', -1), step('Next', 1), button('Show over time', locate), close];
    const text = { title: titleOf(detail), caption: [captionOf(detail), why].filter(Boolean).join(' ') };
    const save = saveFigureButtons(
      `Request ${detail.id}`,
      () => text,
      () => sequenceDrawing(detail),
    );
    const controls = h('div', { class: 'controls' }, h('h2', { id: 'request-title' }, text.title), save, ...buttons);
    fill(dialog, h('div', { class: 'request-detail' }, controls, ...contentOf(shown)));
    if (!dialog.open) dialog.showModal();
    (buttons.find(({ textContent, disabled }) => textContent === focused && !disabled) ?? close).focus();
    this.fillPrinted();
  }
}
