import { ftruncateSync } from 'node:fs';
import { MachineryError, reasonOf } from '../errors.js';
import { readAt, writeAt } from './files.js';
import { openImage, type ImageFile } from './image-file.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from './sector.js';

const MAX_OPEN_FILES = 64;

export interface ImageLayout {
  readonly sectors: number;
  readonly sectorBytes: number;
  /** Whether the file has each pair of bytes exchanged. */
  readonly swapped: boolean;
}

/** A sector as the file has it. */
export function imageBytesOf(value: SectorValue, { sectorBytes, swapped }: ImageLayout): Buffer {
  const bytes = bytesOf(value, sectorBytes);
  return swapped ? bytes.swap16() : bytes;
}

/** From `endBytes` on, all is zero. */
export function readSector(fd: number, layout: ImageLayout, sector: number, endBytes = Infinity): SectorValue {
  const position = sector * layout.sectorBytes;
  if (position >= endBytes) return ZERO_SECTOR;
  const bytes = readAt(fd, layout.sectorBytes, position);
  if (position + bytes.length > endBytes) bytes.fill(0, endBytes - position);
  return sectorOf(layout.swapped ? bytes.swap16() : bytes);
}

/** Reads sectors from image files as they are wanted, and never writes to one. */
export class ImageReader {
  private readonly files = new Map<string, ImageFile>();

  read(path: string, layout: ImageLayout, sector: number): SectorValue {
    try {
      const { fd, bytes } = this.open(path, layout.sectors * layout.sectorBytes);
      return readSector(fd, layout, sector, bytes);
    } catch (error) {
      throw new MachineryError(`Cannot read the image ${path}: ${reasonOf(error)}`);
    }
  }

  close(): void {
    for (const file of this.files.values()) file.close();
    this.files.clear();
  }

  private open(path: string, capacity: number): ImageFile {
    const key = `${capacity} ${path}`;
    let file = this.files.get(key);
    if (file === undefined) {
      if (this.files.size >= MAX_OPEN_FILES) this.close();
      this.files.set(key, (file = openImage(path, capacity)));
    }
    return file;
  }
}

/** Fills the empty file `fd`, leaving holes for sectors that are zero or not given. */
export function writeImage(fd: number, layout: ImageLayout, sectors: Iterable<readonly [number, SectorValue]>): void {
  ftruncateSync(fd, layout.sectors * layout.sectorBytes);
  for (const [sector, value] of sectors) {
    if (value !== ZERO_SECTOR) writeAt(fd, imageBytesOf(value, layout), sector * layout.sectorBytes);
  }
}
