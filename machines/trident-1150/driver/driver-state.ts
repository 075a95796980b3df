import type { Memory } from '../../../shared/disk/memory.js';
import { revolutionNs } from '../../../shared/disk/rotation.js';
import { blockOf, WORD_BYTES, wordsOf } from '../../../shared/disk/words.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { Cpu } from '../../common/host/cpu.js';
import type { Access, DriverLine } from '../../common/host/driver.js';
import type { DriveSpec } from '../../common/spec.js';
import { commandWord, OPERAND, type CommandName } from '../codes.js';
import type { FormatterOptions } from '../options.js';
import { expectSilence, type DispatcherEvent, type DriverGroup } from './dispatcher.js';

/** The registers of a driver, and the arithmetic behind its chart. */

export const UNKNOWN = -1;
/** A search, and the formatter's own wait for a silent drive. */
const SPARE_REVOLUTIONS = 5;

const STROBES = [0, OPERAND.STROBE_EARLY, OPERAND.STROBE_LATE];
const OFFSETS = [0, OPERAND.OFFSET | OPERAND.OFFSET_FORWARD, OPERAND.OFFSET];
/** A read tries every pair of strobe and offset once. */
export const MAX_RETRIES = STROBES.length * OFFSETS.length - 1;

/** Word addresses in the host's memory. A formatter's drivers use them in turn. */
export interface Workspace {
  readonly buffer: number;
  readonly bufferWords: number;
  /** For table words, the word count and the ECC words. */
  readonly scratch: number;
}

export interface DriverInput {
  readonly io: Io;
  readonly unit: number;
  readonly drive: DriveSpec;
  readonly options: FormatterOptions;
  readonly line: DriverLine;
  readonly group: DriverGroup;
  readonly dispatcher: Mailbox<DispatcherEvent>;
  readonly memory: Memory;
  readonly workspace: Workspace;
  readonly cpu: Cpu;
}

export interface DriverContext extends DriverInput {
  /** How many records the formatter's buffer holds. If any, all data goes through it. */
  readonly bufferRecords: number;
  goal: 'acquire' | 'release' | 'transfer';
  request: number;
  access: Access;
  /** Records of the access that are finished, and how many the command under way moves. */
  done: number;
  moving: number;
  /** How many of those the formatter had reached when it met an error, and the unit status that followed. */
  moved: number;
  unitStatus: number;
  /** Since the last record that was finished. */
  retries: number;
  /** The linear sector after the last that was moved. */
  nextSector: number;

  /** What the formatter and the drive are known to hold, or `UNKNOWN`. */
  cylinder: number;
  headAndOffset: number;
  strobe: number;
  wordCount: number;
  consoleCommands: number;
  /** Until then a busy drive may be making our own seek. 0 once it has been seen at rest. */
  motionEndsNs: number;
  mayHaveAttention: boolean;
  mayHaveTarget: boolean;
  needsRezero: boolean;

  /** RPS has done what it can for the next command. */
  isPositioned: boolean;
  mayHoldPath: boolean;
  /** When the wait for a turn began, or `UNKNOWN` if the formatter is counting it already. */
  askedNs: number;
  queuedNs: number;
}

/** No more than a track, so that the table's record number tells how far a command got. */
export function bufferRecords({ buffer }: FormatterOptions, { sectorBytes, geometry }: DriveSpec): number {
  return Math.min(Math.floor(buffer / sectorBytes), geometry.sectorsPerTrack);
}

export function driverContext(input: DriverInput): DriverContext {
  return {
    ...input,
    bufferRecords: bufferRecords(input.options, input.drive),
    goal: 'acquire',
    request: 0,
    access: { op: 'read', sector: 0, sectors: 0, data: [] },
    done: 0,
    moving: 0,
    moved: 0,
    unitStatus: 0,
    retries: 0,
    nextSector: UNKNOWN,
    cylinder: UNKNOWN,
    headAndOffset: UNKNOWN,
    strobe: 0,
    wordCount: UNKNOWN,
    consoleCommands: 0,
    motionEndsNs: 0,
    mayHaveAttention: false,
    mayHaveTarget: false,
    needsRezero: false,
    isPositioned: false,
    mayHoldPath: false,
    askedNs: 0,
    queuedNs: 0,
  };
}

export function invalidatePosition(context: DriverContext): void {
  context.cylinder = context.headAndOffset = UNKNOWN;
}

export function invalidateCache(context: DriverContext): void {
  invalidatePosition(context);
  context.strobe = context.wordCount = context.group.selected = UNKNOWN;
  context.mayHaveAttention = true;
}

