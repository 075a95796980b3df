import type { PortName } from '../../shared/sim/facts.js';
import type { Explanation } from '../observer/explain.js';
import type { Outcome, RecordedEvent } from '../observer/recorder/recording.js';
import type { DriveResult, ResourceResult, Result, WorkloadResult } from '../observer/result.js';
import type { Violation } from '../observer/violations.js';
import type { Warning } from '../observer/warnings.js';
import type { Outline } from '../page/outline.js';
import type { Access } from '../trace/plain-words.js';

/** What a report's page is drawn from. It is the page's own, and no format to build on. */
export type ReportData = RunData | SweepData;

/** What was run. */
interface Provenance {
  readonly name: string;
  readonly version: string;
  /** Each `PATH=VALUE`, as typed. */
  readonly overrides: readonly string[];
}

/** The first items of a list, and how long all of it is. */
export interface Truncated<T> {
  readonly items: readonly T[];
  readonly of: number;
}

/** It holds nothing that depends on the placement, the engine or the wall clock. */
export interface RunData
  extends Provenance, Pick<Result, 'seed' | 'virtualNs' | 'messages' | 'digest' | 'violationCounts'> {
  readonly kind: 'run';
  readonly durationNs: number | null;
  readonly warmupNs: number;
  readonly explanation: Explanation;
  readonly warnings: Truncated<Warning>;
  readonly total: WorkloadResult;
  readonly workloads: Truncated<readonly [string, WorkloadResult]>;
  /** These two are the busiest, in natural order. */
  readonly drives: Truncated<readonly [string, DriveResult]>;
  readonly resources: Truncated<readonly [string, ResourceResult]>;
  readonly topology: TopologyData;
  /** The names of the workloads' colours. */
  readonly groups: readonly string[];
  readonly history: History;
  readonly latencies: Distribution;
  /** Those that began before the end, the earliest first. */
  readonly faults: Truncated<FaultSpan>;
  readonly notes: Truncated<RecordedEvent>;
  readonly tornSectors: Truncated<RecordedEvent>;
  readonly violations: readonly ViolationDetail[];
  /** Slowest first. */
  readonly slowest: readonly number[];
  /** Those, and some that violations name. */
  readonly details: readonly RequestDetail[];
}

export interface FaultSpan {
  readonly target: string;
  readonly type: string;
  /** Its type with its keys. */
  readonly words: string;
  readonly fromNs: number;
  /** Null if it outlasts the run. */
  readonly untilNs: number | null;
}

export interface ViolationDetail extends Omit<Violation, 'notes'> {
  /** A program's notes that led up to it, in words. */
  readonly notes: readonly string[];
}

export interface TopologyData {
  readonly outline: Outline;
  readonly actors: number;
  readonly utilisations: readonly (readonly [actor: string, share: number])[];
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
  /** The drive, its controllers and their hosts. */
  readonly actors: readonly string[];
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

/** One request, from its arrival to its end and the release that follows. */
export interface RequestDetail {
  readonly id: number;
  /** This and `access` are null for a program's `reserve`, which is numbered as a request. */
  readonly workload: string | null;
  readonly host: string;
  readonly arrivedNs: number;
  readonly access: Access | null;
  /** Up to the end of the run, if it was unfinished. */
  readonly latencyNs: number;
  readonly outcome: Outcome | 'reservation';
  readonly ending: Ending | null;
  readonly messages: number;
  readonly refusals: number;
  /** Hosts, then controllers, then drives. */
  readonly actors: readonly string[];
  readonly stepGroups: readonly StepGroup[];
}

export interface Ending {
  readonly port: PortName;
  readonly failure: string | null;
  readonly breakdownNs: readonly number[];
}

/** A message; or with no receiver, something that one actor did. Its time counts from the request's arrival. */
export type Step = readonly [atNs: number, from: string, to: string | null, words: string];

/** How many requests held a drive, one after another, while it turned a request away; and which was the last. */
export interface Turns {
  readonly drive: string;
  readonly requests: number;
  readonly last: number;
}

/** Steps that came `times` times over, of which these are the first; or how many steps there was no room for. */
export type StepGroup =
  | {
      readonly steps: readonly Step[];
      readonly times: number;
      readonly untilNs: number;
      readonly turns?: readonly Turns[];
    }
  | { readonly omitted: number; readonly untilNs: number };

export interface SweepData extends Provenance {
  readonly kind: 'sweep';
  /** Each `--vary`, as typed. */
  readonly vary: readonly string[];
  /** Whether the plots' y axes start logarithmic. */
  readonly isLogY: boolean;
  readonly seeds: number;
  /** The least and the greatest, of all runs. */
  readonly seedRange: readonly [number, number];
  readonly virtualRangeNs: readonly [number, number];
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

/** What went wrong in a point's runs. Counts are of all its seeds together. */
export interface PointFindings {
  readonly violations: readonly (readonly [kind: string, count: number])[];
  readonly warnings: readonly (readonly [kind: string, workloads: readonly string[]])[];
  readonly failed: number;
  /** The workloads with a request that had waited far longer, when its run ended, than any that was served. */
  readonly stuck: readonly string[];
  readonly oldestStuckMs: number;
}

/** A step of each axis, and a cell for each metric. */
export type SweepRow = readonly [steps: readonly number[], cells: readonly SweepCell[], findings?: PointFindings];

/** What browser/plot-main.ts exports. */
export interface PlotWriter {
  /** The first metric's plot, as an SVG file. */
  firstPlot(data: SweepData): string;
}
