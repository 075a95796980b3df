import { linearSector } from '../../../shared/disk/geometry.js';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { ConditionsChanged, PowerLost } from '../drive/conditions.js';
import type { DualPort, FromPort } from '../drive/port.js';
import { CHECK_BYTES, FAULT, MODE, SECTOR_BYTES, type FromDrive, type ToDrive } from './cable.js';
import type { Registers } from './registers.js';
import { record, recordPart, type Surface } from './surface.js';
import { bytesPassed, passNs } from './track.js';

export const NOT_A_SECTOR = -1;

export type HeadsEvent =
  FromPort<ToDrive> | ConditionsChanged | PowerLost | { readonly type: 'arm-stopped' | 'gates-dropped' };

export interface HeadsInput {
  readonly io: Io;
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
  /** The linear sector that a read or write is for. */
  spot: number;
  data: SectorValue;
  startedNs: number;
  endsNs: number;
  /** When the latest write ends or ended, or -Infinity if it records nothing more. */
  writeEndNs: number;
  /** The write-protect switch was on when it was ordered. */
  isInhibited: boolean;
  /** What its sector held before, if it has gone to the media ahead of its end. */
  oldData: SectorValue | null;
  /** When the write went to the media. Its time up to then has been reported. */
  accountedNs: number;
}

export function idleHeads(input: HeadsInput): Heads {
  return {
    ...input,
    port: 'a',
    tag: 0,
    request: 0,
    sector: 0,
    mode: 0,
    spot: 0,
    data: ZERO_SECTOR,
    startedNs: 0,
    endsNs: 0,
    accountedNs: 0,
    writeEndNs: -Infinity,
    isInhibited: false,
    oldData: null,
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

/** The sector that a transfer reports: none, unless it moves the data field. */
export function reportedSector({ mode, spot }: Heads): number {
  return mode & (MODE.FORMAT | MODE.CHECK_CODE) ? NOT_A_SECTOR : spot;
}

/** Drops the write gate, which tears a sector that is part written. Says whether it did. */
export function stopWrite(context: Heads): boolean {
  const { io, registers, surface, oldData, writeEndNs } = context;
  if (writeEndNs <= io.nowNs) return false;
  const bytes = bytesPassed(registers.track, writeEndNs - io.nowNs);
  context.writeEndNs = -Infinity;
  if (bytes < 0 || context.isInhibited) return false;
  if (bytes >= SECTOR_BYTES + CHECK_BYTES) {
    // Only the postamble is lost.
    if (oldData === null) finishWrite(context);
    return false;
  }
  const { request } = io;
  io.request = context.request;
  surface.media.together(() => {
    if (oldData !== null) surface.media.write(context.spot, oldData);
    recordPart(io, surface, context, Math.min(bytes, SECTOR_BYTES));
  });
  io.request = request;
  return true;
}

/** A controller that has been told of a write's success can learn that it was cut short only from the faults. */
export function stopWriteWithFault(context: Heads): void {
  const wasAnswered = context.oldData !== null;
  if (stopWrite(context) && wasAnswered) context.registers.faults |= FAULT.OFF_CYLINDER;
}

export function finishWrite(context: Heads): void {
  record(context.surface, context);
  report(context, 'write', reportedSector(context), context.registers.track.sectorNs);
}
