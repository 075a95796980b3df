import type * as Plot from '@observablehq/plot';
import { h, setText } from '../../page/browser/dom.js';
import type { History } from '../data.js';
import { timeUnitFor, type TimeUnit } from '../units.js';
import { titled } from './axes.js';
import type { Chart } from './chart.js';
import { tick } from './format.js';
import { button } from './parts.js';

/** Some bins that are drawn as one. */
export interface Slice {
  readonly from: number;
  readonly until: number;
  /** Its ends, in the axis's unit. */
  readonly x: number;
  readonly endX: number;
  readonly widthNs: number;
}

const LEAST_BINS = 16;
const LEAST_DRAG_PX = 6;

/** The stretch of a run that the charts over time all show. */
export class TimeWindow {
  readonly controls: HTMLElement;
  readonly unit: TimeUnit;
  private readonly status = h('output', { class: 'muted' });
  private readonly charts: Chart[] = [];
  private from = 0;
  private bins: number;

  constructor(
    private readonly history: History,
    private readonly endNs: number,
  ) {
    this.unit = timeUnitFor(endNs);
    this.bins = history.bins;
    this.controls = h(
      'div',
      { class: 'controls sticky', role: 'group', 'aria-label': 'Time shown' },
      button('Zoom in', () => this.show(this.from + this.bins / 4, this.bins / 2)),
      button('Zoom out', () => this.show(this.from - this.bins / 2, this.bins * 2)),
      button('Earlier', () => this.show(this.from - this.bins / 2, this.bins)),
      button('Later', () => this.show(this.from + this.bins / 2, this.bins)),
      button('Whole run', () => this.show(0, history.bins)),
      this.status,
    );
    this.show(0, history.bins);
  }

  get domain(): [number, number] {
    return [this.xOf(this.from), this.xOf(this.from + this.bins)];
  }

  axis(): Plot.ScaleOptions {
    return titled(`Virtual time (${this.unit.name})`, { domain: this.domain, tickFormat: tick });
  }

  /** The window, in at most `most` slices. The last takes what is left over, as a sliver's mean would be noise. */
  slices(most: number): Slice[] {
    const each = Math.ceil(this.bins / most);
    const length = Math.floor(this.bins / each);
    return Array.from({ length }, (_, index) => {
      const from = this.from + index * each;
      const until = index < length - 1 ? from + each : this.from + this.bins;
      const widthNs = this.timeNsOf(until) - this.timeNsOf(from);
      return { from, until, x: this.xOf(from), endX: this.xOf(until), widthNs };
    });
  }

  showTimes(fromNs: number, untilNs: number): void {
    const { widthNs } = this.history;
    const bins = Math.max((untilNs - fromNs) / widthNs, LEAST_BINS);
    this.show((fromNs + untilNs) / 2 / widthNs - bins / 2, bins);
  }

  /** The chart is redrawn with the window, and dragging across it zooms in. */
  follow(chart: Chart): HTMLElement {
    const { frame: element } = chart;
    const band = h('div', { class: 'band' });
    const xOf = (event: PointerEvent): number => event.clientX - element.getBoundingClientRect().left;
    let startX: number | undefined;
    const stop = (): void => {
      startX = undefined;
      band.remove();
    };
    element.addEventListener('pointerdown', (event) => (startX = event.button === 0 ? xOf(event) : undefined));
    element.addEventListener('pointermove', (event) => {
      if (startX === undefined) return;
      band.style.cssText = `left: ${Math.min(startX, xOf(event))}px; width: ${Math.abs(xOf(event) - startX)}px`;
      element.append(band);
    });
    element.addEventListener('pointerleave', stop);
    element.addEventListener('pointerup', (event) => {
      const [ends, scale] = [[startX ?? xOf(event), xOf(event)].sort((a, b) => a - b), chart.plot?.scale('x')];
      stop();
      if (ends[1] - ends[0] < LEAST_DRAG_PX) return;
      const [start, end] = this.domain;
      const [from, until] = ends.map((x) => Math.min(Math.max(Number(scale?.invert?.(x)), start), end));
      this.showTimes(from * this.unit.ns, until * this.unit.ns);
    });
    element.classList.add('zoomable');
    this.charts.push(chart);
    return chart.element;
  }

  private timeNsOf(bin: number): number {
    return Math.min(bin * this.history.widthNs, this.endNs);
  }

  private xOf(bin: number): number {
    return this.timeNsOf(bin) / this.unit.ns;
  }

  private show(from: number, bins: number): void {
    const all = this.history.bins;
    this.bins = Math.min(Math.max(Math.round(bins), LEAST_BINS), all);
    this.from = Math.min(Math.max(Math.round(from), 0), all - this.bins);
    const [start, end] = this.domain.map((x) => tick(Number(x.toPrecision(6))));
    setText(this.status, `${start} to ${end} ${this.unit.name}`);
    for (const chart of this.charts) chart.draw();
  }
}
