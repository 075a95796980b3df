import { createHash } from 'node:crypto';

const bits = new DataView(new ArrayBuffer(8));

/** A running 64-bit hash. Random numbers are seeded from it, so a change to it would change results. */
export class RunningHash {
  low = 0x243f6a88;
  high = 0x13198a2e;

  word(word: number): void {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul((this.high + low) | 0, 0x85ebca6b);
    this.low = low ^ (high >>> 15);
    this.high = (high << 13) | (high >>> 19);
  }

  number(value: number): void {
    if ((value | 0) === value) return this.word(value | 0);
    bits.setFloat64(0, value);
    this.word(bits.getInt32(0));
    this.word(bits.getInt32(4));
  }

  characters(text: string): void {
    for (let i = 0; i < text.length; i += 2) this.word(text.charCodeAt(i) | (text.charCodeAt(i + 1) << 16));
    this.word(text.length);
  }

  hex(): string {
    return [this.high, this.low].map((half) => (half >>> 0).toString(16).padStart(8, '0')).join('');
  }
}

/** What one actor has received. */
export interface Receipt {
  readonly actor: string;
  readonly messages: number;
  readonly hash: string;
}

export function compareNames(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Joins the actors' hashes in name order. */
export function digestOf(receipts: readonly Receipt[]): string {
  const sha = createHash('sha256');
  for (const { actor, messages, hash } of receipts.toSorted((a, b) => compareNames(a.actor, b.actor))) {
    sha.update(`${actor} ${messages} ${hash}\n`);
  }
  return sha.digest('hex');
}
