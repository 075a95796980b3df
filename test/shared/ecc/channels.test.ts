import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as ecc from '../../../shared/ecc/index.js';
import { invert, polynomialOf } from './polynomials.js';

const { channelCheckBytes, EVERY_FOURTH_BIT, FIRE_32_BURST_11, joinChannels, NIBBLE_EACH, splitChannels } = ecc;

const bytesOf = (parcels) => Uint8Array.from(parcels.flatMap((parcel) => [parcel >> 8, parcel & 0xff]));
const sectorOf = (parcelAt) => bytesOf(Array.from({ length: 2048 }, (_, i) => parcelAt(i)));

test.each([
  ['all zeros', () => 0, [0, 0, 0, 0, 0, 0, 0, 0]],
  ['all ones', () => 0xffff, [3855, 61440, 61440, 0, 15, 61680, 65280, 3840]],
  ['rising parcels', (i) => i, [54033, 7225, 58254, 58822, 32221, 62330, 42966, 62699]],
  ['a last bit alone', (i) => Number(i === 2047), [0, 0, 4112, 0, 0, 4096, 0, 257]],
])("the DD-29's check parcels for %s", (_, parcelAt, expected) => {
  expect(channelCheckBytes(FIRE_32_BURST_11, EVERY_FOURTH_BIT, sectorOf(parcelAt))).toEqual(bytesOf(expected));
});

describe.each([
  { name: 'every fourth bit', layout: EVERY_FOURTH_BIT, code: FIRE_32_BURST_11, bit: (h, n) => 12 - 4 * n + h },
  { name: 'a nibble each', layout: NIBBLE_EACH, code: ecc.STAND_IN_48_BURST_7, bit: (h, n) => 4 * h + 3 - n },
])('$name', ({ layout, code, bit }) => {
  test('each channel gets its bits in order, and joining restores the parcels', () => {
    const property = fc.property(fc.array(fc.tuple(fc.nat(0xffff), fc.nat(0xffff))), (pairs) => {
      const parcels = pairs.flat();
      const channels = splitChannels(layout, bytesOf(parcels));
      for (const channel of [0, 1, 2, 3]) {
        const digits = parcels.flatMap((parcel) => [0, 1, 2, 3].map((n) => (parcel >> bit(channel, n)) & 1));
        expect(polynomialOf(channels[channel])).toBe(BigInt(`0b0${digits.join('')}`));
      }
      expect(joinChannels(layout, channels)).toEqual(bytesOf(parcels));
    });
    fc.assert(property, { seed: 5 });
  });

  test('a burst on each of three channels is repaired, and the fourth is clean', () => {
    const data = sectorOf((i) => (i * 40503) & 0xffff);
    const channels = splitChannels(layout, Buffer.concat([data, channelCheckBytes(code, layout, data)]));
    invert(channels[0], 0, '1011001');
    invert(channels[1], 4001, '111');
    invert(channels[3], 8189, '1100101');
    const recorded = joinChannels(layout, channels);
    const found = ecc.channelSyndromes(code, layout, recorded).map((value) => ecc.locateBurst(code, value, 8192));
    expect(found.map(({ kind }) => kind)).toEqual(['correctable', 'correctable', 'clean', 'correctable']);
    const delivered = recorded.slice(0, 4096);
    for (const channel of [0, 1, 3]) ecc.applyChannelBurst(layout, delivered, channel, found[channel]);
    expect(delivered).toEqual(data);
  });
});

test('odd parcels, uneven channels and a layout that repeats a bit are refused', () => {
  const [short, long] = [new Uint8Array(1), new Uint8Array(2)];
  expect(() => splitChannels(NIBBLE_EACH, new Uint8Array(6))).toThrow('6 bytes');
  expect(() => joinChannels(NIBBLE_EACH, [long, long, short, long])).toThrow('differ in length');
  expect(() => splitChannels(Array(4).fill([3, 2, 1, 0]), new Uint8Array(4))).toThrow('each of bits 0 to 15 once');
});
