import * as Plot from '@observablehq/plot';
import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import { shortened } from '../../../shared/text/shorten.js';
import { fill, h } from '../../page/browser/dom.js';
import { seriesColour } from '../../page/browser/theme.js';
import type { Lane, RunData, RequestDetail } from '../data.js';
import { Chart, fromZero, titled } from './chart.js';
import { figure, tick } from './format.js';
import { caption, chooser, legend, section, seriesDash, thinned } from './parts.js';
import { TimeWindow, type Slice } from './time-window.js';

const MARGINS = { marginLeft: 92, marginRight: 24 };
/** Few requests get few slices, or the line would show each one's ripple and no trend. */
const THROUGHPUT_SLICES = { least: 50, most: 125, requestsEach: 4 };
const PORT_SLICES = 24_000;
const TALL_LANES = 4;
const FULL_SCALES = [1, 2, 5, 10, 20, 50];
const PORTS = ['a', 'b'] as const;

function sumOver(values: readonly number[], { from, until }: Slice): number {
  let sum = 0;
  for (let bin = from; bin < until; bin++) sum += values[bin];
  return sum;
}

/** Points for a stepped line: one at the start of each slice, and one to close the last. */
function stepped<T>(slices: readonly Slice[], valueOf: (slice: Slice) => T): ({ x: number } & T)[] {
  const points = slices.map((slice) => ({ x: slice.x, ...valueOf(slice) }));
  return [...points, { ...points[points.length - 1], x: slices[slices.length - 1].endX }];
}

/** Throughput, ports and arms, on one axis of time. */
export class OverTime {
  readonly element: HTMLElement;
  private readonly window: TimeWindow;
  private readonly arm = new Chart('Arm position over time', (width) => this.armPlot(width));
  private readonly armChooser = h('span');
  private readonly armLegend = h('span');
  private readonly marked = caption();
  private lane: Lane | undefined;
  private detail: RequestDetail | undefined;

  constructor(private readonly data: RunData) {
    const { history, virtualNs, groups, drives } = data;
    const { lanes } = history;
    const window = (this.window = new TimeWindow(history, virtualNs));
    if (history.bins === 0) {
      this.element = section('time', 'Over time', caption('No virtual time passed.'));
      return;
    }
    const some =
      lanes.length < drives.of
        ? ` Ports and arms are shown for ${lanes.length} of the ${counted(drives.of, 'drive')}: those with faults first, then those in use on two ports.`
        : '';
    const throughput = new Chart('Throughput over time', () => this.throughputPlot());
    const ports = new Chart('Who held each port over time', (width) => this.portsPlot(width));
    this.element = section(
      'time',
      'Over time',
      thinned(
        `time is kept in ${counted(history.bins, 'bin')} of ${formatDuration(history.widthNs)}, and nothing finer shows. Drag across a chart to zoom in.${some}`,
      ),
      window.controls,
      this.marked,
      h('h3', {}, 'Throughput'),
      caption(
        'Requests that ended well, each spread over the time in which it was served.',
        data.total.unfinished > 0 && ' Those that were unfinished at the end leave a dip there.',
      ),
      legend(groups, 'line'),
      window.follow(throughput),
      ...(lanes.length === 0
        ? []
        : [
            h('h3', {}, 'Who held each port'),
            caption(
              'The share of the time for which a port had the drive reserved.',
              this.hasPortB && ' A is above the line, and B below it.',
            ),
            legend(this.portNames(), 'block'),
            window.follow(ports),
            h('h3', {}, 'Arm position'),
            caption('The line is where the arm stood; the shading is all the cylinders that it crossed in between.'),
            h('div', { class: 'controls' }, this.armChooser, this.armLegend),
            window.follow(this.arm),
          ]),
    );
    this.chooseLane(drives.items.map(([name]) => name).find((name) => this.hasLane(name)) ?? lanes[0]?.drive);
  }

