import type { BitOrder, BurstCode } from './code.js';
import { registerHalves } from './register.js';

/** A run of bits, in the order recorded, whose first and last are wrong. */
export interface Burst {
  /** From 0 at the first data bit. The check bits follow the data, and a burst may lie partly or wholly in them. */
  readonly firstBit: number;
  readonly lengthBits: number;
  /** A one for each wrong bit, right-justified: bit `lengthBits - 1` stands for `firstBit`. */
  readonly pattern: number;
}

export type Diagnosis =
  { readonly kind: 'clean' } | { readonly kind: 'uncorrectable' } | ({ readonly kind: 'correctable' } & Burst);

const TOP_BIT = 1 << 31;

/** A bad sector is read again and again, with the same syndromes, and each search runs through the whole field. */
const recent = new WeakMap<BurstCode, Map<string, Diagnosis>>();
const RECENT_KEPT = 64;

/**
 * The burst that gives `syndrome` in a field of `dataBits` and its check bits. As in HR-0077 appendix A, the register
 * is run backwards from the field's end until all its ones stand in its top `burstBits`.
 */
export function locateBurst(code: BurstCode, syndrome: bigint, dataBits: number): Diagnosis {
  if (syndrome === 0n) return { kind: 'clean' };
  if (code.burstBits === 0) return { kind: 'uncorrectable' };
  let known = recent.get(code);
  if (!known || known.size > RECENT_KEPT) recent.set(code, (known = new Map()));
  const key = `${syndrome} ${dataBits}`;
  if (!known.has(key)) known.set(key, trapBurst(code, syndrome, dataBits));
  return known.get(key) as Diagnosis;
}

function trapBurst(code: BurstCode, syndrome: bigint, dataBits: number): Diagnosis {
  const fieldBits = dataBits + code.checkBits;
  if (fieldBits > code.naturalBits) {
    throw new RangeError(`This code covers at most ${code.naturalBits - code.checkBits} data bits, not ${dataBits}.`);
  }
  const [tapsHigh, tapsLow] = registerHalves(code, code.generator);
  const [lastHigh, lastLow] = registerHalves(code, 1n);
  const outsideTrap = ~(-1 << (32 - code.burstBits));
  let [high, low] = registerHalves(code, syndrome);
  for (let firstBit = fieldBits - 1; firstBit >= 0; firstBit--) {
    // All ones or all zeros: a branch here would be mispredicted half the time.
    const last = (high & lastHigh) | (low & lastLow);
    const feedback = (last | -last) >> 31;
    high ^= tapsHigh & feedback;
    low = ((low ^ (tapsLow & feedback)) >>> 1) | (high << 31);
    high = (high >>> 1) | (TOP_BIT & feedback);
    if (((high & outsideTrap) | low) === 0 && high < 0) {
      const lengthBits = Math.clz32(high & -high) + 1;
      if (firstBit + lengthBits <= fieldBits) {
        return { kind: 'correctable', firstBit, lengthBits, pattern: high >>> (32 - lengthBits) };
      }
    }
  }
  return { kind: 'uncorrectable' };
}

/** The positions of a burst's wrong bits, in rising order. */
export function wrongBits({ firstBit, lengthBits, pattern }: Burst): number[] {
  const bits: number[] = [];
  for (let i = 0; i < lengthBits; i++) {
    if ((pattern >>> (lengthBits - 1 - i)) & 1) bits.push(firstBit + i);
  }
  return bits;
}

/** Inverts the burst's bits in place. Those past the end are left out, so `bytes` may be the data alone. */
export function applyBurst(bytes: Uint8Array, burst: Burst, order: BitOrder = 'high-first'): void {
  for (const bit of wrongBits(burst)) {
    if (bit < 8 * bytes.length) bytes[bit >>> 3] ^= order === 'low-first' ? 1 << (bit & 7) : 0x80 >>> (bit & 7);
  }
}
