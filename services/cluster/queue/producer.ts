import { AckPolicy, jetstream, jetstreamManager, RetentionPolicy } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { NatsBus } from '../../../shared/bus/nats-bus.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { MachineryError } from '../../../shared/errors.js';
import type { Member } from '../coordinator/worker-pool.js';
import { withCluster, type Cluster } from '../coordinator/cluster.js';
import { checkPlacement, staffingOf, type PlacementOptions } from '../placement.js';
import { inJetStream, KEPT_MS, queueOf } from '../file-store.js';
import type { SweepJob, SweepWork } from '../../study/sweep/job.js';
import { CONSUMER } from './consumer.js';

/** A point goes to another worker after this long without word from the one that has it. */
export const ACK_WAIT_MS = 5000;
const MAX_DELIVERIES = 3;
const PUBLISHED_AT_ONCE = 256;

/** Carries a sweep out on workers, through a JetStream work queue. It goes on when a worker is lost. */
export async function runOnQueue(work: SweepWork, options: PlacementOptions): Promise<void> {
  checkPlacement(options);
  if (work.jobs.length === 0) return;
  const { nats, natsCreds } = options;
  const { files: inputs, signal, onWarning: warn = () => undefined } = work;
  const staffing = staffingOf(options, work.jobs.length);
  await withCluster({ nats, natsCreds, staffing, inputs, hasQueue: true, leftovers: [], signal, warn }, (venture) =>
    supervise(work, venture),
  );
}

async function supervise(work: SweepWork, { bus, team, files }: Cluster): Promise<void> {
  const { halt, runId } = team;
  const missing = new Map(work.jobs.map((job) => [job.index, job]));
  const fail = (message: string): void => halt.stop(new MachineryError(message));
  const expiry = setTimeout(
    () => fail('The queue has expired after 7 days; with --out, a rerun does the rest'),
    KEPT_MS,
  );

  team.onReport = (_, report) => {
    if (report.type !== 'point') return;
    // A worker that was given up for lost may have finished its point after all.
    const job = missing.get(report.index);
    missing.delete(report.index);
    if (job) work.onResult(job, report.result);
  };
  const employ = ({ channel }: Member): void => channel.send({ type: 'sweep', ...work.base, files });
  bus.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${queueOf(runId)}.${CONSUMER}`, (advisory) => {
    const job = work.jobs[(advisory as { stream_seq: number }).stream_seq - 1] as SweepJob | undefined;
    if (job && missing.has(job.index))
      fail(`Lost ${MAX_DELIVERIES} workers at the point ${[...job.set, `seed=${job.seed}`].join(' ')}`);
  });

  try {
    await halt.race(inJetStream(bus, "A sweep's queue", () => fillQueue(bus, runId, work.jobs)));
    team.members.forEach(employ);
    team.onJoin = employ;
    await team.bell.until(() => missing.size === 0);
  } finally {
    clearTimeout(expiry);
  }
}

/** A job's place in `jobs` is its sequence number in the stream, less one. */
async function fillQueue({ connection }: NatsBus, runId: string, jobs: readonly SweepJob[]): Promise<void> {
  const [name, subject] = [queueOf(runId), runSubjects(runId).jobs];
  const { streams, consumers } = await jetstreamManager(connection, { checkAPI: false });
  await streams.add({ name, subjects: [subject], retention: RetentionPolicy.Workqueue, max_age: nanos(KEPT_MS) });
  await consumers.add(name, {
    durable_name: CONSUMER,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ACK_WAIT_MS),
    max_deliver: MAX_DELIVERIES,
  });
  const client = jetstream(connection);
  for (let from = 0; from < jobs.length; from += PUBLISHED_AT_ONCE) {
    const batch = jobs.slice(from, from + PUBLISHED_AT_ONCE);
    await Promise.all(batch.map((job) => client.publish(subject, JSON.stringify(job))));
  }
}
