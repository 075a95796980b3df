import type { ConsoleClock } from '../../../machines/common/console.js';
import { InputError } from '../../../shared/errors.js';
import type { Mailbox, Message } from '../../../shared/sim/actor.js';
import type { Network } from '../../../shared/sim/network.js';
import { MAX_TIME_NS } from '../../../shared/sim/time.js';

/** Advances a network's time for console commands and `step`. */
export class Clock implements ConsoleClock {
  constructor(private readonly network: Network) {}

  get nowNs(): number {
    return this.network.nowNs;
  }

  inject<E extends Message>(to: Mailbox<E>, event: E): void {
    this.network.inject(to, event);
  }

  runUntil(isDone: () => boolean, timeoutNs: number): boolean {
    const deadlineNs = Math.min(this.nowNs + timeoutNs, MAX_TIME_NS);
    while (!isDone()) {
      if (this.network.run(deadlineNs, 1) > 0) continue;
      this.advance(deadlineNs - this.nowNs);
      return false;
    }
    return true;
  }

  advance(durationNs: number): void {
    if (this.nowNs + durationNs > MAX_TIME_NS)
      throw new InputError('that would pass the limit of 100 days of virtual time');
    this.network.advanceTo(this.nowNs + durationNs);
    if (durationNs > 0) this.network.flush();
  }
}
