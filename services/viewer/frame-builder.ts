import { machines } from '../../machines/catalogue.js';
import type { ChartView } from '../../shared/sim/network.js';
import { shapeOf } from '../charts/read.js';
import type { ChartShape } from '../charts/shape.js';
import { matcherOf, type Matcher } from './message-log.js';
import type { Player } from './player.js';
import type { ActorView, Focus, Frame, Incident, MessageRow, Setup } from './protocol.js';
import { registersOf } from './registers.js';
import type { Model } from './sources/source.js';
import type { ViewState } from './view-state.js';

/** More rows than this cannot be read while the run plays. */
const ROWS_WHILE_MOVING = 30;
const ROWS_AT_REST = 300;
const SEARCHED_FOR_MARKERS = 2000;
const MAX_CHARTS = 500;
const ACTIVE_WEIGHT = 3;

const shapes = new Map<string, ChartShape>();

function shapeNamed(id: string): ChartShape | undefined {
  if (!shapes.has(id) && Object.hasOwn(machines, id)) shapes.set(id, shapeOf(machines[id]));
  return shapes.get(id);
}

/** The chart with most to show: a large one, and rather one that is at work. */
function defaultChart(charts: readonly ChartView[]): ChartView | undefined {
  const score = ({ machineId, state }: ChartView): number => {
    const shape = shapeNamed(machineId);
    return shape ? shape.states.length * (state === shape.initial ? 1 : ACTIVE_WEIGHT) : 0;
  };
  return charts.toSorted((a, b) => score(b) - score(a)).at(0);
}

/** Makes one page's frames. Each has the present state, so a page that misses some loses nothing. */
export class FrameBuilder {
  matches: Matcher = () => true;
  private focus: Focus = { actor: null, chart: null, filter: '', onlyActor: false, drawn: [] };
  private drawn = new Set<string>();
  private sent: { viewState?: ViewState; setup?: Setup; incidents?: readonly Incident[]; messages: number } = {
    messages: 0,
  };
  private readonly sentShapes = new Set<string>();
  /** `incomplete`: rows were skipped, and are sent when the run pauses. */
  private list: 'stale' | 'incomplete' | 'whole' = 'stale';

  constructor(private readonly player: Player) {}

  setFocus(focus: Focus): void {
    const { filter, onlyActor, actor } = this.focus;
    if (focus.filter !== filter || focus.onlyActor !== onlyActor || (onlyActor && focus.actor !== actor))
      this.list = 'stale';
    this.focus = focus;
    this.drawn = new Set(focus.drawn);
    this.matches = matcherOf(focus);
  }

  frame(): Frame {
    const { viewState, status, remark, speed, achievedSpeed, stopsAtViolation } = this.player;
    const { source, log } = viewState;
    const { setup, nowNs, model, mechanisms } = source;
    if (viewState !== this.sent.viewState) [this.list, this.sent.messages] = ['stale', 0];
    const isStill = status === 'paused' || status === 'over';
    // Taking the figures can bring a violation to light.
    const workloads = model?.workloads(isStill) ?? [];
    const { incidents, violations } = viewState;
    const frame: Frame = {
      type: 'frame',
      setup: setup === this.sent.setup ? undefined : setup,
      nowNs,
      status,
      remark,
      speed,
      achievedSpeed,
      stopsAtViolation,
      messages: log.count - log.events,
      markers: this.markers(),
      list: this.rows(isStill),
      drives: setup.outline.drives
        .filter(({ name }) => this.drawn.has(name))
        .map(({ name }) => mechanisms.view(name, nowNs)),
      activeFaults: model?.activeFaults() ?? [],
      actor: model ? this.actor(model) : null,
      workloads,
      incidents: incidents === this.sent.incidents ? undefined : incidents,
      violations,
    };
    this.sent = { viewState, setup, incidents, messages: log.count };
    return frame;
  }

  private markers(): MessageRow[] {
    const subjects = new Set<string>();
    const isLatest: Matcher = ({ event, line: { from, subject } }) =>
      !event && this.drawn.has(from) && subjects.size < subjects.add(subject).size;
    return this.player.viewState.log
      .latest(this.sent.messages, Infinity, isLatest, SEARCHED_FOR_MARKERS)
      .map(({ row }) => row);
  }

  private rows(isStill: boolean): Frame['list'] {
    const isRedone = this.list === 'stale' || (isStill && this.list === 'incomplete');
    const limit = isStill ? ROWS_AT_REST : ROWS_WHILE_MOVING;
    const found = this.player.viewState.log.latest(isRedone ? 0 : this.sent.messages, limit, this.matches);
    const isFull = found.length === limit;
    if (isFull && !isStill) this.list = 'incomplete';
    else if (isRedone) this.list = 'whole';
    return { rows: found.map(({ row }) => row), isFresh: isRedone || isFull };
  }

  private actor(model: Model): ActorView | null {
    const { actor: name, chart: wanted } = this.focus;
    if (name === null) return null;
    const charts = model.charts(name).slice(0, MAX_CHARTS);
    const chart = charts.find((each) => each.name === wanted) ?? defaultChart(charts);
    if (!chart) return null;
    const { machineId, context } = chart;
    const shape = this.sentShapes.has(machineId) ? undefined : shapeNamed(machineId);
    this.sentShapes.add(machineId);
    this.focus = { ...this.focus, chart: chart.name };
    return {
      name,
      charts: charts.map(({ name, state }) => ({ name, state })),
      chart: chart.name,
      machineId,
      shape,
      registers: registersOf(context, model.radixOf(name)),
    };
  }
}
