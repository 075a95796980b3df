import { naturally } from '../../shared/text/names.js';
import type { Result } from '../observer/result.js';
import { isStuck } from '../observer/waits.js';
import type { PointFindings } from './data.js';

const WORKLOADS_NAMED = 8;

interface Found {
  readonly violations: Map<string, number>;
  /** By kind, the workloads. */
  readonly warnings: Map<string, string[]>;
  failed: number;
  stuck: string[];
  oldestStuckMs: number;
}

/** The first few in natural order, so that it does not matter which run ends first. */
function withName(names: readonly string[], name: string): string[] {
  return [...new Set([...names, name])].sort(naturally).slice(0, WORKLOADS_NAMED);
}

function byKey<T>(map: ReadonlyMap<string, T>): [string, T][] {
  return [...map].sort(([a], [b]) => naturally(a, b));
}

/** Gathers what a sweep's means would hide, as its runs end, in any order. */
export class SweepFindings {
  /** The least and the greatest, of all runs. */
  readonly seedRange: [number, number] = [Infinity, 0];
  readonly virtualRangeNs: [number, number] = [Infinity, 0];
  private readonly rows = new Map<number, Found>();

  add(row: number, { seed, virtualNs, violationCounts, warnings, workloads, total }: Result): void {
    for (const [range, value] of [[this.seedRange, seed] as const, [this.virtualRangeNs, virtualNs] as const])
      [range[0], range[1]] = [Math.min(range[0], value), Math.max(range[1], value)];
    const found = this.rows.get(row) ?? {
      violations: new Map(),
      warnings: new Map(),
      failed: 0,
      stuck: [],
      oldestStuckMs: 0,
    };
    for (const [kind, count] of Object.entries(violationCounts ?? {}))
      found.violations.set(kind, (found.violations.get(kind) ?? 0) + count);
    // A result that version 0.1 recorded has none.
    for (const { kind, workload } of warnings ?? [])
      found.warnings.set(kind, withName(found.warnings.get(kind) ?? [], workload));
    for (const [name, figures] of Object.entries(workloads).filter(([, each]) => isStuck(each))) {
      found.stuck = withName(found.stuck, name);
      found.oldestStuckMs = Math.max(found.oldestStuckMs, figures.oldestUnfinishedMs);
    }
    found.failed += total.failed;
    if (found.violations.size + found.warnings.size + found.stuck.length + found.failed > 0) this.rows.set(row, found);
  }

  of(row: number): PointFindings | undefined {
    const found = this.rows.get(row);
    return found && { ...found, violations: byKey(found.violations), warnings: byKey(found.warnings) };
  }
}
