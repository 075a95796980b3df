import { DDSketch } from '@datadog/sketches-js';

/** Counts by bucket, as `[key, count]`. It survives JSON, and two merge by adding counts. */
export type Buckets = [number, number][];

const RELATIVE_ACCURACY = 0.004;

const { mapping } = new DDSketch({ relativeAccuracy: RELATIVE_ACCURACY });

export function bucketOf(ns: number): number {
  return mapping.key(Math.max(ns, 1));
}

/** Both are in order of key, and so is the result. */
export function mergeBuckets(one: Buckets, other: Buckets): Buckets {
  const merged: Buckets = [];
  for (let i = 0, j = 0; i < one.length || j < other.length;) {
    const lead = i === one.length ? 1 : j === other.length ? -1 : one[i][0] - other[j][0];
    merged.push(lead < 0 ? one[i++] : lead > 0 ? other[j++] : [one[i][0], one[i++][1] + other[j++][1]]);
  }
  return merged;
}

/** Latencies to within 0.4%, in memory that does not grow with their number. */
export class Histogram {
  private readonly sketch = new DDSketch({ relativeAccuracy: RELATIVE_ACCURACY });

  constructor(...parts: readonly Buckets[]) {
    for (const buckets of parts) for (const [key, count] of buckets) this.sketch.store.add(key, count);
  }

  add(ns: number): void {
    this.sketch.store.add(bucketOf(ns));
  }

  /** The least value that a share `q` of them do not exceed. There must be some. */
  quantileNs(q: number): number {
    const { store } = this.sketch;
    return Math.round(mapping.value(store.keyAtRank(Math.ceil(q * store.count) - 1)));
  }

  buckets(): Buckets {
    const { bins, offset } = this.sketch.store;
    const buckets: Buckets = [];
    for (let index = 0; index < bins.length; index++) if (bins[index] > 0) buckets.push([index + offset, bins[index]]);
    return buckets;
  }
}
