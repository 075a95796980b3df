import { failureOf, metricOf } from '../../observer/metric-path.js';
import type { Result } from '../../observer/result.js';
import type { Condition } from '../../scenario/condition.js';

/** One value that `solve` tried, with all its seeds. It survives JSON. */
export interface SolvePoint {
  readonly value: number | string;
  readonly holds: boolean;
  /** For each condition, its metric on the seed where it came off worst; null if a seed had no value. */
  readonly metrics: readonly (number | null)[];
  /** The workloads that were overloaded on some seed. */
  readonly overloaded: readonly string[];
  /** Why it does not hold, on the first seed where it does not. */
  readonly failure: { readonly seed: number; readonly message: string } | null;
}

/** A run that had to be stopped for overload has no result. */
export interface SeedRun {
  readonly seed: number;
  readonly result: Result | null;
}

function overloadedIn(result: Result | null): string[] {
  return result?.warnings.filter(({ kind }) => kind === 'overload').map(({ workload }) => workload) ?? [];
}

function worstMetric({ path, operator, value }: Condition, runs: readonly SeedRun[]): number | null {
  const metrics = runs.map(({ result }) => result && metricOf(result, path));
  const excess = (metric: number): number =>
    operator === '==' ? Math.abs(metric - value) : operator.startsWith('<') ? metric : -metric;
  return metrics.reduce((worst, next) =>
    worst === null || next === null ? null : excess(next) > excess(worst) ? next : worst,
  );
}

function failuresIn(result: Result | null, conditions: readonly Condition[]): string[] {
  if (!result) return ['the run was overloaded, and stopped with a million requests queued'];
  return [
    ...overloadedIn(result).map((workload) => `${workload} is overloaded`),
    ...conditions.flatMap((condition) => failureOf(condition, result) ?? []),
  ];
}

export function judge(value: number | string, runs: readonly SeedRun[], conditions: readonly Condition[]): SolvePoint {
  const failures = runs.map(({ seed, result }) => ({ seed, message: failuresIn(result, conditions).join(', and ') }));
  const failure = failures.find(({ message }) => message !== '') ?? null;
  return {
    value,
    holds: failure === null,
    metrics: conditions.map((condition) => worstMetric(condition, runs)),
    overloaded: [...new Set(runs.flatMap(({ result }) => overloadedIn(result)))],
    failure,
  };
}
