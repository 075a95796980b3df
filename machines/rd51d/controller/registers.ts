import { addressOf, sectorCount, type DiskAddress } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { listOf, type Words } from '../links/bus.js';
import type { StatusLines } from '../links/cable.js';
import { BAD_SECTOR, BLOCK_BYTES, BYTE_MASK, DEVICES, FIRST_SPECIAL_DEVICE } from '../codes.js';
import { MAX_GEOMETRY, STATUS, TRACK_SECTORS, VOLUME } from '../codes.js';
import { blocksAt, ENTRY, makeEntry, type ControlBlock } from '../drive/control-data.js';

/** The controller's local storage, and the arithmetic behind its commands. */

export interface PhysicalAddress extends Readonly<DiskAddress> {
  readonly unit: number;
}

export interface Volume {
  readonly unit: number;
  /** Its directory entry. */
  entry: readonly number[];
  /** `VOLUME.READ` and `VOLUME.WRITE`. */
  access: number;
  /** Where the entry is on the disk; null for a master volume. */
  readonly place: { readonly block: number; readonly offset: number } | null;
}

export interface Unit {
  /** It was ready at the last self-test. */
  found: boolean;
  control: ControlBlock | null;
  /** Where its heads are, or `UNKNOWN_CYLINDER` after a seek that did not end well. */
  cylinder: number;
}

export interface Registers {
  error: number;
  special: boolean;
  retryCount: number;
  buffer: SectorValue;
  sequence: readonly number[] | null;
  readonly units: readonly Unit[];
  readonly devices: (Volume | null)[];
  /** The device that MOUNT VOLUME or SET BLOCK last named, or `NO_DEVICE`. */
  device: number;
  /** What READ and WRITE will use, and whether SET PHYSICAL ADDRESS gave it, not the device's volume. */
  address: PhysicalAddress | null;
  physical: boolean;
  /** For GET STATUS. `lines` is null if the unit did not answer. */
  lastAddressed: PhysicalAddress;
  writeFault: boolean;
  lines: StatusLines | null;
}

export const NO_DEVICE = -1;
export const UNKNOWN_CYLINDER = -1;
/** Until SET RETRY-COUNT (page 26). */
const DEFAULT_RETRY_COUNT = 1;
/** Assumed: the first ROM that follows the manual (page B1). */
const VERSION = 13;
const ENTRY_FLAGS = VOLUME.STARTUP | VOLUME.MODIFIED;
export const ACCESS_FLAGS = VOLUME.READ | VOLUME.WRITE;

/** A block on the first track, whose address is the same in any geometry. */
export function controlAddress(unit: number, block: number): PhysicalAddress {
  return { unit, cylinder: 0, head: 0, sector: block };
}

export function powerOnRegisters(): Registers {
  return {
    error: 0,
    special: false,
    retryCount: DEFAULT_RETRY_COUNT,
    buffer: ZERO_SECTOR,
    sequence: null,
    units: [0, 1].map(() => ({ found: false, control: null, cylinder: 0 })),
    devices: new Array<Volume | null>(DEVICES).fill(null),
    device: NO_DEVICE,
    address: null,
    physical: false,
    lastAddressed: controlAddress(0, 0),
    writeFault: false,
    lines: null,
  };
}

/** Leaves nothing of the RAM, not even where the heads are. */
export function losePower(registers: Registers): void {
  Object.assign(registers, powerOnRegisters());
  for (const unit of registers.units) unit.cylinder = UNKNOWN_CYLINDER;
}

/** What EXECUTE SELF-TEST clears (page 25). */
export function resetForSelfTest(registers: Registers): void {
  registers.special = false;
  registers.retryCount = DEFAULT_RETRY_COUNT;
  registers.sequence = null;
  registers.devices.fill(null);
  nameDevice(registers, NO_DEVICE);
  for (const unit of registers.units) {
    unit.found = false;
    unit.control = null;
  }
}

export function mountMasterVolume(registers: Registers, unit: number, control: ControlBlock): void {
  const entry = makeEntry(control.name, 0, sectorCount(control.geometry), VOLUME.ACTIVE);
  registers.units[unit].control = control;
  registers.devices[FIRST_SPECIAL_DEVICE + unit] = { unit, entry, access: ACCESS_FLAGS, place: null };
}

/** Stores a device number, and forgets the address. */
export function nameDevice(registers: Registers, device: number): void {
  registers.device = device;
  registers.address = null;
  registers.physical = false;
}

