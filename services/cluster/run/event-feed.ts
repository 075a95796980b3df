import { merge } from 'rxjs';
import type { Bus } from '../../../shared/bus/bus.js';
import { runSubjects } from '../../../shared/bus/subjects.js';
import type { ObservationHub } from '../../../shared/sim/observations.js';
import { TRACED_FACTS, traceEventOf, type TraceEvent } from '../../../shared/sim/trace-event.js';
import type { Observers } from '../../observer/observers.js';
import type { Violation } from '../../observer/violations.js';
import type { Scenario } from '../../scenario/scenario.js';
import { faultEventsOf, PendingFaults } from '../../trace/fault-events.js';

const ENVELOPE_BYTES = 64;

export interface Server {
  readonly bus: Bus;
  readonly runId: string;
}

/**
 * Publishes what a trace would have in `events`, for those who watch the server, as `{ untilNs, events }`. All the
 * events before `untilNs` have then been published; it is null at the end.
 */
export class EventFeed {
  private texts: string[] = [];
  private chars = 0;
  private untilNs: number | null = 0;
  private readonly faults: PendingFaults;
  /** These go last in a batch, after what caused them. */
  private readonly violations: Violation[] = [];

  constructor(
    private readonly server: Server,
    { faults, durationNs }: Scenario,
    hub: ObservationHub,
    { violations$ }: Observers,
  ) {
    this.faults = new PendingFaults(faultEventsOf(faults).filter(({ t }) => t < (durationNs ?? Infinity)));
    merge(...TRACED_FACTS.map((type) => hub.of(type))).subscribe((each) => this.add(traceEventOf(each)));
    violations$.subscribe((violation) => this.violations.push(violation));
    this.flush();
  }

  /** All the observations before `untilNs` have been made; null ends the feed. */
  advance(untilNs: number | null): void {
    if (untilNs === this.untilNs) return;
    this.addFaultsUpTo((untilNs ?? Infinity) - 1);
    for (const violation of this.violations.splice(0))
      this.push({ ...violation, type: 'violation', actor: null, request: null });
    this.untilNs = untilNs;
    this.flush();
  }

  private add(event: TraceEvent): void {
    this.addFaultsUpTo(event.t);
    this.push(event);
  }

  private addFaultsUpTo(t: number): void {
    for (let due = this.faults.takeDue(t); due; due = this.faults.takeDue(t)) this.push(due);
  }

  private push(event: TraceEvent): void {
    const omission: TraceEvent = { t: event.t, type: 'omitted', actor: null, request: null, events: 1 };
    // A code unit is at most three bytes.
    const maxChars = (this.server.bus.maxPayloadBytes - ENVELOPE_BYTES) / 3;
    let text = JSON.stringify(event);
    if (text.length > maxChars) text = JSON.stringify(omission);
    if (this.chars + text.length > maxChars) this.flush();
    this.texts.push(text);
    this.chars += text.length + 1;
  }

  private flush(): void {
    const { bus, runId } = this.server;
    bus.publish(runSubjects(runId).events, `{"untilNs":${this.untilNs},"events":[${this.texts.join()}]}`);
    [this.texts, this.chars] = [[], 0];
  }
}
