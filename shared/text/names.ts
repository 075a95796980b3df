/** Made when first needed: it takes 8 ms. */
let byNumber: Intl.Collator | undefined;

/** For people to read: disk2 comes before disk10. What a run does must follow `compareNames`, which needs no locale. */
export function naturally(a: string, b: string): number {
  return (byNumber ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

export function inNaturalOrder<T extends { readonly name: string }>(items: Iterable<T>): T[] {
  return [...items].sort((a, b) => naturally(a.name, b.name));
}

/** Gives each name a label of `chars` characters, cut in the middle; or of as few more as keep them all distinct. */
export function distinctLabels(names: readonly string[], chars: number): (name: string) => string {
  const all = [...new Set(names)];
  for (let length = Math.max(chars, 2); ; length++) {
    const middle = length >> 1;
    const heads = Array.from({ length }, (_, head) => head).sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
    for (const head of heads) {
      const labelOf = (name: string): string =>
        name.length > length ? `${name.slice(0, head)}…${name.slice(name.length - (length - 1 - head))}` : name;
      if (new Set(all.map(labelOf)).size === all.length) return labelOf;
    }
  }
}
