import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { PortName } from '../../../shared/sim/facts.js';
import { type Conditions, hasBadId } from '../../common/drive/conditions.js';
import type { Media, MediaTable } from '../../common/drive/media.js';
import type { Failure, Gate } from '../links/cable.js';
import { EXTRA_SLOTS, IN_SLOT, namesSector, sameTrack } from './format.js';
import { isReadable, type Surfaces } from './surfaces.js';

/** One pass of a head over a slot or a track: where it is, and when it ends. */

export interface Pass {
  gate: Gate;
  request: number;
  cylinder: number;
  head: number;
  /** The first slot, and the key of its data field in `Media`. */
  slot: number;
  key: number;
  failure: Failure | null;
  startedNs: number;
  /** How much of the track goes by once the wait is over. */
  bytes: number;
  endsNs: number;
}

/** What a pass needs of its drive. */
export interface PassContext {
  readonly io: Io;
  /** The port that gave the command under way. */
  port: PortName;
  readonly rpm: number;
  readonly phase: number;
  readonly surfaces: Surfaces;
  readonly media: Media;
  /** By spot: the check bits that disagree with their data. */
  readonly checkErrors: MediaTable<number>;
  readonly conditions: Conditions;
  readonly pass: Pass;
}

export function passingNs({ rpm, surfaces }: PassContext, bytes: number): number {
  return Math.ceil((revolutionNs(rpm) * bytes) / surfaces.layout.trackBytes);
}

function whenAt({ rpm, phase, surfaces: { layout } }: PassContext, fromNs: number, byte: number): number {
  return nextPassNs(rpm, fromNs, Math.min(byte / layout.trackBytes, 1), phase);
}

/** Times a pass over the slots from `first` to `last`, which begins no sooner than `fromNs`. */
function timeSlots(context: PassContext, fromNs: number, first: number, last: number): void {
  const { pass } = context;
  const { slotBytes, trackBytes } = context.surfaces.layout;
  const endByte = Math.min((last + 1) * slotBytes, trackBytes);
  pass.slot = first;
  pass.key = context.surfaces.keyOf(pass);
  pass.bytes = endByte - first * slotBytes;
  pass.endsNs = whenAt(context, whenAt(context, fromNs, first * slotBytes + IN_SLOT.HEADER), endByte);
}

function fail(context: PassContext, failure: Failure, slots: number): void {
  const { pass } = context;
  pass.failure = failure;
  pass.bytes = 0;
  pass.endsNs = pass.startedNs + passingNs(context, slots * context.surfaces.layout.slotBytes);
}

/** Compares headers as they come, for `limit` of them or a revolution and five sectors (2.4.4.1, codes 05 and 12). */
function search(context: PassContext, { format, header, limit }: Extract<Gate, { header: number }>): void {
  const { surfaces, pass, conditions } = context;
  const { startedNs } = pass;
  const { slots, fullSlots, slotBytes, trackBytes } = surfaces.layout;
  const standardSlot =
    limit >= slots && conditions.badIds.length === 0 ? surfaces.standardSlotOf(pass, format, header) : -1;
  if (standardSlot >= 0) return timeSlots(context, startedNs, standardSlot, standardSlot);

  const headers = surfaces.headers(pass, format);
  const compared = Math.min(limit, slots + EXTRA_SLOTS);
  const next = Math.ceil((angleAt(context.rpm, startedNs, context.phase) * trackBytes - IN_SLOT.HEADER) / slotBytes);
  let [sawOwnTrack, sawOtherTrack] = [false, false];
  for (let i = 0; i < compared; i++) {
    const slot = (next + i + slots) % slots;
    const found = headers[slot];
    if (!namesSector(found) || hasBadId(conditions, surfaces.spot(pass, slot))) continue;
    if (found === header && slot < fullSlots) return timeSlots(context, startedNs, slot, slot);
    if (sameTrack(found, header)) sawOwnTrack = true;
    else sawOtherTrack = true;
  }
  fail(context, sawOtherTrack && !sawOwnTrack ? 'wrong-track' : 'no-header', compared);
}

export function planPass(context: PassContext, gate: Gate, cylinder: number): void {
  const { pass } = context;
  pass.gate = gate;
  pass.request = context.io.request;
  pass.cylinder = cylinder;
  pass.head = gate.head;
  pass.startedNs = context.io.nowNs;
  pass.failure = null;
  if (gate.type === 'read' || gate.type === 'write') search(context, gate);
  else countFromIndex(context, gate);
}

/** The passes that find their place by counting sector pulses. */
function countFromIndex(context: PassContext, gate: Gate): void {
  const { surfaces, pass } = context;
  const nowNs = pass.startedNs;
  const { slots, fullSlots } = surfaces.layout;
  const indexNs = whenAt(context, nowNs, IN_SLOT.HEADER);
  const headers = surfaces.headers(pass, gate.format);
  if (gate.type === 'read-slot' || gate.type === 'write-slot') {
    if (gate.slot >= fullSlots) fail(context, 'no-field', slots);
    else if (gate.type === 'read-slot' && !isReadable(headers[gate.slot])) fail(context, 'no-header', slots);
    else timeSlots(context, gate.fromIndex ? indexNs : nowNs, gate.slot, gate.slot);
  } else if (gate.type === 'read-defects') {
    if (surfaces.isBlank(pass)) timeSlots(context, indexNs, 0, 0);
    else fail(context, 'no-field', slots);
  } else if (gate.type === 'format') {
    const last = gate.headers.findLastIndex((header) => header !== null);
    timeSlots(context, indexNs, 0, last);
  } else if (gate.type === 'read-headers' && !headers.every(isReadable)) fail(context, 'no-header', slots);
  else timeSlots(context, indexNs, 0, slots - 1);
}
