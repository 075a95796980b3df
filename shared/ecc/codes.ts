/**
 * The correcting codes are Fire codes, (x^c + 1) p(x) with p primitive of degree m. Such a code corrects bursts of b
 * bits, where b ≤ m and 2b − 1 ≤ c, within c (2^m − 1) bits.
 *
 * A stand-in takes the place of a polynomial that the manuals do not give: it has the published strength, but not the
 * hardware's check bits. Each p was picked so that no solid run of up to 64 wrong bits is miscorrected.
 */
import { defineCode } from './code.js';

/** x^32 + x^23 + x^21 + x^11 + x^2 + 1 (HR-0077 section 2): c = 21, p = x^11 + x^2 + 1. */
export const FIRE_32_BURST_11 = defineCode({ generator: 0x1_00a0_0805n, burstBits: 11, naturalBits: 21 * 2047 });

/** For 4096 data bits: c = 21, p = 0xbe7. */
export const STAND_IN_32_BURST_11 = defineCode({ generator: 0x1_7ce0_0be7n, burstBits: 11, naturalBits: 21 * 2047 });

/** For 8192 data bits: c = 15, p = 0x34d6d. */
export const STAND_IN_32_BURST_8 = defineCode({
  generator: 0x1_a6b5_cd6dn,
  burstBits: 8,
  naturalBits: 15 * (2 ** 17 - 1),
});

/** For 8192 data bits: c = 13, p = 0xd35a9e545. */
export const STAND_IN_48_BURST_7 = defineCode({
  generator: 0x1_a6b8_0901_4545n,
  burstBits: 7,
  naturalBits: 13 * (2 ** 35 - 1),
});

/**
 * For up to 32,768 data bits: c = 23, p = 0x34d6a91. Any code of 32 check bits would miscorrect 2^15 × 2^11 / 2^32,
 * or 1.6%, of long errors there; three 16-bit words are the fewest that do better than 1%.
 */
export const STAND_IN_48_BURST_12 = defineCode({
  generator: 0x1_a6b5_4bcd_6a91n,
  burstBits: 12,
  naturalBits: 23 * (2 ** 25 - 1),
});

/** x^16 + x^12 + x^5 + 1, the CCITT's CRC. It corrects nothing, and detects every burst of up to 16 bits. */
export const STAND_IN_CRC_16 = defineCode({ generator: 0x1_1021n, burstBits: 0, naturalBits: 2 ** 15 - 1 });
