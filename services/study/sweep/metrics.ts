import { InputError } from '../../../shared/errors.js';
import { compareNames } from '../../../shared/sim/digest.js';
import { quoted } from '../../../shared/text/nearest.js';
import { metricOf, problemWith } from '../../observer/metric-path.js';
import type { Result } from '../../observer/result.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Scenario } from '../../scenario/scenario.js';

const WORKLOADS_SHOWN = 3;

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
