import * as Plot from '@observablehq/plot';
import { MS } from '../../../shared/sim/time.js';
import { distinctLabels } from '../../../shared/text/names.js';
import { counted, figure, percent } from '../../../shared/text/numbers.js';
import type { BreakdownPart } from '../../observer/requests.js';
import type { RunData } from '../data.js';
import { axisAt, fromZero, labelCharsIn, LETTER_PX, logTicks, marginFor, titled } from './axes.js';
import { Chart } from './chart.js';
import { millis, tick } from './format.js';
import { seriesColour, seriesKeys } from './keys.js';
import { caption, section, thinned } from './parts.js';
import { figureCell, table } from './table.js';

/** In the order of a request's `breakdownNs`. */
export const PART_NAMES: Readonly<Record<BreakdownPart, string>> = {
  queue: 'queue',
  portWait: 'port wait',
  pathWait: 'path wait',
  seek: 'seek',
  rotation: 'rotation',
  transfer: 'transfer',
  overhead: 'overhead',
};
const PARTS = Object.keys(PART_NAMES) as BreakdownPart[];
const BARS_DRAWN = 24;
const MARGIN_RIGHT = 24;
const TICK_PX = 70;
/** It reads on every series' colour but the first. */
const ON_COLOUR = '#0b1218';

function distributionPlot({ latencies: { edgesNs, counts }, groups }: RunData, width: number): Plot.PlotOptions {
  const bars = counts.flatMap((bars, group) => {
    const all = bars.reduce((sum, count) => sum + count, 0);
    return bars.flatMap((count, bar) => {
      const [from, until] = [edgesNs[bar] / MS, edgesNs[bar + 1] / MS];
      return count > 0 ? [{ name: groups[group], group, from, until, count, share: (100 * count) / all }] : [];
    });
  });
  type Bar = (typeof bars)[number];
  const names = [...new Set(bars.map(({ name }) => name))];
  const [, top] = fromZero(bars.map(({ share }) => share));
  const laneHeight = names.length > 3 ? 70 : 120;
  const title = ({ name, count, share, from, until }: Bar): string =>
    `${name}: ${counted(count, 'request')}, ${figure(share)}%\n${figure(from)} to ${figure(until)} ms`;
  const domain = [edgesNs[0] / MS, edgesNs[edgesNs.length - 1] / MS];
  const ticks = logTicks(domain[0], domain[1], width / TICK_PX);
  const labelOf = distinctLabels(names, labelCharsIn(width));
  return {
    marginLeft: marginFor(names.map(labelOf), 40),
    marginRight: MARGIN_RIGHT,
    height: 70 + names.length * laneHeight,
    x: titled('Latency (ms, logarithmic)', { type: 'log', domain }),
    y: titled("Share of the workload's requests (%)", { domain: [0, top], ticks: 3 }),
    fy: { domain: names, padding: 0.2 },
    color: { type: 'identity' },
    marks: [
      Plot.axisFy({ anchor: 'left', label: null, tickPadding: 36, tickFormat: labelOf }),
      Plot.axisY({ anchor: 'left', ticks: 3, labelArrow: 'none' }),
      Plot.gridX(ticks),
      axisAt(ticks),
      Plot.rectY(bars, {
        x1: 'from',
        x2: 'until',
        y1: 0,
        // The tail is what one looks for, so even one request in a million shows.
        y2: ({ share }: Bar) => Math.max(share, (2.5 * top) / laneHeight),
        fy: 'name',
        fill: ({ group }: Bar) => seriesColour(group),
        insetRight: 1,
        title,
        tip: 'x',
      }),
      Plot.ruleY([0], { stroke: 'var(--line)' }),
    ],
  };
}

function breakdownPlot(workloads: RunData['workloads']['items'], width: number): Plot.PlotOptions {
  const pieces = workloads.flatMap(([name, { breakdownMs, latencyMs }]) => {
    let until = 0;
    return PARTS.map((part, index) => {
      const [from, ms] = [until, breakdownMs[part] ?? 0];
      return { name, index, words: PART_NAMES[part], ms, from, until: (until += ms), of: latencyMs.mean || 1 };
    });
  });
  type Piece = (typeof pieces)[number];
  const domain = fromZero(pieces.map(({ until }) => until));
  const names = workloads.map(([name]) => name);
  const labelOf = distinctLabels(names, labelCharsIn(width));
  const marginLeft = marginFor(names.map(labelOf), 16);
  const pxPerMs = (width - marginLeft - MARGIN_RIGHT) / domain[1];
  return {
    marginLeft,
    marginRight: MARGIN_RIGHT,
    marginTop: 4,
    height: 50 + workloads.length * 34,
    x: titled('Mean latency (ms)', { domain, grid: true, tickFormat: tick }),
    y: { domain: names, label: null, tickFormat: labelOf },
    color: { type: 'identity' },
    marks: [
      Plot.barX(pieces, {
        x1: 'from',
        x2: 'until',
        y: 'name',
        fill: ({ index }: Piece) => seriesColour(index),
        stroke: 'var(--panel)',
        title: ({ name, words, ms, of }: Piece) => `${name}\n${words}: ${millis(ms)} ms, ${percent(ms / of)}`,
        tip: true,
      }),
      Plot.text(
        pieces.filter(({ words, ms }) => ms * pxPerMs > (words.length + 1) * LETTER_PX),
        {
          x: ({ from, until }: Piece) => (from + until) / 2,
          y: 'name',
          text: 'words',
          fill: ({ index }: Piece) => (index === 0 ? 'var(--on-accent)' : ON_COLOUR),
          pointerEvents: 'none',
        },
      ),
    ],
  };
}

export function latencySection(data: RunData): HTMLElement {
  const served = data.workloads.items.filter(([, { requests }]) => requests > 0);
  if (data.total.requests === 0) return section('latency', 'Latency', caption('No request ended well.'));
  const drawn = served.slice(0, BARS_DRAWN);
  const names = Object.values(PART_NAMES);
  const distribution = {
    title: 'Distribution of latency',
    caption: 'From arrival to end, of the requests that ended well. A bar too low to see is raised until it shows.',
    keys: seriesKeys(data.groups, 'block').filter((_, group) => data.latencies.counts[group].some(Boolean)),
  };
  const breakdown = { title: 'Where the time went', keys: seriesKeys(names, 'block') };
  return section(
    'latency',
    'Latency',
    new Chart(
      () => distribution,
      (width) => distributionPlot(data, width),
    ).element,
    new Chart(
      () => breakdown,
      (width) => breakdownPlot(drawn, width),
    ).element,
    drawn.length < served.length && thinned(`the first ${drawn.length} workloads are drawn.`),
    table(
      'Breakdown of mean latency',
      ['Mean ms', ...names],
      served.map(([name, { breakdownMs }]) => [name, ...PARTS.map((part) => figureCell(breakdownMs[part], millis))]),
    ),
  );
}
