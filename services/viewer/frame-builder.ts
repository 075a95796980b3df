import { ActorViewer } from './actor-view.js';
import { filterOf, type Filter } from './filter.js';
import type { Matcher } from './message-log.js';
import type { Player } from './player.js';
import { ROWS_KEPT, type Focus, type Frame, type Incident, type MessageRow, type Setup } from './protocol.js';
import { RequestHistory } from './request-history.js';
import { StallFinder } from './stalls.js';
import type { ViewState } from './view-state.js';

/** More rows than this cannot be read while the run plays. */
const ROWS_WHILE_MOVING = 30;
const SEARCHED_FOR_MARKERS = 2000;
const NONE: readonly Incident[] = [];

/** What the last frame was made from. */
interface Sent {
  viewState?: ViewState;
  setup?: Setup;
  injected?: readonly Incident[];
  incidents?: readonly Incident[];
  serial: number;
}

/** Makes one page's frames. Each has the present state, so a page that misses some loses nothing. */
export class FrameBuilder {
  private focus: Focus = { actor: null, chart: null, filter: '', onlyActor: false, drawn: [] };
  filter: Filter = filterOf(this.focus);
  private drawn = new Set<string>();
  private sent: Sent = { serial: 0 };
  private readonly actors = new ActorViewer();
  private stalls: StallFinder | undefined;
  private history: { readonly rows: RequestHistory; sentVersion: number } | undefined;
  /** `incomplete`: rows were skipped, and are sent when the run pauses. */
  private list: 'stale' | 'incomplete' | 'whole' = 'stale';

  /** `onChange` is called when there is more to show, though the run has not moved. */
  constructor(
    private readonly player: Player,
    private readonly onChange: () => void,
  ) {}

  setFocus(focus: Focus): void {
    const keyOf = ({ filter, onlyActor, actor, withEvents }: Focus): string =>
      JSON.stringify([filter, onlyActor && [actor], withEvents]);
    if (keyOf(focus) !== keyOf(this.focus)) this.forgetList();
    this.focus = focus;
    this.drawn = new Set(focus.drawn);
    this.filter = filterOf(focus);
  }

  frame(): Frame {
    const { viewState, status, remark, speed, achievedSpeed, stopsAtViolation } = this.player;
    const { source, log } = viewState;
    const { setup, nowNs, model, mechanisms } = source;
    const { sent, focus } = this;
    const isNewView = viewState !== sent.viewState;
    if (isNewView) this.forgetList();
    if (isNewView || this.stalls?.outline !== setup.outline) this.stalls = new StallFinder(setup.outline, viewState);
    const isStill = status === 'paused' || status === 'over';
    // Taking the figures can bring a violation to light.
    const workloads = model?.workloads(isStill) ?? [];
    const { incidents, violations, activeFaults } = viewState;
    const injected = model?.injected ?? NONE;
    const frame: Frame = {
      type: 'frame',
      setup: setup === sent.setup ? undefined : setup,
      nowNs,
      status,
      remark,
      speed,
      achievedSpeed,
      stopsAtViolation,
      messages: log.count - log.events,
      // After going back, the messages on the way are no news.
      markers: isNewView && sent.viewState ? [] : this.markers(isNewView ? 0 : sent.serial),
      latest: isStill ? log.latest(0, 1, ({ event }) => !event).at(0)?.row : undefined,
      list: this.filter.requests.length > 0 ? this.historyRows() : this.rows(isStill),
      drives: setup.outline.drives
        .filter(({ name }) => this.drawn.has(name))
        .map(({ name }) => mechanisms.view(name, nowNs)),
      activeFaults: [...activeFaults],
      stalls: this.stalls.stalls(),
      actor: model && focus.actor !== null ? this.actors.view(model, log, focus.actor, focus.chart) : null,
      workloads,
      incidents: incidents === sent.incidents && injected === sent.injected ? undefined : [...injected, ...incidents],
      violations,
    };
    this.sent = { viewState, setup, injected, incidents, serial: log.count };
    return frame;
  }

  close(): void {
    this.forgetList();
  }

  private forgetList(): void {
    this.history?.rows.close();
    [this.list, this.history] = ['stale', undefined];
  }

  private markers(serial: number): MessageRow[] {
    const subjects = new Set<string>();
    const isLatest: Matcher = ({ event, line: { from, subject } }) =>
      !event && this.drawn.has(from) && subjects.size < subjects.add(subject).size;
    return this.player.viewState.log.latest(serial, Infinity, isLatest, SEARCHED_FOR_MARKERS).map(({ row }) => row);
  }

  private rows(isStill: boolean): Frame['list'] {
    const isRedone = this.list === 'stale' || (isStill && this.list === 'incomplete');
    const limit = isStill ? ROWS_KEPT : ROWS_WHILE_MOVING;
    const found = this.player.viewState.log.latest(isRedone ? 0 : this.sent.serial, limit, this.filter.matches);
    const isFull = found.length === limit;
    if (isFull && !isStill) this.list = 'incomplete';
    else if (isRedone) this.list = 'whole';
    return { rows: found.map(({ row }) => row), isFresh: isRedone || isFull };
  }

  private historyRows(): Frame['list'] {
    this.history ??= { rows: new RequestHistory(this.player.viewState, this.filter, this.onChange), sentVersion: -1 };
    const { rows, sentVersion } = this.history;
    if (rows.isSearching) return { rows: [], isFresh: true, isSearching: true };
    this.history.sentVersion = rows.version;
    return rows.version === sentVersion ? { rows: [], isFresh: false } : { rows: rows.rows(), isFresh: true };
  }
}
