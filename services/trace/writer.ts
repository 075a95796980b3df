import type { FaultSpec } from '../../machines/common/spec.js';
import type { Ordered } from '../../shared/bus/merge.js';
import type { Output } from '../../shared/outputs.js';
import type { TraceEvent, TraceEventOf } from '../../shared/sim/trace-event.js';
import { faultEventsOf, PendingFaults } from './fault-events.js';

/** Added to an actor's rank for its events, so that they sort after all the messages of their instant. */
export const EVENT_RANK = 2 ** 24;
/** The last line has up to three such lists, and must stay within what the reader takes. */
const MAX_LIST_BYTES = 4 * 2 ** 20;

/** What a trace keeps of a result. */
export interface RunOutcome extends Pick<TraceEventOf<'end'>, 'violationCounts'> {
  readonly virtualNs: number;
  readonly violations: readonly Omit<TraceEventOf<'violation'>, 'type' | 'actor' | 'request'>[];
}

/** Events as JSON. A host that is down can gather any number between two messages, so those past a limit are only counted. */
class EventList {
  private texts: string[] = [];
  private bytes = 0;
  private omitted: { readonly t: number; events: number } | undefined;

  add(t: number, text: string): void {
    this.bytes += Buffer.byteLength(text) + 1;
    if (this.bytes <= MAX_LIST_BYTES) this.texts.push(text);
    else (this.omitted ??= { t, events: 0 }).events++;
  }

  take(): string[] {
    const { texts, omitted } = this;
    [this.texts, this.bytes, this.omitted] = [[], 0, undefined];
    if (!omitted) return texts;
    const omission: TraceEvent = { t: omitted.t, type: 'omitted', actor: null, request: null, events: omitted.events };
    return [...texts, JSON.stringify(omission)];
  }
}

/** Writes a line for each message, with the events since the one before. The last line also takes all that follows it. */
export class TraceWriter {
  private readonly events = new EventList();
  private readonly faults: PendingFaults;
  /** The latest message waits here, in case it is the last. */
  private held: { readonly line: string; readonly events: string[] } | undefined;

  constructor(
    readonly output: Pick<Output, 'write' | 'drain' | 'temporary'>,
    { faults, durationNs }: { readonly faults: readonly FaultSpec[]; readonly durationNs: number | null },
  ) {
    this.faults = new PendingFaults(faultEventsOf(faults).filter(({ t }) => t < (durationNs ?? Infinity)));
  }

  /** Takes a `TraceTap`'s entries, in their order. It only buffers: call `output.drain` now and then. */
  add([t, rank, , text]: Ordered): void {
    this.addFaultsUpTo(t);
    if (rank >= EVENT_RANK) return this.events.add(t, text);
    this.writeHeld([]);
    this.held = { line: text, events: this.events.take() };
  }

  /** Violations come from the result, since when a checker finds one depends on the placement. */
  end({ virtualNs, violations, violationCounts }: RunOutcome): void {
    this.addFaultsUpTo(Infinity);
    const found = new EventList();
    for (const { t, ...violation } of violations)
      found.add(t, JSON.stringify({ t, type: 'violation', actor: null, request: null, ...violation }));
    // Kinds are counted in the order in which islands report.
    const counts = Object.fromEntries(Object.entries(violationCounts).sort(([a], [b]) => (a < b ? -1 : 1)));
    const end: TraceEvent = { t: virtualNs, type: 'end', actor: null, request: null, violationCounts: counts };
    this.writeHeld([...this.events.take(), ...found.take(), JSON.stringify(end)]);
  }

  private addFaultsUpTo(t: number): void {
    for (let due = this.faults.takeDue(t); due; due = this.faults.takeDue(t))
      this.events.add(due.t, JSON.stringify(due));
  }

  private writeHeld(later: readonly string[]): void {
    if (!this.held) return;
    const { line } = this.held;
    const events = this.held.events.concat(later);
    this.output.write(events.length === 0 ? `${line}\n` : `${line.slice(0, -1)},"events":[${events.join()}]}\n`);
  }
}
