import { linearSector } from '../../../shared/disk/geometry.js';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { ConditionsChanged } from '../drive/conditions.js';
import type { DualPort, FromPort } from '../drive/port.js';
import { CABLE_NS, MODE, type FromDrive, type ToDrive } from './cable.js';
import type { Registers } from './registers.js';
import type { Surface } from './surface.js';
import { passNs } from './track.js';

export const NOT_A_SECTOR = -1;

export interface WriteEnded {
  readonly type: 'write-ended';
}

export const WRITE_ENDED: WriteEnded = { type: 'write-ended' };
/** By then the order for a block that was waiting has come. */
export const NEXT_ORDER_NS = 2 * CABLE_NS + 1;

export type HeadsEvent =
  FromPort<ToDrive> | ConditionsChanged | WriteEnded | { readonly type: 'arm-stopped' | 'gates-dropped' };

export interface HeadsInput {
  readonly io: Io<WriteEnded>;
  readonly drive: DualPort<FromDrive>;
  readonly registers: Registers;
  readonly surface: Surface;
  readonly marginLastsOneRead: boolean;
}

export interface Heads extends HeadsInput {
  /** The order under way. */
  port: PortName;
  tag: number;
  request: number;
  sector: number;
  mode: number;
  writeData: SectorValue;
  startedNs: number;
  endsNs: number;
  /** The last write's time was accounted for up to the first of these, and it ended at the second. */
  accountedNs: number;
  writeEndNs: number;
  /** The sector whose recording is still to be accounted for, or null. */
  recording: number | null;
}

export function idleHeads(input: HeadsInput): Heads {
  return {
    ...input,
    port: 'a',
    tag: 0,
    request: 0,
    sector: 0,
    mode: 0,
    writeData: ZERO_SECTOR,
    startedNs: 0,
    endsNs: 0,
    accountedNs: 0,
    writeEndNs: -Infinity,
    recording: null,
  };
}

export function spotOf({ surface, registers }: Heads, sector: number): number {
  return linearSector(surface.spec.geometry, registers.position.cylinder, registers.head, sector);
}

export function shiftOf({ mode, registers }: Heads): number {
  return mode & MODE.FORMAT ? registers.track.format.formatShiftBits : 0;
}

export function timeSector(context: Heads, fromNs: number, firstBit: number, lastBit: number): void {
  const { sector, registers } = context;
  const shift = shiftOf(context);
  const firstNs = passNs(registers.track, fromNs, sector, firstBit - shift);
  context.endsNs = passNs(registers.track, firstNs, sector, lastBit - shift);
}

/** Accounts for the time since the order, of which at most `passingNs` was transfer and the rest rotation. */
export function report(context: Heads, op: Operation, sector: number, passingNs: number): void {
  const { io, port } = context;
  const elapsedNs = io.nowNs - context.startedNs;
  const transferNs = Math.min(elapsedNs, passingNs);
  io.request = context.request;
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
}

/** A sector's recording goes to the request that is waiting on it: the next write's, if there is one already. */
export function reportRecording(context: Heads): void {
  const { io, port, recording: sector, accountedNs } = context;
  if (sector === null) return;
  io.observe({ type: 'transfer', port, op: 'write', sector, rotationNs: 0, transferNs: io.nowNs - accountedNs });
  context.accountedNs = io.nowNs;
  context.recording = null;
}
