import * as Plot from '@observablehq/plot';
import { shortened } from '../../../shared/text/shorten.js';
import type { FaultSpan, RequestDetail, RunData } from '../data.js';
import { LETTER_PX } from './axes.js';
import type { Key } from './keys.js';
import type { TimeWindow } from './time-window.js';

const FAULT_COLOUR = 'var(--alert)';
const REQUEST_DASH = '4 3';
const LABEL_ROWS = 4;
const LABEL_ROW_PX = 14;
const LABEL_CHARS = 48;

/** A fault's part of the window. One that never ends has no band, which would hide the chart. */
interface FaultMark {
  readonly fault: FaultSpan;
  readonly x: number;
  readonly endX: number;
  /** For a chart that has a lane for each drive. */
  readonly drive?: string;
}

/** What every chart over time marks: the warm-up, the faults, and the request that is being looked at. */
export class Annotations {
  request: RequestDetail | undefined;

  constructor(
    private readonly data: RunData,
    private readonly window: TimeWindow,
  ) {}

  /** The faults in the window that strike these actors, or any. */
  faultsOf(actors?: readonly string[]): FaultMark[] {
    const { unit, domain } = this.window;
    return this.data.faults.items.flatMap((fault) => {
      const [from, until] = [fault.fromNs / unit.ns, (fault.untilNs ?? Infinity) / unit.ns];
      if (from > domain[1] || until < domain[0] || actors?.includes(fault.target) === false) return [];
      const x = Math.max(from, domain[0]);
      return [{ fault, x, endX: fault.untilNs === null ? x : Math.min(until, domain[1]) }];
    });
  }

  keys(faults: readonly FaultMark[]): Key[] {
    const keys: (Key | false | undefined)[] = [
      this.warmupX > this.window.domain[0] && { name: 'warm-up', colour: 'var(--line)', shape: 'band' },
      faults.length > 0 && { name: 'a fault, shaded if it ends', colour: FAULT_COLOUR, shape: 'band' },
      this.request && {
        name: `arrival and end of request ${this.request.id}`,
        colour: 'var(--ink)',
        shape: 'line',
        dash: REQUEST_DASH,
      },
    ];
    return keys.flatMap((key) => key || []);
  }

  marks(faults: readonly FaultMark[]): Plot.Markish[] {
    const { request, window, warmupX } = this;
    const [start, end] = window.domain;
    const ends = request
      ? [request.arrivedNs, request.arrivedNs + request.latencyNs].map((ns) => ns / window.unit.ns)
      : [];
    const lane = faults.some(({ drive }) => drive) ? { fy: 'drive' } : {};
    const title = ({ fault }: FaultMark): string => `${fault.target}: ${fault.words}`;
    return [
      Plot.rect(warmupX > start ? [start] : [], { x1: start, x2: warmupX, fill: 'var(--line)', fillOpacity: 0.18 }),
      Plot.rect(faults, {
        ...lane,
        x1: 'x',
        x2: 'endX',
        fill: FAULT_COLOUR,
        fillOpacity: 0.14,
        title,
        className: 'fault',
      }),
      Plot.ruleX(faults, { ...lane, x: 'x', stroke: FAULT_COLOUR, strokeWidth: 1.5, title, className: 'fault' }),
      Plot.ruleX(
        ends.filter((x) => x >= start && x <= end),
        { strokeDasharray: REQUEST_DASH },
      ),
    ];
  }

  /** Names the faults in rows above a plot that is `widthPx` wide, as many as there is room for. */
  labels(faults: readonly FaultMark[], widthPx: number): { readonly heightPx: number; readonly marks: Plot.Markish[] } {
    const [start, end] = this.window.domain;
    const rows: { readonly x: number; readonly text: string; readonly isFlipped: boolean }[][] = [];
    const freeFromPx: number[] = [];
    for (const { fault, x } of faults) {
      const text = shortened(`${fault.type} ${fault.target}`, LABEL_CHARS);
      const [atPx, lengthPx] = [((x - start) / (end - start)) * widthPx, text.length * LETTER_PX];
      const isFlipped = atPx + lengthPx > widthPx;
      const leftPx = isFlipped ? atPx - lengthPx : atPx;
      const found = freeFromPx.findIndex((px) => px <= leftPx);
      const row = found < 0 ? rows.length : found;
      if (row === LABEL_ROWS) continue;
      (rows[row] ??= []).push({ x, text, isFlipped });
      freeFromPx[row] = leftPx + lengthPx;
    }
    const marks = rows.flatMap((labels, row) =>
      [false, true].map((isFlipped) =>
        Plot.text(
          labels.filter((label) => label.isFlipped === isFlipped),
          {
            x: 'x',
            text: 'text',
            fill: FAULT_COLOUR,
            frameAnchor: 'top',
            facetAnchor: 'top',
            textAnchor: isFlipped ? 'end' : 'start',
            dy: -(row + 1) * LABEL_ROW_PX,
          },
        ),
      ),
    );
    return { heightPx: rows.length * LABEL_ROW_PX, marks };
  }

  private get warmupX(): number {
    return Math.min(this.data.warmupNs / this.window.unit.ns, this.window.domain[1]);
  }
}
