import type { FaultSpec } from '../../machines/common/spec.js';
import type { Output } from '../../shared/outputs.js';
import { packageVersion } from '../../shared/package.js';
import { formatDuration } from '../../shared/sim/time.js';
import { inNaturalOrder, naturally } from '../../shared/text/names.js';
import { counted } from '../../shared/text/numbers.js';
import { shortened } from '../../shared/text/shorten.js';
import { explain } from '../observer/explain.js';
import type { Buckets } from '../observer/histogram.js';
import type { ResourceResult, Result } from '../observer/result.js';
import type { Violation } from '../observer/violations.js';
import { outlineOf, uplinksAbove } from '../page/outline.js';
import type { Run } from '../simulation/run.js';
import type { Topology } from '../simulation/topology.js';
import { faultInWords } from '../trace/plain-words.js';
import { programNoteInWords } from '../trace/words.js';
import { namedBy, slowestOf } from './request-selection.js';
import type { FaultSpan, RunData, TopologyData, Truncated, ViolationDetail } from './data.js';
import { distributionOf } from './distribution.js';
import { focusOf, groupOf } from '../observer/recorder/focus.js';
import { historyOf } from './history.js';
import { pageOf } from './page.js';
import { replay } from './replay.js';
import type { RequestSpool } from './spool.js';

const TABLE_ROWS = 200;
const ACTORS_DRAWN = 160;
const VIOLATION_CHARS = 1200;
const FAULT_CHARS = 120;
const VIOLATION_NAMES = 12;

function first<T>(items: readonly T[]): Truncated<T> {
  return { items: items.slice(0, TABLE_ROWS), of: items.length };
}

function busiest<T extends { utilisation: number }>(all: Readonly<Record<string, T>>): Truncated<[string, T]> {
  const byName = ([a]: [string, T], [b]: [string, T]): number => naturally(a, b);
  const { items, of } = first(Object.entries(all).sort((a, b) => b[1].utilisation - a[1].utilisation || byName(a, b)));
  return { items: items.toSorted(byName), of };
}

/** As much of the first islands as can be drawn, each drive with all that it is cabled to. */
function topologyOf({ scenario, islands, ranks }: Topology, { drives, resources }: Result): TopologyData {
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
    uplinks: uplinksAbove(scenario, drawn),
    hosts: scenario.hosts.filter(isDrawn),
    controllers: scenario.controllers.filter(isDrawn),
    drives: scenario.drives.filter(isDrawn),
  });
  const resourceOf = (name: string): ResourceResult | undefined =>
    Object.hasOwn(resources, name) ? resources[name] : undefined;
  return {
    outline,
    actors: ranks.size,
    utilisations: [
      ...outline.drives.map(({ name }) => [name, drives[name]] as const),
      ...(outline.uplinks ?? []).map(({ name }) => [name, resourceOf(name)] as const),
      ...outline.hosts.map(({ name }) => [name, resourceOf(`${name}.cpu`)] as const),
    ].flatMap(([name, figures]) => (figures ? [[name, figures.utilisation] as const] : [])),
  };
}

/** A deadlock can take in any number of hosts. */
function abridged({ kind, t, actors, requests, message, notes = [] }: Violation): ViolationDetail {
  return {
    kind,
    t,
    actors: actors.slice(0, VIOLATION_NAMES),
    requests: requests.slice(0, VIOLATION_NAMES),
    message: shortened(message, VIOLATION_CHARS),
    notes: notes.map((note) => `${formatDuration(note.t)}, ${note.host}: ${programNoteInWords(note.type, note.value)}`),
  };
}

function faultSpansOf(faults: readonly FaultSpec[], endNs: number): Truncated<FaultSpan> {
  const { items, of } = first(faults.filter(({ atNs }) => atNs < endNs).sort((a, b) => a.atNs - b.atNs));
  const spans = items.map(({ type, target, options, atNs, forNs }) => ({
    target,
    type,
    words: shortened(faultInWords({ fault: type, options }), FAULT_CHARS),
    fromNs: atNs,
    untilNs: forNs !== null && atNs + forNs < endNs ? atNs + forNs : null,
  }));
  return { items: spans, of };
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
  const wanted = [...slowest.map(({ id, host, arrivedNs }) => ({ id, near: host, arrivedNs })), ...namedBy(violations)];
  const data: RunData = {
    kind: 'run',
    name: scenario.source.name,
    version: packageVersion(),
    overrides: scenario.source.overrides ?? [],
    seed,
    durationNs: scenario.durationNs,
    virtualNs,
    warmupNs: scenario.warmupNs,
    messages,
    digest,
    explanation: explain(scenario, result),
    warnings: first(result.warnings),
    total,
    workloads: first(inNaturalOrder(scenario.workloads).map(({ name }) => [name, result.workloads[name]] as const)),
    drives: busiest(result.drives),
    resources: busiest(result.resources),
    topology: topologyOf(topology, result),
    groups,
    history: historyOf(scenario, builder.recording, groups.length, virtualNs),
    latencies: distributionOf(latencies),
    faults: faultSpansOf(scenario.faults, virtualNs),
    notes: builder.recording.notes,
    tornSectors: builder.recording.tornSectors,
    violations,
    violationCounts,
    slowest: slowest.map(({ id }) => id),
    details:
      spool?.detailsOf(wanted, virtualNs, scenario.faults) ??
      (await replay(topology, wanted, { endNs: virtualNs, signal, onProgress })),
  };
  output.write(pageOf(data));
}
