import * as Plot from '@observablehq/plot';
import { formatDuration } from '../../../shared/sim/time.js';
import { distinctLabels } from '../../../shared/text/names.js';
import { count, counted, figure } from '../../../shared/text/numbers.js';
import type { Lane, RunData } from '../data.js';
import type { Annotations } from './annotations.js';
import { fromZero, labelCharsIn, marginFor, titled } from './axes.js';
import { tick } from './format.js';
import { seriesColour, seriesDash, seriesKeys, type Key } from './keys.js';
import type { FigureText } from './svg-file.js';
import type { Slice, TimeWindow } from './time-window.js';

type FaultMarks = ReturnType<Annotations['faultsOf']>;

interface Size {
  readonly width: number;
  readonly height: number;
  /** It stands alone, and so need not line up with the lanes. */
  readonly isSaved?: boolean;
}

const LEAST_MARGIN_LEFT = 64;
const MARGIN_RIGHT = 24;
const MARGIN_TOP = 28;
/** Few requests get few slices, or the line would show each one's ripple and no trend. */
const THROUGHPUT_SLICES = { least: 50, most: 125, requestsEach: 4 };
const PORT_SLICES = 24_000;
const TALL_LANES = 4;
/** The lanes fit on one sheet of paper. */
const LANES_PX = 800;
const FULL_SCALES = [1, 2, 5, 10, 20, 50];
const PORTS = ['a', 'b'] as const;
const CURVE = 'step-after';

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

/** The plots of throughput, ports and arms. They have the same margins, so that their axes of time line up. */
export class TimePlots {
  private readonly lanes: readonly Lane[];
  private readonly ports: readonly (typeof PORTS)[number][];
  private readonly isTall: boolean;

  constructor(
    private readonly data: RunData,
    private readonly window: TimeWindow,
    private readonly annotations: Annotations,
  ) {
    this.lanes = data.history.lanes;
    this.ports = this.lanes.some(({ hosts }) => hosts.b.length > 0) ? PORTS : ['a'];
    this.isTall = this.lanes.length <= TALL_LANES;
  }

  throughputText(): FigureText {
    const { data, annotations } = this;
    return {
      title: 'Throughput over time',
      caption: 'Data counts when it moved, unless its attempt failed or was robbed.',
      keys: [...seriesKeys(data.groups, 'line'), ...annotations.keys(annotations.faultsOf())],
    };
  }

  throughput(width: number, isSaved = false): Plot.PlotOptions {
    const { window, data } = this;
    const { least, most, requestsEach } = THROUGHPUT_SLICES;
    const slices = window.slices(Math.min(Math.max(data.total.requests / requestsEach, least), most));
    const lines = data.history.bytes.map((bytes, group) =>
      stepped(slices, (slice) => ({ y: (sumOver(bytes, slice) * 8e3) / slice.widthNs, name: data.groups[group] })),
    );
    const title = ({ name, x, y }: (typeof lines)[0][0]): string => `${name}\n${figure(y)} Mbit/s ${this.timeOf(x)}`;
    const y = titled(`Throughput (Mbit/s), over each ${formatDuration(slices[0].widthNs)}`, {
      domain: fromZero(lines.flat().map(({ y }) => y)),
      nice: true,
      grid: true,
      tickFormat: tick,
    });
    return this.framed({ width, height: 250, isSaved }, this.annotations.faultsOf(), y, [
      Plot.ruleY([0], { stroke: 'var(--line)' }),
      lines.map((points, group) => {
        const [stroke, strokeDasharray] = [seriesColour(group), seriesDash(group)];
        return Plot.line(points, { x: 'x', y: 'y', curve: CURVE, stroke, strokeDasharray, strokeWidth: 2 });
      }),
      Plot.tip(lines.flat(), Plot.pointer({ x: 'x', y: 'y', title })),
    ]);
  }

