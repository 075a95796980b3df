import * as Plot from '@observablehq/plot';
import { LETTER_EMS, tick } from './format.js';

/** What every plot shares. It also runs under Node. */

const FONT_PX = 12;
export const LETTER_PX = FONT_PX * LETTER_EMS;

/** Its colours are CSS variables, so it follows the theme by itself. */
export function plotOf(label: string, width: number, options: Plot.PlotOptions): ReturnType<typeof Plot.plot> {
  const plot = Plot.plot({
    document,
    width,
    marginTop: 28,
    marginBottom: 42,
    className: 'plot',
    ariaLabel: label,
    ...options,
  });
  // The page's policy would refuse the style sheet that Plot puts in each drawing; ours has its rules.
  plot.querySelector('style')?.remove();
  plot.setAttribute('role', 'img');
  plot.setAttribute('font-size', String(FONT_PX));
  return plot;
}

/** The margin that these labels need, if they may have several lines. */
export function marginFor(labels: readonly string[], paddingPx: number): number {
  const lines = labels.flatMap((label) => label.split('\n'));
  return Math.ceil(paddingPx + LETTER_PX * lines.reduce((most, { length }) => Math.max(most, length), 0));
}

/** How long a name beside a plot may be, so that most of the width is left for the plot. */
export function labelCharsIn(width: number): number {
  return Math.floor(width / 4 / LETTER_PX);
}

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
