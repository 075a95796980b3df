import { RunningHash } from './digest.js';

/** The state of a Small Fast Counter generator (sfc32), as plain data. */
export interface Random {
  a: number;
  b: number;
  c: number;
  counter: number;
}

const WARM_UP_DRAWS = 12;

/** A generator of its own for each name, so that adding a stream changes no other. */
export function seededRandom(seed: number, name: string): Random {
  const hash = new RunningHash();
  hash.number(seed);
  hash.characters(name);
  const random = { a: hash.low, b: hash.high, c: seed | 0, counter: 1 };
  for (let i = 0; i < WARM_UP_DRAWS; i++) nextWord(random);
  return random;
}

function nextWord(random: Random): number {
  const { a, b, c, counter } = random;
  const word = (a + b + counter) | 0;
  random.counter = (counter + 1) | 0;
  random.a = b ^ (b >>> 9);
  random.b = (c + (c << 3)) | 0;
  random.c = (((c << 21) | (c >>> 11)) + word) | 0;
  return word;
}

/** Uniform in [0, 1), to 53 bits. */
export function nextFraction(random: Random): number {
  return ((nextWord(random) >>> 5) * 2 ** 26 + (nextWord(random) >>> 6)) / 2 ** 53;
}

/** A whole number from 0 to `limit - 1`. */
export function nextBelow(random: Random, limit: number): number {
  return Math.floor(nextFraction(random) * limit);
}
