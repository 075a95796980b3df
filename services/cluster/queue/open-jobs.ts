import { Cancellation } from '../../../shared/bus/cancellation.js';

interface OpenJob<Payload, Out> {
  readonly payload: Payload;
  finish(result: Out): void;
}

/** The jobs that have no result yet. The coordinator keeps them itself, so that they outlast any queue on a server. */
export class OpenJobs<Payload, Out> {
  /** Fails the batches that are waiting. */
  readonly cancellation = new Cancellation();
  /** Ids count up from 1. */
  lastId = 0;
  finished = 0;
  onAdded = (): void => undefined;
  private readonly jobs = new Map<number, OpenJob<Payload, Out>>();

  get(id: number): { readonly payload: Payload } | undefined {
    return this.jobs.get(id);
  }

  /** A worker that was given up for lost may have finished its job after all, so a result can come twice. */
  finish(id: number, result: Out): void {
    const job = this.jobs.get(id);
    if (!job) return;
    this.jobs.delete(id);
    this.finished++;
    job.finish(result);
  }

  async each(payloads: readonly Payload[], onResult: (result: Out, index: number) => void): Promise<void> {
    let left = payloads.length;
    if (left === 0) return;
    const finished = new Promise<void>((finishBatch) =>
      payloads.forEach((payload, index) => {
        const finish = (result: Out): void => {
          onResult(result, index);
          if (--left === 0) finishBatch();
        };
        this.jobs.set(++this.lastId, { payload, finish });
      }),
    );
    this.onAdded();
    await this.cancellation.race(finished);
  }
}
