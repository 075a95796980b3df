import { MAX_TIME_NS, US } from '../../../shared/sim/time.js';
import { inNaturalOrder } from '../../../shared/text/names.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Binning } from './series.js';

/** What a report follows over time. It depends on the scenario alone, so every process agrees on it. */
export interface Focus {
  /** In natural order. */
  readonly drives: ReadonlySet<string>;
  /** The workloads that have a colour each. Any others share one more, and count as group `groups.size`. */
  readonly groups: ReadonlyMap<string, number>;
  readonly binning: Binning;
}

const MAX_DRIVES = 64;
const COLOURS = 8;
/** Shared among the drives: the fewer they are, the finer the bins. */
const DRIVE_BINS = 32_000;
const MAX_BINS = 10_000;
/** Doubles to 1 ms. */
const FIRST_WIDTH_NS = 15.625 * US;

/** The least of 1, 2, 5, 10, 20… that is not below `value`. */
function roundedUp(value: number): number {
  for (let power = 1; ; power *= 10) for (const step of [1, 2, 5]) if (step * power >= value) return step * power;
}

/** Drives with a fault matter most, then those in use on two ports, then those in use. */
function chosenDrives({ drives, faults, workloads }: Scenario): Set<string> {
  const faulty = new Set(faults.map(({ target }) => target));
  const used = new Set<string>();
  for (const { streams } of workloads)
    for (const { extents } of streams) for (const { drive } of extents) used.add(drive);
  const ranked = inNaturalOrder(drives).map(({ name, cables }, index) => {
    return { name, index, interest: faulty.has(name) ? 3 : used.has(name) ? cables.length : 0 };
  });
  const chosen = ranked.sort((a, b) => b.interest - a.interest).slice(0, MAX_DRIVES);
  return new Set(chosen.sort((a, b) => a.index - b.index).map(({ name }) => name));
}

/** Every island's observers ask, and there may be thousands. */
const known = new WeakMap<Scenario, Focus>();

export function focusOf(scenario: Scenario): Focus {
  let focus = known.get(scenario);
  if (focus) return focus;
  const [workloads, { durationNs }] = [inNaturalOrder(scenario.workloads), scenario];
  const drives = chosenDrives(scenario);
  const named = workloads.length > COLOURS ? workloads.slice(0, COLOURS - 1) : workloads;
  const maxBins = Math.min(Math.floor(DRIVE_BINS / (drives.size || 1)), MAX_BINS);
  const widthNs = durationNs === null ? FIRST_WIDTH_NS : roundedUp(durationNs / maxBins);
  focus = {
    drives,
    groups: new Map(named.map(({ name }, group) => [name, group])),
    binning: { widthNs, maxBins, limitNs: durationNs ?? MAX_TIME_NS },
  };
  known.set(scenario, focus);
  return focus;
}

export function groupOf({ groups }: Focus, workload: string): number {
  return groups.get(workload) ?? groups.size;
}