  portsText(): FigureText {
    const keys = this.ports.map((port): Key => {
      const hosts = [...new Set(this.lanes.flatMap((lane) => lane.hosts[port]))];
      const who = hosts.length > 4 ? counted(hosts.length, 'host') : hosts.join(', ') || 'not cabled';
      return { name: `port ${port.toUpperCase()}: ${who}`, colour: `var(--port-${port})`, shape: 'block' };
    });
    const sides = this.ports.length > 1 ? ' A is above the line, and B below it.' : '';
    return {
      title: 'Who held each port',
      caption: `The share of the time for which a port had the drive reserved.${sides}`,
      keys: [...keys, ...this.annotations.keys(this.laneFaults())],
    };
  }

  portsHeld(width: number): Plot.PlotOptions {
    const { lanes, ports, isTall } = this;
    const slices = this.window.slices(Math.min(width, PORT_SLICES / lanes.length));
    const points = lanes.flatMap(({ drive, heldPercent, hosts }) =>
      stepped(slices, (slice) => {
        const [a, b] = PORTS.map((port) => sumOver(heldPercent[port], slice) / (slice.until - slice.from));
        return { drive, hosts, a, b };
      }),
    );
    type Point = (typeof points)[number];
    const title = (point: Point): string => {
      const cabled = ports.filter((port) => point.hosts[port].length > 0);
      const shares = cabled.map(
        (port) => `${port.toUpperCase()}, ${point.hosts[port].join(' and ')}: ${figure(point[port])}%`,
      );
      return [`${point.drive} ${this.timeOf(point.x)}`, ...shares].join('\n');
    };
    // Drives that are seldom reserved would otherwise show nothing.
    const [, most] = fromZero(points.map(({ a, b }) => Math.max(a, b)));
    const top = FULL_SCALES.find((scale) => scale >= most) ?? 100;
    const bottom = ports.length > 1 ? -top : 0;
    const lanePx = isTall ? 90 : Math.min(ports.length > 1 ? 20 : 15, Math.max(LANES_PX / lanes.length, 12.5));
    const labels = this.laneLabels(width);
    const y = titled(`Held (0 to ${top}% of the time)`, { domain: [bottom, top] });
    const options = this.framed({ width, height: 70 + lanes.length * lanePx }, this.laneFaults(), y, [
      Plot.axisFy({
        anchor: 'left',
        label: null,
        tickPadding: isTall ? 36 : 8,
        text: (drive: string) => labels.get(drive),
      }),
      Plot.axisY(isTall ? [...new Set([bottom, 0, top])] : [], {
        anchor: 'left',
        labelArrow: 'none',
        text: (share: number) => Math.abs(share),
      }),
      Plot.frame({ fill: 'var(--line)', fillOpacity: 0.12 }),
      ports.map((port) => {
        const y2 = (point: Point): number => (port === 'a' ? point.a : -point.b);
        return Plot.areaY(points, { x: 'x', y1: 0, y2, fy: 'drive', curve: CURVE, fill: `var(--port-${port})` });
      }),
      Plot.ruleY([0], { stroke: 'var(--line)', strokeWidth: 0.5 }),
      Plot.tip(points, Plot.pointer({ x: 'x', y: 0, fy: 'drive', title, maxRadius: lanePx })),
    ]);
    return { ...options, fy: { domain: lanes.map(({ drive }) => drive), padding: 0.22 } };
  }

  armsText({ drive, arms, cylinders, actors }: Lane): FigureText {
    const names = arms.length > 1 ? arms.map((_, arm) => `arm ${arm}`) : [];
    return {
      title: `Arm position of ${drive}`,
      caption: `The line is where the arm stood; the shading is all that it crossed in between. The drive has ${counted(cylinders, 'cylinder')}.`,
      keys: [...seriesKeys(names, 'block'), ...this.annotations.keys(this.annotations.faultsOf(actors))],
    };
  }

