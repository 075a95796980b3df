import { stringify } from 'yaml';
import type { FaultSpec } from '../../../machines/common/spec.js';
import { durationText } from '../../../shared/sim/time.js';
import { valueAt } from '../../scenario/document.js';
import { randomPhase } from '../../scenario/phase.js';
import type { Scenario, Starts } from '../../scenario/scenario.js';
import { keysOfFault, keysOfStarts } from '../../scenario/written-keys.js';

/** How one run differs from the scenario as given. It survives JSON. */
export interface Variation {
  readonly seed: number;
  /** Whether every drive's phase is drawn from the seed, whatever the scenario says. */
  readonly hasRandomPhases: boolean;
  /** Of hosts that the scenario gives no start. */
  readonly starts: Starts;
  /** Those that were added, in order of time. */
  readonly faults: readonly FaultSpec[];
  /** Only shrinking sets these: which of the scenario's own faults remain, and an earlier end. */
  readonly ownFaults?: readonly number[];
  readonly durationNs?: number;
}

export function asGiven({ seed }: Scenario): Variation {
  return { seed, hasRandomPhases: false, starts: [], faults: [] };
}

export function endOf({ atNs, forNs }: FaultSpec): number {
  return atNs + (forNs ?? Infinity);
}

export function inOrder(faults: readonly FaultSpec[]): FaultSpec[] {
  return faults.toSorted((a, b) => a.atNs - b.atNs);
}

/** The scenario's own come first, as they do when it is written out. */
function allFaults(base: Scenario, { faults, ownFaults }: Variation): FaultSpec[] {
  return [...(ownFaults?.map((index) => base.faults[index]) ?? base.faults), ...faults];
}

/** A condition on the whole result says nothing of a run whose hosts the search started late, or that it ended early. */
function keepsExpect({ starts, durationNs }: Variation): boolean {
  return starts.length === 0 && durationNs === undefined;
}

export function varied(base: Scenario, variation: Variation): Scenario {
  const { seed, hasRandomPhases, starts, durationNs = base.durationNs } = variation;
  return {
    ...base,
    seed,
    durationNs,
    warmupNs: base.warmupNs < (durationNs ?? Infinity) ? base.warmupNs : 0,
    drives: hasRandomPhases
      ? base.drives.map((drive) => Object.assign({}, drive, { phase: randomPhase(seed, drive.name), phaseSeed: seed }))
      : base.drives,
    starts: [...base.starts, ...starts],
    faults: allFaults(base, variation),
    expect: keepsExpect(variation) ? base.expect : [],
  };
}

const ON_ONE_LINE = { collectionStyle: 'flow', lineWidth: 0, aliasDuplicateObjects: false } as const;

/** The values for `--set` that turn `base` into `varied(base, variation)`. */
export function overridesOf(base: Scenario, variation: Variation): string[] {
  const { seed, durationNs, warmupNs, faults, expect } = varied(base, variation);
  const keysOf = (fault: FaultSpec): unknown => keysOfFault(fault, base);
  const hasAllOwn = (variation.ownFaults ?? base.faults).length === base.faults.length;
  const own = (valueAt(base.source.document, ['faults']) ?? []) as unknown[];
  const fixed = variation.hasRandomPhases ? base.drives.filter(({ phaseSeed }) => phaseSeed === null) : [];
  const set = (path: string, value: unknown): string => `${path}=${stringify(value, ON_ONE_LINE).trim()}`;
  return [
    ...(seed === base.seed ? [] : [set('seed', seed)]),
    ...(durationNs === base.durationNs ? [] : [set('duration', durationText(durationNs as number))]),
    ...(warmupNs === base.warmupNs ? [] : [set('warmup', null)]),
    ...(expect.length === base.expect.length ? [] : [set('expect', null)]),
    ...new Set(fixed.map(({ entry }) => set(`drives.${entry}.phase`, 'random'))),
    ...Object.entries(keysOfStarts(variation.starts) ?? {}).map(([host, start]) => set(`starts.${host}`, start)),
    ...(hasAllOwn
      ? variation.faults.map((fault, index) => set(`faults.${own.length + index}`, keysOf(fault)))
      : [set('faults', faults.length === 0 ? null : faults.map(keysOf))]),
  ];
}
