import * as Plot from '@observablehq/plot';
import { shortPath } from '../../../shared/text/short-path.js';
import { shortened } from '../../../shared/text/shorten.js';
import { seriesColour } from '../../page/browser/theme.js';
import type { SweepAxis, SweepRow } from '../data.js';
import { axisAt, fromZero, logTicks, titled } from './chart.js';
import { figure, tick } from './format.js';
import { seriesDash } from './parts.js';

/** The rows that one line joins. */
export interface Line {
  readonly name: string;
  readonly rows: readonly SweepRow[];
}

export interface SweepView {
  /** Missing where nothing was varied. */
  readonly across: SweepAxis | undefined;
  readonly acrossIndex: number;
  readonly isLogarithmic: boolean;
  readonly lines: readonly Line[];
}

interface Point {
  readonly x: number;
  readonly y: number;
  readonly low: number;
  readonly high: number;
  readonly title: string;
}

export const MOST_POINTS = 600;
const MOST_DOTS = 60;
const MOST_OWN_TICKS = 10;
const TICK_GAP_PX = 36;
/** Linked values stand one above another. */
const TICK_LINES = 3;
const LETTER_PX = 7;
const MARGIN_LEFT = 60;
const MARGIN_RIGHT = 24;
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'cross', 'wye', 'hexagon'] as const;

export function axisName({ paths }: SweepAxis): string {
  return paths.map(shortPath).join(' + ');
}

export function stepName({ steps }: SweepAxis, step: number): string {
  return steps[step].join(' + ');
}

/** Of each stretch of a long line, its lowest point and its highest, so that no peak is lost. */
function extremes(points: readonly Point[]): Point[] {
  if (points.length <= MOST_POINTS) return [...points];
  const each = Math.ceil((2 * points.length) / MOST_POINTS);
  return Array.from({ length: Math.ceil(points.length / each) }, (_, stretch) => {
    const part = points.slice(stretch * each, (stretch + 1) * each);
    const known = part.filter(({ y }) => !Number.isNaN(y)).sort((a, b) => a.y - b.y);
    return known.length === 0 ? [part[0]] : [known[0], known[known.length - 1]].sort((a, b) => a.x - b.x);
  }).flat();
}

function pointsOf({ across, acrossIndex, lines }: SweepView, line: number, metric: number, unit: string): Point[] {
  const { name, rows } = lines[line];
  // Words have no values between them, so each line's marks can stand side by side.
  const shift = ((line - (lines.length - 1) / 2) * 0.6) / Math.max(lines.length, 3);
  const points = rows.map(([steps, cells]) => {
    const step = steps[acrossIndex] ?? 0;
    const [mean, ci95 = null] = cells[metric];
    const [y, margin] = [mean ?? NaN, ci95 ?? 0];
    return {
      x: across?.scale ? across.scale.values[step] : step + shift,
      y,
      // No figure of a result is negative.
      low: Math.max(y - margin, 0),
      high: y + margin,
      get title(): string {
        const value = `${figure(mean)}${ci95 === null ? '' : ` ± ${figure(ci95)}`} ${unit}`;
        return [name, across && `${axisName(across)} = ${stepName(across, step)}`, value].filter(Boolean).join('\n');
      },
    };
  });
  return extremes(points.sort((a, b) => a.x - b.x));
}

/** The scale across, and its axis where Plot's own will not do. */
function xAxis({ across, isLogarithmic }: SweepView, width: number): [Plot.ScaleOptions, Plot.Markish?] {
  if (!across) return [titled('The scenario as it is', { domain: [-1, 1] }), axisAt([0], () => '')];
  const { scale, steps } = across;
  const roomPx = width - MARGIN_LEFT - MARGIN_RIGHT;
  const name = shortened(axisName(across), Math.floor(width / LETTER_PX) - (scale ? scale.unit.length + 8 : 0));
  if (scale) {
    const values = scale.values.toSorted((a, b) => a - b);
    const places = isLogarithmic ? values.map(Math.log) : values;
    const leastGap = ((places[places.length - 1] - places[0]) * TICK_GAP_PX) / roomPx;
    const areApart = places.every((place, index) => index === 0 || place - places[index - 1] >= leastGap);
    const options = titled(`${name} (${scale.unit}${isLogarithmic ? ', log' : ''})`, {
      type: isLogarithmic ? 'log' : 'linear',
      inset: 14,
    });
    if (areApart && values.length <= MOST_OWN_TICKS) return [options, axisAt(values)];
    if (!isLogarithmic) return [{ ...options, tickFormat: tick }];
    return [options, axisAt(logTicks(values[0], values[values.length - 1], roomPx / TICK_GAP_PX))];
  }
  const every = Math.ceil(steps.length / Math.floor(roomPx / TICK_GAP_PX));
  const ticks = steps.map((_, step) => step).filter((step) => step % every === 0);
  const letters = Math.floor(roomPx / ticks.length / LETTER_PX);
  const textOf = (step: number): string => {
    const lines = steps[step].slice(0, TICK_LINES).map((value) => shortened(value, letters));
    return lines.join('\n');
  };
  return [titled(name, { domain: [-0.5, steps.length - 0.5] }), axisAt(ticks, textOf)];
}

/** One metric. Numbers are joined by a line in its band; words get a mark each, with a bar for the interval. */
export function metricPlot(view: SweepView, metric: number, unit: string, width: number): Plot.PlotOptions {
  const lines = view.lines.map((_, line) => pointsOf(view, line, metric, unit));
  const known = lines.flat().filter(({ y }) => !Number.isNaN(y));
  const marks = lines.map((points, line) => {
    const colour = seriesColour(line);
    const isJoined = Boolean(view.across?.scale) && points.length > 1;
    const hasDots = !isJoined || points.length <= MOST_DOTS;
    const interval = { x: 'x', y1: 'low', y2: 'high' };
    return [
      isJoined ? Plot.areaY(points, { ...interval, fill: colour, fillOpacity: 0.2, className: 'interval' }) : null,
      hasDots ? Plot.ruleX(points, { ...interval, stroke: colour, strokeWidth: isJoined ? 1 : 2.5 }) : null,
      isJoined
        ? Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 2, strokeDasharray: seriesDash(line) })
        : null,
      hasDots ? Plot.dot(points, { x: 'x', y: 'y', fill: colour, symbol: SYMBOLS[line], r: 4 }) : null,
    ];
  });
  const [x, axis] = xAxis(view, width);
  const morePx = 12 * (Math.min(view.across?.paths.length ?? 1, TICK_LINES) - 1);
  return {
    height: 270 + morePx,
    marginBottom: 42 + morePx,
    marginLeft: MARGIN_LEFT,
    marginRight: MARGIN_RIGHT,
    x,
    y: titled(unit, { domain: fromZero(known.map(({ high }) => high)), nice: true, grid: true, tickFormat: tick }),
    marks: [
      Plot.ruleY([0], { stroke: 'var(--line)' }),
      axis,
      marks,
      known.length > 0
        ? Plot.tip(known, Plot.pointer({ x: 'x', y: 'y', title: 'title' }))
        : Plot.text(['No run has this figure'], { frameAnchor: 'middle' }),
    ],
  };
}
