import * as Plot from '@observablehq/plot';
import { distinctLabels } from '../../../shared/text/names.js';
import { count, counted } from '../../../shared/text/numbers.js';
import { shortPath } from '../../../shared/text/short-path.js';
import { shortened } from '../../../shared/text/shorten.js';
import { axisAt, fromZero, LETTER_PX, logTicks, titled } from './axes.js';
import { tick } from './format.js';
import { seriesColour, seriesDash, seriesKeys, type Key } from './keys.js';
import type { FigureText } from './svg-file.js';
import { axisName, stepName, type Line, type SweepView } from './sweep-view.js';
import { cellInWords, isDoubtful, violationsInWords, warningsInWords } from './sweep-words.js';

type Flag = keyof typeof FLAGS;

interface Point {
  readonly x: number;
  /** NaN where the axis has no place for it. */
  readonly y: number;
  readonly low: number;
  readonly high: number;
  readonly flags: readonly Flag[];
  readonly title: string;
}

/** The signs that a point may get. One that has no place on the axis gets them at its foot. */
const FLAGS = {
  violation: { name: 'a violation', colour: 'var(--alert)', shape: 'ring', symbol: 'circle', r: 9 },
  doubtful: {
    name: 'overloaded, or some requests or seeds are left out',
    colour: 'var(--muted)',
    shape: 'square',
    symbol: 'square',
    r: 10.5,
  },
  missing: { name: 'no value', colour: 'var(--ink)', shape: 'cross', symbol: 'times', r: 4 },
  zero: {
    name: 'zero, which is off the axis',
    colour: 'var(--ink)',
    shape: 'below',
    symbol: 'triangle',
    r: 4,
    rotate: 180,
  },
} as const;

export const MOST_POINTS = 600;
const MOST_DOTS = 60;
const MOST_OWN_TICKS = 10;
const TICK_GAP_PX = 36;
/** Linked values stand one above another. */
const TICK_LINES = 3;
const FOOT_PX = 12;
const LOG_TICKS = 8;
/** A logarithmic axis reaches this factor past its values. */
const LOG_MARGIN = 1.3;
const MARGIN_LEFT = 60;
const MARGIN_RIGHT = 24;
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'cross', 'wye', 'hexagon'] as const;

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

/** The scale across, and its axis where Plot's own will not do. */
function xAxis({ across, isLogX: isLogarithmic }: SweepView, width: number): [Plot.ScaleOptions, Plot.Markish?] {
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
  const labels = across.paths.slice(0, TICK_LINES).map((_, nth) =>
    distinctLabels(
      ticks.map((step) => steps[step][nth]),
      letters,
    ),
  );
  const textOf = (step: number): string => labels.map((labelOf, nth) => labelOf(steps[step][nth])).join('\n');
  return [titled(name, { domain: [-0.5, steps.length - 0.5] }), axisAt(ticks, textOf)];
}

/** One metric. Numbers are joined by a line in its band; words get a mark each, with a bar for the interval. */
export class MetricPlot {
  /** By line, from left to right. */
  private readonly points: readonly Point[][];

  constructor(
    private readonly view: SweepView,
    private readonly lines: readonly Line[],
    private readonly metric: number,
  ) {
    this.points = lines.map((_, line) => this.pointsOf(line));
  }

  text(): FigureText {
    const { view, lines } = this;
    const { metrics, axes, rows, seeds } = view.data;
    const [all, held] = [this.points.flat(), view.heldValues()];
    const sentences = [
      seeds === 1
        ? 'One seed for each point, so there are no confidence intervals; --seeds 5 gives them.'
        : `Each mark is the mean of ${seeds} seeds; its band or bar is the 95% confidence interval.`,
      all.length < rows.length && `This shows ${count(all.length)} of the ${counted(rows.length, 'point')}.`,
      held.length > 0 && `Held: ${held.join(', ')}.`,
    ];
    const names = axes.length > 1 ? lines.map(({ name }) => name) : [];
    const flags: Key[] = this.flagged().map(([flag]) => FLAGS[flag]);
    return {
      title: shortPath(metrics[this.metric].path),
      caption: sentences.filter(Boolean).join(' '),
      keys: [...seriesKeys(names, view.across?.scale ? 'line' : 'block'), ...flags],
    };
  }

