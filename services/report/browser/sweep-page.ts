import { count, counted } from '../../../shared/text/numbers.js';
import { shortPath } from '../../../shared/text/short-path.js';
import { fill, h, type Child } from '../../page/browser/dom.js';
import type { SweepData, SweepRow } from '../data.js';
import { Chart, drawCharts } from './chart.js';
import { caption, chooser, legend, section, thinned, type Page } from './parts.js';
import { MetricPlot, MOST_POINTS } from './sweep-plot.js';
import { tableSection } from './sweep-table.js';
import { axisName, canBeLogarithmic, MOST_LINES, stepName, SweepView } from './sweep-view.js';

const POINTS_NAMED = 6;

/** A plot for each metric, and the controls that choose what they show. */
class SweepPlots {
  readonly controls = h('div', { class: 'controls' });
  readonly plots = h('div');

  constructor(private readonly view: SweepView) {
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

  private fillControls(): void {
    const { view } = this;
    const { axes } = view.data;
    const [across, lined, ...rest] = view.order;
    const choose = (label: string, names: string[], chosen: number, make: (index: number) => unknown): Child =>
      chooser(label, names, chosen, (index) => this.change(() => make(index)));
    const role = (label: string, index: number, among: number[]): Child =>
      among.length > 1 &&
      choose(
        label,
        among.map((axis) => axisName(axes[axis])),
        among.indexOf(view.order[index]),
        (chosen) => view.assign(index, among[chosen]),
      );
    const checkbox = (label: string, key: 'isLogX' | 'isLogY'): Child => {
      const onchange = (): void => this.change(() => (view[key] = !view[key]));
      return h('label', {}, h('input', { type: 'checkbox', checked: view[key], onchange }), ` ${label}`);
    };
    const stepsOf = (axis: number): string[] => axes[axis].steps.map((_, step) => stepName(axes[axis], step));
    const lines = lined === undefined ? [] : stepsOf(lined);
    const sets = Array.from({ length: Math.ceil(lines.length / MOST_LINES) }, (_, set) => {
      return `${lines[set * MOST_LINES]} to ${lines[Math.min((set + 1) * MOST_LINES, lines.length) - 1]}`;
    });
    const all = axes.map((_, index) => index);
    const others = all.filter((axis) => axis !== across);
    fill(
      this.controls,
      role('Across', 0, all),
      role('A line for each', 1, others),
      sets.length > 1 &&
        choose('Lines shown', sets, view.firstLine / MOST_LINES, (set) => (view.firstLine = set * MOST_LINES)),
      ...rest.map((axis) =>
        choose(axisName(axes[axis]), stepsOf(axis), view.held[axis], (step) => (view.held[axis] = step)),
      ),
      canBeLogarithmic(view.across) && checkbox('Logarithmic x', 'isLogX'),
      checkbox('Logarithmic y', 'isLogY'),
    );
  }

  private fillPlots(): void {
    const { view } = this;
    const lines = view.lines();
    const plots = view.data.metrics.map((_, metric) => new MetricPlot(view, lines, metric));
    const keys = new Map(plots.flatMap((plot) => plot.text().keys ?? []).map((key) => [key.name, key]));
    const charts = plots.map(
      (plot) =>
        new Chart(
          () => plot.text(),
          (width) => plot.options(width),
          true,
        ).element,
    );
    fill(
      this.plots,
      h('div', { class: 'on-screen' }, caption(plots[0]?.text().caption), legend([...keys.values()])),
      lines[0].rows.length > MOST_POINTS &&
        thinned(`a line is drawn through the highs and lows of its ${counted(lines[0].rows.length, 'point')}.`),
      h('div', { class: 'figures' }, ...charts),
    );
  }
}

/** What the plots of the chosen metrics would not tell, with the points at which it happened. */
function findingsSection({ axes, metrics, rows }: SweepData): HTMLElement | false {
  const nameOf = ([steps]: SweepRow): string =>
    steps.map((step, axis) => `${axisName(axes[axis])} = ${stepName(axes[axis], step)}`).join(', ');
  const item = (what: string, test: (row: SweepRow) => unknown, className?: string): Child => {
    const found = rows.filter(test);
    const more = found.length > POINTS_NAMED ? `; and ${count(found.length - POINTS_NAMED)} more` : '';
    const where =
      axes.length > 0 && found.length < rows.length
        ? `: ${found.slice(0, POINTS_NAMED).map(nameOf).join('; ')}${more}`
        : '';
    const share = ` at ${count(found.length)} of ${counted(rows.length, 'point')}`;
    return found.length > 0 && h('li', {}, h('strong', { class: className }, what), `${share}${where}.`);
  };
  const kindsOf = (list: 'violations' | 'warnings', [, , findings]: SweepRow): string[] =>
    findings?.[list].map(([kind]) => kind) ?? [];
  const byKind = (list: 'violations' | 'warnings', label: string, className?: string): Child[] =>
    [...new Set(rows.flatMap((row) => kindsOf(list, row)))].map((kind) =>
      item(`${label}, ${kind},`, (row) => kindsOf(list, row).includes(kind), className),
    );
  const items = [
    ...byKind('violations', 'Violations', 'alert'),
    ...byKind('warnings', 'Warning'),
    item('A request was left waiting, and is in no latency,', ([, , findings]) => findings?.stuck.length),
    item('Requests failed', ([, , findings]) => findings?.failed),
    ...metrics.flatMap(({ path }, metric) => [
      item(`${shortPath(path)} has no value`, ([, cells]) => cells[metric][0] === null),
      item(`${shortPath(path)} lacks a value for some seeds`, ([, cells]) => cells[metric][2]),
    ]),
  ].filter(Boolean);
  return items.length > 0 && section('findings', 'Findings', h('ul', { class: 'warnings' }, ...items));
}

export function sweepPage(data: SweepData): Page {
  const { controls, plots } = new SweepPlots(new SweepView(data));
  const sections = [findingsSection(data), section('plots', 'Plots', controls, plots), tableSection(data)];
  return {
    about: [counted(data.rows.length, 'point'), `${counted(data.seeds, 'run')} each`],
    sections: sections.filter((each) => each !== false),
  };
}
