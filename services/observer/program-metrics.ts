import { compareNames } from '../../shared/sim/digest.js';
import type { ObservationHub } from '../../shared/sim/observations.js';
import { formatDuration } from '../../shared/sim/time.js';
import { counted } from '../../shared/text/numbers.js';
import type { Warning } from './warnings.js';

/** What one host's program did. It survives JSON. */
export interface ProgramTally {
  readonly workload: string;
  readonly host: string;
  readonly notes: readonly (readonly [type: string, count: number])[];
  /** When it was first stuck, and on what. */
  readonly stuck: { readonly t: number; readonly why: string } | null;
}

interface Counts extends Omit<ProgramTally, 'notes' | 'stuck'> {
  readonly notes: Map<string, number>;
  stuck: ProgramTally['stuck'];
}

export class ProgramMetrics {
  /** When a program last began, noted something or stopped. */
  lastNs = 0;
  private readonly programs = new Map<string, Counts>();

  constructor(hub: ObservationHub, warmupNs: number) {
    hub.of('note').subscribe(({ t, actor, fact }) => {
      const { notes } = this.countsOf(t, fact.workload, actor);
      if (t >= warmupNs) notes.set(fact.name, (notes.get(fact.name) ?? 0) + 1);
    });
    hub.of('program').subscribe(({ t, actor, fact }) => {
      const counts = this.countsOf(t, fact.workload, actor);
      if (fact.state === 'stuck') counts.stuck ??= { t, why: fact.message as string };
    });
  }

  tallies(): ProgramTally[] {
    return [...this.programs.values()].map((counts) => ({ ...counts, notes: [...counts.notes] }));
  }

  private countsOf(t: number, workload: string, host: string): Counts {
    this.lastNs = t;
    const key = `${workload} ${host}`;
    let counts = this.programs.get(key);
    if (!counts) this.programs.set(key, (counts = { workload, host, notes: new Map(), stuck: null }));
    return counts;
  }
}

export function noteCounts(tallies: readonly ProgramTally[], workload: string): Record<string, number> {
  const counts = new Map<string, number>();
  for (const { notes } of tallies.filter((tally) => tally.workload === workload))
    for (const [type, count] of notes) counts.set(type, (counts.get(type) ?? 0) + count);
  return Object.fromEntries([...counts].sort(([a], [b]) => compareNames(a, b)));
}

export function stuckWarnings(tallies: readonly ProgramTally[], workload: string): Warning[] {
  const stuck = tallies.flatMap((tally) =>
    tally.workload === workload && tally.stuck ? { host: tally.host, ...tally.stuck } : [],
  );
  if (stuck.length === 0) return [];
  const [{ host, t, why }] = stuck.sort((a, b) => a.t - b.t || compareNames(a.host, b.host));
  const others = stuck.length > 1 ? ` It is stuck on ${counted(stuck.length - 1, 'other host')} too.` : '';
  const message = `${workload} is stuck on ${host} from ${formatDuration(t)}: it ${why}.${others}`;
  return [{ kind: 'stuck', workload, message }];
}
