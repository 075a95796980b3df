/** A mean over seeds. `ci95` is the half-width of its 95% confidence interval, which takes two values or more. */
export interface Estimate {
  readonly count: number;
  readonly mean: number | null;
  readonly ci95: number | null;
}

const CONFIDENCE = 0.95;
const BISECTIONS = 50;

/** The chance that |T| ≤ √df · tan(angle), for Student's T (Abramowitz and Stegun, 26.7.3 and 26.7.4). */
function coverage(angle: number, df: number): number {
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  const isOdd = df % 2 === 1;
  let sum = 0;
  for (let power = isOdd ? 1 : 0, term = isOdd ? cos : 1; power <= df - 2; power += 2) {
    sum += term;
    term *= (cos * cos * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + sin * sum) : sin * sum;
}

const quantiles = new Map<number, number>();

/** The two-sided 95% point of Student's t. */
export function studentT95(df: number): number {
  if (!quantiles.has(df)) {
    let [low, high] = [0, Math.PI / 2];
    for (let i = 0; i < BISECTIONS; i++) {
      if (coverage((low + high) / 2, df) < CONFIDENCE) low = (low + high) / 2;
      else high = (low + high) / 2;
    }
    quantiles.set(df, Math.sqrt(df) * Math.tan(low));
  }
  return quantiles.get(df) as number;
}

/** Runs in which a metric has no value, such as a latency with no request, are left out. */
export function estimateOf(samples: readonly (number | null)[]): Estimate {
  const values = samples.filter((value) => value !== null);
  const count = values.length;
  if (count === 0) return { count, mean: null, ci95: null };
  // From the first value, so that equal values give exactly that value and no interval.
  const mean = values[0] + values.reduce((sum, value) => sum + (value - values[0]), 0) / count;
  if (count === 1) return { count, mean, ci95: null };
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1);
  return { count, mean, ci95: studentT95(count - 1) * Math.sqrt(variance / count) };
}
