import type { ChartShape } from '../../charts/shape.js';
import { fill, h, setText } from '../../page/browser/dom.js';
import type { ActorView, Frame, Setup } from '../protocol.js';
import { Diagram } from './diagram.js';
import { panel } from './panel.js';
import { RegisterList } from './register-list.js';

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
  readonly diagram = new Diagram();
  private readonly hardware = new RegisterList('Registers');
  private readonly internals = new RegisterList("The model's internals");
  private readonly shapes = new Map<string, ChartShape>();
  private shown: ActorView | undefined;
  private shownNs = 0;

  constructor(
    private readonly onActor: (actor: string) => void,
    private readonly onChart: (chart: string) => void,
  ) {
    const internals = h('details', {}, h('summary', {}, "The model's internals"), this.internals.element);
    const values = h('div', { class: 'values' }, this.hardware.element, internals);
    const body = h('div', { class: 'chart-and-registers' }, this.diagram.element, values);
    this.element = panel('actor-panel', 'Statechart', [this.choice, this.diagram.choice], this.tabs, body);
  }

  setUp({ outline: { uplinks = [], hosts, controllers, drives } }: Setup): void {
    const Uplinks = uplinks.map(({ name }) => ({ name, type: 'uplink' }));
    const kinds = Object.entries({ Uplinks, Hosts: hosts, Controllers: controllers, Drives: drives });
    const groups = kinds
      .filter(([, actors]) => actors.length > 0)
      .map(([label, actors]) =>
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
      const tab = this.tabs.children[index] as HTMLElement;
      const leaf = state.slice(state.lastIndexOf('.') + 1);
      setText(tab.lastChild as Node, leaf);
      // A tab only grows, so that they do not jump as the states change.
      const chars = Math.max(Number(tab.style.getPropertyValue('--chars')), leaf.length);
      tab.style.setProperty('--chars', String(chars));
      if (isSameChart) return;
      tab.setAttribute('aria-pressed', String(name === actor.chart));
      if (name === actor.chart) tab.scrollIntoView({ block: 'nearest' });
    });
    this.hardware.draw(actor.hardware, isSameChart, nowNs !== this.shownNs);
    this.internals.draw(actor.registers, isSameChart, nowNs !== this.shownNs);
    // Changes are marked only in a pause, or they would flash.
    this.element.classList.toggle('still', status === 'paused');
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
}
