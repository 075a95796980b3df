import { setTimeout as sleep } from 'node:timers/promises';
import type { Access } from '../../../shared/bus/access.js';
import { ServerError } from '../../../shared/bus/bus.js';
import { withCluster, type Cluster } from '../coordinator/cluster.js';
import { poolOf, type JobPool, type JobPoolSpec } from '../jobs.js';
import { checkPlacement, workerCountsOf, type PlacementOptions } from '../placement.js';
import { JobQueue } from './job-queue.js';
import { OpenJobs } from './open-jobs.js';

/** In a row, with no result between. Nodes take some seconds to find that one has gone, and to elect a leader. */
const MAX_RESTARTS = 5;
const RESTART_AFTER_MS = 2000;

/** A pool on workers. On a NATS cluster it outlasts a node: it starts afresh through the others, with the open jobs. */
export async function withQueue<Shared, Payload, Out, T>(
  spec: JobPoolSpec<Shared, Payload, Out>,
  placement: PlacementOptions,
  work: (pool: JobPool<Payload, Out>) => Promise<T>,
): Promise<T> {
  checkPlacement(placement);
  const { nats, natsCreds } = placement;
  const { inputs, signal, onWarning: warn = () => undefined } = spec;
  const workerCounts = workerCountsOf(placement, spec.largestBatch);
  const options = { nats, natsCreds, workerCounts, inputs, hasQueue: true, temporaryPaths: [], signal, warn };
  const jobs = new OpenJobs<Payload, Out>();
  const pool = poolOf<Payload, Out>({ size: workerCounts.local + workerCounts.remote, each: jobs.each.bind(jobs) });
  let working: Promise<T> | undefined;
  let rejoin: Access | undefined;
  const serve = async (cluster: Cluster): Promise<T> => {
    const queue = new JobQueue(spec, cluster, jobs);
    await queue.open();
    if (cluster.bus.isClustered) rejoin = cluster.bus.access;
    return Promise.race([(working ??= work(pool)), queue.serve()]);
  };

  for (let restarts = 0; ; restarts++) {
    const { finished } = jobs;
    try {
      if (restarts > 0) await sleep(RESTART_AFTER_MS, undefined, { signal });
      return await withCluster({ ...options, rejoin }, serve);
    } catch (error) {
      if (jobs.finished > finished) restarts = 0;
      if (rejoin && error instanceof ServerError && restarts < MAX_RESTARTS) {
        warn(`${error.message}; starting again on the rest of the cluster`);
        continue;
      }
      // The caller's batch rejects with this, so that it can clean up or return what it has.
      jobs.cancellation.stop(signal?.aborted ? signal.reason : error);
      if (working) return working;
      throw error;
    }
  }
}
