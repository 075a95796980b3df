import { setTimeout as sleep } from 'node:timers/promises';
import { AckPolicy, DiscardPolicy, jetstream, jetstreamManager, RetentionPolicy } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { Signal } from '../../../shared/bus/cancellation.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { MachineryError } from '../../../shared/errors.js';
import type { Cluster } from '../coordinator/cluster.js';
import type { Member } from '../coordinator/worker-pool.js';
import type { JobPoolSpec } from '../jobs.js';
import { CREATE_WITHIN_MS, createStream, inJetStream, KEPT_MS, queueOf } from '../streams.js';
import { CONSUMER } from './consumer.js';
import type { OpenJobs } from './open-jobs.js';

/** A job goes to another worker after this long without word from the one that has it. */
export const ACK_WAIT_MS = 5000;
const MAX_DELIVERIES = 3;
/** The queue holds no more than these at a time, so that it fits in a stream of `STREAM_BYTES`. */
const WINDOW = { jobs: 512, bytes: 2 ** 21 };
const STREAM_BYTES = 2 ** 23;
const CHECK_EVERY_MS = 2000;
const CHECKS_FAILED = 3;

/** Takes open jobs to one cluster's workers through a JetStream work queue. It goes on when a worker is lost. */
export class JobQueue<Shared, Payload, Out> {
  /** The jobs in the queue, by id. */
  private readonly queued = new Map<number, { readonly bytes: number; sequence?: number }>();
  private queuedBytes = 0;
  private nextId = 1;
  private readonly name: string;
  private readonly changed: Signal;

  constructor(
    private readonly spec: JobPoolSpec<Shared, Payload, Out>,
    private readonly cluster: Cluster,
    private readonly jobs: OpenJobs<Payload, Out>,
  ) {
    this.name = queueOf(cluster.pool.runId);
    this.changed = new Signal(cluster.pool.cancellation);
  }

  async open(): Promise<void> {
    const { name, jobs } = this;
    const { bus, pool, files, isAfterLoss } = this.cluster;
    const { kind, shared } = this.spec;
    jobs.onAdded = this.changed.notify;
    pool.onReport = (_, report) => {
      if (report.type !== 'result') return;
      this.queuedBytes -= this.queued.get(report.id)?.bytes ?? 0;
      this.queued.delete(report.id);
      jobs.finish(report.id, report.result as Out);
      this.changed.notify();
    };
    bus.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${name}.${CONSUMER}`, (advisory) => {
      const { stream_seq: spent } = advisory as { stream_seq: number };
      const job = jobs.get([...this.queued].find(([, { sequence }]) => sequence === spent)?.[0] ?? 0);
      if (job)
        pool.cancellation.stop(new MachineryError(`Lost ${MAX_DELIVERIES} workers at ${kind.describe(job.payload)}`));
    });
    await this.inJetStream(async () => {
      const { streams, consumers } = await jetstreamManager(bus.connection, {
        checkAPI: false,
        timeout: CREATE_WITHIN_MS,
      });
      await createStream({ maxBytes: STREAM_BYTES, isAfterLoss }, (replicas, limit) =>
        streams.add({
          name,
          subjects: [runSubjects(pool.runId).jobs],
          retention: RetentionPolicy.Workqueue,
          discard: DiscardPolicy.New,
          max_age: nanos(KEPT_MS),
          num_replicas: replicas,
          ...limit,
        }),
      );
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

  /** Keeps the queue filled, until it fails or the cluster is closed. */
  serve(): Promise<never> {
    return Promise.race([this.fill(), this.watch()]);
  }

  private get hasRoom(): boolean {
    return this.queued.size < WINDOW.jobs && this.queuedBytes < WINDOW.bytes;
  }

  private async fill(): Promise<never> {
    const { bus, pool } = this.cluster;
    const [client, subject] = [jetstream(bus.connection), runSubjects(pool.runId).jobs];
    const publish = async (id: number, payload: Payload): Promise<void> => {
      const text = JSON.stringify({ id, payload });
      const entry: { bytes: number; sequence?: number } = { bytes: Buffer.byteLength(text) };
      this.queued.set(id, entry);
      this.queuedBytes += entry.bytes;
      entry.sequence = (await client.publish(subject, text)).seq;
    };
    for (;;) {
      await this.changed.until(() => this.hasRoom && this.nextId <= this.jobs.lastId);
      await this.inJetStream(() => {
        const publishing: Promise<void>[] = [];
        for (; this.hasRoom && this.nextId <= this.jobs.lastId; this.nextId++) {
          const job = this.jobs.get(this.nextId);
          if (job) publishing.push(publish(this.nextId, job.payload));
        }
        return Promise.all(publishing);
      });
    }
  }

  /** A queue can go with its node, and then no worker would ever be given a job or miss one. */
  private async watch(): Promise<never> {
    const { bus, pool } = this.cluster;
    const { consumers } = await jetstreamManager(bus.connection, { checkAPI: false, timeout: CHECK_EVERY_MS });
    const check = async (): Promise<void> => {
      const { finished } = this.jobs;
      const { num_pending: waiting, num_ack_pending: taken } = await consumers.info(this.name, CONSUMER);
      const isStill = finished === this.jobs.finished && this.queued.size > 0;
      if (isStill && waiting + taken === 0) throw new Error('its jobs have gone');
    };
    for (let failed = 0; ;) {
      await sleep(CHECK_EVERY_MS, undefined, { signal: pool.cancellation.signal });
      try {
        await this.inJetStream(check);
        failed = 0;
      } catch (error) {
        if (++failed === CHECKS_FAILED) throw error;
      }
    }
  }

  private async inJetStream(act: () => Promise<unknown>): Promise<void> {
    const { bus, pool } = this.cluster;
    await pool.cancellation.race(inJetStream(bus, 'The job queue', act));
  }
}
