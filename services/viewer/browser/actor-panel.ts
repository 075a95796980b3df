import type { ChartShape } from '../../charts/shape.js';
import { fill, h, setText } from '../../page/browser/dom.js';
import type { ActorView, Frame, Register, Setup } from '../protocol.js';
import { Diagram } from './diagram.js';
import { panel } from './panel.js';

const MAX_CHOICES = 5000;

/** One actor: its charts and their states, and the chosen chart's diagram and registers. */
export class ActorPanel {
  readonly element: HTMLElement;
  private readonly choice = h('select', {
    name: 'actor',
    'aria-label': 'Actor',
    onchange: () => this.onActor(this.choice.value),
  });
  private readonly tabs = h('div', { class: 'tabs', role: 'group', 'aria-label': 'Its charts, and their states' });
  private readonly diagram = new Diagram();
  private readonly registers = h('dl', { class: 'registers', tabindex: 0, 'aria-label': 'Registers' });
  private readonly shapes = new Map<string, ChartShape>();
  private shown: ActorView | undefined;
  private shownNs = 0;

  constructor(
    private readonly onActor: (actor: string) => void,
    private readonly onChart: (chart: string) => void,
  ) {
    const body = h('div', { class: 'chart-and-registers' }, this.diagram.element, this.registers);
    this.element = panel(
      'actor-panel',
      'Statechart',
      [this.choice, h('label', { class: 'labels' }, this.diagram.labels, ' Labels')],
      this.tabs,
      body,
    );
  }

  setUp({ outline: { hosts, controllers, drives } }: Setup): void {
    const groups = Object.entries({ Hosts: hosts, Controllers: controllers, Drives: drives }).map(([label, actors]) =>
      h(
        'optgroup',
        { label },
        ...actors.slice(0, MAX_CHOICES).map(({ name, type }) => h('option', { value: name }, `${name} (${type})`)),
      ),
    );
    fill(this.choice, ...groups);
    this.choice.value = this.shown?.name ?? '';
  }

  nextChart(): void {
    const { charts = [], chart } = this.shown ?? {};
    const next = charts.at((charts.findIndex(({ name }) => name === chart) + 1) % charts.length);
    if (next) this.onChart(next.name);
  }

  draw({ actor, nowNs, status }: Frame): void {
    if (!actor) return;
    const { shown } = this;
    const isSameChart = actor.name === shown?.name && actor.chart === shown.chart;
    this.shown = actor;
    if (actor.shape) this.shapes.set(actor.machineId, actor.shape);
    if (actor.name !== shown?.name) {
      this.choice.value = actor.name;
      fill(this.tabs, ...actor.charts.map(({ name }) => this.tab(name)));
    }
    actor.charts.forEach(({ name, state }, index) => {
      const tab = this.tabs.children[index];
      setText(tab.lastChild as Node, state.slice(state.lastIndexOf('.') + 1));
      if (isSameChart) return;
      tab.setAttribute('aria-pressed', String(name === actor.chart));
      if (name === actor.chart) tab.scrollIntoView({ block: 'nearest' });
    });
    this.drawRegisters(actor.registers, isSameChart ? shown.registers : undefined, nowNs !== this.shownNs);
    this.registers.classList.toggle('still', status === 'paused');
    this.shownNs = nowNs;
    this.diagram.show(
      this.shapes.get(actor.machineId),
      actor.charts.find(({ name }) => name === actor.chart)?.state ?? '',
    );
  }

  private tab(name: string): HTMLElement {
    return h(
      'button',
      { type: 'button', 'data-chart': name, title: name, onclick: () => this.onChart(name) },
      h('strong', {}, name),
      ' ',
      h('span'),
    );
  }

  /** Those that have just changed stay marked until time moves on. The marks show only in a pause, or they would flash. */
  private drawRegisters(now: readonly Register[], before: readonly Register[] | undefined, hasMoved: boolean): void {
    if (before?.length !== now.length || now.some(({ name }, index) => name !== before[index].name)) {
      fill(
        this.registers,
        ...now.map(({ name }) => h('div', {}, h('dt', { title: name }, name), h('dd', { class: 'mono' }))),
      );
    }
    const earlier = new Map(before?.map(({ name, value }) => [name, value]));
    now.forEach(({ name, value, inBase }, index) => {
      const row = this.registers.children[index];
      const hasChanged = before !== undefined && earlier.get(name) !== value;
      setText(row.lastChild as Node, inBase ? `${value} = ${inBase}` : value);
      if (hasChanged || hasMoved) row.classList.toggle('changed', hasChanged);
    });
  }
}
