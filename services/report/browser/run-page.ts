import { formatDuration } from '../../../shared/sim/time.js';
import { counted, percent } from '../../../shared/text/numbers.js';
import type { WorkloadResult } from '../../observer/result.js';
import { h, type Child } from '../../page/browser/dom.js';
import { TopologyDrawing } from '../../page/browser/topology.js';
import type { RunData, Truncated } from '../data.js';
import { figure, millis } from './format.js';
import { latencySection } from './latency.js';
import { OverTime } from './over-time.js';
import { button, caption, section, table, thinned, type Page } from './parts.js';
import { RequestDetails } from './request-details.js';

function cut({ items, of }: Truncated<unknown>, which: string, noun: string): Child {
  return items.length < of && thinned(`the ${which} ${items.length} of ${counted(of, noun)}; --json has all.`);
}

function tile(value: Child, label: string, isAlert = false): HTMLElement {
  return h('div', { class: isAlert ? 'tile alert' : 'tile' }, h('dt', {}, label), h('dd', {}, value));
}

function summarySection(data: RunData, details: RequestDetails): HTMLElement {
  const { total, workloads, explanation, violationCounts } = data;
  const violations = Object.values(violationCounts).reduce((sum, count) => sum + count, 0);
  const inMs = (ms: number | null): string => (ms === null ? '–' : `${figure(ms)} ms`);
  const rowOf = (name: string | null, { latencyMs, ...counts }: WorkloadResult): Child[] => [
    name ?? h('em', {}, 'all'),
    figure(counts.requests),
    details.slowestLink(name, 'failed', figure(counts.failed)),
    details.slowestLink(name, 'unfinished', figure(counts.unfinished)),
    ...[counts.busyRejections, counts.mbitPerSecond].map(figure),
    ...[latencyMs.mean, latencyMs.p50, latencyMs.p95, latencyMs.p99].map(figure),
    details.slowestLink(name, 'ok', figure(latencyMs.max)),
  ];
  const latencies = ['Mean', 'p50', 'p95', 'p99', 'Slowest'].map((name) => `${name}, ms`);
  const experiments = explanation.experiments.map(({ set, alsoSet = [], why }) =>
    h('li', {}, h('code', {}, [set, ...alsoSet].map((each) => `--set ${each}`).join(' ')), ` ${why}`),
  );
  return section(
    'summary',
    'Summary',
    h(
      'dl',
      { class: 'tiles' },
      tile(`${figure(total.mbitPerSecond)} Mbit/s`, 'Throughput'),
      tile(figure(total.requests), 'Requests that ended well'),
      tile(inMs(total.latencyMs.mean), 'Mean latency'),
      tile(details.slowestLink(null, 'ok', inMs(total.latencyMs.max)), 'Slowest'),
      tile(details.slowestLink(null, 'failed', figure(total.failed)), 'Failed', total.failed > 0),
      tile(violations > 0 ? h('a', { href: '#violations' }, figure(violations)) : '0', 'Violations', violations > 0),
    ),
    explanation.bottleneck && h('p', { class: 'verdict' }, explanation.bottleneck),
    explanation.waits.length > 0 && h('ul', {}, ...explanation.waits.map((wait) => h('li', {}, wait))),
    cut(workloads, 'first', 'workload'),
    workloads.of === 0
      ? caption('There are no workloads.')
      : table(
          'Workloads',
          ['Workload', 'Requests', 'Failed', 'Unfinished', 'Turned away', 'Mbit/s', ...latencies],
          [...workloads.items.map((entry) => rowOf(...entry)), ...(workloads.of > 1 ? [rowOf(null, total)] : [])],
        ),
    ...(experiments.length > 0 ? [h('h3', {}, 'Try next'), h('ul', {}, ...experiments)] : []),
  );
}

function hardwareSection({ topology, drives, resources, violations }: RunData, time: OverTime): HTMLElement {
  const drawing = new TopologyDrawing(topology.outline, { aspect: 1.5 });
  const types = new Map(topology.outline.drives.map(({ name, type }) => [name, type]));
  for (const [drive, share] of topology.utilisations) {
    drawing.setGauge(drive, share);
    drawing.setCaption(drive, `${types.get(drive)}, ${percent(share)}`);
  }
  drawing.mark(
    'flagged',
    violations.flatMap(({ actors }) => actors),
  );
  const drawn = drawing.actors.length;
  const driveRows = drives.items.map(([name, { utilisation, seeks, lostRevolutions, ports }]) => [
    time.hasLane(name) ? button(name, () => time.showDrive(name), 'link') : name,
    percent(utilisation),
    ...[seeks, lostRevolutions].map(figure),
    ...[ports.a.reservedShare, ports.b.reservedShare].map(percent),
    ...[ports.a.rejections, ports.b.rejections].map(figure),
  ]);
  const driveHead = ['Drive', 'Busy', 'Seeks', 'Lost revolutions', 'Held by A', 'by B', 'Turned away at A', 'at B'];
  const pathRows = resources.items.map(([name, each]) => [name, percent(each.utilisation), millis(each.meanWaitMs)]);
  return section(
    'hardware',
    'Topology',
    caption(
      'Hosts above controllers above drives. A drive’s bar is the share of the time for which it was busy.',
      violations.length > 0 && ' Dashed actors had a part in a violation.',
    ),
    drawn < topology.actors && thinned(`the first ${drawn} of ${counted(topology.actors, 'actor')} are drawn.`),
    drawing.element,
    h(
      'div',
      { class: 'side-by-side' },
      drives.of > 0 && h('div', {}, cut(drives, 'busiest', 'drive'), table('Drives', driveHead, driveRows)),
      resources.of > 0 &&
        h(
          'div',
          {},
          cut(resources, 'busiest', 'shared path'),
          table('Shared paths', ['Shared path', 'Busy', 'Mean wait, ms'], pathRows),
        ),
    ),
  );
}

export function runPage(data: RunData): Page {
  const time = new OverTime(data);
  const details = new RequestDetails(data, (detail) => time.showRequest(detail));
  const warmup = data.warmupNs > 0 ? `, less ${formatDuration(data.warmupNs)} of warm-up in the figures` : '';
  const [violations, hasNoViolation] = [details.violationsSection(), data.violations.length === 0];
  return {
    about: `${formatDuration(data.virtualNs)} of virtual time${warmup} · ${counted(data.drives.of, 'drive')} · ${counted(data.messages, 'message')} · seed ${data.seed}`,
    sections: [
      summarySection(data, details),
      ...(hasNoViolation ? [] : [violations]),
      hardwareSection(data, time),
      time.element,
      latencySection(data),
      details.slowestSection(),
      ...(hasNoViolation ? [violations] : []),
    ],
  };
}
