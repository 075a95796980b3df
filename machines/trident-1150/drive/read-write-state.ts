import { angleAt, nextPassNs, revolutionNs } from '../../../shared/disk/rotation.js';
import { bytesOf, sectorOf } from '../../../shared/disk/sector.js';
import { WORD_BYTES } from '../../../shared/disk/words.js';
import { withCheckBytes } from '../../../shared/ecc/index.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import { applyFlaws, hasBadId, takeFlaws } from '../../common/drive/conditions.js';
import type { DualPort } from '../../common/drive/port.js';
import type { DataField, FromDrive, IdField, ReadWrite } from '../links/cable.js';
import { TRACK_ADDRESS } from '../links/table.js';
import { DATA_CODE } from './ecc.js';
import type { Mechanism } from './mechanism.js';
import { formatTrack, writeRecord } from './recording.js';
import * as surfaces from './surface.js';
import { recordStart } from './track-format.js';

/** The context of a Trident's read/write channel, and the routines behind its chart. */

export interface Stop {
  readonly type: 'stop';
}

export type Gate<T extends ReadWrite['type']> = Extract<ReadWrite, { type: T }>;

export interface Input {
  readonly io: Io;
  readonly mechanism: Mechanism;
  readonly drive: DualPort<FromDrive>;
  readonly surface: surfaces.Surface;
}

export interface Context extends Input {
  port: PortName;
  request: number;
  track: number;
  /** The record that the search will end at, or -1. */
  record: number;
  /** The command that opened the read or write gate. */
  gate: ReadWrite;
  /** When the search began, how long RPS had waited before that, and when the present phase ends. */
  startedNs: number;
  waitedNs: number;
  endsNs: number;
  /** How much track the field takes with its overhead, and whether index cuts it short. */
  lengthBytes: number;
  meetsIndex: boolean;
  /** How far from index the gate closes. */
  endByte: number;
}

export const NO_GATE: ReadWrite = { type: 'await-index' };

export function passNs({ surface }: Context, fromNs: number, position: number): number {
  return nextPassNs(surface.spec.rpm, fromNs, position / surface.density.trackBytes, surface.spec.phase);
}

export function startOf({ surface, track }: Context, record: number): number {
  return recordStart(surface.density, surfaces.spacingBytes(surface, track), record);
}

export function readableId({ surface, track, mechanism }: Context, record: number): IdField | undefined {
  const id = surfaces.idAt(surface, track, record);
  return id && !hasBadId(mechanism.conditions, surfaces.linearOf(surface, track, record)) ? id : undefined;
}

/** The first ID to come round, if it has another track's address; otherwise the one that is sought, or -1. */
export function recordThatEnds(context: Context, { address, record }: Gate<'search'>): number {
  const { surface, track, io } = context;
  const { trackBytes, trackOverhead, recordOverhead } = surface.density;
  const count = surfaces.recordCount(surface, track);
  const position = angleAt(surface.spec.rpm, io.nowNs, surface.spec.phase) * trackBytes - trackOverhead;
  const next = Math.min(
    Math.max(Math.ceil(position / (surfaces.spacingBytes(surface, track) + recordOverhead)), 0),
    count,
  );
  for (let i = 0; i < count; i++) {
    const id = readableId(context, (next + i) % count);
    if (id === undefined) continue;
    if ((id[1] ^ address) & TRACK_ADDRESS) return (next + i) % count;
    break;
  }
  return readableId(context, record) ? record : -1;
}

export function idBurstBits({ mechanism, surface, track, record }: Context): number {
  let longest = 0;
  for (const { sector, bits } of mechanism.idFlaws) {
    if (sector === surfaces.linearOf(surface, track, record)) longest = Math.max(longest, bits);
  }
  return longest;
}

export function dataField({ surface, track, record, mechanism }: Context, words: number): DataField {
  const data = surfaces.dataAt(surface, track, record, words);
  const misframed = surfaces.wordsAt(surface, track, record) !== words;
  if (surfaces.isTorn(surface, track, record)) return { type: 'data-field', data, check: null, misframed, torn: true };
  const flaws = takeFlaws(mechanism.conditions, surfaces.linearOf(surface, track, record));
  if (flaws.length === 0) return { type: 'data-field', data, check: null, misframed };
  const dataBytes = words * WORD_BYTES;
  const recorded = withCheckBytes(DATA_CODE, bytesOf(data, dataBytes));
  applyFlaws(recorded, flaws);
  const check = [...recorded.subarray(dataBytes)];
  return { type: 'data-field', data: sectorOf(recorded.subarray(0, dataBytes)), check, misframed };
}

export function observe(context: Context, op: Operation, sector: number, lengthBytes: number): void {
  const { io, surface, port } = context;
  const elapsedNs = io.nowNs - context.startedNs + context.waitedNs;
  const lengthNs = Math.round((revolutionNs(surface.spec.rpm) * lengthBytes) / surface.density.trackBytes);
  const transferNs = Math.min(elapsedNs, lengthNs);
  io.request = context.request;
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
}

export function observeField(context: Context, op: Operation): void {
  const { surface, track, record, lengthBytes } = context;
  observe(context, op, record < 0 ? -1 : surfaces.linearOf(surface, track, record), lengthBytes);
}

/** Read Only is the formatter's to report, and a write that is unsafe sets Device Check. Neither records anything. */
export function canRecord({ mechanism }: Context): boolean {
  return mechanism.conditions.writeProtected === 0 && !mechanism.deviceCheck;
}

/** Puts the write or format on the track, as far as `stopByte` from index. */
export function putOnTrack({ io, port, surface, track, record, gate, request }: Context, stopByte: number): void {
  const recording = { io, port, surface, track, stopByte };
  io.request = request;
  if (gate.type === 'format') formatTrack(recording, gate.id, gate.words, gate.records);
  else writeRecord(recording, record, gate as Gate<'write'>);
}

/** How far from index the open gate has got. */
export function byteReached({ surface, endByte, endsNs, io }: Context): number {
  return endByte - ((endsNs - io.nowNs) / revolutionNs(surface.spec.rpm)) * surface.density.trackBytes;
}
