/** A line of text with its place in the order of a run: time, its actor's rank, and that actor's sequence number. */
export type Ordered = readonly [t: number, rank: number, seq: number, text: string];

/** Puts the lines of several workers, each in order already, into one order. Equal places keep their worker's order. */
export class Merge {
  private readonly held: Ordered[][] = [];

  constructor(private readonly emit: (text: string, line: Ordered) => void) {}

  add(worker: number, lines: readonly Ordered[]): void {
    const held = (this.held[worker] ??= []);
    for (const line of lines) held.push(line);
  }

  heldFor(worker: number): number {
    return this.held[worker]?.length ?? 0;
  }

  /** Lets out what lies before `untilNs`, which every worker must have passed. */
  release(untilNs: number): void {
    const due = this.held.flatMap((held) => {
      const later = held.findIndex(([t]) => t >= untilNs);
      return held.splice(0, later < 0 ? held.length : later);
    });
    // The sort is stable, and merges ordered runs in linear time.
    for (const line of due.sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2])) this.emit(line[3], line);
  }
}
