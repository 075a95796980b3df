import { formatDuration, MS } from '../../shared/sim/time.js';
import { explain } from '../observer/explain.js';
import { BREAKDOWN_PARTS } from '../observer/requests.js';
import type { Result, WorkloadResult } from '../observer/result.js';
import type { Scenario } from '../scenario/scenario.js';
import { count, figure, percent, table } from './table.js';

const ROWS = 8;
const VIOLATIONS_TOLD = 5;
const WIDTH = 100;
const EVENTS = ['steals', 'failovers', 'retries', 'corrected'] as const;

function wrap(text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${WIDTH}}$)([^\\n]{1,${WIDTH}})\\s`, 'g'), '$1\n  ');
}

function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function heading({ source }: Scenario, { virtualNs, wallMs, messages, seed, placement }: Result): string {
  const lines = [
    `${source.name}: ${formatDuration(virtualNs)} simulated in ${formatDuration(Math.max(wallMs, 1) * MS)}, ${count(messages)} messages, seed ${seed}`,
  ];
  if (placement.transport === 'nats') {
    const { processes, rounds = 0, crossProcessMessages, waitMs = 0 } = placement;
    lines.push(
      `${processes} processes over NATS: ${count(rounds)} rounds, ${count(crossProcessMessages)} crossing messages, ${formatDuration(waitMs * MS)} spent waiting`,
    );
  }
  return lines.join('\n');
}

function workloadTables({ workloads, total }: Result): string[] {
  const entries: [string, WorkloadResult][] = Object.entries(workloads);
  if (entries.length === 0) return ['There are no workloads. Add one, or work the registers with: spindle console'];
  const events = entries.flatMap(([name, workload]) => {
    const counts = EVENTS.filter((event) => workload[event] > 0).map((event) => `${event} ${count(workload[event])}`);
    return counts.length > 0 ? [`${name}: ${counts.join(', ')}`] : [];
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

function violations({ violations, violationCounts }: Result): string {
  if (violations.length === 0) return 'The checkers found no violation.';
  const counts = Object.entries(violationCounts).map(([kind, number]) => `${count(number)} ${kind}`);
  return [
    `Violations: ${counts.join(', ')}`,
    ...violations.slice(0, VIOLATIONS_TOLD).map(({ kind, message }) => wrap(`- ${kind}: ${message}`)),
  ].join('\n');
}

/** A result for people. `rerun` is the command's words, to which an experiment adds its own. */
export function summaryOf(scenario: Scenario, result: Result, rerun: readonly string[]): string {
  const { waits, bottleneck, experiments } = explain(scenario, result);
  const command = rerun.map(shellWord).join(' ');
  const sections = [
    heading(scenario, result),
    ...workloadTables(result),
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
    [bottleneck && wrap(bottleneck), violations(result)].filter(Boolean).join('\n'),
    experiments.length > 0 &&
      ['Try next', ...experiments.map(({ set, why }) => `  # ${why}\n  ${command} --set ${shellWord(set)}`)].join('\n'),
  ];
  return `${sections.filter(Boolean).join('\n\n')}\n`;
}
