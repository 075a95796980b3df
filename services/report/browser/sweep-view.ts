import { shortPath } from '../../../shared/text/short-path.js';
import type { SweepAxis, SweepData, SweepRow } from '../data.js';

/** The rows that one line joins. */
export interface Line {
  readonly name: string;
  readonly rows: readonly SweepRow[];
}

export const MOST_LINES = 8;
/** Values that span this ratio, in steps that grow, start on a logarithmic axis. */
const WIDE_RATIO = 16;

export function axisName({ paths }: SweepAxis): string {
  return paths.map(shortPath).join(' + ');
}

export function stepName({ steps }: SweepAxis, step: number): string {
  return steps[step].join(' + ');
}

export function canBeLogarithmic(axis: SweepAxis | undefined): boolean {
  return axis?.scale?.values.every((value) => value > 0) ?? false;
}

function suitsLogarithms(axis: SweepAxis | undefined): boolean {
  const values = axis?.scale?.values.toSorted((a, b) => a - b) ?? [];
  if (!canBeLogarithmic(axis) || values.length < 3) return false;
  const [least, middle, most] = [0, (values.length - 1) >> 1, values.length - 1].map((index) => values[index]);
  return most / least >= WIDE_RATIO && middle < (least + most) / 4;
}

/** Which points are plotted. One axis lies across, another has a line for each step, and each of the rest is held at one. */
export class SweepView {
  /** The axes, in that order. */
  readonly order: number[];
  /** By axis. */
  readonly held: number[];
  firstLine = 0;
  isLogX: boolean;
  isLogY: boolean;

  constructor(readonly data: SweepData) {
    const { axes } = data;
    // Numbers make a better axis than words, and many values a better one than few.
    const score = ({ scale, steps }: SweepAxis): number => steps.length * (scale && steps.length > 1 ? 1e6 : 1);
    this.order = axes.map((_, index) => index).sort((a, b) => score(axes[b]) - score(axes[a]));
    this.held = axes.map(() => 0);
    this.isLogX = suitsLogarithms(this.across);
    this.isLogY = data.isLogY;
  }

  /** Missing where nothing was varied. */
  get across(): SweepAxis | undefined {
    return this.data.axes[this.order[0]];
  }

  /** Role 0 is across, and 1 has the lines. */
  assign(role: number, axis: number): void {
    const { order } = this;
    order[order.indexOf(axis)] = order[role];
    order[role] = axis;
    this.firstLine = 0;
    if (role === 0) this.isLogX = suitsLogarithms(this.across);
  }

  /** `NAME = VALUE` for each axis that is held. */
  heldValues(): string[] {
    const { axes } = this.data;
    return this.order.slice(2).map((axis) => `${axisName(axes[axis])} = ${stepName(axes[axis], this.held[axis])}`);
  }

  lines(): Line[] {
    const { axes, rows } = this.data;
    const [, lined, ...rest] = this.order;
    if (lined === undefined) return [{ name: '', rows }];
    const slice = rows.filter(([steps]) => rest.every((axis) => steps[axis] === this.held[axis]));
    const length = Math.min(axes[lined].steps.length - this.firstLine, MOST_LINES);
    return Array.from({ length }, (_, line) => ({
      name: `${axisName(axes[lined])} = ${stepName(axes[lined], this.firstLine + line)}`,
      rows: slice.filter(([steps]) => steps[lined] === this.firstLine + line),
    }));
  }
}
