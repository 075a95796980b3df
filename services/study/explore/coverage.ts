import type { ViolationKind } from '../../observer/violations.js';

/** How many faults of one kind began, and how many of them struck each thing. One may strike several. */
export interface FaultCoverage {
  added: number;
  /** Before the run did. */
  ended: number;
  /** In flight when it began. */
  write: number;
  read: number;
  torn: number;
  /** Of a drive with two ports. */
  reservation: number;
  /** Work that had lately gone on after an earlier fault. */
  recovery: number;
  /** None of those, but it stopped a program, or a request came while it lasted. */
  other: number;
  nothing: number;
}

/** What some runs covered. It survives JSON. */
export interface Coverage {
  runs: number;
  virtualNs: number;
  /** Those that ended well, and those that failed. */
  requests: number;
  failed: number;
  notes: number;
  runsWithFaults: number;
  runsWithSeveralFaults: number;
  runsWithLateStarts: number;
  /** Stopped because the search's changes made them endless or overloaded. They were checked up to then. */
  runsCutShort: number;
  readonly faults: Record<string, FaultCoverage>;
  /** How many runs had each kind of violation that did not count. */
  readonly uncounted: Partial<Record<ViolationKind, number>>;
}

export function emptyCoverage(faultKinds: readonly string[]): Coverage {
  const none = { added: 0, ended: 0, write: 0, read: 0, torn: 0, reservation: 0, recovery: 0, other: 0, nothing: 0 };
  return {
    runs: 0,
    virtualNs: 0,
    requests: 0,
    failed: 0,
    notes: 0,
    runsWithFaults: 0,
    runsWithSeveralFaults: 0,
    runsWithLateStarts: 0,
    runsCutShort: 0,
    faults: Object.fromEntries(faultKinds.map((kind) => [kind, { ...none }])),
    uncounted: {},
  };
}

function addCounts(total: Record<string, unknown>, part: object): void {
  for (const [key, value] of Object.entries(part)) {
    if (typeof value === 'number') total[key] = Number(total[key] ?? 0) + value;
    else addCounts((total[key] ??= {}) as Record<string, unknown>, value as object);
  }
}

export function addCoverage(total: Coverage, part: Coverage): void {
  addCounts(total as unknown as Record<string, unknown>, part);
}
