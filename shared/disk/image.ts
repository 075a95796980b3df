import { closeSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';
import { MachineryError, reasonOf } from '../errors.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from './sector.js';

const MAX_OPEN_FILES = 64;

/** Reads sectors from image files as they are wanted, and never writes to one. Past a file's end all is zero. */
export class ImageReader {
  private readonly files = new Map<string, number>();

  read(path: string, sector: number, sectorBytes: number, swapped: boolean): SectorValue {
    const bytes = Buffer.alloc(sectorBytes);
    try {
      readSync(this.open(path), bytes, 0, sectorBytes, sector * sectorBytes);
    } catch (error) {
      throw new MachineryError(`Cannot read the image ${path}: ${reasonOf(error)}`);
    }
    return sectorOf(swapped ? bytes.swap16() : bytes);
  }

  close(): void {
    for (const fd of this.files.values()) closeSync(fd);
    this.files.clear();
  }

  private open(path: string): number {
    let fd = this.files.get(path);
    if (fd === undefined) {
      if (this.files.size >= MAX_OPEN_FILES) this.close();
      this.files.set(path, (fd = openSync(path, 'r')));
    }
    return fd;
  }
}

export interface ImageLayout {
  readonly sectors: number;
  readonly sectorBytes: number;
  /** Whether the file has each pair of bytes exchanged. */
  readonly swapped: boolean;
}

/** Fills the empty file `fd`, leaving holes for sectors that are zero or not given. */
export function writeImage(fd: number, layout: ImageLayout, sectors: Iterable<readonly [number, SectorValue]>): void {
  ftruncateSync(fd, layout.sectors * layout.sectorBytes);
  for (const [sector, value] of sectors) {
    if (value === ZERO_SECTOR) continue;
    const bytes = bytesOf(value, layout.sectorBytes);
    if (layout.swapped) bytes.swap16();
    for (let done = 0; done < bytes.length;) {
      done += writeSync(fd, bytes, done, bytes.length - done, sector * layout.sectorBytes + done);
    }
  }
}
