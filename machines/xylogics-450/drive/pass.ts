import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { type Conditions, hasBadId } from '../../common/drive/conditions.js';
import { SECTOR_BYTES } from '../codes.js';
import type { Failure, Gate, ToSequencer } from '../links/cable.js';
import { DEFECT_MAP_BYTES, EXTRA_SLOTS, HDE_BYTES, HEADER_BYTES, namesSector, sameTrack } from './format.js';
import { BLANK, type Surfaces } from './surfaces.js';

/** One pass of a head over a slot or a track: when it ends, and what it reads or writes. */

/** Assumed: a slot can be caught until its header's sync bits, this far from the sector pulse. */
const PREAMBLE_BYTES = 16;

export interface Pass {
  gate: Gate;
  cylinder: number;
  slot: number;
  failure: Failure | null;
  startedNs: number;
  /** How much of the track goes by once the wait is over. */
  bytes: number;
  endsNs: number;
}

/** What a pass needs of its drive. */
export interface PassContext {
  readonly rpm: number;
  readonly surfaces: Surfaces;
  readonly conditions: Conditions;
  readonly pass: Pass;
}

export function passingNs({ rpm, surfaces }: PassContext, bytes: number): number {
  return Math.ceil((revolutionNs(rpm) * bytes) / surfaces.layout.trackBytes);
}

function whenAt({ rpm, surfaces: { layout } }: PassContext, fromNs: number, byte: number): number {
  return nextPassNs(rpm, fromNs, Math.min(byte / layout.trackBytes, 1));
}

/** Times a pass over the slots from `first` to `last`, which begins no sooner than `fromNs`. */
function timeSlots(context: PassContext, fromNs: number, first: number, last: number): void {
  const { pass } = context;
  const { slotBytes, trackBytes } = context.surfaces.layout;
  const endByte = Math.min((last + 1) * slotBytes, trackBytes);
  pass.slot = first;
  pass.bytes = endByte - first * slotBytes;
  pass.endsNs = whenAt(context, whenAt(context, fromNs, first * slotBytes + PREAMBLE_BYTES), endByte);
}

function fail(context: PassContext, failure: Failure, slots: number): void {
  const { pass } = context;
  pass.failure = failure;
  pass.bytes = 0;
  pass.endsNs = pass.startedNs + passingNs(context, slots * context.surfaces.layout.slotBytes);
}

/** Compares headers as they come, for `limit` of them or a revolution and five sectors (2.4.4.1, codes 05 and 12). */
function search(context: PassContext, { head, format, header, limit }: Extract<Gate, { header: number }>): void {
  const { surfaces, pass, conditions } = context;
  const { cylinder, startedNs } = pass;
  const { slots, fullSlots, slotBytes, trackBytes } = surfaces.layout;
  const factorySlot =
    limit >= slots && conditions.badIds.length === 0 ? surfaces.unchangedSlotOf(cylinder, head, format, header) : -1;
  if (factorySlot >= 0) return timeSlots(context, startedNs, factorySlot, factorySlot);

  const headers = surfaces.headers(cylinder, head, format);
  const compared = Math.min(limit, slots + EXTRA_SLOTS);
  const next = Math.ceil((angleAt(context.rpm, startedNs) * trackBytes - PREAMBLE_BYTES) / slotBytes);
  let [sawOwnTrack, sawOtherTrack] = [false, false];
  for (let i = 0; i < compared; i++) {
    const slot = (next + i + slots) % slots;
    const found = headers[slot];
    if (!namesSector(found) || hasBadId(conditions, surfaces.spot(cylinder, head, slot))) continue;
    if (found === header && slot < fullSlots) return timeSlots(context, startedNs, slot, slot);
    if (sameTrack(found, header)) sawOwnTrack = true;
    else sawOtherTrack = true;
  }
  fail(context, sawOtherTrack && !sawOwnTrack ? 'wrong-track' : 'no-header', compared);
}

