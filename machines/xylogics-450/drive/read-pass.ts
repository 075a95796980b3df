import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { applyFlaws, takeFlaws } from '../../common/drive/conditions.js';
import { SECTOR_BYTES } from '../codes.js';
import type { ToSequencer } from '../links/cable.js';
import { recordedField, reverseBits, UNCORRECTABLE } from './ecc.js';
import { DEFECT_MAP_BYTES, HDE_BYTES, HEADER_BYTES } from './format.js';
import { type PassContext, passingNs } from './pass.js';
import type { TrackAddress } from './surfaces.js';

/** The fixed bytes of the maker's record (2.5.17.3.8). */
const DEFECT_MAP = { SYNC: 0x19, LAST: 0xf0, LAST_AT: 21 };

/** The maker's record at index, which lists no defects, with each byte's bits reversed as the 450 reads them. */
function defectMap({ cylinder, head }: TrackAddress): SectorValue {
  const bytes = new Uint8Array(DEFECT_MAP_BYTES);
  bytes.set([DEFECT_MAP.SYNC, cylinder >> 8, cylinder & 0xff, head]);
  bytes[DEFECT_MAP.LAST_AT] = DEFECT_MAP.LAST;
  return sectorOf(bytes.map((byte) => reverseBits(byte, 8)));
}

/** Reads a data field and its check bytes through any flaws. Null if they are sure to agree, unless `always`. */
function readField({ surfaces, media, checkErrors, conditions, pass }: PassContext, always: boolean): Buffer | null {
  const spot = surfaces.spot(pass, pass.slot);
  const flaws = takeFlaws(conditions, spot);
  const wrongBits = checkErrors.size > 0 ? (checkErrors.get(spot) ?? 0) : 0;
  const isTorn = media.isTorn(pass.key);
  if (flaws.length === 0 && wrongBits === 0 && !isTorn && !always) return null;
  const field = recordedField(media.read(pass.key), wrongBits);
  applyFlaws(field, flaws);
  // The check bytes are made after the flaws, so that no flaw can make a torn sector look correctable.
  return isTorn ? recordedField(sectorOf(field.subarray(0, SECTOR_BYTES)), UNCORRECTABLE) : field;
}

function readData(fieldNs: number, data: SectorValue, check: number | null = null): ToSequencer {
  return { type: 'read-data', fieldNs, check, data };
}

/** What a reading pass gives. */
export function readPass(context: PassContext): ToSequencer {
  const { surfaces, media, pass } = context;
  const { gate, slot } = pass;
  if (gate.type === 'read') {
    const fieldNs = passingNs(context, SECTOR_BYTES);
    const field = readField(context, false);
    if (field === null) return readData(fieldNs, media.read(pass.key));
    return readData(fieldNs, sectorOf(field.subarray(0, SECTOR_BYTES)), field.readUInt32LE(SECTOR_BYTES));
  }
  if (gate.type === 'read-defects') return readData(passingNs(context, DEFECT_MAP_BYTES), defectMap(pass));
  const headers = surfaces.headers(pass, gate.format);
  const bytes = Buffer.alloc(headers.length * HEADER_BYTES);
  headers.forEach((header, each) => bytes.writeUInt32LE(header >>> 0, each * HEADER_BYTES));
  // Headers go to memory only when the whole track has been read (2.5.5.3.6).
  if (gate.type === 'read-headers') return readData(0, sectorOf(bytes));
  const header = bytes.subarray(slot * HEADER_BYTES, (slot + 1) * HEADER_BYTES);
  const field = readField(context, true) as Buffer;
  return readData(passingNs(context, HDE_BYTES), sectorOf(Buffer.concat([header, field])));
}
