/** A cyclic code that corrects one burst, shortened to whatever length of data it is given. */
export interface BurstCode {
  /** Bit n is the coefficient of x^n. */
  readonly generator: bigint;
  /** The generator's degree. */
  readonly checkBits: number;
  /** The longest burst that it corrects; 0 for a code that only detects. */
  readonly burstBits: number;
  /** The most bits, check bits included, within which a burst can be located: the generator's period. */
  readonly naturalBits: number;
}

/** Which bit of each byte reaches the disk first. */
export type BitOrder = 'high-first' | 'low-first';

export const MAX_CHECK_BITS = 64;

export function defineCode({ generator, burstBits, naturalBits }: Omit<BurstCode, 'checkBits'>): BurstCode {
  const checkBits = generator.toString(2).length - 1;
  if (generator <= 1n || generator % 2n === 0n || checkBits % 8 !== 0 || checkBits > MAX_CHECK_BITS) {
    throw new RangeError(
      `Generator 0x${generator.toString(16)} needs a constant term and a degree of 8, 16, … ${MAX_CHECK_BITS}.`,
    );
  }
  // Reiger's bound.
  if (!Number.isInteger(burstBits) || burstBits < 0 || 2 * burstBits > checkBits) {
    throw new RangeError(`${checkBits} check bits correct bursts of 0 to ${checkBits / 2} bits, not ${burstBits}.`);
  }
  return { generator, checkBits, burstBits, naturalBits };
}
