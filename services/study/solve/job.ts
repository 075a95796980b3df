import { BacklogOverflow } from '../../../machines/common/host/backlog.js';
import type { JobKind } from '../../cluster/jobs.js';
import type { Result } from '../../observer/result.js';
import { SWEEP_JOB, type SweepBase, type SweepJob } from '../sweep/job.js';

/** As a sweep's job, but a run so overloaded that it had to be stopped is an answer too: it gives null. */
export const SOLVE_JOB: JobKind<SweepBase, SweepJob, Result | null> = {
  ...SWEEP_JOB,
  name: 'solve',
  prepare(base, context) {
    const runner = SWEEP_JOB.prepare(base, context);
    const unlessOverflow = (error: unknown): null => {
      if (error instanceof Error && error.cause instanceof BacklogOverflow) return null;
      throw error;
    };
    return { run: (job) => runner.run(job).catch(unlessOverflow) };
  },
};
