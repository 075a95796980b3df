import { valueAt } from '../scenario/document.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Limit } from './bottleneck.js';
import { againstWait, cures } from './contention-experiments.js';
import { tryOn, type Experiment } from './experiment.js';
import type { Result } from './result.js';
import type { Wait } from './waits.js';

const MAX_EXPERIMENTS = 3;
const DEEP_QUEUE = 8;

function againstLimit({ workloads, source }: Scenario, result: Result, limit: Limit | undefined): Experiment[] {
  const [main] = workloads.toSorted((a, b) => result.workloads[b.name].requests - result.workloads[a.name].requests);
  if (!main || main.pattern === 'program') return [];
  const isClosed = main.rate === null && main.trace === null;
  if (limit === 'positioning' && main.schedule === 'fifo' && main.pattern !== 'sequential') {
    const [sort] = tryOn([main], 'schedule=look', 'queue requests, and serve them in one sweep of the arm');
    const needsDepth = isClosed && main.depth === 1;
    if (needsDepth && main.pattern !== 'random' && main.pattern !== 'hotspot') return [];
    return [{ ...sort, alsoSet: needsDepth ? [`workloads.${main.name}.depth=${DEEP_QUEUE}`] : [] }];
  }
  if (limit !== 'none' || result.total.failed > 0) return [];
  const totalRate = valueAt(source.document, ['workloads', main.name, 'totalRate']);
  const doubled = typeof totalRate === 'number' ? `totalRate=${2 * totalRate}` : `rate=${2 * (main.rate ?? 0)}`;
  if (main.rate !== null) return tryOn([main], doubled, 'ask for twice as much');
  return isClosed && main.thinkNs > 0 ? tryOn([main], 'think=0s', 'ask for as much as the hardware will give') : [];
}

/** Cures for what the checkers found; or else for the worst wait; or else for the bottleneck. */
export function experimentsFor(
  scenario: Scenario,
  result: Result,
  waits: readonly Wait[],
  limit: Limit | undefined,
): Experiment[] {
  const choices = [
    cures(scenario, result),
    waits.length > 0 ? againstWait(scenario, result, waits[0]) : againstLimit(scenario, result, limit),
  ];
  return (choices.find((experiments) => experiments.length > 0) ?? []).slice(0, MAX_EXPERIMENTS);
}