  options(width: number): Plot.PlotOptions {
    const { view } = this;
    const drawn = this.points.map(extremes);
    const known = drawn.flat().filter(({ y }) => !Number.isNaN(y));
    const [[x, axis], [y, yAxis]] = [xAxis(view, width), this.yAxis(known)];
    const [floor] = y.domain as number[];
    const heightOf = (point: Point): number => (Number.isNaN(point.y) ? floor : point.y);
    const morePx = 12 * (Math.min(view.across?.paths.length ?? 1, TICK_LINES) - 1);
    const hasValues = known.length > 0 || this.flagged().some(([flag]) => flag === 'zero');
    return {
      height: 270 + morePx,
      marginBottom: 42 + morePx,
      marginLeft: MARGIN_LEFT,
      marginRight: MARGIN_RIGHT,
      x,
      y,
      marks: [
        Plot.ruleY([floor], { stroke: 'var(--line)' }),
        axis,
        yAxis,
        drawn.map((points, line) => this.lineMarks(points, line, floor)),
        this.flagged().map(([flag, points]) => {
          const { colour: stroke, name: _name, shape: _shape, ...sign } = FLAGS[flag];
          const some = points.filter((_, index) => index % Math.ceil(points.length / MOST_POINTS) === 0);
          return [false, true].map((isAtFoot) => {
            const style = { ...sign, stroke, strokeWidth: 1.5, className: flag, dy: isAtFoot ? -FOOT_PX : 0 };
            const chosen = some.filter(({ y }) => Number.isNaN(y) === isAtFoot);
            return chosen.length > 0 ? Plot.dot(chosen, { ...style, x: 'x', y: heightOf }) : null;
          });
        }),
        hasValues ? null : Plot.text(['No run has this figure'], { frameAnchor: 'middle' }),
        Plot.tip(drawn.flat(), Plot.pointer({ x: 'x', y: heightOf, title: 'title' })),
      ],
    };
  }

  private flagged(): [Flag, Point[]][] {
    const all = this.points.flat();
    return (Object.keys(FLAGS) as Flag[])
      .map((flag): [Flag, Point[]] => [flag, all.filter(({ flags }) => flags.includes(flag))])
      .filter(([, points]) => points.length > 0);
  }

  private yAxis(known: readonly Point[]): [Plot.ScaleOptions, Plot.Markish?] {
    const { unit } = this.view.data.metrics[this.metric];
    const [, most] = fromZero(known.map(({ high }) => high));
    if (!this.view.isLogY) return [titled(unit, { domain: [0, most], nice: true, grid: true, tickFormat: tick })];
    const least = known.reduce((lowest, { y, low }) => Math.min(lowest, Math.max(low, y / LOG_MARGIN ** 3)), most);
    const domain = [least / LOG_MARGIN, most * LOG_MARGIN];
    const ticks = logTicks(domain[0], domain[1], LOG_TICKS);
    const marks = [
      Plot.gridY(ticks),
      Plot.axisY(ticks, { anchor: 'left', labelArrow: 'none', text: (y: number) => tick(y) }),
    ];
    return [titled(`${unit}, log`, { type: 'log', domain }), marks];
  }

  private lineMarks(points: readonly Point[], line: number, floor: number): Plot.Markish[] {
    const colour = seriesColour(line);
    const isJoined = Boolean(this.view.across?.scale) && points.length > 1;
    const hasDots = !isJoined || points.length <= MOST_DOTS || points.some(({ y }) => Number.isNaN(y));
    // No figure of a result is negative, so an interval is cut off at the axis.
    const interval = { x: 'x', y1: ({ low }: Point) => Math.max(low, floor), y2: 'high' };
    return [
      isJoined ? Plot.areaY(points, { ...interval, fill: colour, fillOpacity: 0.2, className: 'interval' }) : null,
      hasDots ? Plot.ruleX(points, { ...interval, stroke: colour, strokeWidth: isJoined ? 1 : 2.5 }) : null,
      isJoined
        ? Plot.line(points, { x: 'x', y: 'y', stroke: colour, strokeWidth: 2, strokeDasharray: seriesDash(line) })
        : null,
      hasDots ? Plot.dot(points, { x: 'x', y: 'y', fill: colour, symbol: SYMBOLS[line], r: 4 }) : null,
    ];
  }

  private pointsOf(line: number): Point[] {
    const { view, lines, metric } = this;
    const [{ across, order, isLogY, data }, { name, rows }] = [view, lines[line]];
    // Words have no values between them, so each line's marks can stand side by side.
    const shift = ((line - (lines.length - 1) / 2) * 0.6) / Math.max(lines.length, 3);
    const points = rows.map(([steps, cells, findings]): Point => {
      const step = steps[order[0]] ?? 0;
      const [mean, ci95, runs] = cells[metric];
      const has: Record<Flag, boolean> = {
        violation: violationsInWords(findings) !== '',
        doubtful: isDoubtful(findings) || runs !== undefined,
        missing: mean === null,
        zero: isLogY && mean === 0,
      };
      const y = mean === null || has.zero ? NaN : mean;
      return {
        x: across?.scale ? across.scale.values[step] : step + shift,
        y,
        low: y - (ci95 ?? 0),
        high: y + (ci95 ?? 0),
        flags: (Object.keys(has) as Flag[]).filter((flag) => has[flag]),
        get title(): string {
          const value = cellInWords(cells[metric], data.seeds) + (mean === null ? '' : ` ${data.metrics[metric].unit}`);
          const at = across && `${axisName(across)} = ${stepName(across, step)}`;
          return [name, at, value, violationsInWords(findings), ...warningsInWords(findings)]
            .filter(Boolean)
            .join('\n');
        },
      };
    });
    return points.sort((a, b) => a.x - b.x);
  }
}