export function issue(
  context: DriverContext,
  name: CommandName,
  operand = 0,
  address = context.workspace.scratch,
): void {
  const { group, io, queuedNs } = context;
  io.request = context.request;
  context.queuedNs = 0;
  group.interrupts = name === 'read-data' || name === 'write-data';
  group.adapterChart.post({ type: 'issue', issuer: 'driver', word: commandWord(name, operand), address, queuedNs });
}

export function putScratch({ memory, workspace }: DriverContext, words: readonly number[]): void {
  memory.putBlock(workspace.scratch * WORD_BYTES, words.length * WORD_BYTES, blockOf(words));
}

export function recordWords({ drive }: DriverContext): number {
  return drive.sectorBytes / WORD_BYTES;
}

/** The byte address of a record of the command under way. */
export function bufferOf({ workspace, drive }: DriverContext, index: number): number {
  return workspace.buffer * WORD_BYTES + index * drive.sectorBytes;
}

export function wantedSector({ access, done }: DriverContext): number {
  return access.sector + done;
}

export function wantedRecord(context: DriverContext): number {
  return wantedSector(context) % context.drive.geometry.sectorsPerTrack;
}

function wantedTrack(context: DriverContext): number {
  return Math.floor(wantedSector(context) / context.drive.geometry.sectorsPerTrack);
}

export function wantedCylinder(context: DriverContext): number {
  return Math.floor(wantedTrack(context) / context.drive.geometry.heads);
}

function marginOf({ access, retries }: DriverContext): number {
  return access.op === 'read' ? retries : 0;
}

export function wantedHeadAndOffset(context: DriverContext): number {
  return (
    (wantedTrack(context) % context.drive.geometry.heads) | OFFSETS[Math.floor(marginOf(context) / STROBES.length)]
  );
}

export function wantedStrobe(context: DriverContext): number {
  return STROBES[marginOf(context) % STROBES.length];
}

/**
 * How many records the next command moves. It stops at the cylinder's end, so that the seek overlaps other drives'
 * work. One that fills the host's buffer stops at a track's end, where the gap leaves time for the next.
 */
export function wantedRecords(context: DriverContext): number {
  const { heads, sectorsPerTrack } = context.drive.geometry;
  const perCylinder = heads * sectorsPerTrack;
  const rest = Math.min(context.access.sectors - context.done, perCylinder - (wantedSector(context) % perCylinder));
  const room = Math.floor(context.workspace.bufferWords / recordWords(context));
  if (context.bufferRecords > 0) return Math.min(rest, room, context.bufferRecords);
  if (rest <= room) return rest;
  const pastTrackEnd = (wantedRecord(context) + room) % sectorsPerTrack;
  return pastTrackEnd < room ? room - pastTrackEnd : room;
}

/** Settles the size of the next command, and puts a write's records in the host's memory. */
export function prepareTransfer(context: DriverContext): void {
  const { access, done, drive, memory } = context;
  const moving = (context.moving = wantedRecords(context));
  for (let i = 0; i < moving && access.op === 'write'; i++) {
    memory.putBlock(bufferOf(context, i), drive.sectorBytes, access.data[done + i]);
  }
  context.isPositioned = false;
}

export function startTransfer(context: DriverContext): void {
  const { moving, drive, group, io } = context;
  const revolutions = moving / drive.geometry.sectorsPerTrack + SPARE_REVOLUTIONS;
  expectSilence(group, io.nowNs + Math.ceil(revolutions * revolutionNs(drive.rpm)));
  const operand = wantedRecord(context) | (context.bufferRecords > 0 ? OPERAND.BUFFERED : 0);
  issue(context, context.access.op === 'read' ? 'read-data' : 'write-data', operand, context.workspace.buffer);
}

export function moveBuffer(context: DriverContext, name: 'load-buffer' | 'read-buffer', records: number): void {
  issue(context, name, (records * recordWords(context)) & OPERAND.BUFFER_COUNT, context.workspace.buffer);
}

export function scratchWords({ memory, workspace }: DriverContext, count: number): number[] {
  return wordsOf(memory.getBlock(workspace.scratch * WORD_BYTES, count * WORD_BYTES), count);
}

export function reportProgress({ io, request, line, access }: DriverContext, sectors: number): void {
  io.request = request;
  if (sectors < access.sectors) line.client.post({ type: 'progress', sectors });
}

/** Counts the first records of the command as finished. */
export function finishRecords(context: DriverContext, count: number): void {
  const { access, memory, drive } = context;
  if (count <= 0) return;
  for (let i = 0; i < count && access.op === 'read'; i++) {
    access.data.push(memory.getBlock(bufferOf(context, i), drive.sectorBytes));
  }
  context.done += count;
  context.retries = 0;
  context.nextSector = wantedSector(context);
  reportProgress(context, context.done);
}
