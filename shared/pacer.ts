import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 50;

/** Events to run between looks at the wall clock. */
export const EVENTS_PER_BATCH = 4096;

/** Lets long work yield to the event loop now and then; otherwise signals, heartbeats and progress would never get through. */
export class Pacer {
  private dueMs = performance.now() + SLICE_MS;

  constructor(private readonly signal?: AbortSignal) {}

  get isDue(): boolean {
    return performance.now() >= this.dueMs;
  }

  /** Throws if the work has been called off. */
  async pause(): Promise<void> {
    await setImmediate();
    this.signal?.throwIfAborted();
    this.dueMs = performance.now() + SLICE_MS;
  }
}
