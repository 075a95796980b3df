import { MS, SECOND, US } from '../../shared/sim/time.js';

export interface TimeUnit {
  readonly name: string;
  readonly ns: number;
}

const TIME_UNITS: readonly (TimeUnit & { readonly fromNs: number })[] = [
  { name: 'h', ns: 3600 * SECOND, fromNs: 5 * 3600 * SECOND },
  { name: 'min', ns: 60 * SECOND, fromNs: 600 * SECOND },
  { name: 's', ns: SECOND, fromNs: 2 * SECOND },
  { name: 'ms', ns: MS, fromNs: MS },
  { name: 'µs', ns: US, fromNs: US },
];

/** The unit for an axis that reaches `mostNs`. */
export function timeUnitFor(mostNs: number): TimeUnit {
  return TIME_UNITS.find(({ fromNs }) => mostNs >= fromNs) ?? { name: 'ns', ns: 1 };
}

type UnitRules = readonly (readonly [RegExp, string])[];

const METRIC_UNITS: UnitRules = [
  [/\bmbitPerSecond$/, 'Mbit/s'],
  [/Ms$|\b(latency|breakdown|work)Ms\.\w+$/, 'ms'],
  [/Ns$/, 'ns'],
  [/\b(utilisation|reservedShare)$/, 'share of the time'],
  [/\bbytes$/, 'bytes'],
  [/\b(requests|reads|writes|failed|unfinished)$/, 'requests'],
];

const KEY_UNITS: UnitRules = [
  [/\b(sectors?|sectorsPerTrack|start|span|stripe)$/, 'sectors'],
  [/\b(depth|requests|reserve)$/, 'requests'],
  [/\b(rate|totalRate)$/, 'requests/s'],
  [/\bwrites$/, 'share of requests'],
  [/\brpm$/, 'rev/min'],
  [/\b(offset|sectorBytes)$/, 'bytes'],
  [/\b(count|cylinders|heads|reads)$/, 'count'],
];

function unitBy(rules: UnitRules, path: string): string | undefined {
  return rules.find(([pattern]) => pattern.test(path))?.[1];
}

/** The unit of a figure in the result. */
export function metricUnit(path: string): string {
  return unitBy(METRIC_UNITS, path) ?? 'count';
}

/** The unit of a plain number in a scenario. */
export function keyUnit(path: string): string {
  return unitBy(KEY_UNITS, path) ?? 'number';
}
