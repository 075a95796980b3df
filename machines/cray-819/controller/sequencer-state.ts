import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { PowerEvent } from '../../common/controller-power.js';
import {
  MODE,
  SECTOR_BYTES,
  SECTOR_PARCELS,
  type FromDrive,
  type OrderName,
  type ToDrive,
} from '../../common/parallel-head-drive/cable.js';
import type { DriveSpec } from '../../common/spec.js';
import { FIELD, FLAG, functionOf, headOf, unitOf, type FunctionName } from '../codes.js';
import { MAINFRAME } from '../links/channel.js';
import type { Block, Buffers, ChannelReport, MoverEvent, PendingFunction } from './buffers.js';
import { takeMiscount, takeParityError, type PendingFaults } from './faults.js';

/** The registers of the controller's sequencer, and the steps behind its chart. */

/** The one data path that the four units share. */
export const PATH_RESOURCE = 'path';
export const NO_SYNDROMES: readonly number[] = [];

export type SequencerEvent = ChannelReport | FromDrive | PowerEvent | { readonly type: FunctionName };

export interface SequencerInput {
  readonly io: Io;
  readonly self: Mailbox<SequencerEvent>;
  readonly buffers: Buffers;
  readonly pendingFaults: PendingFaults;
  readonly mover: Mailbox<MoverEvent>;
  readonly formatSwitch: boolean;
  /** These are by unit. */
  readonly cables: readonly Port<ToDrive>[];
  readonly drives: readonly (DriveSpec | undefined)[];
}

export interface Sequencer extends SequencerInput {
  /** By unit. */
  readonly flags: number[];
  /** By computer, a bit for each unit whose clock was lost under one of its functions, until it reads the flags. */
  readonly lostClocks: number[];
  /** The Fire code generators after each computer's last read. */
  readonly syndromes: (readonly number[])[];
  /** The function in hand. */
  line: number;
  word: number;
  serial: number;
  unit: number;
  head: number;
  sector: number;
  /** The tag of the latest order to a drive, when it was given, and for which workload request. */
  tag: number;
  orderedNs: number;
  request: number;
  /** How long the transfer in hand waited for the path. */
  waitedNs: number;
  tailNs: number;
}

export function driveOf({ drives, unit }: Sequencer): DriveSpec {
  return drives[unit] as DriveSpec;
}

/** The format switch disables the error detection mechanisms. */
export function raise(context: Sequencer, flag: number): void {
  if (flag === FLAG.RESERVATION || !context.formatSwitch) context.flags[context.unit] |= flag;
}

/** The other computer's readout may clear the flag, which must not hide the loss from this one. */
export function noteLostClock(context: Sequencer): void {
  raise(context, FLAG.CELL_COUNTER);
  if (!context.formatSwitch) context.lostClocks[context.line] |= 1 << context.unit;
}

export function flagsOf({ flags, lostClocks, line, unit }: Sequencer): number {
  return flags[unit] | (lostClocks[line] & (1 << unit) ? FLAG.CELL_COUNTER : 0);
}

export function clearFlags({ flags, lostClocks, line, unit }: Sequencer): void {
  flags[unit] &= FLAG.RESERVATION;
  lostClocks[line] &= ~(1 << unit);
}

export function endWriteMode({ buffers, mover }: Sequencer): void {
  buffers.takesOutput = false;
  buffers.block = null;
  mover.post({ type: 'mode-ended' });
}

export function losePower(context: Sequencer): void {
  const { buffers } = context;
  context.flags.fill(FLAG.RESERVATION);
  context.lostClocks.fill(0);
  context.syndromes.fill(NO_SYNDROMES);
  context.waitedNs = 0;
  buffers.due = null;
  buffers.inputs.length = 0;
  endWriteMode(context);
}

/** Raises the flag, and says so, if the cell counter has been wrong since it was last looked at. */
export function checkCellCounter(context: Sequencer): boolean {
  if (
    context.pendingFaults.miscounts.length === 0 ||
    !takeMiscount(context.pendingFaults, context.unit, context.io.nowNs)
  )
    return false;
  raise(context, FLAG.CELL_COUNTER);
  return !context.formatSwitch;
}

export function checkOutputParity(context: Sequencer): void {
  if (context.line === MAINFRAME && takeParityError(context.pendingFaults, 'output')) raise(context, FLAG.PARITY);
}