export function planPass(context: PassContext, gate: Gate, cylinder: number, nowNs: number): void {
  const { pass } = context;
  pass.gate = gate;
  pass.cylinder = cylinder;
  pass.startedNs = nowNs;
  pass.failure = null;
  if (gate.type === 'read' || gate.type === 'write') search(context, gate);
  else countFromIndex(context, gate);
}

/** The passes that find their place by counting sector pulses. */
function countFromIndex(context: PassContext, gate: Gate): void {
  const { surfaces } = context;
  const { cylinder, startedNs: nowNs } = context.pass;
  const { slots, fullSlots } = surfaces.layout;
  const indexNs = whenAt(context, nowNs, PREAMBLE_BYTES);
  const headers = (): number[] => surfaces.headers(cylinder, gate.head, gate.format);
  if (gate.type === 'read-slot' || gate.type === 'write-slot') {
    if (gate.slot >= fullSlots) fail(context, 'no-field', slots);
    else if (gate.type === 'read-slot' && headers()[gate.slot] === BLANK) fail(context, 'no-header', slots);
    else timeSlots(context, gate.fromIndex ? indexNs : nowNs, gate.slot, gate.slot);
  } else if (gate.type === 'read-defects') {
    if (surfaces.isBlank(cylinder, gate.head)) timeSlots(context, indexNs, 0, 0);
    else fail(context, 'no-field', slots);
  } else if (gate.type === 'format') {
    const last = gate.headers.findLastIndex((header) => header !== null);
    timeSlots(context, indexNs, 0, last);
  } else if (gate.type === 'read-headers' && headers().includes(BLANK)) fail(context, 'no-header', slots);
  else timeSlots(context, indexNs, 0, slots - 1);
}

function readData(fieldNs: number, data: SectorValue, check: number | null = null): ToSequencer {
  return { type: 'read-data', fieldNs, check, data };
}

/** What a reading pass gives. */
export function readPass(context: PassContext): ToSequencer {
  const { surfaces } = context;
  const { gate, cylinder, slot } = context.pass;
  const { head, format } = gate;
  if (gate.type === 'read') {
    const fieldNs = passingNs(context, SECTOR_BYTES);
    const field = surfaces.readField(cylinder, head, slot, false);
    if (field === null) return readData(fieldNs, surfaces.data(cylinder, head, slot));
    return readData(fieldNs, sectorOf(field.subarray(0, SECTOR_BYTES)), field.readUInt32LE(SECTOR_BYTES));
  }
  if (gate.type === 'read-defects')
    return readData(passingNs(context, DEFECT_MAP_BYTES), surfaces.defectMap(cylinder, head));
  const headers = surfaces.headers(cylinder, head, format);
  const bytes = Buffer.alloc(headers.length * HEADER_BYTES);
  headers.forEach((header, each) => bytes.writeUInt32LE(header >>> 0, each * HEADER_BYTES));
  // Headers go to memory only when the whole track has been read (2.5.5.3.6).
  if (gate.type === 'read-headers') return readData(0, sectorOf(bytes));
  const header = bytes.subarray(slot * HEADER_BYTES, (slot + 1) * HEADER_BYTES);
  const field = surfaces.readField(cylinder, head, slot, true) as Buffer;
  return readData(passingNs(context, HDE_BYTES), sectorOf(Buffer.concat([header, field])));
}

export function writePass({ surfaces, pass: { gate, cylinder, slot } }: PassContext): void {
  const { head, format } = gate;
  if (gate.type === 'write') surfaces.writeField(surfaces.spot(cylinder, head, slot), gate.data);
  else if (gate.type === 'write-slot') surfaces.writeSlot(cylinder, head, format, slot, gate.data);
  else if (gate.type === 'write-headers') surfaces.writeHeaders(cylinder, head, format, gate.data);
  else if (gate.type === 'format') surfaces.format(cylinder, head, format, gate.headers);
}
