import { emptyFifo, takeFrom } from '../../shared/sim/fifo.js';
import type { TraceItem } from './items.js';

/** How far back a late item can be put, in characters of the trace. */
const WINDOW_CHARS = 2 ** 21;

/**
 * A note rides on its drive's next message, which may be much later. This puts items back in time order, in bounded
 * memory. At one instant messages come first, since they cause the rest.
 */
export class TimeOrder {
  private readonly held = emptyFifo<{ readonly item: TraceItem; readonly chars: number }>();
  private chars = 0;

  add(item: TraceItem, chars: number): void {
    const { items, head } = this.held;
    const isAfter = (other: TraceItem): boolean =>
      other.t > item.t || (other.t === item.t && 'event' in other && 'line' in item);
    let [low, high] = [head, items.length];
    if (high > low && !isAfter(items[high - 1].item)) low = high;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (isAfter(items[middle].item)) high = middle;
      else low = middle + 1;
    }
    items.splice(low, 0, { item, chars });
    this.chars += chars;
  }

  /** The earliest item, once the window is full; with `isEnd`, while there is any. */
  take(isEnd: boolean): TraceItem | undefined {
    if (this.chars <= (isEnd ? 0 : WINDOW_CHARS)) return undefined;
    const { item, chars } = takeFrom(this.held);
    this.chars -= chars;
    return item;
  }
}
