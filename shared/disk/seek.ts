/** A drive's published seek times: one cylinder, the mean over random pairs, and full stroke. */
export interface SeekTimes {
  readonly minNs: number;
  readonly averageNs: number;
  readonly maxNs: number;
}

/** Nanoseconds to move, indexed by distance in cylinders. */
export type SeekCurve = Float64Array;

const curves = new Map<string, SeekCurve>();
const CURVES_KEPT = 64;
const LOG_EXPONENT_RANGE = 12;
const BISECTIONS = 26;

/**
 * The curve `min + (max - min) * x^p`, where x runs from 0 at one cylinder to 1 at full stroke. The exponent makes
 * seeks between uniformly random distinct cylinders average the published mean.
 */
export function seekCurve(times: SeekTimes, cylinders: number): SeekCurve {
  const key = `${times.minNs} ${times.averageNs} ${times.maxNs} ${cylinders}`;
  let curve = curves.get(key);
  if (!curve) {
    if (curves.size >= CURVES_KEPT) curves.clear();
    curve = fitCurve(times, cylinders);
    curves.set(key, curve);
  }
  return curve;
}

/** A curve through measured points `[distance, ns]` in rising order, joined by straight lines. */
export function measuredSeekCurve(points: readonly (readonly [number, number])[]): SeekCurve {
  const curve = new Float64Array(points[points.length - 1][0] + 1);
  let [from, fromNs] = [0, 0];
  for (const [to, toNs] of points) {
    for (let distance = from + 1; distance <= to; distance++) {
      curve[distance] = Math.round(fromNs + ((toNs - fromNs) * (distance - from)) / (to - from));
    }
    [from, fromNs] = [to, toNs];
  }
  return curve;
}

/** A distance past the curve's end, as to a maintenance cylinder, takes the full-stroke time. */
export function seekNs(curve: SeekCurve, fromCylinder: number, toCylinder: number): number {
  return curve[Math.min(Math.abs(toCylinder - fromCylinder), curve.length - 1)];
}

function fitCurve({ minNs, averageNs, maxNs }: SeekTimes, cylinders: number): SeekCurve {
  const curve = new Float64Array(Math.max(cylinders, 2));
  const steps = Math.max(cylinders - 2, 1);
  const fill = (exponent: number): number => {
    let weightedNs = 0;
    for (let distance = 1; distance < curve.length; distance++) {
      curve[distance] = Math.round(minNs + (maxNs - minNs) * ((distance - 1) / steps) ** exponent);
      weightedNs += curve[distance] * (curve.length - distance);
    }
    return weightedNs / ((curve.length * (curve.length - 1)) / 2);
  };
  let [low, high] = [-LOG_EXPONENT_RANGE, LOG_EXPONENT_RANGE];
  for (let i = 0; i < BISECTIONS; i++) {
    const middle = (low + high) / 2;
    if (fill(Math.exp(middle)) > averageNs) low = middle;
    else high = middle;
  }
  return curve;
}
