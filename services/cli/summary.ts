import { formatDuration, MS } from '../../shared/sim/time.js';
import { count, counted, figure, percent } from '../../shared/text/numbers.js';
import { quoted } from '../../shared/text/nearest.js';
import { printable, shellWord } from '../../shared/text/printable.js';
import { explain } from '../observer/explain.js';
import type { Experiment } from '../observer/experiment.js';
import { BREAKDOWN_PARTS } from '../observer/requests.js';
import type { Result, WorkloadResult } from '../observer/result.js';
import type { Violation } from '../observer/violations.js';
import type { Scenario } from '../scenario/scenario.js';
import { valueInWords } from '../trace/words.js';
import { table, wrap } from './table.js';

const ROWS = 8;
const SHOWN_OF_EACH_KIND = 2;
const BARS = '·▁▂▃▄▅▆▇█';
const BARS_WIDE = 60;
const EVENTS = ['steals', 'failovers', 'retries', 'corrected'] as const;

function heading({ source, warmupNs }: Scenario, { virtualNs, wallMs, messages, seed, placement }: Result): string {
  const lines = [
    `${source.name}: ${formatDuration(virtualNs)} simulated in ${formatDuration(Math.max(wallMs, 1) * MS)}, ${count(messages)} messages, seed ${seed}`,
  ];
  if (warmupNs > 0) lines.push(`The figures leave out a warm-up of ${formatDuration(warmupNs)}.`);
  if (placement.transport === 'nats') {
    const { processes, rounds = 0, crossProcessMessages, waitMs = 0 } = placement;
    lines.push(
      `${processes} processes over NATS: ${count(rounds)} rounds, ${count(crossProcessMessages)} crossing messages, ${formatDuration(waitMs * MS)} spent waiting`,
    );
  }
  return lines.join('\n');
}

function traces({ workloads }: Scenario): string {
  return workloads
    .flatMap(({ name, trace }) => {
      if (!trace) return [];
      const { format, timeUnit, reads, writes, bytes, spanMs, skipped, devices } = trace.scan;
      return wrap(
        `${name} read ${quoted(trace.file)} as ${format}, with times in ${timeUnit}: ${counted(reads, 'read')} and ` +
          `${counted(writes, 'write')} of ${counted(bytes, 'byte')} over ${formatDuration(spanMs * MS)}, from ` +
          `${counted(devices.length, 'device')} onto ${counted(trace.drives.length, 'drive')}; ` +
          `${counted(skipped, 'line')} skipped.`,
      );
    })
    .join('\n');
}

/** Each workload's throughput over time, as a line of bars. */
function timelines({ timeline = [], workloads }: Result): string {
  if (timeline.length < 2) return '';
  const each = Math.ceil(timeline.length / BARS_WIDE);
  const rows = Object.keys(workloads).map((name) => {
    const rates = Array.from({ length: Math.ceil(timeline.length / each) }, (_, bar) => {
      const bins = timeline.slice(bar * each, (bar + 1) * each);
      return bins.reduce((sum, bin) => sum + bin.workloads[name].mbitPerSecond, 0) / bins.length;
    });
    const peak = Math.max(...rates);
    return [
      name,
      rates.map((rate) => BARS[rate && Math.ceil((rate / peak) * (BARS.length - 1))]).join(''),
      figure(peak),
    ];
  });
  const width = formatDuration(each * (timeline[1].t - timeline[0].t));
  return rows.length > 0 ? table(['Throughput', `${width} a bar`, 'Peak Mbit/s'], rows, 2) : '';
}

function workloadTables({ workloads, total }: Result): string[] {
  const entries: [string, WorkloadResult][] = Object.entries(workloads);
  if (entries.length === 0) return ['There are no workloads. Add one, or work the registers with: spindle console'];
  const events = entries.flatMap(([name, workload]) => {
    const counts = EVENTS.filter((event) => workload[event] > 0).map((event) => `${event} ${count(workload[event])}`);
    const failures = Object.entries(workload.failures).map(([reason, number]) => `${count(number)} failed: ${reason}`);
    const notes = Object.entries(workload.notes ?? {}).map(([type, number]) => `${printable(type)} ${count(number)}`);
    const lines = [counts.join(', '), ...failures].filter(Boolean).map((line) => `${name}: ${line}`);
    return notes.length > 0 ? [...lines, wrap(`${name} noted: ${notes.join(', ')}`)] : lines;
  });
  const rows = entries.length > 1 ? [...entries, ['(all)', total] as const] : entries;
  return [
    table(
      ['Workload', 'Requests', 'Failed', 'Unfinished', 'Mbit/s', 'Latency ms: mean', 'p50', 'p95', 'p99', 'max'],
      rows.map(([name, w]) => [
        name,
        ...[w.requests, w.failed, w.unfinished].map(count),
        figure(w.mbitPerSecond),
        ...Object.values(w.latencyMs).map(figure),
      ]),
    ),
    table(
      ['Where the time went, mean ms', 'queue', 'port wait', 'path wait', 'seek', 'rotation', 'transfer', 'overhead'],
      entries.map(([name, { breakdownMs }]) => [name, ...BREAKDOWN_PARTS.map((part) => figure(breakdownMs[part]))]),
    ),
    events.join('\n'),
  ];
}

