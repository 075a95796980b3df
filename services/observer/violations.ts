import type { Note } from '../../shared/program/api.js';
import { compareNames } from '../../shared/sim/digest.js';

export const VIOLATION_KINDS = [
  'corruption',
  'exclusion',
  'lost-update',
  'deadlock',
  'starvation',
  'livelock',
  'expectation',
  'invariant',
  'program-error',
] as const;
export type ViolationKind = (typeof VIOLATION_KINDS)[number];

export interface Violation {
  readonly kind: ViolationKind;
  readonly t: number;
  readonly actors: readonly string[];
  readonly requests: readonly number[];
  readonly message: string;
  /** From a program's checker: the notes that led up to it, ending with the one that it refused. */
  readonly notes?: readonly Note[];
}

export interface ViolationTally {
  kept: Violation[];
  readonly counts: Partial<Record<ViolationKind, number>>;
}

const KEPT_OF_EACH_KIND = 100;

function compare(a: Violation, b: Violation): number {
  return (
    a.t - b.t ||
    compareNames(a.kind, b.kind) ||
    compareNames(a.actors.join(' '), b.actors.join(' ')) ||
    compareNames(a.message, b.message)
  );
}

/** The earliest of each kind, by time, kind and actors. */
export function earliest(violations: readonly Violation[]): Violation[] {
  const seen: ViolationTally['counts'] = {};
  return violations.toSorted(compare).filter(({ kind }) => (seen[kind] = (seen[kind] ?? 0) + 1) <= KEPT_OF_EACH_KIND);
}

export function addViolation(tally: ViolationTally, violation: Violation): void {
  mergeViolations(tally, { kept: [violation], counts: { [violation.kind]: 1 } });
}

export function mergeViolations(tally: ViolationTally, other: ViolationTally): void {
  for (const [kind, count] of Object.entries(other.counts) as [ViolationKind, number][]) {
    tally.counts[kind] = (tally.counts[kind] ?? 0) + count;
  }
  if (tally.kept.push(...other.kept) > 10 * KEPT_OF_EACH_KIND) tally.kept = earliest(tally.kept);
}
