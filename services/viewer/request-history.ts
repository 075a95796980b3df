import { setImmediate as yieldToSockets } from 'node:timers/promises';
import { filter, Subscription } from 'rxjs';
import { count } from '../../shared/text/numbers.js';
import { MAX_TIME_NS } from '../../shared/sim/time.js';
import type { Filter } from './filter.js';
import type { LoggedMessage } from './message-log.js';
import { ROWS_KEPT, type MessageRow } from './protocol.js';
import type { Source } from './sources/source.js';
import { ViewState } from './view-state.js';

const STEPS_PER_SLICE = 2048;

interface Numbered {
  readonly order: number;
  readonly message: LoggedMessage;
}

/** One request's first messages and its last. */
interface Excerpt {
  readonly first: Numbered[];
  readonly last: Numbered[];
  omitted: number;
}

/**
 * The rows of a filter that names requests. Each has its share of the list, so that one that polls for seconds hides no
 * other. What the log has forgotten is found by playing a second copy of the run from its start.
 */
export class RequestHistory {
  /** Counts changes. */
  version = 0;
  private readonly excerpts = new Map<number, Excerpt>();
  private readonly rowsAtEachEnd: number;
  private readonly subscriptions = new Subscription();
  /** While the second copy plays: what the log has, which comes after. */
  private later: LoggedMessage[] | undefined;

  constructor(
    view: ViewState,
    private readonly filter: Filter,
    private readonly onFound: () => void,
  ) {
    const { log, source } = view;
    this.rowsAtEachEnd = Math.max(Math.floor((ROWS_KEPT / filter.requests.length - 1) / 2), 1);
    const forgottenSteps = source.restarted ? log.forgottenSteps : 0;
    this.later = log.latest(0, Infinity, (message) => message.step > forgottenSteps && filter.matches(message));
    this.subscriptions.add(this.follow(view, (message) => (this.later ? this.later.push(message) : this.add(message))));
    if (forgottenSteps === 0) this.addLater();
    // If the run's files are gone or have changed, the log's part is all there is.
    else void this.replay(source, forgottenSteps).catch(() => undefined);
  }

  get isSearching(): boolean {
    return this.later !== undefined;
  }

  rows(): MessageRow[] {
    const rows = [...this.excerpts].flatMap(([request, { first, last, omitted }]) => {
      const shown = [...first, ...last].map(({ order, message }) => ({ order, row: message.row }));
      if (omitted === 0) return shown;
      const { order, row } = shown[first.length - 1];
      const words = `… and ${count(omitted)} more, which Step goes through`;
      const gap = { ...row, from: '', to: '', subject: '', request, words, notes: '', event: 'omitted' };
      return [...shown, { order: order + 0.5, row: gap }];
    });
    return rows.sort((a, b) => a.order - b.order).map(({ row }) => row);
  }

  close(): void {
    this.subscriptions.unsubscribe();
  }

  private follow(view: ViewState, take: (message: LoggedMessage) => void): Subscription {
    return view.logged$.pipe(filter(this.filter.matches)).subscribe(take);
  }

  private async replay(source: Source, steps: number): Promise<void> {
    let copy: ViewState | undefined;
    try {
      await yieldToSockets();
      copy = new ViewState(source.restarted?.() as Source);
      this.follow(copy, (message) => this.add(message));
      while (copy.steps < steps && !this.subscriptions.closed && copy.advance(MAX_TIME_NS))
        if (copy.steps % STEPS_PER_SLICE === 0) await yieldToSockets();
    } finally {
      copy?.close();
      this.addLater();
      this.onFound();
    }
  }

  private addLater(): void {
    for (const message of this.later ?? []) this.add(message);
    this.later = undefined;
    this.version++;
  }

  private add(message: LoggedMessage): void {
    const request = message.requests.find((id) => this.filter.requests.includes(id)) as number;
    const excerpt = this.excerpts.get(request) ?? { first: [], last: [], omitted: 0 };
    this.excerpts.set(request, excerpt);
    const { first, last } = excerpt;
    (first.length < this.rowsAtEachEnd ? first : last).push({ order: this.version++, message });
    if (last.length > this.rowsAtEachEnd && last.shift()) excerpt.omitted++;
  }
}
