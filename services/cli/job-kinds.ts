import type { JobKind, JobKinds } from '../cluster/jobs.js';

/** What `spindle worker` can take from a job queue. */
export const JOB_KINDS: JobKinds = new Map<string, () => Promise<JobKind>>([
  ['sweep', async () => (await import('../study/sweep/job.js')).SWEEP_JOB],
  ['solve', async () => (await import('../study/solve/job.js')).SOLVE_JOB],
  ['explore', async () => (await import('../study/explore/job.js')).exploreJob()],
]);
