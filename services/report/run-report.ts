import type { Output } from '../../shared/outputs.js';
import { counted } from '../../shared/text/numbers.js';
import { shortened } from '../../shared/text/shorten.js';
import { explain } from '../observer/explain.js';
import type { Buckets } from '../observer/histogram.js';
import type { Result } from '../observer/result.js';
import type { Violation } from '../observer/violations.js';
import { outlineOf } from '../page/outline.js';
import type { Run } from '../simulation/run.js';
import type { Topology } from '../simulation/topology.js';
import { namedBy, slowestOf } from './request-selection.js';
import type { RunData, Truncated, TopologyData } from './data.js';
import { distributionOf } from './distribution.js';
import { focusOf, groupOf } from '../observer/recorder/focus.js';
import { historyOf } from './history.js';
import { pageOf } from './page.js';
import { replay } from './replay.js';
import type { RequestSpool } from './spool.js';

const TABLE_ROWS = 200;
const ACTORS_DRAWN = 160;
const VIOLATION_CHARS = 800;
const VIOLATION_NAMES = 12;

function first<T>(items: readonly T[]): Truncated<T> {
  return { items: items.slice(0, TABLE_ROWS), of: items.length };
}

function busiest<T extends { utilisation: number }>(all: Readonly<Record<string, T>>): Truncated<[string, T]> {
  return first(Object.entries(all).sort(([, a], [, b]) => b.utilisation - a.utilisation));
}

/** As much of the first islands as can be drawn, each drive with all that it is cabled to. */
function topologyOf({ scenario, islands, ranks }: Topology, { drives }: Result): TopologyData {
  const hostsOf = new Map(scenario.controllers.map(({ name, hosts }) => [name, hosts]));
  const withHosts = (controller: string): string[] => [controller, ...(hostsOf.get(controller) ?? [])];
  const drawn = new Set<string>();
  const clusters = islands.flatMap((island) => [
    ...island.drives.map(({ name, cables }) => [name, ...cables.flatMap(({ controller }) => withHosts(controller))]),
    ...island.controllers.map(({ name }) => withHosts(name)),
    ...island.hosts.map(({ name }) => [name]),
  ]);
  for (const cluster of clusters) if (drawn.size < ACTORS_DRAWN) for (const actor of cluster) drawn.add(actor);
  const isDrawn = ({ name }: { name: string }): boolean => drawn.has(name);
  const outline = outlineOf({
    hosts: scenario.hosts.filter(isDrawn),
    controllers: scenario.controllers.filter(isDrawn),
    drives: scenario.drives.filter(isDrawn),
  });
  return {
    outline,
    actors: ranks.size,
    utilisations: outline.drives.map(({ name }) => [name, drives[name].utilisation]),
  };
}

/** A deadlock can take in any number of hosts. */
function abridged({ kind, t, actors, requests, message }: Violation): Violation {
  return {
    kind,
    t,
    actors: actors.slice(0, VIOLATION_NAMES),
    requests: requests.slice(0, VIOLATION_NAMES),
    message: shortened(message, VIOLATION_CHARS),
  };
}

export async function writeRunReport(
  output: Output,
  { topology, builder, signal }: Pick<Run, 'topology' | 'builder' | 'signal'>,
  result: Result,
  onProgress: (share: number) => void,
  /** Has the requests' steps, if the run cannot be made again. */
  spool?: RequestSpool,
): Promise<void> {
  const { scenario } = topology;
  const { seed, virtualNs, messages, digest, total, violationCounts } = result;
  const focus = focusOf(scenario);
  const others = scenario.workloads.length - focus.groups.size;
  const groups = [...focus.groups.keys(), ...(others > 0 ? [counted(others, 'other')] : [])];
  const latencies = groups.map((): Buckets => []);
  for (const { name } of scenario.workloads) latencies[groupOf(focus, name)].push(...builder.latenciesOf(name));

  const violations = result.violations.map(abridged);
  const slowest = slowestOf(builder.recording, virtualNs);
  const wanted = [...slowest.map(({ id, host }) => ({ id, near: host })), ...namedBy(violations)];
  const data: RunData = {
    kind: 'run',
    name: scenario.source.name,
    seed,
    virtualNs,
    warmupNs: scenario.warmupNs,
    messages,
    digest,
    explanation: explain(scenario, result),
    total,
    workloads: first(scenario.workloads.map(({ name }) => [name, result.workloads[name]] as const)),
    drives: busiest(result.drives),
    resources: busiest(result.resources),
    topology: topologyOf(topology, result),
    groups,
    history: historyOf(scenario, builder.recording, groups.length, virtualNs),
    latencies: distributionOf(latencies),
    violations,
    violationCounts,
    slowest: slowest.map(({ id }) => id),
    details:
      spool?.detailsOf(wanted, virtualNs) ?? (await replay(topology, wanted, { endNs: virtualNs, signal, onProgress })),
  };
  output.write(pageOf(data));
}
