import { formatDuration } from '../../../shared/sim/time.js';
import { counted } from '../../../shared/text/numbers.js';
import { fill, h } from '../../page/browser/dom.js';
import type { Lane, RequestDetail, RunData } from '../data.js';
import { Annotations } from './annotations.js';
import { Chart } from './chart.js';
import { caption, chooser, section, thinned } from './parts.js';
import { TimePlots } from './time-plots.js';
import { TimeWindow } from './time-window.js';

/** Throughput, ports and arms, on one axis of time. */
export class OverTime {
  readonly element: HTMLElement;
  private readonly window: TimeWindow;
  private readonly annotations: Annotations;
  private readonly armChooser = h('div', { class: 'controls' });
  private readonly armChart: Chart | undefined;
  private lane: Lane | undefined;

  constructor(private readonly data: RunData) {
    const { history, virtualNs, drives } = data;
    const { lanes } = history;
    const window = (this.window = new TimeWindow(history, virtualNs));
    const plots = new TimePlots(data, window, (this.annotations = new Annotations(data, window)));
    if (history.bins === 0) {
      this.element = section('time', 'Over time', caption('No virtual time passed.'));
      return;
    }
    const some =
      lanes.length < drives.of
        ? ` Ports and arms are shown for ${lanes.length} of the ${counted(drives.of, 'drive')}: those with faults first, then those in use on two ports.`
        : '';
    const throughput = new Chart(
      () => plots.throughputText(),
      (width, isSaved) => plots.throughput(width, isSaved),
    );
    this.element = section(
      'time',
      'Over time',
      thinned(
        `time is kept in ${counted(history.bins, 'bin')} of ${formatDuration(history.widthNs)}, and nothing finer shows. Drag across a chart to zoom in.${some}`,
      ),
      window.controls,
      window.follow(throughput),
    );
    if (lanes.length === 0) return;
    const busiestFirst = drives.items.toSorted(([, a], [, b]) => b.utilisation - a.utilisation).map(([name]) => name);
    this.chooseLane(busiestFirst.find((name) => this.hasLane(name)) ?? lanes[0].drive);
    const ports = new Chart(
      () => plots.portsText(),
      (width) => plots.portsHeld(width),
    );
    this.armChart = new Chart(
      () => plots.armsText(this.lane as Lane),
      (width, isSaved) => plots.arms(this.lane as Lane, width, isSaved),
    );
    this.armChart.frame.before(this.armChooser);
    this.element.append(window.follow(ports), window.follow(this.armChart));
  }

  hasLane(drive: string): boolean {
    return this.data.history.bins > 0 && this.data.history.lanes.some((lane) => lane.drive === drive);
  }

  showDrive(drive: string): void {
    this.chooseLane(drive);
    this.armChart?.draw();
    this.armChooser.querySelector('select')?.focus({ preventScroll: true });
    this.armChart?.element.scrollIntoView({ block: 'center' });
  }

  showRequest(request: RequestDetail): void {
    const { arrivedNs, latencyNs, access } = (this.annotations.request = request);
    if (access) this.chooseLane(access.drive);
    this.window.showTimes(arrivedNs - latencyNs, arrivedNs + 2 * latencyNs);
    this.window.controls.querySelector('button')?.focus({ preventScroll: true });
    this.element.scrollIntoView();
  }

  private chooseLane(drive: string): void {
    const { lanes } = this.data.history;
    const names = lanes.map((lane) => lane.drive);
    if (!names.includes(drive)) return;
    this.lane = lanes[names.indexOf(drive)];
    const choose = (chosen: number): void => {
      this.lane = lanes[chosen];
      this.armChart?.draw();
    };
    fill(this.armChooser, chooser('Drive', names, names.indexOf(drive), choose));
  }
}