export function namedVolume({ device, devices }: Registers): Volume | null {
  return device === NO_DEVICE ? null : devices[device];
}

/** The volume through which READ and WRITE go, if any. */
export function addressedVolume(registers: Registers): Volume | null {
  return registers.physical ? null : namedVolume(registers);
}

export function hasBlock(volume: Volume, block: number): boolean {
  return block < blocksAt(volume.entry, ENTRY.SIZE);
}

export function addressBlock(registers: Registers, { unit, entry }: Volume, block: number): PhysicalAddress {
  const geometry = registers.units[unit].control?.geometry ?? MAX_GEOMETRY;
  const { cylinder, head, sector } = addressOf(geometry, blocksAt(entry, ENTRY.START) + block);
  return (registers.address = { unit, cylinder, head, sector });
}

/** From the words of SET BLOCK (page 17). */
export function blockNumberOf(words: readonly number[]): number {
  return ((words[2] & BYTE_MASK) << 12) | words[1];
}

/** From the words of SET PHYSICAL ADDRESS (page 30). */
export function physicalAddressOf([unit, cylinder, head, sector]: readonly number[]): PhysicalAddress {
  return { unit: unit & 0o1, cylinder, head: head & 0o7, sector: sector & 0o17 };
}

/** From the words of SET FORMAT SEQUENCE (page 29). Null if it names a sector twice. */
export function sequenceOf(words: readonly number[]): number[] | null {
  const sequence = words.map((word) => ((word & BYTE_MASK) === BAD_SECTOR ? BAD_SECTOR : word % TRACK_SECTORS));
  return sequence.every((sector, slot) => sector === BAD_SECTOR || sequence.indexOf(sector) === slot) ? sequence : null;
}

/** A directory entry as GET VOLUME DATA and READ DISK DIRECTORIES give it (pages 13 and 15). */
export function entryWords(entry: readonly number[], unit: number, access: number): number[] {
  const flags = access | (unit === 1 ? VOLUME.UNIT_1 : 0) | VOLUME.ACTIVE | (entry[ENTRY.FLAGS] & ENTRY_FLAGS);
  return entry.with(ENTRY.FLAGS, flags);
}

/** UPDATE VOLUME DATA (page 14) changes all but the volume's place, its size and the flags that are not the user's. */
export function updatedEntry(entry: readonly number[], words: readonly number[]): number[] {
  return entry.map((byte, at) => {
    if (at === ENTRY.FLAGS) return (byte & ~ENTRY_FLAGS) | (words[at] & ENTRY_FLAGS);
    return at >= ENTRY.START && at < ENTRY.FLAGS ? byte : words[at] & BYTE_MASK;
  });
}

export function modifiedEntry(entry: readonly number[]): number[] {
  return entry.with(ENTRY.FLAGS, entry[ENTRY.FLAGS] | VOLUME.MODIFIED);
}

/** The five words of GET STATUS (page 24). */
export function statusWords({ lines, writeFault, lastAddressed }: Registers): number[] {
  let status = writeFault ? STATUS.WRITE_FAULT : 0;
  if (lines) status |= lastAddressed.unit === 1 ? STATUS.UNIT_1 : STATUS.UNIT_0;
  if (lines?.index) status |= STATUS.INDEX;
  if (lines?.cylinder0) status |= STATUS.CYLINDER_0;
  if (lines?.ready) status |= STATUS.READY;
  if (lines?.seekComplete) status |= STATUS.SEEK_COMPLETE;
  return [status, lastAddressed.cylinder & 0o7777, lastAddressed.head & 0o7, lastAddressed.sector & 0o17, VERSION];
}

export function blockOfBytes(words: Words): SectorValue {
  return typeof words === 'object' ? sectorOf(Uint8Array.from(words)) : words;
}

/** Assumed: a 12-bit word lies in two bytes, low first, and the second's high half is written zero and ignored. */
export function blockOfWords(words: Words): SectorValue {
  return blockOfBytes(listOf(words).flatMap((word) => [word & BYTE_MASK, word >> 8]));
}

export function wordsOfBlock(block: SectorValue): number[] {
  const bytes = bytesOf(block, BLOCK_BYTES);
  return Array.from({ length: BLOCK_BYTES / 2 }, (_, word) => bytes.readUInt16LE(2 * word) & 0o7777);
}
