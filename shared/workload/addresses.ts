import { nextBelow, nextFraction, type Random } from '../sim/random.js';

/** Where requests of `sectors` begin within a span, counted from its start. */

export function randomOffset(random: Random, span: number, sectors: number): number {
  return nextBelow(random, span - sectors + 1);
}

/** A share `hotRequests` of them begin in the first `hotSpan` of the possible places, and the others in the rest. */
export function hotspotOffset(
  random: Random,
  span: number,
  sectors: number,
  { hotRequests, hotSpan }: { hotRequests: number; hotSpan: number },
): number {
  const places = span - sectors + 1;
  const hot = Math.max(Math.round(places * hotSpan), 1);
  const isHot = nextFraction(random) < hotRequests || hot === places;
  return isHot ? nextBelow(random, hot) : hot + nextBelow(random, places - hot);
}

/** The sectors that striping can use: whole units of the shortest span, on every drive. */
export function stripedSpan(spans: readonly number[], stripe: number): number {
  return Math.floor(Math.min(...spans) / stripe) * stripe * spans.length;
}

/**
 * How many of a stripe set's first `sectors` lie on one of its drives. A request's share of that drive therefore runs
 * from this figure for its start to this figure for its end.
 */
export function sectorsOnDrive(sectors: number, stripe: number, drives: number, drive: number): number {
  const rows = Math.floor(sectors / (stripe * drives));
  return rows * stripe + Math.min(Math.max(sectors - (rows * drives + drive) * stripe, 0), stripe);
}
