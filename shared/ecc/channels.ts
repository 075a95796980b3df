/**
 * Drives that record with four heads at once, each channel with its own check bits. A field is given as bytes, its
 * 16-bit parcels lying high byte first; a channel's bits come out as bytes, high bit first.
 */
import { type Burst, wrongBits } from './burst.js';
import type { BurstCode } from './code.js';
import { checkBytes, syndrome } from './register.js';

export type Four<T> = readonly [T, T, T, T];

/** For channels 0 to 3, the bits of each parcel that the channel takes, in the order recorded. */
export type ChannelLayout = Four<Four<number>>;

/** Channel h takes bits 12+h, 8+h, 4+h and h (HR-0077 section 2, "Fire code generation on a write to disk"). */
export const EVERY_FOURTH_BIT: ChannelLayout = [
  [12, 8, 4, 0],
  [13, 9, 5, 1],
  [14, 10, 6, 2],
  [15, 11, 7, 3],
];

/** Channel n takes nibble n, high bit first: channel 3 has bits 15–12. */
export const NIBBLE_EACH: ChannelLayout = [
  [3, 2, 1, 0],
  [7, 6, 5, 4],
  [11, 10, 9, 8],
  [15, 14, 13, 12],
];

/**
 * Two parcels hold one byte of each channel, so splitting and joining both permute 32 bits. A table gives, at
 * `256 * position + value`, where the bits of one of the four bytes go.
 */
interface Permutations {
  readonly split: Int32Array;
  readonly join: Int32Array;
}

const permutationTables = new WeakMap<ChannelLayout, Permutations>();

/** Each channel's share of `field`, which holds an even number of parcels. */
export function splitChannels(layout: ChannelLayout, field: Uint8Array): Four<Uint8Array> {
  if (field.length % 4 !== 0) throw new RangeError(`${field.length} bytes do not divide among four channels.`);
  const { split } = permutations(layout);
  const length = field.length / 4;
  const all = new Uint8Array(field.length);
  for (let i = 0, at = 0; i < length; i++, at += 4) {
    const word = permute(split, field[at], field[at + 1], field[at + 2], field[at + 3]);
    all[i] = word >>> 24;
    all[length + i] = word >>> 16;
    all[2 * length + i] = word >>> 8;
    all[3 * length + i] = word;
  }
  return mapFour([0, 1, 2, 3], (channel) => all.subarray(channel * length, (channel + 1) * length));
}

export function joinChannels(layout: ChannelLayout, channels: Four<Uint8Array>): Uint8Array {
  const [first, second, third, fourth] = channels;
  if (channels.some(({ length }) => length !== first.length)) throw new RangeError('The channels differ in length.');
  const { join } = permutations(layout);
  const field = new Uint8Array(4 * first.length);
  const view = new DataView(field.buffer);
  for (let i = 0; i < first.length; i++) view.setInt32(4 * i, permute(join, first[i], second[i], third[i], fourth[i]));
  return field;
}

/** The parcels that follow `data` on the disk: the four channels' check bits, laid out as the data is. */
export function channelCheckBytes(code: BurstCode, layout: ChannelLayout, data: Uint8Array): Uint8Array {
  const checks = mapFour(splitChannels(layout, data), (channel) => checkBytes(code, channel));
  return joinChannels(layout, checks);
}

/** Each channel's syndrome, from the data followed by its recorded check parcels. */
export function channelSyndromes(code: BurstCode, layout: ChannelLayout, recorded: Uint8Array): Four<bigint> {
  return mapFour(splitChannels(layout, recorded), (channel) => syndrome(code, channel));
}

/** Inverts in place the bits of `field` that one channel's burst covers, leaving out those past the end. */
export function applyChannelBurst(layout: ChannelLayout, field: Uint8Array, channel: number, burst: Burst): void {
  for (const bit of wrongBits(burst)) {
    const parcelBit = layout[channel][bit & 3];
    const at = 2 * (bit >>> 2) + (parcelBit < 8 ? 1 : 0);
    if (at < field.length) field[at] ^= 1 << (parcelBit & 7);
  }
}

function mapFour<T, U>([a, b, c, d]: Four<T>, convert: (item: T) => U): Four<U> {
  return [convert(a), convert(b), convert(c), convert(d)];
}

function permute(table: Int32Array, a: number, b: number, c: number, d: number): number {
  return table[a] | table[256 + b] | table[512 + c] | table[768 + d];
}

function permutations(layout: ChannelLayout): Permutations {
  let tables = permutationTables.get(layout);
  if (tables) return tables;
  const taken = layout.flat().sort((a, b) => a - b);
  if (taken.some((bit, i) => bit !== i)) throw new RangeError('A layout must take each of bits 0 to 15 once.');
  tables = { split: new Int32Array(4 * 256), join: new Int32Array(4 * 256) };
  for (let channel = 0; channel < 4; channel++) {
    for (let bit = 0; bit < 8; bit++) {
      const inParcels = 16 * (bit >>> 2) + 15 - layout[channel][bit & 3];
      const inChannels = 8 * channel + bit;
      addMove(tables.split, inParcels, inChannels);
      addMove(tables.join, inChannels, inParcels);
    }
  }
  permutationTables.set(layout, tables);
  return tables;
}

/** `from` and `to` count from the top of 32 bits. */
function addMove(table: Int32Array, from: number, to: number): void {
  for (let value = 0; value < 256; value++) {
    if (value & (0x80 >>> (from & 7))) table[256 * (from >>> 3) + value] |= 1 << (31 - to);
  }
}
