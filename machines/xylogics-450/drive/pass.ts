import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { sectorOf, type SectorValue } from '../../../shared/disk/sector.js';
import { hasBadId, type Conditions } from '../../common/drive/conditions.js';
import { SECTOR_BYTES } from '../codes.js';
import type { Failure, Gate, ToSequencer } from '../links/cable.js';
import { DEFECT_MAP_BYTES, EXTRA_SLOTS, HDE_BYTES, HEADER_BYTES, namesSector, sameTrack } from './format.js';
import { BLANK, type Pack } from './surfaces.js';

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
export interface Spindle {
  readonly rpm: number;
  readonly pack: Pack;
  readonly conditions: Conditions;
  readonly pass: Pass;
}

export function passingNs({ rpm, pack }: Spindle, bytes: number): number {
  return Math.ceil((revolutionNs(rpm) * bytes) / pack.layout.trackBytes);
}

function whenAt({ rpm, pack: { layout } }: Spindle, fromNs: number, byte: number): number {
  return nextPassNs(rpm, fromNs, Math.min(byte / layout.trackBytes, 1));
}

/** Times a pass over the slots from `first` to `last`, which begins no sooner than `fromNs`. */
function cover(spindle: Spindle, fromNs: number, first: number, last: number): void {
  const { pass } = spindle;
  const { slotBytes, trackBytes } = spindle.pack.layout;
  const endByte = Math.min((last + 1) * slotBytes, trackBytes);
  pass.slot = first;
  pass.bytes = endByte - first * slotBytes;
  pass.endsNs = whenAt(spindle, whenAt(spindle, fromNs, first * slotBytes + PREAMBLE_BYTES), endByte);
}

function fail(spindle: Spindle, failure: Failure, slots: number): void {
  const { pass } = spindle;
  pass.failure = failure;
  pass.bytes = 0;
  pass.endsNs = pass.startedNs + passingNs(spindle, slots * spindle.pack.layout.slotBytes);
}

/** Compares headers as they come, for `limit` of them or a revolution and five sectors (2.4.4.1, codes 05 and 12). */
function search(spindle: Spindle, { head, format, header, limit }: Extract<Gate, { header: number }>): void {
  const { pack, pass, conditions } = spindle;
  const { cylinder, startedNs } = pass;
  const { slots, ring, slotBytes, trackBytes } = pack.layout;
  const usual =
    limit >= slots && conditions.badIds.length === 0 ? pack.unchangedSlotOf(cylinder, head, format, header) : -1;
  if (usual >= 0) return cover(spindle, startedNs, usual, usual);

  const headers = pack.headers(cylinder, head, format);
  const compared = Math.min(limit, slots + EXTRA_SLOTS);
  const next = Math.ceil((angleAt(spindle.rpm, startedNs) * trackBytes - PREAMBLE_BYTES) / slotBytes);
  let [sawOwnTrack, sawOtherTrack] = [false, false];
  for (let i = 0; i < compared; i++) {
    const slot = (next + i + slots) % slots;
    const found = headers[slot];
    if (!namesSector(found) || hasBadId(conditions, pack.spot(cylinder, head, slot))) continue;
    if (found === header && slot < ring) return cover(spindle, startedNs, slot, slot);
    if (sameTrack(found, header)) sawOwnTrack = true;
    else sawOtherTrack = true;
  }
  fail(spindle, sawOtherTrack && !sawOwnTrack ? 'wrong-track' : 'no-header', compared);
}

export function planPass(spindle: Spindle, gate: Gate, cylinder: number, nowNs: number): void {
  const { pass } = spindle;
  pass.gate = gate;
  pass.cylinder = cylinder;
  pass.startedNs = nowNs;
  pass.failure = null;
  if (gate.type === 'read' || gate.type === 'write') search(spindle, gate);
  else countFromIndex(spindle, gate);
}

/** The passes that find their place by counting sector pulses. */
function countFromIndex(spindle: Spindle, gate: Gate): void {
  const { pack } = spindle;
  const { cylinder, startedNs: nowNs } = spindle.pass;
  const { slots, ring } = pack.layout;
  const indexNs = whenAt(spindle, nowNs, PREAMBLE_BYTES);
  const headers = (): number[] => pack.headers(cylinder, gate.head, gate.format);
  if (gate.type === 'read-slot' || gate.type === 'write-slot') {
    if (gate.slot >= ring) fail(spindle, 'no-field', slots);
    else if (gate.type === 'read-slot' && headers()[gate.slot] === BLANK) fail(spindle, 'no-header', slots);
    else cover(spindle, gate.fromIndex ? indexNs : nowNs, gate.slot, gate.slot);
  } else if (gate.type === 'read-defects') {
    if (pack.isBlank(cylinder, gate.head)) cover(spindle, indexNs, 0, 0);
    else fail(spindle, 'no-field', slots);
  } else if (gate.type === 'format') {
    const last = gate.headers.findLastIndex((header) => header !== null);
    cover(spindle, indexNs, 0, last);
  } else if (gate.type === 'read-headers' && headers().includes(BLANK)) fail(spindle, 'no-header', slots);
  else cover(spindle, indexNs, 0, slots - 1);
}

function readData(fieldNs: number, data: SectorValue, check: number | null = null): ToSequencer {
  return { type: 'read-data', fieldNs, check, data };
}

/** What a reading pass gives. */
export function readPass(spindle: Spindle): ToSequencer {
  const { pack } = spindle;
  const { gate, cylinder, slot } = spindle.pass;
  const { head, format } = gate;
  if (gate.type === 'read') {
    const fieldNs = passingNs(spindle, SECTOR_BYTES);
    const field = pack.readField(cylinder, head, slot, false);
    if (field === null) return readData(fieldNs, pack.data(cylinder, head, slot));
    return readData(fieldNs, sectorOf(field.subarray(0, SECTOR_BYTES)), field.readUInt32LE(SECTOR_BYTES));
  }
  if (gate.type === 'read-defects')
    return readData(passingNs(spindle, DEFECT_MAP_BYTES), pack.defectMap(cylinder, head));
  const headers = pack.headers(cylinder, head, format);
  const bytes = Buffer.alloc(headers.length * HEADER_BYTES);
  headers.forEach((header, each) => bytes.writeUInt32LE(header >>> 0, each * HEADER_BYTES));
  // Headers go to memory only when the whole track has been read (2.5.5.3.6).
  if (gate.type === 'read-headers') return readData(0, sectorOf(bytes));
  const header = bytes.subarray(slot * HEADER_BYTES, (slot + 1) * HEADER_BYTES);
  const field = pack.readField(cylinder, head, slot, true) as Buffer;
  return readData(passingNs(spindle, HDE_BYTES), sectorOf(Buffer.concat([header, field])));
}

export function writePass({ pack, pass: { gate, cylinder, slot } }: Spindle): void {
  const { head, format } = gate;
  if (gate.type === 'write') pack.writeField(pack.spot(cylinder, head, slot), gate.data);
  else if (gate.type === 'write-slot') pack.writeSlot(cylinder, head, format, slot, gate.data);
  else if (gate.type === 'write-headers') pack.writeHeaders(cylinder, head, format, gate.data);
  else if (gate.type === 'format') pack.format(cylinder, head, format, gate.headers);
}
