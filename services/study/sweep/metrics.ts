import { InputError } from '../../../shared/errors.js';
import { compareNames } from '../../../shared/sim/digest.js';
import { quoted } from '../../../shared/text/nearest.js';
import { problemWith } from '../../observer/metric-path.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Scenario } from '../../scenario/scenario.js';

const WORKLOADS_SHOWN = 3;

/** Refuses, before anything runs, a metric that the result of none of these scenarios will have. */
export function checkMetrics(metrics: readonly string[], scenarios: readonly Scenario[], flag: string): void {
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
  for (const [path, problem] of problems) throw new InputError(`${flag} ${quoted(path)}: ${problem}`);
}

/** Counts that join the default metrics only if some run had any. */
export const TROUBLE_METRICS = ['total.failed', 'violations', 'total.unfinished'];

/** Throughput and latency, of each workload if there are few. */
export function defaultMetrics(workloads: Iterable<string>): string[] {
  const names = [...workloads].sort(compareNames);
  const scopes = names.length > 1 && names.length <= WORKLOADS_SHOWN ? names.map((n) => `workloads.${n}`) : ['total'];
  return scopes.flatMap((scope) =>
    ['mbitPerSecond', 'latencyMs.mean', 'latencyMs.p95'].map((key) => `${scope}.${key}`),
  );
}
