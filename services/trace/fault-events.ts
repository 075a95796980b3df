import type { FaultSpec } from '../../machines/common/spec.js';
import type { TraceEventOf } from '../../shared/sim/trace-event.js';

export type FaultEvent = TraceEventOf<'fault-began' | 'fault-ended'>;

/** The start and end of each fault, in time order. */
export function faultEventsOf(faults: readonly FaultSpec[]): FaultEvent[] {
  return faults
    .flatMap(({ type: fault, target: actor, atNs, forNs, options }) => {
      const about = { actor, request: null, fault, options };
      const began = { t: atNs, type: 'fault-began', ...about } as const;
      return forNs === null ? [began] : [began, { t: atNs + forNs, type: 'fault-ended', ...about } as const];
    })
    .sort((a, b) => a.t - b.t);
}

/** Fault events that a reader of the run has not reached yet. Those of one instant keep the order they were added in. */
export class PendingFaults<T extends { readonly t: number } = FaultEvent> {
  /** The next is last. */
  private events: T[] = [];

  constructor(events: readonly T[] = []) {
    this.add(events);
  }

  add(events: readonly T[]): void {
    this.events = [...events]
      .reverse()
      .concat(this.events)
      .sort((a, b) => b.t - a.t);
  }

  keepOnly(isKept: (event: T) => boolean): void {
    this.events = this.events.filter(isKept);
  }

  /** Removes the next event, if it is due at or before `t`. */
  takeDue(t: number): T | undefined {
    const next = this.events.at(-1);
    return next && next.t <= t ? this.events.pop() : undefined;
  }
}
