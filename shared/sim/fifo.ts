/** A first-in, first-out list as plain data. `Array.shift` would copy a long one each time. */
export interface Fifo<T> {
  items: T[];
  head: number;
}

const COMPACT_AFTER = 1024;

/**
 * For a list of objects on the hot path. V8 takes `[]` for a list of small integers until it holds something else, and
 * discards optimised code that meets one.
 */
export function objectList<T>(): T[] {
  const list = [undefined as T];
  list.pop();
  return list;
}

export function emptyFifo<T>(): Fifo<T> {
  return { items: [], head: 0 };
}

export function sizeOf<T>(fifo: Fifo<T>): number {
  return fifo.items.length - fifo.head;
}

export function firstOf<T>(fifo: Fifo<T>): T | undefined {
  return fifo.head < fifo.items.length ? fifo.items[fifo.head] : undefined;
}

/** For short lists on the hot path: `splice` is many times slower. */
export function removeAt<T>(items: T[], index: number): T {
  const item = items[index];
  for (let at = index + 1; at < items.length; at++) items[at - 1] = items[at];
  items.pop();
  return item;
}

/** Removes the item `offset` places from the front, which must exist. The rest keep their order. */
export function takeFrom<T>(fifo: Fifo<T>, offset = 0): T {
  const { items } = fifo;
  if (items.length === 1 && fifo.head === 0) return items.pop() as T;
  const item = items[fifo.head + offset];
  if (offset > 0) items.copyWithin(fifo.head + 1, fifo.head, fifo.head + offset);
  fifo.head++;
  if (fifo.head === items.length || (fifo.head >= COMPACT_AFTER && fifo.head * 2 >= items.length)) {
    fifo.items = items.slice(fifo.head);
    fifo.head = 0;
  }
  return item;
}
