import { formatDuration } from '../../../shared/sim/time.js';
import type { ReportData } from '../data.js';

function range([least, most]: readonly [number, number], text: (value: number) => string): string {
  return least === most ? text(least) : `${text(least)} to ${text(most)}`;
}

export function durationInWords(data: ReportData): string {
  if (data.kind === 'sweep') return `${range(data.virtualRangeNs, formatDuration)} of virtual time a run`;
  const { virtualNs, durationNs, warmupNs } = data;
  const end = durationNs === null ? ', until the workloads ended' : '';
  const warmup = warmupNs > 0 ? `, less ${formatDuration(warmupNs)} of warm-up in the figures` : '';
  return `${formatDuration(virtualNs)} of virtual time${end}${warmup}`;
}

export function seedsInWords(data: ReportData): string {
  const seeds = data.kind === 'run' ? ([data.seed, data.seed] as const) : data.seedRange;
  return `${seeds[0] === seeds[1] ? 'seed' : 'seeds'} ${range(seeds, String)}`;
}

/** What was run, in one line for the foot of a saved figure. */
export function sourceLineOf(data: ReportData): string {
  const { name, overrides, version } = data;
  return [name, ...overrides, durationInWords(data), seedsInWords(data), `Spindle ${version}`].join(' · ');
}