function busiest<T extends { utilisation: number }>(
  all: Readonly<Record<string, T>>,
  head: string[],
  cells: (item: T) => string[],
): string {
  const entries = Object.entries(all).sort(([, a], [, b]) => b.utilisation - a.utilisation);
  if (entries.length === 0) return '';
  const rows = entries.slice(0, ROWS).map(([name, item]) => [name, percent(item.utilisation), ...cells(item)]);
  return (
    table(head, rows) +
    (entries.length > ROWS ? `\n… and ${count(entries.length - ROWS)} more, no busier (--json has all)` : '')
  );
}

function warnings(result: Result): string {
  const kinds = [...new Set(result.warnings.map(({ kind }) => kind))];
  return kinds
    .flatMap((each) => {
      const all = result.warnings.filter(({ kind }) => kind === each);
      const more = all.length > ROWS ? [`… and ${count(all.length - ROWS)} more (--json has all)`] : [];
      return [...all.slice(0, ROWS).map(({ kind, message }) => wrap(`Warning (${kind}): ${message}`)), ...more];
    })
    .join('\n');
}

function violationWithNotes({ kind, message, notes = [] }: Violation): string {
  const hostChars = Math.max(...notes.map(({ host }) => host.length));
  const story = notes.map(({ t, host, type, value }) => {
    const said = printable(value === undefined ? type : `${type} ${valueInWords(value)}`);
    return `  ${formatDuration(t).padStart(10)}  ${host.padEnd(hostChars)}  ${said}`;
  });
  return [wrap(`- ${kind}: ${printable(message)}`), ...story].join('\n');
}

function violations({ violations, violationCounts }: Result): string {
  if (violations.length === 0) return 'The checkers found no violation.';
  const counts = Object.entries(violationCounts).map(([kind, number]) => `${count(number)} ${kind}`);
  const shown = Object.keys(violationCounts).flatMap((each) =>
    violations.filter(({ kind }) => kind === each).slice(0, SHOWN_OF_EACH_KIND),
  );
  const isAll = Object.values(violationCounts).every((number) => number <= SHOWN_OF_EACH_KIND);
  return [
    `Violations: ${counts.join(', ')}${isAll ? '' : ' (--json has the first 100 of each kind)'}`,
    ...shown.sort((a, b) => a.t - b.t).map(violationWithNotes),
  ].join('\n');
}

function suggested(command: string, { set, alsoSet = [], why }: Experiment): string {
  return `  # ${why}\n  ${[command, ...[set, ...alsoSet].map(shellWord)].join(' --set ')}`;
}

/** A result for people. `rerun` is the command's words, to which an experiment adds its own. */
export function summaryOf(scenario: Scenario, result: Result, rerun: readonly string[]): string {
  const { waits, bottleneck, experiments } = explain(scenario, result);
  const command = rerun.map(shellWord).join(' ');
  const sections = [
    heading(scenario, result),
    traces(scenario),
    ...workloadTables(result),
    warnings(result),
    timelines(result),
    busiest(
      result.drives,
      ['Drive', 'Busy', 'Seeks', 'Lost revolutions', 'Held by port a', 'b', 'Turned away: a', 'b'],
      ({ seeks, lostRevolutions, ports: { a, b } }) => [
        ...[seeks, lostRevolutions].map(count),
        ...[a.reservedShare, b.reservedShare].map(percent),
        ...[a.rejections, b.rejections].map(count),
      ],
    ),
    busiest(result.resources, ['Shared path', 'Busy', 'Mean wait ms'], ({ meanWaitMs }) => [figure(meanWaitMs)]),
    waits.length > 0 && ['Who waited for whom', ...waits.map((wait) => wrap(`- ${wait}`))].join('\n'),
    bottleneck && wrap(bottleneck),
    violations(result),
    experiments.length > 0 &&
      ['Try next', ...experiments.map((experiment) => suggested(command, experiment))].join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
