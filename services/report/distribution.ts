import { Histogram, type Buckets } from '../observer/histogram.js';
import type { Distribution } from './data.js';

const BARS = 80;
/** The bars span at least this many buckets, a factor of about two, so that equal latencies look like one spike. */
const LEAST_BUCKETS = 80;

function latencyNsOf(bucket: number): number {
  return new Histogram([[bucket, 1]]).quantileNs(1);
}

/** Each group's latencies, in bars of equal ratio. A bar is a whole number of the histogram's buckets. */
export function distributionOf(groups: readonly Buckets[]): Distribution {
  const keys = groups.flatMap((buckets) => buckets.map(([key]) => key));
  if (keys.length === 0) return { edgesNs: [], counts: groups.map(() => []) };
  const [least, most] = [keys.reduce((a, b) => Math.min(a, b)), keys.reduce((a, b) => Math.max(a, b))];
  const span = Math.max(most - least + 1, LEAST_BUCKETS);
  const first = Math.max(least - Math.floor((span - (most - least + 1)) / 2), 0);
  const perBar = Math.ceil(span / BARS);
  const bars = Math.ceil(span / perBar);
  return {
    edgesNs: Array.from({ length: bars + 1 }, (_, edge) => {
      const key = first + edge * perBar;
      return Math.round(Math.sqrt(latencyNsOf(key - 1) * latencyNsOf(key))) || 1;
    }),
    counts: groups.map((buckets) => {
      const counts = new Array<number>(bars).fill(0);
      for (const [key, count] of buckets) counts[Math.floor((key - first) / perBar)] += count;
      return counts;
    }),
  };
}
