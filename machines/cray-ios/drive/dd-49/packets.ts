import { idParcels, UNCORRECTABLE_OFFSET, type Packets } from '../dcu-5/model.js';

/** The DD-49's 16-parcel transfers (HR-0077 section 3, DIA:2 parameters 01xxxx, 04xxxx and 05xxxx). B2 comes first. */

const MASK_BITS = 12;
const LAST_CHANNEL = 3;
const PARCEL_VALUES = 2 ** 16;

export const PACKETS: Packets = {
  id(cylinder, head, sector) {
    // Each parity bit is the inverse of the sum of the bits above it, when the three bytes are set one under another.
    const high = (head << 4) | (cylinder >> 8);
    const parity = ~(high ^ cylinder ^ sector) & 0xff;
    return idParcels((head << 28) | (cylinder << 16) | (sector << 8) | parity);
  },
  syndromes: (syndromes) =>
    syndromes
      .toReversed()
      .flatMap((syndrome) => [3, 2, 1, 0].map((n) => Math.floor(syndrome / PARCEL_VALUES ** n) % PARCEL_VALUES)),
  vectors: (diagnoses) =>
    diagnoses.toReversed().flatMap((found) => {
      if (found.kind !== 'correctable') return [0, found.kind === 'clean' ? 0 : UNCORRECTABLE_OFFSET];
      return [found.pattern << (MASK_BITS - (found.firstBit % 4) - found.lengthBits), found.firstBit >> 2];
    }),
  readVector(parcels, channel) {
    const [mask, offset] = parcels.slice(2 * (LAST_CHANNEL - channel));
    if (offset === UNCORRECTABLE_OFFSET) return 'uncorrectable';
    return mask === 0 ? 'clean' : { firstBit: 4 * offset, lengthBits: MASK_BITS, pattern: mask };
  },
};
