import { objectList } from './fifo.js';

/** What is ordered: by time, then the sender's rank, then the sender's own sequence number. */
export interface ScheduledEvent {
  timeNs: number;
  rank: number;
  seq: number;
  /** Its place in the heap, or -1. */
  index: number;
}

export function isBefore(a: ScheduledEvent, b: ScheduledEvent): boolean {
  if (a.timeNs !== b.timeNs) return a.timeNs < b.timeNs;
  return a.rank !== b.rank ? a.rank < b.rank : a.seq < b.seq;
}

/**
 * A binary heap that can remove any entry, so that a cancelled timer is no event. Taking the first entry leaves a hole
 * at the root for the next `add` to fill: an event usually causes one that is due very soon, and that one then stays put.
 */
export class EventQueue<T extends ScheduledEvent> {
  private readonly heap = objectList<T>();
  private hole = false;

  first(): T | undefined {
    if (this.hole) this.closeHole();
    return this.heap.length > 0 ? this.heap[0] : undefined;
  }

  /** The least of each entry's time plus its delay, which is never negative. */
  earliest(delayNsOf: (entry: T) => number): number {
    if (this.hole) this.closeHole();
    let earliestNs = Infinity;
    const visit = (index: number): void => {
      if (index >= this.heap.length || this.heap[index].timeNs >= earliestNs) return;
      earliestNs = Math.min(earliestNs, this.heap[index].timeNs + delayNsOf(this.heap[index]));
      visit(2 * index + 1);
      visit(2 * index + 2);
    };
    visit(0);
    return earliestNs;
  }

  /** Removes the entry that `first` has just returned. */
  takeFirst(): void {
    this.heap[0].index = -1;
    this.hole = true;
  }

  add(entry: T): void {
    if (this.hole) {
      this.hole = false;
      this.sink(entry, 0);
    } else this.rise(entry, this.heap.length);
  }

  remove(entry: T): void {
    if (this.hole) this.closeHole();
    const { index } = entry;
    const last = this.heap.pop() as T;
    entry.index = -1;
    if (last === entry) return;
    if (index > 0 && isBefore(last, this.heap[(index - 1) >> 1])) this.rise(last, index);
    else this.sink(last, index);
  }

  private closeHole(): void {
    this.hole = false;
    const last = this.heap.pop() as T;
    if (this.heap.length > 0) this.sink(last, 0);
  }

  private rise(entry: T, from: number): void {
    const { heap } = this;
    let index = from;
    while (index > 0) {
      const parent = heap[(index - 1) >> 1];
      if (!isBefore(entry, parent)) break;
      heap[index] = parent;
      parent.index = index;
      index = (index - 1) >> 1;
    }
    heap[index] = entry;
    entry.index = index;
  }

  private sink(entry: T, from: number): void {
    const { heap } = this;
    const size = heap.length;
    let index = from;
    for (let next = 2 * index + 1; next < size; next = 2 * index + 1) {
      let child = heap[next];
      if (next + 1 < size && isBefore(heap[next + 1], child)) child = heap[++next];
      if (!isBefore(child, entry)) break;
      heap[index] = child;
      child.index = index;
      index = next;
    }
    heap[index] = entry;
    entry.index = index;
  }
}
