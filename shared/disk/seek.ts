/** A drive's published seek times: one cylinder, the mean over random pairs, and full stroke. */
export interface SeekTimes {
  readonly minNs: number;
  readonly averageNs: number;
  readonly maxNs: number;
  /** A measured curve. Where there is one, the three times above are worked out from it. */
  readonly table?: SeekTable;
}

/** In rising order of distance. */
export type SeekTable = readonly (readonly [cylinders: number, ns: number])[];

/** Nanoseconds to move, indexed by distance in cylinders. */
export type SeekCurve = Float64Array;

const curves = new Map<string, SeekCurve>();
const measuredCurves = new WeakMap<SeekTable, SeekCurve>();
const CURVES_KEPT = 64;
const LOG_EXPONENT_RANGE = 12;
const BISECTIONS = 26;

/**
 * The measured curve, if there is one. Otherwise `min + (max - min) * x^p`, where x runs from 0 at one cylinder to 1 at
 * full stroke. The exponent makes seeks between uniformly random distinct cylinders average the published mean.
 */
export function seekCurve(times: SeekTimes, cylinders: number): SeekCurve {
  if (times.table) return tableCurve(times.table).subarray(0, Math.max(cylinders, 2));
  const key = `${times.minNs} ${times.averageNs} ${times.maxNs} ${cylinders}`;
  let curve = curves.get(key);
  if (!curve) {
    if (curves.size >= CURVES_KEPT) curves.clear();
    curve = fitCurve(times, cylinders);
    curves.set(key, curve);
  }
  return curve;
}

/** A seek shorter than the first that was measured takes as long as that one. */
function tableCurve(table: SeekTable): SeekCurve {
  let curve = measuredCurves.get(table);
  if (!curve) measuredCurves.set(table, (curve = measuredSeekCurve(table).fill(table[0][1], 1, table[0][0])));
  return curve;
}

/** The figures that a data sheet would give for a measured curve. */
export function measuredSeekTimes(table: SeekTable, cylinders: number): SeekTimes {
  const [curve, places] = [tableCurve(table), Math.max(cylinders, 2)];
  let [minNs, maxNs, weightedNs] = [Infinity, 0, 0];
  for (let distance = 1; distance < places; distance++) {
    const ns = seekNs(curve, 0, distance);
    [minNs, maxNs] = [Math.min(minNs, ns), Math.max(maxNs, ns)];
    weightedNs += ns * (places - distance);
  }
  return { minNs, averageNs: Math.round(weightedNs / ((places * (places - 1)) / 2)), maxNs, table };
}

/** A curve through measured points, joined by straight lines. */
export function measuredSeekCurve(points: SeekTable): SeekCurve {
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
