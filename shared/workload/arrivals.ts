import { nextFraction, type Random } from '../sim/random.js';
import { MAX_TIME_NS, SECOND } from '../sim/time.js';

/**
 * An exponential variate with mean 1, by von Neumann's method: it needs only comparisons, whereas `Math.log` may round
 * differently from one machine to another. A falling run that starts at x has odd length with probability e^-x.
 */
function nextExponential(random: Random): number {
  for (let whole = 0; ; whole++) {
    const first = nextFraction(random);
    let [last, isOdd] = [first, true];
    for (let next = nextFraction(random); next < last; next = nextFraction(random)) [last, isOdd] = [next, !isOdd];
    if (isOdd) return whole + first;
  }
}

/** The time to the next of `rate` Poisson arrivals a second. Never 0, so that time always moves on. */
export function nextGapNs(random: Random, rate: number): number {
  return Math.min(Math.max(Math.round((nextExponential(random) * SECOND) / rate), 1), MAX_TIME_NS);
}
