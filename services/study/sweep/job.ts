import * as z from 'zod';
import { InputError } from '../../../shared/errors.js';
import { ENGINE_NAMES, type EngineName } from '../../../shared/sim/engine.js';
import type { JobContext, JobKind } from '../../cluster/jobs.js';
import type { Result } from '../../observer/result.js';
import { CHANGES, withChanges } from '../../scenario/changes.js';
import { parseScenario } from '../../scenario/parse.js';
import { sharedDiskRefusal, type Change } from '../../scenario/scenario.js';
import { atPoint } from '../base.js';
import { simulate } from '../simulate.js';

/** What the runs of one sweep have in common. It survives JSON. */
export interface SweepBase {
  /** What messages call the scenario. */
  readonly name: string;
  /** The scenario as written, after `--set`. */
  readonly document: unknown;
  readonly changes?: readonly Change[];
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

export const SWEEP_JOB: JobKind<SweepBase, SweepJob, Result> = {
  name: 'sweep',
  shared: z.object({
    name: z.string(),
    document: z.unknown(),
    changes: CHANGES.optional(),
    engine: z.enum(ENGINE_NAMES),
  }),
  payload: z.object({ index: z.number().int(), set: z.array(z.string()), seed: z.number() }),
  prepare: (base, context) => ({ run: (job) => runJob(base, job, context) }),
  describe: ({ set, seed }) => `the point ${[...set, `seed=${seed}`].join(' ')}`,
};

/** Checks a job again and runs it in this process, yielding now and then. Bad input names the point. */
async function runJob(base: SweepBase, { set, seed }: SweepJob, { inputs, signal }: JobContext): Promise<Result> {
  const { name, document, changes, engine } = base;
  try {
    const scenario = withChanges(parseScenario(document, { name, set, seed, needsEnd: true, ...inputs }), changes);
    const refusal = sharedDiskRefusal(scenario, 'a sweep');
    if (refusal) throw new InputError(refusal.message);
    return await simulate(scenario, { engine, signal });
  } catch (error) {
    throw atPoint([...set, `seed=${seed}`], error);
  }
}
