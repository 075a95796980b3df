import { Memory } from '../../../shared/disk/memory.js';
import type { Assembly, Io, Port } from '../../../shared/sim/actor.js';
import { US } from '../../../shared/sim/time.js';
import { slotPort, type DriveSpec } from '../../common/spec.js';
import { countIn, type CommandName } from '../codes.js';
import { NO_CORRECTION, type Correction } from '../drive/ecc.js';
import { motionLimitNs, type ToDrive } from '../links/cable.js';
import { ERROR } from '../links/status.js';
import { deviceWords, FIELD, ROW, SLOTS, TABLE_WORDS } from '../links/table.js';
import { HOST_PORT, type FromFormatter } from '../links/user-bus.js';
import type { DriveOptions, FormatterOptions } from '../options.js';

/** What the formatter's two charts share. */

/** Assumed, within the 50 µs of 6.1: to decode a command, and again to end a read or write. */
export const FIRMWARE_NS = 10 * US;
export const PATH_RESOURCE = 'path';
export const NONE = -1;

/** A physical unit's connector. */
export interface Slot {
  readonly cable: Port<ToDrive>;
  /** Sector pulses are not sent, so the RPS counter is worked out from these. */
  readonly rpm: number;
  readonly phase: number;
  readonly rpsSectors: number;
  readonly motionLimitNs: number;
  attention: boolean;
  /** The motion under way is to end in an interrupt; one is waiting to be presented. */
  interruptWanted: boolean;
  interruptDue: boolean;
  target: number;
  /** For the statistics: whose seek or target this is, and since when. */
  request: number;
  unseenSinceNs: number;
  targetSetNs: number;
  rpsWaitNs: number;
}

export interface Registers {
  readonly options: FormatterOptions;
  readonly host: Port<FromFormatter>;
  readonly slots: readonly Slot[];
  readonly table: Uint16Array;
  /** What `table` holds at power-on. */
  readonly firstTable: Uint16Array;
  buffer: Memory;
  selected: number;
  /** The present or last command, and the request that it serves. */
  word: number;
  command: CommandName;
  request: number;
  /** The error code for unit status. */
  code: number;
  /** Null after an uncorrectable error. */
  correction: Correction | null;
  /** The sequencer has the command. */
  transferring: boolean;
  /** It is waiting for the selected drive's attention. */
  autoSeeking: boolean;
  /** Waits for the formatter since its last read or write. */
  waitedNs: number;
}

function slotOf(cable: Port<ToDrive>, drive: DriveSpec | undefined): Slot {
  return {
    cable,
    rpm: drive?.rpm ?? 1,
    phase: drive?.phase ?? 0,
    rpsSectors: (drive?.options as DriveOptions | undefined)?.rpsSectors ?? 1,
    motionLimitNs: motionLimitNs(drive),
    attention: false,
    interruptWanted: false,
    interruptDue: false,
    target: NONE,
    request: 0,
    unseenSinceNs: NONE,
    targetSetNs: 0,
    rpsWaitNs: 0,
  };
}

export function newRegisters(
  actor: Assembly,
  options: FormatterOptions,
  drives: readonly (DriveSpec | undefined)[],
): Registers {
  const table = new Uint16Array(TABLE_WORDS);
  const slots = Array.from({ length: SLOTS }, (_, slot) => slotOf(actor.port(slotPort(slot)), drives[slot]));
  for (let slot = 0; slot < SLOTS && options.table === 'loaded'; slot++) {
    deviceWords(slot, drives[slot]).forEach((word, row) => (table[row * SLOTS + slot] = word));
  }
  return {
    options,
    host: actor.port(HOST_PORT),
    slots,
    table: table.slice(),
    firstTable: table,
    buffer: new Memory(options.buffer),
    selected: NONE,
    word: 0,
    command: 'bite',
    request: 0,
    code: ERROR.NONE,
    correction: NO_CORRECTION,
    transferring: false,
    autoSeeking: false,
    waitedNs: 0,
  };
}

/** The table and the buffer are RAM (3.3.2). BITE, which follows, clears the rest. */
export function resetRam(registers: Registers): void {
  registers.table.set(registers.firstTable);
  registers.buffer = new Memory(registers.options.buffer);
}

export function logicalUnit({ table }: Registers, slot: number): number {
  return slot === NONE ? 0 : (table[ROW.LOGICAL_UNIT + slot] >> FIELD.UNIT_SHIFT) & 7;
}

/** The lowest slot that the table gives this logical unit, or `NONE`. */
export function findUnit(registers: Registers, unit: number): number {
  for (let slot = 0; slot < SLOTS; slot++) if (logicalUnit(registers, slot) === unit) return slot;
  return NONE;
}

/** These four concern the selected drive. */
export function tableWord({ table, selected }: Registers, row: number): number {
  return table[row + selected];
}

export function setField({ table, selected }: Registers, row: number, mask: number, bits: number): void {
  table[row + selected] = (table[row + selected] & ~mask) | (bits & mask);
}

export function tableCount(registers: Registers, row: number, mask: number): number {
  return countIn(tableWord(registers, row), mask);
}

export function sendToDrive({ slots, selected }: Registers, message: ToDrive): void {
  slots[selected].cable.send(message);
}

/** Tells the statistics that a request waited while the formatter served others. */
export function notePathWait(io: Io, registers: Registers, request: number, durationNs: number): void {
  if (durationNs <= 0) return;
  const present = io.request;
  registers.waitedNs += durationNs;
  io.request = request;
  io.observe({ type: 'wait', kind: 'pathWait', durationNs });
  io.request = present;
}
