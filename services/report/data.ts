import type { PortName } from '../../shared/sim/facts.js';
import type { Explanation } from '../observer/explain.js';
import type { DriveResult, ResourceResult, Result, WorkloadResult } from '../observer/result.js';
import type { Violation } from '../observer/violations.js';
import type { Outline } from '../page/outline.js';
import type { Outcome } from '../observer/recorder/recording.js';

/** What a report's page is drawn from. It is the page's own, and no format to build on. */
export type ReportData = (RunData | SweepData) & { readonly version: string };

/** The first items of a list, and how long all of it is. */
export interface Truncated<T> {
  readonly items: readonly T[];
  readonly of: number;
}

/** It holds nothing that depends on the placement, the engine or the wall clock. */
export interface RunData extends Pick<Result, 'seed' | 'virtualNs' | 'messages' | 'digest' | 'violationCounts'> {
  readonly kind: 'run';
  readonly name: string;
  readonly warmupNs: number;
  readonly explanation: Explanation;
  readonly total: WorkloadResult;
  readonly workloads: Truncated<readonly [string, WorkloadResult]>;
  /** These two are busiest first. */
  readonly drives: Truncated<readonly [string, DriveResult]>;
  readonly resources: Truncated<readonly [string, ResourceResult]>;
  readonly topology: TopologyData;
  /** The names of the workloads' colours. */
  readonly groups: readonly string[];
  readonly history: History;
  readonly latencies: Distribution;
  readonly violations: readonly Violation[];
  /** Slowest first. */
  readonly slowest: readonly number[];
  /** Those, and some that violations name. */
  readonly details: readonly RequestDetail[];
}

export interface TopologyData {
  readonly outline: Outline;
  readonly actors: number;
  readonly utilisations: readonly (readonly [drive: string, share: number])[];
}

/** Each list has a value for each bin, from time 0. The last bin may be short. */
export interface History {
  readonly widthNs: number;
  readonly bins: number;
  /** By group. */
  readonly bytes: readonly (readonly number[])[];
  readonly lanes: readonly Lane[];
}

export interface Lane {
  readonly drive: string;
  readonly cylinders: number;
  readonly hosts: Readonly<Record<PortName, readonly string[]>>;
  readonly heldPercent: Readonly<Record<PortName, readonly number[]>>;
  readonly arms: readonly Readonly<Record<'low' | 'high' | 'last', readonly number[]>>[];
}

/** Bar `n` lies between edges `n` and `n + 1`. */
export interface Distribution {
  readonly edgesNs: readonly number[];
  /** By group. */
  readonly counts: readonly (readonly number[])[];
}

/** One request, from its arrival to its end. */
export interface RequestDetail {
  readonly id: number;
  readonly workload: string;
  readonly host: string;
  readonly arrivedNs: number;
  /** Up to the end of the run, if it was unfinished. */
  readonly latencyNs: number;
  readonly outcome: Outcome;
  readonly ending: Ending | null;
  readonly messages: number;
  /** Hosts, then controllers, then drives. */
  readonly actors: readonly string[];
  readonly stepGroups: readonly StepGroup[];
}

export interface Ending {
  readonly drive: string;
  readonly port: PortName;
  readonly op: string;
  readonly sector: number;
  readonly sectors: number;
  readonly failure: string | null;
  readonly breakdownNs: readonly number[];
}

/** A message; or with no receiver, something that one actor did. Its time counts from the request's arrival. */
export type Step = readonly [atNs: number, from: string, to: string | null, words: string];

/** Steps that came `times` times over, of which these are the first; or how many steps there was no room for. */
export type StepGroup =
  | { readonly steps: readonly Step[]; readonly times: number; readonly untilNs: number }
  | { readonly omitted: number; readonly untilNs: number };

export interface SweepData {
  readonly kind: 'sweep';
  readonly name: string;
  readonly seeds: number;
  readonly axes: readonly SweepAxis[];
  readonly metrics: readonly { readonly path: string; readonly unit: string }[];
  readonly rows: readonly SweepRow[];
}

export interface SweepAxis {
  readonly paths: readonly string[];
  /** For each step, the text of each path's value. */
  readonly steps: readonly (readonly string[])[];
  /** Where the steps lie, if they are all numbers or all durations. */
  readonly scale: { readonly unit: string; readonly values: readonly number[] } | null;
}

/** `count` is given only where some seeds had no value. */
export type SweepCell = readonly [mean: number | null, ci95?: number | null, count?: number];

/** A step of each axis, and a cell for each metric. */
export type SweepRow = readonly [steps: readonly number[], cells: readonly SweepCell[]];
