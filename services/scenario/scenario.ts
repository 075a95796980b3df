import type { WorkloadSpec } from '../../machines/common/host/workload.js';
import type { FaultSpec, Hardware } from '../../machines/common/spec.js';
import type { ProgramMode, Programs } from '../../shared/program/bundle.js';

/** A checked scenario, with groups expanded and defaults filled in. Lists are in name order, a group's members by number. */
export interface Scenario extends Hardware {
  readonly version: 1;
  readonly seed: number;
  readonly durationNs: number | null;
  readonly warmupNs: number;
  readonly starvationAfterNs: number;
  readonly workloads: readonly WorkloadSpec[];
  readonly starts: Starts;
  readonly faults: readonly FaultSpec[];
  /** Conditions on the result, as written. */
  readonly expect: readonly string[];
  readonly warnings: readonly string[];
  readonly source: ScenarioSource;
}

/** The times from which some hosts' workloads count their own. */
export type Starts = readonly (readonly [host: string, startNs: number])[];

export interface ScenarioSource {
  /** What messages call it. */
  readonly name: string;
  /** The absolute path of its file, if it has one. */
  readonly file: string | null;
  /** What its paths are relative to. */
  readonly directory: string;
  /** The scenario as written, after overrides. It survives JSON, and parses to the same scenario again. */
  readonly document: unknown;
  /** Each `PATH=VALUE` that was applied, as typed. */
  readonly overrides?: readonly string[];
  /** The images and traces that it reads: each path as written, and where that is. */
  readonly files: readonly (readonly [written: string, absolute: string])[];
  readonly programs: Programs;
  /** Likewise for the programs and all that they import, where this process bundled them. */
  readonly programFiles: readonly (readonly [written: string, absolute: string])[];
  /** Only on its way to a worker: what `document` does not give. */
  readonly changes?: readonly Change[];
}

/** A field of a checked scenario that a program set, and that no key can express. It survives JSON. */
export type Change = readonly [path: readonly (string | number)[], value?: unknown];

export const LIMITS = {
  scenarioBytes: 10 * 2 ** 20,
  nesting: 64,
  actors: 100_000,
  streams: 1_000_000,
  faults: 1_000_000,
  conditions: 1000,
  depth: 65_536,
  processes: 256,
  sweepPoints: 100_000,
  consoleLineBytes: 2 ** 20,
};

/** The files that no output may replace. */
export function inputsOf({ source }: Scenario): string[] {
  return [
    ...(source.file === null ? [] : [source.file]),
    ...[...source.files, ...source.programFiles].map(([, absolute]) => absolute),
  ];
}

/** For work of many runs, such as `a sweep`: the first key that names a file which they would all write, and why not. */
export function sharedDiskRefusal(
  { drives }: Scenario,
  work: string,
): { readonly path: readonly string[]; readonly message: string } | undefined {
  const drive = drives.find(({ saveImage, pack }) => saveImage || pack);
  if (!drive) return undefined;
  const key = drive.saveImage ? 'saveImage' : 'pack';
  return {
    path: ['drives', drive.entry, key],
    message: `${key} cannot be used in ${work}, whose runs would share one file`,
  };
}

/** The scenario with its programs run another way. Keep it for many runs: what is compiled and shared goes with it. */
export function withProgramMode(scenario: Scenario, mode: ProgramMode): Scenario {
  const programs = scenario.source.programs.map(([written, bundle]) => [written, { ...bundle, mode }] as const);
  return { ...scenario, source: { ...scenario.source, programs } };
}
