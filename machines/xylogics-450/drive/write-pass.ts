import { revolutionNs } from '../../../shared/disk/rotation.js';
import { bytesOf, sectorOf, type SectorValue, ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { observeCutFormat, tearSector } from '../../common/drive/tearing.js';
import { SECTOR_BYTES } from '../codes.js';
import { recordedField, UNCORRECTABLE } from './ecc.js';
import { HDE_BYTES, HEADER_BYTES, IN_SLOT } from './format.js';
import type { PassContext } from './pass.js';
import { BLANK, TORN_HEADER } from './surfaces.js';

/** What a writing pass records, whether it reaches its end or is cut short. */

interface Field {
  readonly data: SectorValue;
  /** The check bits that disagree with the data. */
  readonly wrongBits: number;
}

/** Null leaves that part of the slot as it is. */
interface SlotWrite {
  readonly slot: number;
  readonly header: number | null;
  readonly field: Field | null;
}

const ZERO_FIELD: Field = { data: ZERO_SECTOR, wrongBits: 0 };

function slotWrites({ surfaces: { layout }, pass: { gate, slot } }: PassContext): SlotWrite[] {
  if (gate.type === 'write') return [{ slot, header: null, field: { data: gate.data, wrongBits: 0 } }];
  if (gate.type === 'write-slot') {
    const bytes = bytesOf(gate.data, HDE_BYTES);
    const data = sectorOf(bytes.subarray(HEADER_BYTES, HEADER_BYTES + SECTOR_BYTES));
    const wrongBits = bytes.readInt32LE(HEADER_BYTES + SECTOR_BYTES) ^ recordedField(data, 0).readInt32LE(SECTOR_BYTES);
    return [{ slot, header: bytes.readUInt32LE(0), field: { data, wrongBits } }];
  }
  if (gate.type === 'write-headers') {
    // The manual calls the data invalid afterwards (2.5.4.3.6), but it is not touched, and Sun's diag relies on that.
    const bytes = bytesOf(gate.data, layout.slots * HEADER_BYTES);
    const write = (_: unknown, each: number): SlotWrite => ({
      slot: each,
      header: bytes.readUInt32LE(each * HEADER_BYTES),
      field: null,
    });
    return Array.from({ length: layout.slots }, write);
  }
  if (gate.type !== 'format') return [];
  return gate.headers.flatMap((header, each) =>
    header === null ? [] : { slot: each, header, field: each < layout.fullSlots ? ZERO_FIELD : null },
  );
}

function setWrongBits({ surfaces, checkErrors, pass }: PassContext, slot: number, wrongBits: number): void {
  const spot = surfaces.spot(pass, slot);
  if (wrongBits !== 0) checkErrors.set(spot, wrongBits);
  else if (checkErrors.has(spot)) checkErrors.delete(spot);
}

/** Records what the head has passed by the time it is `endByte` from index. */
function recordUpTo(context: PassContext, endByte: number): void {
  const { io, port, surfaces, media, pass } = context;
  const { slotBytes, fullSlots } = surfaces.layout;
  const passedBytes = (slot: number): number => endByte - slot * slotBytes;
  const writes = slotWrites(context).filter(({ slot }) => passedBytes(slot) > IN_SLOT.HEADER);
  const oldHeaders = surfaces.headers(pass, pass.gate.format);
  const headers = [...oldHeaders];
  for (const { slot, header } of writes) {
    if (header !== null) headers[slot] = passedBytes(slot) < IN_SLOT.HEADER_END ? TORN_HEADER : header;
  }
  media.together(() => {
    if (headers.some((header, slot) => header !== oldHeaders[slot]))
      surfaces.setHeaders(pass, pass.gate.format, headers);
    for (const { slot, field } of writes) {
      if (slot >= fullSlots) continue;
      const key = surfaces.keyOf({ cylinder: pass.cylinder, head: pass.head, slot });
      const bytes = Math.min(Math.floor(passedBytes(slot) - IN_SLOT.DATA), SECTOR_BYTES);
      if (field === null || bytes < 0) {
        // A header on a blank slot has no data field behind it yet.
        if (oldHeaders[slot] === BLANK) setWrongBits(context, slot, UNCORRECTABLE);
      } else if (passedBytes(slot) < IN_SLOT.DATA_END) {
        tearSector(io, media, { port, key, sector: surfaces.sectorWithKey(key), data: field.data, bytes });
      } else {
        media.write(key, field.data);
        setWrongBits(context, slot, field.wrongBits);
      }
    }
  });
}

export function finishWrite(context: PassContext): void {
  const { media, checkErrors, pass } = context;
  if (pass.gate.type === 'write' && checkErrors.size === 0) media.write(pass.key, pass.gate.data);
  else recordUpTo(context, Infinity);
}

/** Write Gate falls now. Says whether a sector's write had got past its check bytes, and so is whole after all. */
export function cutWriteShort(context: PassContext): boolean {
  const { io, rpm, surfaces, pass } = context;
  if (pass.failure !== null) return false;
  const { slotBytes, trackBytes } = surfaces.layout;
  const passedBytes = pass.bytes - ((pass.endsNs - io.nowNs) * trackBytes) / revolutionNs(rpm);
  if (passedBytes > 0) recordUpTo(context, pass.slot * slotBytes + passedBytes);
  if (passedBytes > 0 && pass.gate.type !== 'write') observeCutFormat(io, context.port);
  return pass.gate.type === 'write' && passedBytes >= IN_SLOT.DATA_END;
}
