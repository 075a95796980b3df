/** At most `chars` characters, ending in an ellipsis if any were cut. */
export function shortened(text: string, chars: number): string {
  return text.length > chars ? `${text.slice(0, chars - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}
