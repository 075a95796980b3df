import { InputError } from '../../../shared/errors.js';
import type { EngineName } from '../../../shared/sim/engine.js';
import type { Result } from '../../observer/result.js';
import { simulate } from '../simulate.js';
import { parseScenario } from '../../scenario/parse.js';

/** What the runs of one sweep have in common. It survives JSON. */
export interface SweepBase {
  /** What messages call the scenario. */
  readonly name: string;
  /** The scenario as written, after `--set`. */
  readonly document: unknown;
  readonly engine: EngineName;
}

/** One point with one seed. It survives JSON. */
export interface SweepJob {
  /** Its place in the sweep's fixed order. */
  readonly index: number;
  /** The point, as overrides of the base: each `PATH=VALUE`. */
  readonly set: readonly string[];
  readonly seed: number;
}

/** The runs that a sweep still needs, for any placement to carry out. */
export interface SweepWork {
  readonly base: SweepBase;
  readonly jobs: readonly SweepJob[];
  /** Every file that some point reads: its path as written, and where that is. */
  readonly files: readonly (readonly [written: string, absolute: string])[];
  /** To be called once for each job, in any order. It may throw, which ends the sweep. */
  onResult(job: SweepJob, result: Result): void;
  onWarning?(message: string): void;
  readonly signal?: AbortSignal;
}

export interface JobOptions {
  /** Where a path that the scenario names leads. */
  readonly resolvePath: (written: string) => string;
  readonly signal?: AbortSignal;
}

/** Checks a job again and runs it in this process, yielding now and then. Bad input names the point. */
export async function runJob(base: SweepBase, { set, seed }: SweepJob, options: JobOptions): Promise<Result> {
  const { name, document, engine } = base;
  try {
    const scenario = parseScenario(document, { name, set, seed, needsEnd: true, resolvePath: options.resolvePath });
    if (scenario.drives.some(({ saveImage }) => saveImage !== null)) throw new InputError(NO_SAVING);
    return await simulate(scenario, { engine, signal: options.signal });
  } catch (error) {
    throw atPoint([...set, `seed=${seed}`], error);
  }
}

export const NO_SAVING = 'saveImage cannot be used in a sweep, whose runs would share one file';

/** Adds the point to a message about bad input. */
export function atPoint(set: readonly string[], error: unknown): unknown {
  if (!(error instanceof InputError) || set.length === 0) return error;
  return new InputError(`${error.message} (at the point ${set.join(' ')})`);
}
