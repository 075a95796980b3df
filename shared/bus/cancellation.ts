/** The first of the several things that can cancel work, and a way to wait that gives up when one does. */
export class Cancellation {
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private readonly waiters = new Set<(reason: unknown) => void>();
  private readonly unfollows: (() => void)[] = [];

  constructor(...causes: readonly (AbortSignal | undefined)[]) {
    for (const cause of causes) if (cause) this.follow(cause);
  }

  follow(cause: AbortSignal): void {
    const stop = (): void => this.stop(cause.reason);
    if (cause.aborted) return stop();
    cause.addEventListener('abort', stop);
    this.unfollows.push(() => cause.removeEventListener('abort', stop));
  }

  /** Only the first reason counts. Stopping also lets go of the causes, so do it when the work is over. */
  readonly stop = (reason?: unknown): void => {
    this.controller.abort(reason);
    for (const unfollow of this.unfollows.splice(0)) unfollow();
    for (const reject of this.waiters) reject(this.signal.reason);
    this.waiters.clear();
  };

  /** Waits for `promise`, but rejects with the reason as soon as the work is cancelled. */
  race<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.signal.aborted) reject(this.signal.reason);
      else this.waiters.add(reject);
      void promise.then(resolve, reject).finally(() => this.waiters.delete(reject));
    });
  }

  /** Waits until the work is cancelled. */
  forever(): Promise<never> {
    return this.race(new Promise<never>(() => undefined));
  }
}

/** Lets one task wait for a condition that callbacks bring about. */
export class Signal {
  private wake: (() => void) | undefined;

  constructor(private readonly cancellation: Cancellation) {}

  readonly notify = (): void => this.wake?.();

  /** Looks at `holds` now, and after each `notify`. */
  async until(holds: () => boolean): Promise<void> {
    this.cancellation.signal.throwIfAborted();
    while (!holds()) await this.cancellation.race(new Promise<void>((wake) => (this.wake = wake)));
  }
}
