// Schoolbook arithmetic over GF(2), which shares nothing with the code under test.

export const degree = (a) => a.toString(2).length - 1;

export function remainder(dividend, divisor) {
  const top = 1n << BigInt(degree(divisor));
  let rest = 0n;
  for (const digit of dividend.toString(2)) {
    rest = (rest << 1n) | BigInt(digit);
    if (rest & top) rest ^= divisor;
  }
  return rest;
}

export function product(a, b) {
  let sum = 0n;
  for (; b; b >>= 1n, a <<= 1n) if (b & 1n) sum ^= a;
  return sum;
}

export function powerOfX(exponent, modulus) {
  let power = 1n;
  for (const digit of exponent.toString(2)) power = remainder(product(power, power) << BigInt(digit), modulus);
  return power;
}

/** The first bit recorded is the highest term. */
export function polynomialOf(bytes, order = 'high-first') {
  const digits = [...bytes].map((byte) => [...byte.toString(2).padStart(8, '0')]);
  return BigInt(`0b0${digits.flatMap((byte) => (order === 'low-first' ? byte.reverse() : byte)).join('')}`);
}

/** Inverts the bits that a string of ones and zeros marks. */
export function invert(bytes, firstBit, digits, order = 'high-first') {
  [...digits].forEach((digit, i) => {
    const within = (firstBit + i) % 8;
    bytes[Math.floor((firstBit + i) / 8)] ^= Number(digit) << (order === 'low-first' ? within : 7 - within);
  });
  return bytes;
}
