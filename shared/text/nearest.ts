import { closest, distance } from 'fastest-levenshtein';

const LISTED = 24;
/** A word within this many edits of a known one is taken for a misspelling of it. */
const SLIP = 2;

/** Quotes a user's word in a message, shortened and with control characters escaped. */
export function quoted(word: string): string {
  return JSON.stringify(word.length > 64 ? `${word.slice(0, 64)}…` : word);
}

/** By edits alone, `crash` would be nearer to `flaw` than to `host-crash`. */
function nearestOf(word: string, known: string[]): string {
  const spelt = closest(word, known);
  const longer = known.filter((name) => word.length > SLIP && name.includes(word));
  return distance(word, spelt) > SLIP && longer.length > 0 ? closest(word, longer) : spelt;
}

/** What to say after an unknown word: the nearest known one, then the rest. */
export function suggestion(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'there is none to choose from';
  const lower = known.map((name) => name.toLowerCase());
  const nearest = known[lower.indexOf(nearestOf(word.slice(0, 64).toLowerCase(), lower))];
  if (known.length === 1) return `did you mean ${nearest}?`;
  return `did you mean ${nearest}? Known: ${known.slice(0, LISTED).join(', ')}${known.length > LISTED ? ', …' : ''}`;
}
