import { closest, distance } from 'fastest-levenshtein';

const LISTED = 40;
/** A word within this many edits of a known one, and fewer if it is short, is taken for a misspelling of it. */
const MAX_EDITS = 2;
const LETTERS_PER_EDIT = 3;

/** Quotes a user's word in a message, shortened and with control characters escaped. */
export function quoted(word: string): string {
  return JSON.stringify(word.length > 64 ? `${word.slice(0, 64)}…` : word);
}

/** The known word that `word` misspells or is a part of, if any. By edits alone, `crash` is nearer `flaw` than `host-crash`. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  if (known.length === 0) return undefined;
  const [given, lower] = [word.slice(0, 64).toLowerCase(), known.map((name) => name.toLowerCase())];
  const spelt = closest(given, lower);
  const edits = distance(given, spelt);
  const isReordered = (name: string): boolean => [...name].sort().join() === [...given].sort().join();
  const isNear = edits <= Math.min(MAX_EDITS, Math.floor(Math.max(given.length, spelt.length) / LETTERS_PER_EDIT));
  const related = lower.filter(
    (name) =>
      (given.length > 2 ? name.includes(given) : given.length === 2 && name.startsWith(given)) ||
      (name.length > 3 && given.startsWith(name)) ||
      (name.length === given.length && distance(given, name) <= 2 && isReordered(name)),
  );
  if (!isNear && related.length === 0) return undefined;
  return known[lower.indexOf(isNear ? spelt : closest(given, related))];
}

/** What to say after an unknown word: a known one that is near, if any is, then the rest. */
export function suggestion(word: string, known: readonly string[]): string {
  if (known.length === 0) return 'there is none to choose from';
  const near = nearest(word, known);
  const list = `${known.slice(0, LISTED).join(', ')}${known.length > LISTED ? ', …' : ''}`;
  if (near === undefined) return `known: ${list}`;
  return known.length === 1 ? `did you mean ${near}?` : `did you mean ${near}? Known: ${list}`;
}
