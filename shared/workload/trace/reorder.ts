/** How many requests a trace may step back over. Holding that many takes 52 MB. */
export const MAX_REORDER_WINDOW = 1_000_000;

export interface TraceRecord {
  /** Whole nanoseconds after the trace's earliest request. */
  atNs: number;
  /** An index into the scan's `devices`. */
  device: number;
  offsetBytes: number;
  lengthBytes: number;
  write: boolean;
  line: number;
}

/** Measures how far a file steps back, and so how many records a replay must hold to put them in order. */
export class DisorderGauge {
  window = 0;
  /** A ring: the latest time so far, as of each recent request. It never falls, so it can be searched. */
  private readonly latestNs = new Float64Array(MAX_REORDER_WINDOW + 1);
  private count = 0;

  add(timeNs: number): void {
    const latestNs = this.count === 0 ? timeNs : this.latestAt(this.count - 1);
    if (timeNs < latestNs) this.window = Math.max(this.window, this.count - this.firstLaterThan(timeNs));
    this.latestNs[this.count++ % this.latestNs.length] = Math.max(latestNs, timeNs);
  }

  private latestAt(index: number): number {
    return this.latestNs[index % this.latestNs.length];
  }

  private firstLaterThan(timeNs: number): number {
    let low = Math.max(0, this.count - this.latestNs.length);
    let high = this.count - 1;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.latestAt(middle) > timeNs) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

const [AT, LINE, DEVICE, OFFSET, LENGTH, WRITE, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

/** A heap of records by time, then line. They lie in a typed array, since a million objects take several times the room. */
export class RecordHeap {
  size = 0;
  private readonly values: Float64Array;
  /** Where each record begins in `values`: the heap up to `size`, and the free places after it. */
  private readonly places: Uint32Array;

  constructor(readonly capacity: number) {
    this.values = new Float64Array(capacity * FIELDS);
    this.places = new Uint32Array(capacity).map((_, index) => index * FIELDS);
  }

  push(record: TraceRecord): void {
    const { values, places } = this;
    let index = this.size++;
    const place = places[index];
    values[place + AT] = record.atNs;
    values[place + LINE] = record.line;
    values[place + DEVICE] = record.device;
    values[place + OFFSET] = record.offsetBytes;
    values[place + LENGTH] = record.lengthBytes;
    values[place + WRITE] = Number(record.write);
    for (let parent = (index - 1) >> 1; index > 0 && this.precedes(place, places[parent]); parent = (index - 1) >> 1) {
      places[index] = places[parent];
      index = parent;
    }
    places[index] = place;
  }

  pop(): TraceRecord | undefined {
    if (this.size === 0) return undefined;
    const { values, places } = this;
    const first = places[0];
    const last = places[--this.size];
    let index = 0;
    for (let child = 1; child < this.size; child = 2 * index + 1) {
      if (child + 1 < this.size && this.precedes(places[child + 1], places[child])) child++;
      if (!this.precedes(places[child], last)) break;
      places[index] = places[child];
      index = child;
    }
    places[index] = last;
    places[this.size] = first;
    return {
      atNs: values[first + AT],
      device: values[first + DEVICE],
      offsetBytes: values[first + OFFSET],
      lengthBytes: values[first + LENGTH],
      write: values[first + WRITE] === 1,
      line: values[first + LINE],
    };
  }

  private precedes(a: number, b: number): boolean {
    const { values } = this;
    return (values[a + AT] - values[b + AT] || values[a + LINE] - values[b + LINE]) < 0;
  }
}
