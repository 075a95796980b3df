import { hostname } from 'node:os';
import type { Bus } from '../../../shared/bus/bus.js';
import { FlowControlledStream, HEARTBEAT_MS } from '../../../shared/bus/flow-controlled-stream.js';
import { Signal, Cancellation } from '../../../shared/bus/cancellation.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import { packageVersion } from '../../../shared/package.js';
import { ASSIGNMENT, checked, failureOf, type Assignment, type Order, type Report } from '../protocol.js';

export const WORKER_NAME = `worker ${process.pid} on ${hostname().replace(/[^\w.-]/g, '?')}`.slice(0, 120);

export interface SessionOptions {
  readonly runId: string;
  readonly workerId: string;
  /** How long the coordinator may be silent. */
  readonly timeoutMs: number;
  /** Makes the worker leave. */
  readonly signal?: AbortSignal;
}

/** How a session ended. `orphaned` means that the coordinator is gone, and cannot tidy up. */
export type Outcome = { readonly end: 'released' | 'orphaned' | 'left' } | { readonly end: 'failed'; error: unknown };

export function sayHello(bus: Bus, runId: string, workerId: string): void {
  bus.publish(runSubjects(runId).join, JSON.stringify({ workerId, name: WORKER_NAME, version: packageVersion() }));
}

/** A worker's connection to one coordinator, from its hello until it is released. */
export class Session {
  readonly cancellation: Cancellation;
  readonly runId: string;
  /** Where this worker's heartbeats go. */
  readonly sendOn: string;
  /** Time spent waiting for the coordinator to take more. */
  waitMs = 0;
  private readonly changed: Signal;
  private readonly stream: FlowControlledStream<Report, Order>;
  private readonly orders: Order[] = [];
  private end: 'released' | 'orphaned' | undefined;

  constructor(
    readonly bus: Bus,
    private readonly options: SessionOptions,
  ) {
    const { runId, workerId, timeoutMs, signal } = options;
    const stop = (end: Session['end']) => () => {
      this.end = end;
      this.cancellation.stop();
    };
    this.runId = runId;
    this.sendOn = runSubjects(runId).fromWorker(workerId);
    this.cancellation = new Cancellation(signal, bus.lost);
    this.changed = new Signal(this.cancellation);
    this.stream = new FlowControlledStream(bus, {
      sendOn: this.sendOn,
      receiveOn: runSubjects(runId).toWorker(workerId),
      timeoutMs,
      onMessage: (order) => {
        this.orders.push(order);
        this.changed.notify();
      },
      onAck: this.changed.notify,
      onClose: stop('released'),
      onLoss: stop('orphaned'),
    });
  }

  /** Joins, does the work that it is given, and stays until released. */
  async serve(work: (assignment: Assignment) => Promise<void>): Promise<Outcome> {
    const { workerId, signal } = this.options;
    const greet = (): void => void (this.stream.isAnswered || sayHello(this.bus, this.runId, workerId));
    // On a cluster, the first may come before the coordinator's subscription does.
    const greeter = setInterval(greet, HEARTBEAT_MS);
    try {
      greet();
      await work(checked(ASSIGNMENT, await this.nextOrder()));
      return await this.cancellation.forever();
    } catch (error) {
      if (this.end) return { end: this.end };
      if (signal?.aborted || this.bus.lost.aborted) return { end: 'left' };
      this.stream.close(failureOf(error));
      return { end: 'failed', error };
    } finally {
      clearInterval(greeter);
      this.stream.close();
      this.cancellation.stop();
    }
  }

  async nextOrder(): Promise<Order> {
    await this.changed.until(() => this.orders.length > 0);
    return this.orders.shift() as Order;
  }

  /** Sends without waiting for flow control, for synchronous callers. */
  send(report: Report): void {
    this.stream.send(report);
  }

  /** Sends a report, and waits until there is room for more. */
  async report(report: Report): Promise<void> {
    this.stream.send(report);
    if (this.stream.hasRoom) return;
    const startMs = performance.now();
    await this.changed.until(() => this.stream.hasRoom);
    this.waitMs += performance.now() - startMs;
  }

  /** Waits until the coordinator has dealt with every report. */
  settled(): Promise<void> {
    return this.changed.until(() => this.stream.isSettled);
  }
}
