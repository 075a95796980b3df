import type * as Plot from '@observablehq/plot';
import { fill, h, setText } from '../../page/browser/dom.js';
import { plotOf } from './axes.js';
import { caption, figureHeading, legend } from './parts.js';
import { isPrinting, onPrintChange, PAPER_WIDTH } from './print.js';
import { saveFigureButtons } from './save.js';
import type { FigureText } from './svg-file.js';

const LEAST_WIDTH = 320;
const SAVED_WIDTH = 800;
const charts = new Set<Chart>();

/** A plot that is as wide as its place, under its title, caption and legend. */
export class Chart {
  readonly element: HTMLElement;
  /** The plot's own place. */
  readonly frame = h('div', { class: 'chart' });
  plot: ReturnType<typeof Plot.plot> | undefined;
  private readonly title = h('span');
  private readonly notes = h('div');
  private width = 0;

  /** `isOneOfMany`: on the screen, its caption and legend are left to the group. */
  constructor(
    private readonly text: () => FigureText,
    private readonly options: (width: number, isSaved?: boolean) => Plot.PlotOptions,
    private readonly isOneOfMany = false,
  ) {
    const { title } = text();
    const buttons = saveFigureButtons(title, text, () => plotOf(text().title, SAVED_WIDTH, options(SAVED_WIDTH, true)));
    this.element = h('figure', {}, figureHeading(this.title, buttons), this.notes, this.frame);
    charts.add(this);
  }

  draw(): void {
    const { title, caption: words, keys = [] } = this.text();
    const width = (this.width = this.widthNow());
    setText(this.title, title);
    fill(this.notes, ...(this.isOneOfMany && !isPrinting() ? [] : [words && caption(words), legend(keys)]));
    fill(this.frame, (this.plot = plotOf(title, width, this.options(width))));
  }

  fit(): void {
    if (!this.element.isConnected) charts.delete(this);
    else if (this.widthNow() !== this.width) this.draw();
  }

  private widthNow(): number {
    return isPrinting() ? PAPER_WIDTH : Math.max(this.frame.clientWidth, LEAST_WIDTH);
  }
}

/** Draws every chart that is new, or whose place has changed in width. */
export function drawCharts(): void {
  for (const chart of charts) chart.fit();
}

addEventListener('resize', drawCharts);
onPrintChange(() => {
  for (const chart of charts) if (chart.element.isConnected) chart.draw();
  // After printing, the page may return to the screen's width only in the next frame.
  requestAnimationFrame(drawCharts);
});
