import { DRIVE_TYPES } from '../../machines/catalogue.js';
import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import { MS } from '../../shared/sim/time.js';
import { valueAt } from '../scenario/document.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Limit } from './bottleneck.js';
import type { Result } from './result.js';
import type { Wait } from './waits.js';

/** Overrides worth trying together, each `PATH=VALUE`. */
export interface Experiment {
  readonly set: string;
  readonly alsoSet?: readonly string[];
  readonly why: string;
}

const MAX_EXPERIMENTS = 3;
const DEEP_QUEUE = 8;

function tryOn(workloads: readonly WorkloadSpec[], assignment: string, why: string): Experiment[] {
  const [set, ...alsoSet] = workloads.map(({ name }) => `workloads.${name}.${assignment}`);
  return workloads.length > 0 ? [{ set, alsoSet, why }] : [];
}

function cures({ workloads, controllers }: Scenario, { violationCounts }: Result): Experiment[] {
  // Hosts that share a controller share its reservations, and no policy keeps them apart.
  const canExclude = controllers.every(({ hosts }) => hosts.length === 1);
  const updates = workloads.filter(({ pattern, reserve }) => pattern === 'update' && reserve !== 'transaction');
  const copies = workloads.filter(({ pattern }) => pattern === 'copy');
  return [
    ...(violationCounts['lost-update'] && canExclude
      ? tryOn(updates, 'reserve=transaction', 'keep the drive from each read to its write')
      : []),
    ...(violationCounts.deadlock
      ? tryOn(copies, 'reserve=request', 'let go of one drive before asking for the next')
      : []),
  ];
}

function againstWait({ faults, drives }: Scenario, { virtualNs }: Result, wait: Wait): Experiment[] {
  const { workload, host, drive, holder, rival } = wait;
  const isStranded = faults
    .filter(({ atNs }) => atNs < virtualNs)
    .some(
      ({ type, target }) =>
        (type === 'host-crash' && target === holder) || (type === 'cable-cut' && target === drive.name),
    );
  if (isStranded) {
    const canSteal = workload.onBusy !== 'steal' && drives.every((each) => DRIVE_TYPES.of(each).canSteal);
    return canSteal ? tryOn([workload], 'onBusy=steal', 'take the drive from a holder that cannot let go') : [];
  }
  if (!rival || holder === host) return [];
  const { name, reserve, yieldNs, sectors } = rival;
  const [pause, shorter] = [`${(2 * workload.retryDelayNs) / MS}ms`, Math.floor(sectors / 8)];
  const options: [isApt: boolean, assignment: string, why: string][] = [
    [reserve === 'hold' || typeof reserve === 'number', 'reserve=request', `${name} lets go after each request`],
    [
      yieldNs <= workload.retryDelayNs && rival.thinkNs <= workload.retryDelayNs && reserve !== 'hold',
      `yield=${pause}`,
      `${name} pauses long enough for ${workload.name} to get in`,
    ],
    [
      shorter > 0 && !rival.sizes,
      `sectors=${shorter}`,
      `shorter turns: ${workload.name} waits less, and ${name} pays for it`,
    ],
    [yieldNs > 0, 'yield=0s', `ports do not queue: see what becomes of ${workload.name}`],
  ];
  return options.flatMap(([isApt, assignment, why]) => (isApt ? tryOn([rival], assignment, why) : []));
}

function againstLimit({ workloads, source }: Scenario, result: Result, limit: Limit | undefined): Experiment[] {
  const [main] = workloads.toSorted((a, b) => result.workloads[b.name].requests - result.workloads[a.name].requests);
  if (!main) return [];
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
