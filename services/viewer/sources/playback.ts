import { Subject } from 'rxjs';
import type { TraceLine } from '../../../shared/bus/link.js';
import { emptyFifo, firstOf, sizeOf, takeFrom } from '../../../shared/sim/fifo.js';
import type { DriveNews } from './source.js';

/**
 * Plays messages that have already happened. A note rides on its drive's next message, so a seek would be heard of only
 * once it was over: notes are therefore passed on as soon as a message is queued.
 */
export abstract class Playback {
  nowNs = 0;
  readonly messages$ = new Subject<TraceLine>();
  readonly news$ = new Subject<DriveNews>();
  private readonly queue = emptyFifo<TraceLine>();

  protected get queued(): number {
    return sizeOf(this.queue);
  }

  advance(limitNs: number): boolean {
    const line = firstOf(this.queue);
    if (!line) return false;
    const isDue = line.t < limitNs;
    this.nowNs = Math.max(this.nowNs, isDue ? line.t : limitNs);
    if (isDue) this.messages$.next(takeFrom(this.queue));
    return isDue;
  }

  protected enqueue(line: TraceLine): void {
    this.queue.items.push(line);
    for (const note of line.notes ?? []) this.news$.next({ t: note.t, actor: line.from, fact: note });
  }
}
