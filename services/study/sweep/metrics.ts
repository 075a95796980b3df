import { InputError } from '../../../shared/errors.js';
import { compareNames } from '../../../shared/sim/digest.js';
import { quoted, suggestion } from '../../../shared/text/nearest.js';
import type { Result } from '../../observer/result.js';
import { createSimulation } from '../../simulation/simulation.js';
import { isRecord } from '../../scenario/document.js';
import type { Scenario } from '../../scenario/scenario.js';

const WORKLOADS_SHOWN = 3;
const VIOLATION_COUNT = /^violationCounts\.(corruption|exclusion|lost-update|deadlock|starvation)$/;

/** Follows a dotted path as far as it leads. A key may itself hold a dot, as `dcu0.dma` does. */
function follow(result: Result, path: string): { node: unknown; rest: string[] } {
  let node: unknown = result;
  let rest = path.split('.');
  while (rest.length > 0 && isRecord(node)) {
    const record = node;
    const length = [1, 2].find((steps) => Object.hasOwn(record, rest.slice(0, steps).join('.')));
    if (length === undefined) break;
    node = record[rest.slice(0, length).join('.')];
    rest = rest.slice(length);
  }
  return { node, rest };
}

/** Null where this run has no such figure. `violations`, or its `length`, counts them all. */
export function metricOf(result: Result, path: string): number | null {
  if (path === 'violations' || path === 'violations.length')
    return Object.values(result.violationCounts ?? {}).reduce((sum, count) => sum + count, 0);
  const { node, rest } = follow(result, path);
  if (rest.length === 0 && typeof node === 'number') return node;
  return VIOLATION_COUNT.test(path) ? 0 : null;
}

function problemWith(result: Result, path: string): string | undefined {
  const { node, rest } = follow(result, path);
  if (metricOf(result, path) !== null || (rest.length === 0 && node === null)) return undefined;
  if (!isRecord(node)) return 'it is not a number in the result';
  if (rest.length === 0) return `it is not a number; add one of ${Object.keys(node).slice(0, 24).join(', ')}`;
  return `the result has no ${quoted(rest[0])} there; ${suggestion(rest[0], Object.keys(node))}`;
}

/** Refuses, before anything runs, a metric that the result of none of these scenarios will have. */
export function checkMetrics(metrics: readonly string[], scenarios: readonly Scenario[]): void {
  const problems = new Map(metrics.map((path) => [path, '']));
  for (const scenario of scenarios) {
    if (problems.size === 0) return;
    const simulation = createSimulation(scenario);
    const result = simulation.result();
    simulation.close();
    for (const path of problems.keys()) {
      const problem = problemWith(result, path);
      if (problem) problems.set(path, problem);
      else problems.delete(path);
    }
  }
  for (const [path, problem] of problems) throw new InputError(`--metric ${quoted(path)}: ${problem}`);
}

/** Throughput and latency, of each workload if there are few; and failures and violations, if there were any. */
export function defaultMetrics(results: readonly Result[]): string[] {
  const names = [...new Set(results.flatMap(({ workloads }) => Object.keys(workloads)))].sort(compareNames);
  const scopes = names.length > 1 && names.length <= WORKLOADS_SHOWN ? names.map((n) => `workloads.${n}`) : ['total'];
  return [
    ...scopes.flatMap((scope) => ['mbitPerSecond', 'latencyMs.mean', 'latencyMs.p95'].map((key) => `${scope}.${key}`)),
    ...['total.failed', 'violations'].filter((path) => results.some((result) => metricOf(result, path))),
  ];
}
