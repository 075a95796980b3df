import { sectorCount, type DiskAddress, type Geometry } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import { BLOCK_BYTES, MAX_GEOMETRY, TRACK_SECTORS, VOLUME } from '../codes.js';

/** The system control data in a disk's first 64 blocks (section 2). */

export const CONTROL_BLOCK = 1;
export const FIRST_DIRECTORY_BLOCK = 13;
export const LAST_DIRECTORY_BLOCK = 15;
export const FIRMWARE_BLOCKS = 64;

/** Byte offsets in the disk control block (page 4). */
const CONTROL = { NAME: 8, CYLINDERS: 32, HEADS: 34, MAP: 64, MAP_END: 192 };
const CONTROL_LITERAL = 'DRIVEHDR';
const MAP_ENTRY_BYTES = 8;

/** Byte offsets in a directory entry (page 5). Its start and size count in sixteens of blocks. */
export const ENTRY = { START: 12, SIZE: 14, FLAGS: 16, OS_DATA: 17 };
export const ENTRY_BYTES = 24;
export const NAME_BYTES = 8;
const FIRST_ENTRY = 32;
const DIRECTORY_LITERAL = 'DIRECTORY';
const DIRECTORY_LITERAL_BYTES = 12;
const ALLOCATION_BLOCKS = 16;

/** The code of a volume that has an OS-8 file structure (appendix A). */
const OS_8 = 0o011;

export interface BadBlock {
  readonly bad: DiskAddress;
  readonly alternate: DiskAddress;
}

export interface ControlBlock {
  readonly name: string;
  readonly geometry: Geometry;
  readonly badBlocks: readonly BadBlock[];
}

export interface DirectoryEntry {
  /** Where it lies in its block. */
  readonly offset: number;
  readonly bytes: number[];
}

function begins(bytes: Buffer, literal: string): boolean {
  return bytes.toString('latin1', 0, literal.length) === literal;
}

/** Null if the block is not one, or gives a geometry that no unit can have. */
export function parseControlBlock(block: SectorValue): ControlBlock | null {
  const bytes = bytesOf(block, BLOCK_BYTES);
  const [cylinders, heads] = [bytes.readUInt16LE(CONTROL.CYLINDERS), bytes[CONTROL.HEADS]];
  if (!begins(bytes, CONTROL_LITERAL) || cylinders * heads === 0) return null;
  if (cylinders > MAX_GEOMETRY.cylinders || heads > MAX_GEOMETRY.heads) return null;
  const placeAt = (at: number): DiskAddress => ({
    cylinder: bytes.readUInt16LE(at),
    head: bytes[at + 2],
    sector: bytes[at + 3],
  });
  const badBlocks: BadBlock[] = [];
  for (let at = CONTROL.MAP; at < CONTROL.MAP_END; at += MAP_ENTRY_BYTES) {
    if (bytes.readBigUInt64LE(at) !== 0n) badBlocks.push({ bad: placeAt(at), alternate: placeAt(at + 4) });
  }
  const name = bytes.toString('latin1', CONTROL.NAME, CONTROL.NAME + NAME_BYTES);
  return { name, geometry: { cylinders, heads, sectorsPerTrack: TRACK_SECTORS }, badBlocks };
}

export function alternateFor(control: ControlBlock | null, place: DiskAddress): DiskAddress | undefined {
  return control?.badBlocks.find(
    ({ bad }) => bad.cylinder === place.cylinder && bad.head === place.head && bad.sector === place.sector,
  )?.alternate;
}

export function isDirectory(block: SectorValue): boolean {
  return begins(bytesOf(block, DIRECTORY_LITERAL_BYTES), DIRECTORY_LITERAL);
}

export function activeEntries(block: SectorValue): DirectoryEntry[] {
  const bytes = bytesOf(block, BLOCK_BYTES);
  const entries: DirectoryEntry[] = [];
  for (let offset = FIRST_ENTRY; offset < BLOCK_BYTES; offset += ENTRY_BYTES) {
    if (bytes[offset + ENTRY.FLAGS] & VOLUME.ACTIVE)
      entries.push({ offset, bytes: [...bytes.subarray(offset, offset + ENTRY_BYTES)] });
  }
  return entries;
}

/** An entry's `START` or `SIZE`, in blocks. */
export function blocksAt(entry: readonly number[], field: number): number {
  return (entry[field] | (entry[field + 1] << 8)) * ALLOCATION_BLOCKS;
}

export function makeEntry(name: string, start: number, blocks: number, flags: number, fileStructure = 0): number[] {
  const entry = Buffer.alloc(ENTRY_BYTES);
  entry.write(name.padEnd(NAME_BYTES), 'latin1');
  entry.writeUInt16LE(start / ALLOCATION_BLOCKS, ENTRY.START);
  entry.writeUInt16LE(blocks / ALLOCATION_BLOCKS, ENTRY.SIZE);
  entry[ENTRY.FLAGS] = flags;
  entry[ENTRY.OS_DATA] = fileStructure;
  return [...entry];
}

/** Assumed: what a formatted unit comes with. A small one has its last volumes shortened or dropped. */
const STANDARD_VOLUMES = [
  { name: 'FIRMWARE', blocks: FIRMWARE_BLOCKS, flags: VOLUME.ACTIVE, fileStructure: 0 },
  { name: 'SYSTEM', blocks: 4096, flags: VOLUME.ACTIVE | VOLUME.STARTUP, fileStructure: OS_8 },
  { name: 'USER', blocks: Infinity, flags: VOLUME.ACTIVE, fileStructure: OS_8 },
];

function standardControlBlock({ cylinders, heads }: Geometry): SectorValue {
  const bytes = Buffer.alloc(BLOCK_BYTES);
  bytes.write(CONTROL_LITERAL + 'SPINDLE'.padEnd(NAME_BYTES), 'latin1');
  bytes.writeUInt16LE(cylinders, CONTROL.CYLINDERS);
  bytes[CONTROL.HEADS] = heads;
  return sectorOf(bytes);
}

function standardDirectoryBlock(geometry: Geometry, volumes: typeof STANDARD_VOLUMES): SectorValue {
  const bytes = Buffer.alloc(BLOCK_BYTES);
  bytes.write(DIRECTORY_LITERAL.padEnd(DIRECTORY_LITERAL_BYTES), 'latin1');
  let start = 0;
  volumes.forEach(({ name, blocks, flags, fileStructure }, index) => {
    const size = Math.min(blocks, sectorCount(geometry) - start);
    if (size > 0) bytes.set(makeEntry(name, start, size, flags, fileStructure), FIRST_ENTRY + index * ENTRY_BYTES);
    start += size;
  });
  return sectorOf(bytes);
}

export function formattedBlock(geometry: Geometry, block: number): SectorValue {
  if (block === CONTROL_BLOCK) return standardControlBlock(geometry);
  if (block < FIRST_DIRECTORY_BLOCK || block > LAST_DIRECTORY_BLOCK) return ZERO_SECTOR;
  return standardDirectoryBlock(geometry, block === FIRST_DIRECTORY_BLOCK ? STANDARD_VOLUMES : []);
}
