import { AckPolicy, jetstream, jetstreamManager, RetentionPolicy } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { MachineryError } from '../../../shared/errors.js';
import { withCluster, type Cluster } from '../coordinator/cluster.js';
import type { Member } from '../coordinator/worker-pool.js';
import { inJetStream, KEPT_MS, queueOf } from '../file-store.js';
import { poolOf, type JobPool, type JobPoolSpec } from '../jobs.js';
import { checkPlacement, workerCountsOf, type PlacementOptions } from '../placement.js';
import { CONSUMER } from './consumer.js';

/** A job goes to another worker after this long without word from the one that has it. */
export const ACK_WAIT_MS = 5000;
const MAX_DELIVERIES = 3;
const PUBLISHED_AT_ONCE = 256;

interface PendingJob<Payload, Out> {
  readonly payload: Payload;
  finish(result: Out): void;
}

/** A pool whose jobs go to workers through a JetStream work queue. It goes on when a worker is lost. */
class JobQueue<Shared, Payload, Out> implements Omit<JobPool<Payload, Out>, 'run'> {
  /** By id, which is the job's sequence number in the stream. */
  private readonly pending = new Map<number, PendingJob<Payload, Out>>();
  private lastId = 0;

  constructor(
    private readonly spec: JobPoolSpec<Shared, Payload, Out>,
    private readonly cluster: Cluster,
    readonly size: number,
  ) {}

  async open(): Promise<void> {
    const { bus, pool, files } = this.cluster;
    const { kind, shared } = this.spec;
    const name = queueOf(pool.runId);
    pool.onReport = (_, report) => {
      if (report.type !== 'result') return;
      // A worker that was given up for lost may have finished its job after all.
      const job = this.pending.get(report.id);
      this.pending.delete(report.id);
      job?.finish(report.result as Out);
    };
    bus.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${name}.${CONSUMER}`, (advisory) => {
      const job = this.pending.get((advisory as { stream_seq: number }).stream_seq);
      if (job) this.fail(`Lost ${MAX_DELIVERIES} workers at ${kind.describe(job.payload)}`);
    });
    await this.inJetStream(async () => {
      const { streams, consumers } = await jetstreamManager(bus.connection, { checkAPI: false });
      const subjects = [runSubjects(pool.runId).jobs];
      await streams.add({ name, subjects, retention: RetentionPolicy.Workqueue, max_age: nanos(KEPT_MS) });
      await consumers.add(name, {
        durable_name: CONSUMER,
        ack_policy: AckPolicy.Explicit,
        ack_wait: nanos(ACK_WAIT_MS),
        max_deliver: MAX_DELIVERIES,
      });
    });
    const assign = ({ stream }: Member): void => stream.send({ type: 'queue', kind: kind.name, shared, files });
    pool.members.forEach(assign);
    pool.onJoin = assign;
  }

  async each(payloads: readonly Payload[], onResult: (result: Out, index: number) => void): Promise<void> {
    const { bus, pool } = this.cluster;
    const [client, subject] = [jetstream(bus.connection), runSubjects(pool.runId).jobs];
    let left = payloads.length;
    let finishBatch = (): void => undefined;
    const finished = new Promise<void>((resolve) => (finishBatch = resolve));
    const publish = (payload: Payload, index: number): Promise<unknown> => {
      const finish = (result: Out): void => {
        onResult(result, index);
        if (--left === 0) finishBatch();
      };
      this.pending.set(++this.lastId, { payload, finish });
      return client.publish(subject, JSON.stringify({ id: this.lastId, payload }));
    };
    const expiry = setTimeout(() => this.fail('The job queue has expired after 7 days'), KEPT_MS);
    try {
      for (let from = 0; from < payloads.length; from += PUBLISHED_AT_ONCE) {
        const some = payloads.slice(from, from + PUBLISHED_AT_ONCE);
        await this.inJetStream(() => Promise.all(some.map((payload, i) => publish(payload, from + i))));
      }
      if (left > 0) await pool.cancellation.race(finished);
    } finally {
      clearTimeout(expiry);
    }
  }

  private fail(message: string): void {
    this.cluster.pool.cancellation.stop(new MachineryError(message));
  }

  private async inJetStream(act: () => Promise<unknown>): Promise<void> {
    const { bus, pool } = this.cluster;
    await pool.cancellation.race(inJetStream(bus, 'The job queue', act));
  }
}

export function withQueue<Shared, Payload, Out, T>(
  spec: JobPoolSpec<Shared, Payload, Out>,
  placement: PlacementOptions,
  work: (pool: JobPool<Payload, Out>) => Promise<T>,
): Promise<T> {
  checkPlacement(placement);
  const { nats, natsCreds } = placement;
  const { inputs, signal, onWarning: warn = () => undefined } = spec;
  const workerCounts = workerCountsOf(placement, spec.largestBatch);
  const options = { nats, natsCreds, workerCounts, inputs, hasQueue: true, temporaryPaths: [], signal, warn };
  return withCluster(options, async (cluster) => {
    const queue = new JobQueue(spec, cluster, workerCounts.local + workerCounts.remote);
    await queue.open();
    return work(poolOf(queue));
  });
}
