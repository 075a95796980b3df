/** Escapes whatever could move a terminal's cursor, break a line or turn text round. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

/** Likewise, for a message of several lines. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** One word of a shell command for the user to copy. Control characters take the `$'…'` form of bash and zsh. */
export function shellWord(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = (byte: number): string => `\\x${byte.toString(16).padStart(2, '0')}`;
  return `$'${word.replace(/[^\w@%+=:,./ -]/gu, (char) => Array.from(new TextEncoder().encode(char), escaped).join(''))}'`;
}
