/** Whole numbers over time, in a bounded number of bins. It survives JSON. */
export interface Series {
  readonly kind: keyof typeof COMBINE;
  readonly maxBins: number;
  /** Doubles whenever time outgrows the bins. */
  widthNs: number;
  values: number[];
}

/** How a run's time is cut up at first. Whatever lies past `limitNs` is left out. */
export interface Binning {
  readonly widthNs: number;
  readonly maxBins: number;
  readonly limitNs: number;
}

/** A bin that nothing has been put in. */
export const EMPTY = -1;

const COMBINE = {
  sum: (a: number, b: number): number => a + b,
  min: Math.min,
  max: Math.max,
  last: (_: number, b: number): number => b,
};

export function emptySeries(kind: Series['kind'], { widthNs, maxBins }: Binning): Series {
  return { kind, maxBins, widthNs, values: [] };
}

export function put({ kind, values }: Series, bin: number, value: number): void {
  while (values.length <= bin) values.push(EMPTY);
  if (value !== EMPTY) values[bin] = values[bin] === EMPTY ? value : COMBINE[kind](values[bin], value);
}

/** `widthNs` is the present width times a power of two. */
export function widen(series: Series, widthNs: number): void {
  if (widthNs <= series.widthNs) return;
  const [{ values }, factor] = [series, widthNs / series.widthNs];
  series.values = [];
  series.widthNs = widthNs;
  values.forEach((value, bin) => put(series, Math.floor(bin / factor), value));
}

/** Widens the bins until they reach `timeNs`. */
export function cover(series: Series, timeNs: number): void {
  while (timeNs > series.widthNs * series.maxBins) widen(series, 2 * series.widthNs);
}

/**
 * Shares `amount` evenly over a stretch of time. Rounding is done at the edges of bins, so the sums are the same whether
 * the bins were widened before or after, and so whichever islands were observed together.
 */
export function spread(series: Series, fromNs: number, untilNs: number, amount: number): void {
  if (untilNs <= fromNs) return;
  cover(series, untilNs);
  const { widthNs } = series;
  for (let bin = Math.floor(fromNs / widthNs), given = 0; bin * widthNs < untilNs; bin++) {
    const due = Math.round(amount * Math.min(((bin + 1) * widthNs - fromNs) / (untilNs - fromNs), 1));
    put(series, bin, due - given);
    given = due;
  }
}

export function mergeSeries(series: Series, other: Series): void {
  widen(series, other.widthNs);
  const factor = series.widthNs / other.widthNs;
  other.values.forEach((value, bin) => put(series, Math.floor(bin / factor), value));
}
