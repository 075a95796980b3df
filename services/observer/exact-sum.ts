/** A total of whole numbers that stays exact past 2^53, so that the order of adding changes nothing. */
export interface ExactSum {
  /** Multiples of 2^32, and the rest. */
  high: number;
  low: number;
}

const RADIX = 2 ** 32;
const CARRY_AT = 2 ** 48;

export function zeroSum(): ExactSum {
  return { high: 0, low: 0 };
}

export function addTo(sum: ExactSum, value: number): void {
  sum.low += value;
  if (sum.low >= CARRY_AT) carry(sum);
}

export function mergeSum(sum: ExactSum, other: ExactSum): void {
  sum.high += other.high;
  addTo(sum, other.low);
}

function carry(sum: ExactSum): void {
  const high = Math.floor(sum.low / RADIX);
  sum.high += high;
  sum.low -= high * RADIX;
}

/** The nearest `number`. */
export function valueOf({ high, low }: ExactSum): number {
  return high * RADIX + low;
}
