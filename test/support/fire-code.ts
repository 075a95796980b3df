import fc from 'fast-check';

/** What the DD-29's and the 819's tests share. Nothing here uses the simulator's own codes. */

export const COUNTING = Array.from({ length: 2048 }, (_, i) => i);

/** The shift register of HR-0077 section 2, a bit at a time. It gives the four heads' registers, head 0 first. */
export function generate(parcels) {
  const registers = [0, 0, 0, 0];
  for (const parcel of parcels) {
    for (let bit = 15; bit >= 0; bit--) {
      const register = registers[bit & 3];
      const differ = ((parcel >> bit) & 1) !== register >>> 31;
      registers[bit & 3] = (differ ? ((register ^ 0x0050_0402) << 1) | 1 : register << 1) >>> 0;
    }
  }
  return registers;
}

/** CORRECT, of appendix A, with its own 16-bit halves and octal masks. It mends `data`, or gives false. */
export function correct(data, syndromes) {
  for (let head = 3; head >= 0; head--) {
    let [high, low, bit] = [syndromes[head] >>> 16, syndromes[head] & 0o177777, 8224];
    if (high === 0 && low === 0) continue;
    while (low !== 0 || (high & 0o37) !== 0) {
      if (--bit < 0) return false;
      const carry = low & 1;
      [low, high] = [(low >> 1) | ((high & 1) << 15), high >> 1];
      if (carry) [low, high] = [low ^ 0o2002, high ^ 0o100120];
    }
    for (; high !== 0 && bit < 8192; bit++, high = (high << 1) & 0o177777) {
      data[bit >> 2] ^= (high & 0o100000) >> (4 * (bit & 3) + 3 - head);
    }
  }
  return true;
}

/** The `offset` and `xor` of a flaw that inverts `bits` (a list of 0 and 1) under one head, from its bit `first`. */
export function flawOf({ head, first, bits }) {
  const offset = 2 * (first >> 2);
  const xor = Array(2 * ((first + bits.length - 1) >> 2) + 2 - offset).fill(0);
  bits.forEach((wrong, i) => {
    const place = 12 + head - 4 * ((first + i) & 3);
    xor[2 * ((first + i) >> 2) + (place < 8 ? 1 : 0) - offset] |= wrong << (place & 7);
  });
  return { offset, xor };
}

/** Bursts under any head, anywhere in its 8192 data bits and 32 check bits, with the two ends favoured. */
export function bursts(minBits, maxBits, favourEnds = true) {
  return fc.noBias(fc.integer({ min: minBits, max: maxBits })).chain((length) => {
    const last = 8224 - length;
    const anywhere = fc.noBias(fc.integer({ min: 0, max: last }));
    return fc.record({
      head: fc.noBias(fc.integer({ min: 0, max: 3 })),
      first: favourEnds
        ? fc.oneof(anywhere, anywhere, fc.constantFrom(0, last), fc.integer({ min: 8180, max: last }))
        : anywhere,
      bits: fc
        .array(fc.noBias(fc.integer({ min: 0, max: 1 })), { minLength: length, maxLength: length })
        .map((bits) => bits.map((bit, i) => (i === 0 || i === length - 1 ? 1 : bit))),
    });
  });
}

/** Faults and a workload that read one flawed sector for each burst. */
export function flawedReads(samples, host) {
  return {
    faults: samples.map((burst, sector) => ({ type: 'flaw', drive: 'disk', sector, ...flawOf(burst) })),
    workloads: { load: { host, pattern: 'sequential', requests: samples.length } },
  };
}
