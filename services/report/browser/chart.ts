import * as Plot from '@observablehq/plot';
import { fill, h } from '../../page/browser/dom.js';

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

/** From zero to the largest value, or to 1 where there is none. */
export function fromZero(values: readonly number[]): [number, number] {
  return [0, values.reduce((most, value) => Math.max(most, value), 0) || 1];
}
