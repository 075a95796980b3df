import { counted } from '../../../shared/text/numbers.js';
import { shortPath } from '../../../shared/text/short-path.js';
import { fill, h, setText, type Child } from '../../page/browser/dom.js';
import type { SweepAxis, SweepCell, SweepData, SweepRow } from '../data.js';
import { Chart, drawCharts } from './chart.js';
import { figure } from './format.js';
import { button, caption, chooser, legend, section, table, thinned, type Page } from './parts.js';
import { axisName, metricPlot, MOST_POINTS, stepName, type Line } from './sweep-plot.js';

const MOST_LINES = 8;
const PAGE_ROWS = 200;
/** Values that span this ratio, in steps that grow, start on a logarithmic axis. */
const WIDE_RATIO = 16;

function canBeLogarithmic(axis: SweepAxis | undefined): boolean {
  return axis?.scale?.values.every((value) => value > 0) ?? false;
}

function suitsLogarithms(axis: SweepAxis | undefined): boolean {
  const values = axis?.scale?.values.toSorted((a, b) => a - b) ?? [];
  if (!canBeLogarithmic(axis) || values.length < 3) return false;
  const [least, middle, most] = [0, (values.length - 1) >> 1, values.length - 1].map((index) => values[index]);
  return most / least >= WIDE_RATIO && middle < (least + most) / 4;
}

/** One axis lies across, another has a line for each step, and each of the rest is held at one step. */
class SweepPlots {
  readonly controls = h('div', { class: 'controls' });
  readonly plots = h('div');
  /** The axes, in that order. */
  private readonly order: number[];
  private readonly held: number[];
  private firstLine = 0;
  private isLogarithmic: boolean;

  constructor(private readonly data: SweepData) {
    const { axes } = data;
    // Numbers make a better axis than words, and many values a better one than few.
    const score = ({ scale, steps }: SweepAxis): number => steps.length * (scale && steps.length > 1 ? 1e6 : 1);
    this.order = axes.map((_, index) => index).sort((a, b) => score(axes[b]) - score(axes[a]));
    this.held = axes.map(() => 0);
    this.isLogarithmic = suitsLogarithms(axes[this.order[0]]);
    this.fillControls();
    this.fillPlots();
  }

  /** Makes a change, and leaves the keyboard on the control that asked for it. */
  private change(make: () => unknown): void {
    const controls = (): HTMLElement[] => [...this.controls.querySelectorAll<HTMLElement>('select, input')];
    const focused = controls().indexOf(document.activeElement as HTMLElement);
    make();
    this.fillControls();
    this.fillPlots();
    drawCharts();
    controls()[focused]?.focus();
  }

  private assign(role: number, axis: number): void {
    const { order } = this;
    order[order.indexOf(axis)] = order[role];
    order[role] = axis;
    this.firstLine = 0;
    if (role === 0) this.isLogarithmic = suitsLogarithms(this.data.axes[axis]);
  }

  private fillControls(): void {
    const { axes } = this.data;
    const [across, lined, ...rest] = this.order;
    const choose = (label: string, names: string[], chosen: number, make: (index: number) => unknown): Child =>
      chooser(label, names, chosen, (index) => this.change(() => make(index)));
    const role = (label: string, index: number, among: number[]): Child =>
      among.length > 1 &&
      choose(
        label,
        among.map((axis) => axisName(axes[axis])),
        among.indexOf(this.order[index]),
        (chosen) => this.assign(index, among[chosen]),
      );
    const stepsOf = (axis: number): string[] => axes[axis].steps.map((_, step) => stepName(axes[axis], step));
    const lines = lined === undefined ? [] : stepsOf(lined);
    const sets = Array.from({ length: Math.ceil(lines.length / MOST_LINES) }, (_, set) => {
      return `${lines[set * MOST_LINES]} to ${lines[Math.min((set + 1) * MOST_LINES, lines.length) - 1]}`;
    });
    const all = axes.map((_, index) => index);
    const others = all.filter((axis) => axis !== across);
    const onchange = (): void => this.change(() => (this.isLogarithmic = !this.isLogarithmic));
    fill(
      this.controls,
      role('Across', 0, all),
      role('A line for each', 1, others),
      sets.length > 1 &&
        choose('Lines shown', sets, this.firstLine / MOST_LINES, (set) => (this.firstLine = set * MOST_LINES)),
      ...rest.map((axis) =>
        choose(axisName(axes[axis]), stepsOf(axis), this.held[axis], (step) => (this.held[axis] = step)),
      ),
      canBeLogarithmic(axes[across]) &&
        h('label', {}, h('input', { type: 'checkbox', checked: this.isLogarithmic, onchange }), ' Logarithmic'),
    );
  }