  arms({ arms, actors }: Lane, width: number, isSaved = false): Plot.PlotOptions {
    const slices = this.window.slices(width / 2);
    const paths = arms.map(({ low, high, last }, arm) =>
      stepped(slices, ({ from, until }) => ({
        arm,
        low: Math.min(...low.slice(from, until)),
        high: Math.max(...high.slice(from, until)),
        y: last[until - 1],
      })),
    );
    const all = paths.flat();
    const [least, most] = [Math.min(...all.map(({ low }) => low)), Math.max(...all.map(({ high }) => high))];
    const title = ({ arm, x, y, low, high }: (typeof all)[number]): string =>
      `${arms.length > 1 ? `Arm ${arm}: c` : 'C'}ylinder ${count(y)} ${this.timeOf(x)}` +
      (low < high ? `\nIt crossed ${count(low)} to ${count(high)}` : '');
    const y = titled('Arm position (cylinder)', {
      domain: [least, Math.max(most, least + 1)],
      inset: 4,
      ticks: Math.min(Math.max(most - least, 1), 6),
      grid: true,
      tickFormat: tick,
    });
    return this.framed({ width, height: 250, isSaved }, this.annotations.faultsOf(actors), y, [
      paths.map((points, arm) => {
        const colour = seriesColour(arms.length > 1 ? arm : 2);
        return [
          Plot.areaY(points, { x: 'x', y1: 'low', y2: 'high', curve: CURVE, fill: colour, fillOpacity: 0.22 }),
          Plot.line(points, { x: 'x', y: 'y', curve: CURVE, stroke: colour, strokeWidth: 1.25 }),
        ];
      }),
      Plot.tip(all, Plot.pointerX({ x: 'x', y: 'y', title })),
    ]);
  }

  private timeOf(x: number): string {
    return `at ${tick(x)} ${this.window.unit.name}`;
  }

  private laneFaults(): FaultMarks {
    return this.lanes.flatMap(({ drive, actors }) =>
      this.annotations.faultsOf(actors).map((mark) => ({ ...mark, drive })),
    );
  }

  /** By drive: its name, and the hosts on its ports. */
  private laneLabels(width: number): Map<string, string> {
    const { lanes, isTall } = this;
    const chars = isTall ? labelCharsIn(width) : Math.max(Math.floor(labelCharsIn(width) / 2), 10);
    const short = distinctLabels(
      lanes.flatMap(({ drive, hosts }) => [drive, ...hosts.a, ...hosts.b]),
      chars,
    );
    const labelOf = ({ drive, hosts }: Lane): string => {
      const cabled = PORTS.filter((port) => hosts[port].length > 0);
      const sides = cabled.map((port) => (isTall ? `${port.toUpperCase()}: ` : '') + hosts[port].map(short).join('+'));
      return isTall ? [short(drive), ...sides].join('\n') : `${short(drive)} (${sides.join(', ')})`;
    };
    return new Map(lanes.map((lane) => [lane.drive, labelOf(lane)]));
  }

  /** The axis of time and the annotations, around a plot's own marks. The faults' names go between it and its title. */
  private framed(
    { width, height, isSaved }: Size,
    faults: FaultMarks,
    y: Plot.ScaleOptions,
    marks: Plot.Markish[],
  ): Plot.PlotOptions {
    const { annotations } = this;
    const marginLeft = Math.max(
      marginFor(isSaved ? [] : [...this.laneLabels(width).values()], this.isTall ? 40 : 12),
      LEAST_MARGIN_LEFT,
    );
    const distinct = [...new Map(faults.map((mark) => [mark.fault, mark])).values()].sort((a, b) => a.x - b.x);
    const labels = annotations.labels(distinct, width - marginLeft - MARGIN_RIGHT);
    return {
      marginLeft,
      marginRight: MARGIN_RIGHT,
      marginTop: MARGIN_TOP + labels.heightPx,
      height: height + labels.heightPx,
      x: this.window.axis(),
      y,
      marks: [annotations.marks(faults), labels.marks, marks],
    };
  }
}