  hasLane(drive: string): boolean {
    return this.data.history.bins > 0 && this.data.history.lanes.some((lane) => lane.drive === drive);
  }

  showDrive(drive: string): void {
    this.chooseLane(drive);
    this.arm.draw();
    this.armChooser.querySelector('select')?.focus({ preventScroll: true });
    this.arm.element.scrollIntoView({ block: 'center' });
  }

  showRequest(detail: RequestDetail): void {
    const { id, arrivedNs, latencyNs, ending } = (this.detail = detail);
    if (ending) this.chooseLane(ending.drive);
    fill(this.marked, `The dashed lines are the arrival and end of request ${id}.`);
    this.window.showTimes(arrivedNs - latencyNs, arrivedNs + 2 * latencyNs);
    this.window.controls.querySelector('button')?.focus({ preventScroll: true });
    this.element.scrollIntoView();
  }

  private chooseLane(drive: string | undefined): void {
    const { lanes } = this.data.history;
    const index = lanes.findIndex((lane) => lane.drive === drive);
    if (index < 0) return;
    const names = lanes.map((lane) => lane.drive);
    const choose = (chosen: number): void => {
      const { arms } = (this.lane = lanes[chosen]);
      const armNames = arms.map((_, arm) => `arm ${arm}`);
      fill(this.armLegend, arms.length > 1 && legend(armNames, 'block'));
    };
    choose(index);
    fill(
      this.armChooser,
      chooser('Drive', names, index, (chosen) => {
        choose(chosen);
        this.arm.draw();
      }),
    );
  }

  private get hasPortB(): boolean {
    return this.data.history.lanes.some(({ hosts }) => hosts.b.length > 0);
  }

  private portNames(): string[] {
    return PORTS.slice(0, this.hasPortB ? 2 : 1).map((port) => {
      const hosts = [...new Set(this.data.history.lanes.flatMap((lane) => lane.hosts[port]))];
      const who = hosts.length > 4 ? counted(hosts.length, 'host') : hosts.join(', ') || 'not cabled';
      return `port ${port.toUpperCase()}: ${who}`;
    });
  }

  /** The warm-up, and the request that is being looked at. */
  private annotations(isLabelled = false): Plot.Markish[] {
    const { detail, window } = this;
    const [start, end] = window.domain;
    const warmX = Math.min(this.data.warmupNs / window.unit.ns, end);
    const ends = detail ? [detail.arrivedNs, detail.arrivedNs + detail.latencyNs].map((ns) => ns / window.unit.ns) : [];
    const warmup = warmX > start ? [start] : [];
    return [
      Plot.rect(warmup, { x1: start, x2: warmX, fill: 'var(--line)', fillOpacity: 0.18 }),
      Plot.text(isLabelled ? warmup : [], { x: start, text: () => 'warm-up', frameAnchor: 'top-left', dx: 4, dy: 4 }),
      Plot.ruleX(
        ends.filter((x) => x >= start && x <= end),
        { strokeDasharray: '4 3' },
      ),
    ];
  }

  private throughputPlot(): Plot.PlotOptions {
    const { window, data } = this;
    const { least, most, requestsEach } = THROUGHPUT_SLICES;
    const slices = window.slices(Math.min(Math.max(data.total.requests / requestsEach, least), most));
    const lines = data.history.bytes.map((bytes, group) =>
      stepped(slices, (slice) => ({ y: (sumOver(bytes, slice) * 8e3) / slice.widthNs, name: data.groups[group] })),
    );
    const title = ({ name, x, y }: (typeof lines)[0][0]): string =>
      `${name}\n${figure(y)} Mbit/s from ${tick(x)} ${window.unit.name}`;
    return {
      ...MARGINS,
      height: 250,
      x: window.axis(),
      y: titled(`Throughput (Mbit/s), over each ${formatDuration(slices[0].widthNs)}`, {
        domain: fromZero(lines.flat().map(({ y }) => y)),
        nice: true,
        grid: true,
        tickFormat: tick,
      }),
      marks: [
        this.annotations(true),
        Plot.ruleY([0], { stroke: 'var(--line)' }),
        lines.map((points, group) => {
          const [stroke, strokeDasharray] = [seriesColour(group), seriesDash(group)];
          return Plot.line(points, { x: 'x', y: 'y', curve: 'step-after', stroke, strokeDasharray, strokeWidth: 2 });
        }),
        Plot.tip(lines.flat(), Plot.pointer({ x: 'x', y: 'y', title })),
      ],
    };
  }

