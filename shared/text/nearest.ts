import { closest } from 'fastest-levenshtein';

const LISTED = 24;

/** Quotes a user's word in a message, shortened and with control characters escaped. */
export function quoted(word: string): string {
  return JSON.stringify(word.length > 64 ? `${word.slice(0, 64)}…` : word);
}

/** What to say after an unknown word: the nearest known one, then the rest. */
export function suggestion(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'there is none to choose from';
  const lower = known.map((name) => name.toLowerCase());
  const nearest = known[lower.indexOf(closest(word.slice(0, 64).toLowerCase(), lower))];
  if (known.length === 1) return `did you mean ${nearest}?`;
  return `did you mean ${nearest}? Known: ${known.slice(0, LISTED).join(', ')}${known.length > LISTED ? ', …' : ''}`;
}
