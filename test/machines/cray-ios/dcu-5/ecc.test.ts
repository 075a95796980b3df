import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { run } from '../../../support/simulation.js';
import { CLEAR_FAULTS, counting, DD_39, DD_49, DRIVES, failure, flawOn, oneDrive, selected } from './support.js';

const [SYNDROMES, VECTORS, ZERO_ECC] = [0o040000, 0o050000, 0o040000];
const GENERATORS = { 'dd-49': 0x1a6b809014545n, 'dd-39': 0x1a6b5cd6dn };
const DATA = counting(2048).map((n) => (n * 40503) & 0xffff);
const SEED = 77;

const nibble = (parcel, channel) => (parcel >> (4 * channel)) & 0xf;

/** Corrects `data` as the manual says: section 3, parameter 05xxxx; section 4, the same. False if it cannot. */
function correctByManual(model, data, packet) {
  return [0, 1, 2, 3].every((channel) => {
    if (model === DD_49) {
      const [mask, offset] = packet.slice(6 - 2 * channel);
      if (offset === 0o177777) return false;
      for (let i = 0; i < 3 && offset + i < 2048; i++) data[offset + i] ^= nibble(mask, 2 - i) << (4 * channel);
      return true;
    }
    const [m1, m0, ...f] = packet.slice(0, 6).map((parcel) => nibble(parcel, channel));
    const offset = f.reduce((sum, digit) => 16 * sum + digit);
    if (offset === 0o177777) return false;
    for (let i = 0, bit = 8224 - offset; i < 8 && bit < 8192; i++, bit++) {
      if ((16 * m1 + m0) & (0x80 >> i)) data[bit >> 2] ^= 1 << (4 * channel + 3 - (bit % 4));
    }
    return true;
  });
}

/** The wrong bits of a burst of `min` to `max` bits, anywhere in a channel's data and check bits. */
function burst(model, min, max) {
  const fieldBits = 8192 + model.checkBits;
  const nearEnds = fc.oneof(fc.nat(8), fc.integer({ min: 8180, max: fieldBits }));
  return fc
    .tuple(
      fc.oneof(fc.noBias(fc.nat(fieldBits)), nearEnds),
      fc.noBias(fc.integer({ min, max })),
      fc.noBias(fc.bigInt(0n, 2n ** BigInt(max))),
    )
    .map(([place, length, inner]) =>
      counting(length, 0)
        .filter((i) => i === 0 || i === length - 1 || (inner >> BigInt(i)) & 1n)
        .map((i) => Math.min(place, fieldBits - length) + i),
    );
}