  private portsPlot(width: number): Plot.PlotOptions {
    const { lanes } = this.data.history;
    const slices = this.window.slices(Math.min(width, PORT_SLICES / lanes.length));
    const isTall = lanes.length <= TALL_LANES;
    const hasB = this.hasPortB;
    const held = PORTS.map((port) =>
      lanes
        .filter(({ hosts }) => hosts[port].length > 0)
        .flatMap(({ drive, heldPercent }) =>
          stepped(slices, (slice) => ({ drive, y: sumOver(heldPercent[port], slice) / (slice.until - slice.from) })),
        ),
    );
    // Drives that are seldom reserved would otherwise show nothing.
    const [, most] = fromZero(held.flat().map(({ y }) => y));
    const top = FULL_SCALES.find((scale) => scale >= most) ?? 100;
    const ticks = isTall ? [...(hasB ? [-top] : []), 0, top] : [];
    return {
      ...MARGINS,
      height: 70 + lanes.length * (isTall ? 90 : hasB ? 20 : 15),
      x: this.window.axis(),
      y: titled(`Held (0 to ${top}% of the time)`, { domain: [hasB ? -top : 0, top] }),
      fy: { domain: lanes.map(({ drive }) => drive), padding: 0.22 },
      marks: [
        Plot.axisFy({
          anchor: 'left',
          label: null,
          tickPadding: isTall ? 36 : 8,
          tickFormat: (drive: string) => shortened(drive, isTall ? 8 : 12),
          title: String,
        }),
        Plot.axisY(ticks, { anchor: 'left', labelArrow: 'none', tickFormat: (y: number) => String(Math.abs(y)) }),
        Plot.frame({ fill: 'var(--raised)' }),
        PORTS.map((port, index) => {
          const y2 = ({ y }: { y: number }): number => (port === 'a' ? y : -y);
          const fill = `var(--port-${port})`;
          return Plot.areaY(held[index], { x: 'x', y1: 0, y2, fy: 'drive', curve: 'step-after', fill });
        }),
        Plot.ruleY([0], { stroke: 'var(--line)', strokeWidth: 0.5 }),
        this.annotations(),
      ],
    };
  }

  private armPlot(width: number): Plot.PlotOptions {
    const { arms, cylinders } = this.lane as Lane;
    const slices = this.window.slices(width / 2);
    const paths = arms.map(({ low, high, last }) =>
      stepped(slices, ({ from, until }) => ({
        low: Math.min(...low.slice(from, until)),
        high: Math.max(...high.slice(from, until)),
        y: last[until - 1],
      })),
    );
    return {
      ...MARGINS,
      height: 250,
      x: this.window.axis(),
      y: titled('Arm position (cylinder)', {
        domain: fromZero([cylinders - 1, ...paths.flat().map(({ high }) => high)]),
        grid: true,
        tickFormat: (cylinder: number) => (Number.isInteger(cylinder) ? tick(cylinder) : ''),
      }),
      marks: [
        this.annotations(),
        paths.map((points, arm) => {
          const [colour, curve] = [arms.length > 1 ? seriesColour(arm) : 'var(--series-2)', 'step-after'] as const;
          return [
            Plot.areaY(points, { x: 'x', y1: 'low', y2: 'high', curve, fill: colour, fillOpacity: 0.22 }),
            Plot.line(points, { x: 'x', y: 'y', curve, stroke: colour, strokeWidth: 1.25 }),
          ];
        }),
      ],
    };
  }
}
