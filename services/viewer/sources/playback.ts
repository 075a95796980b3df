import { Subject } from 'rxjs';
import { emptyFifo, firstOf, sizeOf, takeFrom, type Fifo } from '../../../shared/sim/fifo.js';
import type { TraceLine } from '../../../shared/sim/link.js';
import type { TraceEvent } from '../../../shared/sim/trace-event.js';
import { portOf, RefusalFinder } from '../../trace/items.js';
import { Mechanisms } from '../mechanisms.js';

const MAX_OVERTAKEN = 256;

/** A server carries a message when it is sent, which is a little out of the order of delivery. */
function insertInOrder<T extends { readonly t: number }>({ items, head }: Fifo<T>, item: T): void {
  let at = items.length;
  while (at > Math.max(head, items.length - MAX_OVERTAKEN) && items[at - 1].t > item.t) at--;
  items.splice(at, 0, item);
}

/** Within an instant, faults come before the messages, and other events after them. */
function comesBefore({ t, type }: TraceEvent, line: TraceLine | undefined): boolean {
  return !line || t < line.t || (t === line.t && type.startsWith('fault-'));
}

/**
 * Plays messages and events that have already happened. A note rides on its drive's next message, so a seek would be
 * heard of only once it was over: notes are therefore passed on as soon as a message is queued.
 */
export abstract class Playback {
  nowNs = 0;
  readonly messages$ = new Subject<() => TraceLine>();
  readonly events$ = new Subject<TraceEvent>();
  readonly mechanisms: Mechanisms;
  private readonly lines = emptyFifo<TraceLine>();
  private readonly events = emptyFifo<TraceEvent>();
  private readonly refusals = new RefusalFinder();

  /** `restCylinder` is where arms are until they are seen to move, if that is known. */
  constructor(restCylinder: number | null) {
    this.mechanisms = new Mechanisms(restCylinder);
  }

  protected get queued(): number {
    return sizeOf(this.lines) + sizeOf(this.events);
  }

  advance(untilNs: number): boolean {
    const queue = this.nextQueue();
    const next = firstOf<TraceLine | TraceEvent>(queue);
    if (!next) return false;
    this.nowNs = Math.max(this.nowNs, Math.min(next.t, untilNs));
    if (next.t > untilNs) return false;
    if (queue === this.events) this.playEvent(takeFrom(this.events));
    else this.playLine(takeFrom(this.lines));
    return true;
  }

  /** Passes over the next message, and says true. An event is played all the same, since it may be a fault. */
  protected skip(): boolean {
    const isMessage = this.nextQueue() === this.lines;
    if (isMessage) this.nowNs = Math.max(this.nowNs, takeFrom(this.lines).t);
    else this.playEvent(takeFrom(this.events));
    return isMessage;
  }

  protected enqueue(line: TraceLine): void {
    const { t, from: actor, subject, request, notes = [] } = line;
    insertInOrder(this.lines, line);
    for (const note of notes) this.mechanisms.add({ t: note.t, actor, fact: note }, this.nowNs);
    const port = this.refusals.isRefusal(line) && portOf(subject);
    if (port) this.mechanisms.add({ t, actor, request, fact: { type: 'rejection', port } }, this.nowNs);
  }

  protected enqueueEvent(event: TraceEvent): void {
    insertInOrder(this.events, event);
  }

  private nextQueue(): Fifo<TraceLine> | Fifo<TraceEvent> {
    const event = firstOf(this.events);
    return event && comesBefore(event, firstOf(this.lines)) ? this.events : this.lines;
  }

  private playLine(line: TraceLine): void {
    this.messages$.next(() => line);
  }

  private playEvent(event: TraceEvent): void {
    if (event.type === 'seek' || event.type === 'transfer' || event.type === 'reservation')
      this.mechanisms.add({ t: event.t, actor: event.actor, fact: event }, this.nowNs);
    else if (event.type !== 'end') this.events$.next(event);
  }
}
