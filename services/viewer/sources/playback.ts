import { Subject } from 'rxjs';
import type { TraceLine } from '../../../shared/sim/link.js';
import { emptyFifo, firstOf, sizeOf, takeFrom } from '../../../shared/sim/fifo.js';
import { Mechanisms } from '../mechanisms.js';
import type { ProgramEvent } from './source.js';

const MAX_OVERTAKEN = 256;

/**
 * Plays messages that have already happened. A note rides on its drive's next message, so a seek would be heard of only
 * once it was over: notes are therefore passed on as soon as a message is queued.
 */
export abstract class Playback {
  nowNs = 0;
  readonly messages$ = new Subject<() => TraceLine>();
  readonly programEvents$: Subject<ProgramEvent> = new Subject();
  readonly mechanisms: Mechanisms;
  private readonly queue = emptyFifo<TraceLine>();

  /** `restCylinder` is where arms are until they are seen to move, if that is known. */
  constructor(restCylinder: number | null) {
    this.mechanisms = new Mechanisms(restCylinder);
  }

  protected get queued(): number {
    return sizeOf(this.queue);
  }

  advance(limitNs: number): boolean {
    const line = firstOf(this.queue);
    if (!line) return false;
    const isDue = line.t < limitNs;
    this.nowNs = Math.max(this.nowNs, isDue ? line.t : limitNs);
    if (!isDue) return false;
    takeFrom(this.queue);
    const events = (line.events ?? []).filter(({ type }) => type === 'note' || type === 'program') as ProgramEvent[];
    for (const event of events) if (event.t < line.t) this.programEvents$.next(event);
    this.messages$.next(() => line);
    // The last line has what came after it too.
    for (const event of events) if (event.t >= line.t) this.programEvents$.next(event);
    return true;
  }

  protected skip(): void {
    this.nowNs = Math.max(this.nowNs, takeFrom(this.queue).t);
  }

  protected enqueue(line: TraceLine): void {
    // A server carries a message when it is sent, which is a little out of the order of delivery.
    const { items, head } = this.queue;
    let at = items.length;
    while (at > Math.max(head, items.length - MAX_OVERTAKEN) && items[at - 1].t > line.t) at--;
    items.splice(at, 0, line);
    for (const note of line.notes ?? []) this.mechanisms.add({ t: note.t, actor: line.from, fact: note }, this.nowNs);
  }
}
