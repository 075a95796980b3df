import { nextFraction, type Random } from '../sim/random.js';

/** Request sizes in rising order, each with a weight above 0. */
export type Sizes = readonly (readonly [sectors: number, weight: number])[];

function totalWeight(sizes: Sizes): number {
  return sizes.reduce((sum, [, weight]) => sum + weight, 0);
}

export function meanSize(sizes: Sizes): number {
  return sizes.reduce((sum, [sectors, weight]) => sum + sectors * weight, 0) / totalWeight(sizes);
}

export function nextSize(random: Random, sizes: Sizes): number {
  let left = nextFraction(random) * totalWeight(sizes);
  for (const [sectors, weight] of sizes) if ((left -= weight) < 0) return sectors;
  return sizes[sizes.length - 1][0];
}
