import type { ConsoleClock } from '../../../machines/common/console.js';
import { InputError } from '../../../shared/errors.js';
import { EVENTS_PER_BATCH } from '../../../shared/pacer.js';
import type { Mailbox, Message } from '../../../shared/sim/actor.js';
import type { Network } from '../../../shared/sim/network.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';

export const INSIDE_AN_EVENT =
  'from inside a subscriber or a memory callback, which runs in the middle of an event; do it once step or command has returned';

/** Advances a network's time for console commands and `step`. */
export class Clock implements Omit<ConsoleClock, 'requireRunning'> {
  /** Whether an event is running, so that whoever calls now is a subscriber or a callback. */
  isRunning = false;
  /** Called after every event, injected ones too. */
  afterEvent: (() => void) | undefined;
  /** Called between events, every few thousand. One may throw, to cut a long command short. */
  readonly checkpoints: (() => void)[] = [];
  private eventsToCheckpoint = EVENTS_PER_BATCH;
  private failure: { readonly error: unknown } | undefined;

  constructor(private readonly network: Network) {}

  get nowNs(): number {
    return this.network.nowNs;
  }

  inject<E extends Message>(to: Mailbox<E>, event: E): void {
    this.exclusively(() => this.network.inject(to, event));
    this.afterEvent?.();
  }

  runUntil(isDone: () => boolean, timeoutNs: number): boolean {
    const deadlineNs = Math.min(this.nowNs + timeoutNs, MAX_TIME_NS);
    while (!isDone()) {
      if (this.run(deadlineNs, 1) > 0) continue;
      this.advance(deadlineNs - this.nowNs);
      return false;
    }
    return true;
  }

  timeAfter(durationNs: number): number {
    if (this.nowNs + durationNs <= MAX_TIME_NS) return this.nowNs + durationNs;
    throw new InputError('that would pass the limit of 100 days of virtual time');
  }

  advance(durationNs: number): void {
    const endNs = this.timeAfter(durationNs);
    const batch = this.afterEvent ? 1 : EVENTS_PER_BATCH;
    while (this.run(endNs, batch) === batch);
    this.network.advanceTo(endNs);
    if (durationNs > 0) this.flush();
  }

  /** Runs the events up to and including `timeNs` and sets the clock there, unless `isDone` stops it sooner. */
  runThrough(timeNs: number, isDone: () => boolean): void {
    while (!isDone()) {
      if (this.run(timeNs + 1, 1) === 0) return this.advance(Math.max(timeNs - this.nowNs, 0));
    }
  }

  /** Hands the observers the latest instant, unless that is still under way. */
  flush(): void {
    if (!this.isRunning) this.exclusively(() => this.network.flush());
  }

  requireIdle(): void {
    if (this.isRunning) throw new InputError(`Time cannot move ${INSIDE_AN_EVENT}`);
  }

  /** Does something to the network. An exception may leave an event half run, so it is thrown again ever after. */
  exclusively<T>(work: () => T): T {
    this.requireIdle();
    if (this.failure) throw this.failure.error;
    this.isRunning = true;
    try {
      return work();
    } catch (error) {
      this.failure = { error };
      throw error;
    } finally {
      this.isRunning = false;
    }
  }

  private run(limitNs: number, maxEvents: number): number {
    const count = this.exclusively(() => this.network.run(limitNs, maxEvents));
    if (count > 0) this.afterEvent?.();
    if ((this.eventsToCheckpoint -= count) <= 0) {
      this.eventsToCheckpoint = EVENTS_PER_BATCH;
      for (const checkpoint of this.checkpoints) checkpoint();
    }
    return count;
  }
}
