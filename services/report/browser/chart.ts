import * as Plot from '@observablehq/plot';
import { fill, h } from '../../page/browser/dom.js';
import { tick } from './format.js';

const LEAST_WIDTH = 320;
const charts = new Set<Chart>();

/** A plot that is as wide as its place. Its colours are CSS variables, so it follows the theme by itself. */
export class Chart {
  readonly element = h('div', { class: 'chart' });
  plot: ReturnType<typeof Plot.plot> | undefined;
  private width = 0;

  constructor(
    private readonly label: string,
    private readonly options: (width: number) => Plot.PlotOptions,
  ) {
    charts.add(this);
  }

  draw(): void {
    this.width = this.element.clientWidth;
    const width = Math.max(this.width, LEAST_WIDTH);
    const plot = (this.plot = Plot.plot({
      width,
      marginTop: 28,
      marginBottom: 42,
      className: 'plot',
      ariaLabel: this.label,
      ...this.options(width),
    }));
    // The page's policy would refuse the style sheet that Plot puts in each drawing; ours has its rules.
    plot.querySelector('style')?.remove();
    plot.setAttribute('role', 'img');
    fill(this.element, plot);
  }

  fit(): void {
    if (!this.element.isConnected) charts.delete(this);
    else if (this.element.clientWidth !== this.width) this.draw();
  }
}

/** Draws every chart that is new, or whose place has changed in width. */
export function drawCharts(): void {
  for (const chart of charts) chart.fit();
}

addEventListener('resize', drawCharts);

/** An axis's title, without Plot's arrow. */
export function titled(label: string, more: Plot.ScaleOptions = {}): Plot.ScaleOptions {
  return { label, labelArrow: 'none', ...more };
}

/** An axis with these ticks, all labelled: on a logarithmic scale, Plot would leave some blank. */
export function axisAt(ticks: readonly number[], text: (value: number) => string = tick): Plot.Markish {
  return Plot.axisX(ticks, { anchor: 'bottom', labelArrow: 'none', text: (value: number) => text(value) });
}

/** Round numbers for a logarithmic axis: the finest set that has no more than `most`. */
export function logTicks(least: number, greatest: number, most: number): number[] {
  const first = Math.floor(Math.log10(least));
  const decades = Array.from({ length: Math.floor(Math.log10(greatest)) - first + 1 }, (_, n) => 10 ** (first + n));
  const fine = Array.from({ length: 90 }, (_, n) => (10 + n) / 10);
  const sets = [fine, [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], [1, 2, 3, 5], [1, 3], [1]].map((steps) =>
    decades.flatMap((decade) => steps.map((step) => step * decade)).filter((x) => x >= least && x <= greatest),
  );
  return sets.find((ticks) => ticks.length <= most) ?? sets[sets.length - 1];
}

/** From zero to the largest value, or to 1 where there is none. */
export function fromZero(values: readonly number[]): [number, number] {
  return [0, values.reduce((most, value) => Math.max(most, value), 0) || 1];
}