  private lines(): Line[] {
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

  private fillPlots(): void {
    const { axes, metrics, rows } = this.data;
    const [lines, acrossIndex] = [this.lines(), this.order[0]];
    const view = { across: axes[acrossIndex], acrossIndex, isLogarithmic: this.isLogarithmic, lines };
    const shown = lines.reduce((sum, line) => sum + line.rows.length, 0);
    const names = lines.map(({ name }) => name);
    const figures = metrics.map(({ path, unit }, metric) => {
      const chart = new Chart(`${path} in ${unit}`, (width) => metricPlot(view, metric, unit, width));
      return h('figure', {}, h('figcaption', {}, shortPath(path)), chart.element);
    });
    fill(
      this.plots,
      shown < rows.length && caption(`These choices show ${figure(shown)} of the ${counted(rows.length, 'point')}.`),
      lines[0].rows.length > MOST_POINTS &&
        thinned(`a line is drawn through the highs and lows of its ${counted(lines[0].rows.length, 'point')}.`),
      axes.length > 1 && legend(names, view.across.scale ? 'line' : 'block'),
      h('div', { class: 'figures' }, ...figures),
    );
  }
}

function cellText([mean, ci95 = null, count]: SweepCell, seeds: number): string {
  const text = ci95 === null ? figure(mean) : `${figure(mean)} ± ${figure(ci95)}`;
  return count === undefined ? text : `${text} (${count} of ${seeds} seeds)`;
}

function tableSection({ axes, metrics, rows, seeds }: SweepData): HTMLElement {
  const paths = axes.flatMap((axis) => axis.paths).map(shortPath);
  const names = [...paths, ...metrics.map(({ path, unit }) => `${shortPath(path)}\n${unit}`)];
  const head = names.map((name) => h('span', {}, ...name.split(/(?<=\.)/).flatMap((part) => [part, h('wbr')])));
  const cellsOf = ([steps, cells]: SweepRow): string[] => [
    ...steps.flatMap((step, axis) => axes[axis].steps[step]),
    ...cells.map((cell) => cellText(cell, seeds)),
  ];
  const [place, status] = [h('div'), h('output', { class: 'muted' })];
  const lastPage = Math.ceil(rows.length / PAGE_ROWS) - 1;
  let page = 0;
  const show = (wanted: number): void => {
    page = Math.min(Math.max(wanted, 0), lastPage);
    const part = rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
    fill(place, table('Every point', head, part.map(cellsOf), paths.length));
    const [from, to] = [page * PAGE_ROWS + 1, page * PAGE_ROWS + part.length].map(figure);
    setText(status, `Points ${from} to ${to} of ${figure(rows.length)}`);
  };
  show(0);
  const pager = h(
    'div',
    { class: 'controls' },
    button('First', () => show(0)),
    button('Previous', () => show(page - 1)),
    button('Next', () => show(page + 1)),
    button('Last', () => show(lastPage)),
    status,
  );
  return section('table', 'Table', lastPage > 0 && pager, place);
}

export function sweepPage(data: SweepData): Page {
  const { rows, seeds, axes } = data;
  const { controls, plots } = new SweepPlots(data);
  const varied = axes.length > 0 ? `varying ${axes.map(axisName).join(', ')}` : 'nothing varied';
  const meaning =
    seeds === 1
      ? 'One seed for each point, so there are no confidence intervals; --seeds 5 gives them.'
      : `Each mark is the mean of ${seeds} seeds; its band or bar is the 95% confidence interval.`;
  return {
    about: `${counted(rows.length, 'point')} · ${counted(seeds, 'seed')} each · ${varied}`,
    sections: [section('plots', 'Plots', caption(meaning), controls, plots), tableSection(data)],
  };
}
