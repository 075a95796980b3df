import { hostname } from 'node:os';
import * as z from 'zod';
import type { Bus } from '../../../shared/bus/bus.js';
import { FlowControlledStream } from '../../../shared/bus/flow-controlled-stream.js';
import { Signal, Cancellation } from '../../../shared/bus/cancellation.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { MachineryError } from '../../../shared/errors.js';
import { packageVersion } from '../../../shared/package.js';
import { failureOf, JOB, type Job, type Order, type Report } from '../protocol.js';

export const WORKER_NAME = `worker ${process.pid} on ${hostname().replace(/[^\w.-]/g, '?')}`.slice(0, 120);

export interface Engagement {
  readonly runId: string;
  readonly workerId: string;
  /** How long the coordinator may be silent. */
  readonly patienceMs: number;
  /** Makes the worker leave. */
  readonly signal?: AbortSignal;
}

/** How a session ended. `orphaned` means that the coordinator is gone, and cannot tidy up. */
export type Outcome = { readonly end: 'dismissed' | 'orphaned' | 'left' } | { readonly end: 'failed'; error: unknown };

export function sayHello(bus: Bus, runId: string, workerId: string): void {
  bus.publish(runSubjects(runId).join, JSON.stringify({ workerId, name: WORKER_NAME, version: packageVersion() }));
}

/** A worker's time with one coordinator, from its hello to its dismissal. */
export class Session {
  readonly halt: Cancellation;
  readonly runId: string;
  /** Where this worker's heartbeats go. */
  readonly sendOn: string;
  /** Time spent waiting for the coordinator to take more. */
  waitMs = 0;
  private readonly bell: Signal;
  private readonly channel: FlowControlledStream<Report, Order>;
  private readonly orders: Order[] = [];
  private end: 'dismissed' | 'orphaned' | undefined;

  constructor(
    readonly bus: Bus,
    private readonly engagement: Engagement,
  ) {
    const { runId, workerId, patienceMs, signal } = engagement;
    const stop = (end: Session['end']) => () => {
      this.end = end;
      this.halt.stop();
    };
    this.runId = runId;
    this.sendOn = runSubjects(runId).fromWorker(workerId);
    this.halt = new Cancellation(signal, bus.lost);
    this.bell = new Signal(this.halt);
    this.channel = new FlowControlledStream(bus, {
      sendOn: this.sendOn,
      receiveOn: runSubjects(runId).toWorker(workerId),
      patienceMs,
      onMessage: (order) => {
        this.orders.push(order);
        this.bell.ring();
      },
      onAck: this.bell.ring,
      onClose: stop('dismissed'),
      onLoss: stop('orphaned'),
    });
  }

  /** Joins, does the job that it is given, and stays until dismissed. */
  async serve(work: (job: Job) => Promise<void>): Promise<Outcome> {
    const { workerId, signal } = this.engagement;
    try {
      sayHello(this.bus, this.runId, workerId);
      const job = JOB.safeParse(await this.nextOrder());
      if (!job.success) throw new MachineryError(`the job is malformed: ${z.prettifyError(job.error)}`);
      await work(job.data);
      return await this.halt.forever();
    } catch (error) {
      if (this.end) return { end: this.end };
      if (signal?.aborted || this.bus.lost.aborted) return { end: 'left' };
      this.channel.close(failureOf(error));
      return { end: 'failed', error };
    } finally {
      this.channel.close();
      this.halt.stop();
    }
  }

  async nextOrder(): Promise<Order> {
    await this.bell.until(() => this.orders.length > 0);
    return this.orders.shift() as Order;
  }

  /** Sends a report, and waits until there is room for more. */
  async report(report: Report): Promise<void> {
    this.channel.send(report);
    if (this.channel.hasRoom) return;
    const startMs = performance.now();
    await this.bell.until(() => this.channel.hasRoom);
    this.waitMs += performance.now() - startMs;
  }

  /** Waits until the coordinator has dealt with every report. */
  settled(): Promise<void> {
    return this.bell.until(() => this.channel.isSettled);
  }
}
