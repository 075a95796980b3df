/**
 * The shift register that divides by a code's generator, as in HR-0077 section 2: it starts clear and shifts left,
 * and each incoming bit is compared with its top bit. Here it is held left-justified in two 32-bit halves, so that
 * one loop serves every degree.
 */
import { type BitOrder, type BurstCode, MAX_CHECK_BITS } from './code.js';

/** For each value of the register's top byte, the two halves that eight shifts feed back. */
const feedbackTables = new WeakMap<BurstCode, Int32Array>();

/** The register after `data`: the code's check bits, of which the highest is recorded first. */
export function checkword(code: BurstCode, data: Uint8Array, order: BitOrder = 'high-first'): bigint {
  const table = feedbackTable(code);
  const reversed = order === 'low-first';
  let high = 0;
  let low = 0;
  for (let i = 0; i < data.length; i++) {
    const entry = 2 * ((high >>> 24) ^ (reversed ? reverseByte(data[i]) : data[i]));
    high = ((high << 8) | (low >>> 24)) ^ table[entry];
    low = (low << 8) ^ table[entry + 1];
  }
  return ((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0)) >> BigInt(MAX_CHECK_BITS - code.checkBits);
}

/** The check bits as the bytes that follow `data` on the disk. */
export function checkBytes(code: BurstCode, data: Uint8Array, order: BitOrder = 'high-first'): Uint8Array {
  const word = checkword(code, data, order);
  const bytes = new Uint8Array(code.checkBits / 8);
  for (let i = 0; i < bytes.length; i++) {
    const byte = Number((word >> BigInt(code.checkBits - 8 * (i + 1))) & 0xffn);
    bytes[i] = order === 'low-first' ? reverseByte(byte) : byte;
  }
  return bytes;
}

/** A new array: `data`, then its check bytes. */
export function withCheckBytes(code: BurstCode, data: Uint8Array, order: BitOrder = 'high-first'): Uint8Array {
  const recorded = new Uint8Array(data.length + code.checkBits / 8);
  recorded.set(data);
  recorded.set(checkBytes(code, data, order), data.length);
  return recorded;
}

/**
 * The register after the data and then the recorded check bytes; zero when no error shows. It depends only on which
 * bits are wrong, so a mask of the inverted bits, of the same length, gives the same value.
 */
export function syndrome(code: BurstCode, recorded: Uint8Array, order: BitOrder = 'high-first'): bigint {
  return checkword(code, recorded, order);
}

/** The register's halves when it holds `value`. A generator's leading term falls off the top. */
export function registerHalves(code: BurstCode, value: bigint): [high: number, low: number] {
  const justified = value << BigInt(MAX_CHECK_BITS - code.checkBits);
  return [Number(BigInt.asIntN(32, justified >> 32n)), Number(BigInt.asIntN(32, justified))];
}

function reverseByte(byte: number): number {
  const nibbles = ((byte & 0x0f) << 4) | (byte >>> 4);
  const pairs = ((nibbles & 0x33) << 2) | ((nibbles >>> 2) & 0x33);
  return ((pairs & 0x55) << 1) | ((pairs >>> 1) & 0x55);
}

function feedbackTable(code: BurstCode): Int32Array {
  let table = feedbackTables.get(code);
  if (table) return table;
  table = new Int32Array(2 * 256);
  const [tapsHigh, tapsLow] = registerHalves(code, code.generator);
  for (let byte = 0; byte < 256; byte++) {
    let high = byte << 24;
    let low = 0;
    for (let shift = 0; shift < 8; shift++) {
      const feedback = high >> 31;
      high = ((high << 1) | (low >>> 31)) ^ (tapsHigh & feedback);
      low = (low << 1) ^ (tapsLow & feedback);
    }
    table[2 * byte] = high;
    table[2 * byte + 1] = low;
  }
  feedbackTables.set(code, table);
  return table;
}