/** Latches the function that is due, and gives it to the chart as a named event. */
export function takeFunction(context: Sequencer): void {
  const { buffers, io } = context;
  const { line, message, request, arrivedNs } = buffers.due as PendingFunction;
  io.request = request;
  if (io.nowNs > arrivedNs) io.observe({ type: 'wait', kind: 'pathWait', durationNs: io.nowNs - arrivedNs });
  buffers.due = null;
  buffers.sender = buffers.lines[line];
  buffers.sender.activeNs = io.nowNs;
  buffers.inputs.length = 0;
  buffers.takesOutput = false;
  context.mover.post({ type: 'mode-ended' });
  context.line = line;
  context.word = message.word;
  context.serial = message.serial;
  context.unit = unitOf(message.word);
  context.head = headOf(message.word);
  context.sector = message.word & FIELD.SECTOR;
  context.waitedNs += message.queuedNs + io.nowNs - arrivedNs;
  checkCellCounter(context);
  checkOutputParity(context);
  context.self.post({ type: functionOf(message.word) });
}

export function nextTag(context: Sequencer): number {
  context.orderedNs = context.io.nowNs;
  context.request = context.io.request;
  return ++context.tag;
}

export function order(context: Sequencer, type: OrderName, value = 0): void {
  context.cables[context.unit].send({ type, tag: nextTag(context), value });
}

/** The path has been in use since the last order, and will be for `tailNs` more. */
export function reportPath(context: Sequencer, tailNs: number): void {
  const { io, orderedNs, waitedNs } = context;
  io.observe({
    type: 'resource',
    name: PATH_RESOURCE,
    waitNs: waitedNs,
    busyNs: io.nowNs - orderedNs + tailNs,
    endsInNs: tailNs,
  });
  context.waitedNs = 0;
}

export function respond({ buffers, mover }: Sequencer, value: number): void {
  buffers.inputs.push({
    type: 'response',
    values: buffers.sender.computer.wordParcels === 1 ? [value] : [0, 0, 0, value],
  });
  mover.post({ type: 'buffers-changed' });
}

/** Four 64-bit words, head 0 first. */
export function giveCorrectionData({ buffers, mover, syndromes, line }: Sequencer): void {
  const words = [0, 1, 2, 3].map((head) => syndromes[line][head] ?? 0);
  buffers.inputs.push({ type: 'response', values: words.flatMap((word) => [0, 0, word >>> 16, word & 0xffff]) });
  mover.post({ type: 'buffers-changed' });
}

export function orderRead(context: Sequencer): void {
  const { head, sector, formatSwitch } = context;
  context.cables[context.unit].send({
    type: 'read',
    tag: nextTag(context),
    head,
    sector,
    mode: formatSwitch ? MODE.UNCHECKED : MODE.VERIFY,
  });
}

export function orderWrite(context: Sequencer): void {
  const { head, sector, formatSwitch, buffers, io } = context;
  const { data, request } = buffers.block as Block;
  io.request = request;
  checkOutputParity(context);
  const mode = formatSwitch ? MODE.FORMAT : MODE.VERIFY;
  context.cables[context.unit].send({ type: 'write', tag: nextTag(context), head, sector, mode, data });
}

/** A parity error makes the CRAY-1's channel break the block off; half way is assumed. */
export function fillBuffer(context: Sequencer, data: SectorValue, overflow: boolean): void {
  const { buffers, mover, line, pendingFaults } = context;
  if (line === MAINFRAME && takeParityError(pendingFaults, 'input')) {
    buffers.inputs.push({
      type: 'block',
      parcels: SECTOR_PARCELS / 2,
      data: sectorOf(bytesOf(data, SECTOR_BYTES / 2)),
      overflow: false,
    });
  } else buffers.inputs.push({ type: 'block', parcels: SECTOR_PARCELS, data, overflow });
  mover.post({ type: 'buffers-changed' });
}

export function fillBufferWithZeros(context: Sequencer): void {
  context.syndromes[context.line] = NO_SYNDROMES;
  fillBuffer(context, ZERO_SECTOR, true);
}

/** Past the cylinder's last sector comes its first. */
export function advanceSector(context: Sequencer): void {
  const { heads, sectorsPerTrack } = driveOf(context).geometry;
  if (++context.sector < sectorsPerTrack) return;
  context.sector = 0;
  context.head = (context.head + 1) % heads;
}
