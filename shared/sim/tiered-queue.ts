import { EventQueue, isBefore, type ScheduledEvent } from './event-queue.js';

export interface TieredEvent<T> extends ScheduledEvent {
  /** The one after it in the list. */
  next: T | undefined;
}

/** The `index` of an entry that is in the list. */
const IN_LIST = 2 ** 29;
const SOON_NS = 20_000;
const LONGEST_LIST = 8;

/**
 * Most events are due within microseconds, and few of those wait at once. They go in a short sorted list, so that they
 * need not climb past every drive's seek and sector in the heap.
 */
export class TieredQueue<T extends TieredEvent<T>> {
  private readonly heap = new EventQueue<T>();
  private head: T | undefined = undefined;
  private listed = 0;

  first(): T | undefined {
    const { head } = this;
    const top = this.heap.first();
    return head === undefined || (top !== undefined && isBefore(top, head)) ? top : head;
  }

  /** Removes the entry that `first` has just returned. */
  takeFirst(entry: T): void {
    if (entry !== this.head) return this.heap.takeFirst();
    this.head = entry.next;
    this.listed--;
    entry.index = -1;
  }

  /** `delayNs` is only a hint: any value gives the same order. */
  add(entry: T, delayNs: number): void {
    if (delayNs > SOON_NS || this.listed === LONGEST_LIST) return this.heap.add(entry);
    let before: T | undefined;
    let after = this.head;
    for (; after !== undefined && isBefore(after, entry); after = after.next) before = after;
    if (before === undefined) this.head = entry;
    else before.next = entry;
    entry.next = after;
    entry.index = IN_LIST;
    this.listed++;
  }

  remove(entry: T): void {
    if (entry.index !== IN_LIST) return this.heap.remove(entry);
    if (entry === this.head) return this.takeFirst(entry);
    let before = this.head as T;
    while (before.next !== entry) before = before.next as T;
    before.next = entry.next;
    this.listed--;
    entry.index = -1;
  }

  /** The least of each entry's time plus its delay, which is never negative. */
  earliest(delayNsOf: (entry: T) => number): number {
    let earliestNs = this.heap.earliest(delayNsOf);
    for (let entry = this.head; entry !== undefined; entry = entry.next)
      earliestNs = Math.min(earliestNs, entry.timeNs + delayNsOf(entry));
    return earliestNs;
  }
}