describe.each(DRIVES)("the $type's error correction", (model) => {
  it.each([0, 1, 2, 3])('delivers the wrong data and flags channel %d, with its syndrome', (channel) => {
    const a = selected(model);
    a.write(5, DATA);
    a.fault({ ...flawOn(channel, [4001]), sector: 5, reads: 1 });
    const wrong = DATA.with(1000, DATA[1000] ^ (0b0100 << (4 * channel)));
    expect(a.read(5, 2048)).toMatchObject({ ...failure(model.sound | model.ecc(channel)), data: wrong });
    a.ok(1, CLEAR_FAULTS);

    // Long division: the bit stands for x^(bits after it), and the shifter multiplies by x^checkBits.
    let remainder = 1n;
    for (let shifts = 8192 + model.checkBits - 1 - 4001 + model.checkBits; shifts > 0; shifts--) {
      remainder <<= 1n;
      if (remainder >> BigInt(model.checkBits)) remainder ^= GENERATORS[model.type];
    }
    const digits = (size, count) =>
      counting(count).map((n) => Number(BigInt.asUintN(size, remainder >> BigInt(size * (count - n)))));
    const packet = Array(16).fill(0);
    if (model === DD_49) packet.splice(4 * (3 - channel), 4, ...digits(16, 4));
    else packet.splice(0, 8, ...digits(4, 8).map((digit) => digit << (4 * channel)));
    expect(a.read(SYNDROMES, 16)).toMatchObject({ busy: false, data: packet });

    expect(a.read(5, 2048)).toMatchObject({ busy: false, data: DATA });
    expect([...a.read(SYNDROMES, 16).data, ...a.read(VECTORS, 16).data]).toEqual(Array(32).fill(0));
  });

  it('marks a long burst uncorrectable', () => {
    const a = selected(model);
    a.fault({ ...flawOn(3, counting(model.burstBits + 1, 100)), sector: 0 });
    a.read(0);
    expect(a.read(VECTORS, 6).data).toEqual(model === DD_49 ? [0, 0o177777, 0, 0, 0, 0] : Array(6).fill(0xf000));
  });

  it('makes correctable and uncorrectable sectors by writing a zero ECC field', () => {
    const a = selected(model);
    const zeros = Array(2048).fill(0);
    a.write(ZERO_ECC + 1, zeros.with(77, 0x0600));
    const { data, ...outcome } = a.read(1, 2048);
    expect(outcome).toMatchObject(failure(model.sound | model.ecc(2)));
    expect([correctByManual(model, data, a.read(VECTORS, 16).data), data]).toEqual([true, zeros]);
    a.write(ZERO_ECC + 1, DATA);
    expect(a.read(0o020001, 2048)).toMatchObject({ busy: true, data: DATA });
    expect(correctByManual(model, [...DATA], a.read(VECTORS, 16).data)).toBe(false);
    a.write(1, DATA);
    expect(a.read(1).busy).toBe(false);
  });

  it("repairs, by the manual's procedure, a burst of up to the documented length anywhere on each channel", () => {
    const a = selected(model);
    a.write(0, DATA);
    const bursts = fc.array(burst(model, 1, model.burstBits), { minLength: 4, maxLength: 4 });
    const repairs = fc.property(bursts, (wrongBits) => {
      wrongBits.forEach((bits, channel) => a.fault({ ...flawOn(channel, bits), sector: 0, reads: 1 }));
      const { data, busy } = a.read(0, 2048);
      expect([busy, correctByManual(model, data, a.read(VECTORS, 16).data)]).toEqual([true, true]);
      expect(data.findIndex((parcel, i) => parcel !== DATA[i])).toBe(-1);
    });
    fc.assert(repairs, { seed: SEED, numRuns: 150 });
  });

  /** Writes and then reads a sector for each burst. */
  async function readThrough(count, min, max) {
    const faults = fc
      .sample(burst(model, min, max), { seed: SEED, numRuns: count })
      .map((bits, sector) => ({ ...flawOn(sector % 4, bits), sector }));
    const scenario = oneDrive(model, { requests: count, at: '1s' }, faults);
    const fill = { host: 'iop', pattern: 'sequential', sectors: count, writes: 1, requests: 1 };
    const { workloads, violations } = await run({ ...scenario, workloads: { ...scenario.workloads, fill } });
    return { ...workloads.load, violations };
  }

  it('lets the driver repair every such burst', async () => {
    const load = await readThrough(200, 1, model.burstBits);
    expect(load).toMatchObject({ requests: 200, corrected: 200, retries: 400, violations: [] });
  });

  it('lets the driver report at least 99% of longer bursts as failures', async () => {
    const barely = await readThrough(100, model.burstBits + 1, model.burstBits + 4);
    const far = await readThrough(100, model.burstBits + 5, 200);
    expect(barely.failed + far.failed).toBeGreaterThanOrEqual(0.99 * 200);
  });
});

it('lays out the vectors as the two tables do', () => {
  const packetOf = (model) => {
    const a = selected(model);
    a.fault({ ...flawOn(1, [403, 405, 409]), sector: 0 });
    a.read(0);
    return a.read(VECTORS, 16).data;
  };
  const padded = (parcels) => [...parcels, ...Array(16 - parcels.length).fill(0)];
  expect(packetOf(DD_49)).toEqual(padded([0, 0, 0, 0, 0b0001_0100_0100, 100]));
  // Mask 1010 0010; offset 8224 - 403 = 0x1e8d.
  expect(packetOf(DD_39)).toEqual(padded([0xa0, 0x20, 0x10, 0xe0, 0x80, 0xd0]));
});
