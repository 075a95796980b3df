import { STAND_IN_32_BURST_8 } from '../../../../shared/ecc/index.js';
import { CHANNEL_DATA_BITS, idParcels, nibbleParcels, UNCORRECTABLE_OFFSET, type Packets } from '../dcu-5/model.js';

/** The DD-39's 16-parcel transfers (HR-0077 section 4, DIA:2 parameters 01xxxx, 04xxxx and 05xxxx). */

const MASK_BITS = 8;
const OFFSET_BITS = 16;
const VECTOR_PARCELS = (MASK_BITS + OFFSET_BITS) / 4;
const ALL_ONES = 2 ** (MASK_BITS + OFFSET_BITS) - 1;
/** An offset counts back from the end of the check bits. */
const FIELD_BITS = CHANNEL_DATA_BITS + STAND_IN_32_BURST_8.checkBits;

export const PACKETS: Packets = {
  id: (cylinder, head, sector) => idParcels((head << 20) | (cylinder << 8) | sector),
  syndromes: (syndromes) => nibbleParcels(syndromes, STAND_IN_32_BURST_8.checkBits / 4),
  vectors(diagnoses) {
    const vectors = diagnoses.map((found) => {
      if (found.kind !== 'correctable') return found.kind === 'clean' ? 0 : ALL_ONES;
      return (found.pattern << (OFFSET_BITS + MASK_BITS - found.lengthBits)) | (FIELD_BITS - found.firstBit);
    });
    return nibbleParcels(vectors, VECTOR_PARCELS);
  },
  readVector(parcels, channel) {
    const vector = parcels
      .slice(0, VECTOR_PARCELS)
      .reduce((bits, parcel) => (bits << 4) | ((parcel >> (4 * channel)) & 0xf), 0);
    const [mask, offset] = [vector >> OFFSET_BITS, vector % 2 ** OFFSET_BITS];
    if (offset === UNCORRECTABLE_OFFSET) return 'uncorrectable';
    return mask === 0 ? 'clean' : { firstBit: FIELD_BITS - offset, lengthBits: MASK_BITS, pattern: mask };
  },
};
