import { readSync, writeSync } from 'node:fs';

const HOLE = Buffer.alloc(2 ** 16);

/** `count` bytes of an open file, with zeros past its end. */
export function readAt(fd: number, count: number, position: number): Buffer {
  const bytes = Buffer.alloc(count);
  readSync(fd, bytes, 0, count, position);
  return bytes;
}

export function writeAt(fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;) done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

/** For a file that is still empty there: runs of zeros take no room. */
export function writeSparsely(fd: number, bytes: Uint8Array, position: number): void {
  for (let at = 0; at < bytes.length; at += HOLE.length) {
    const part = bytes.subarray(at, at + HOLE.length);
    if (HOLE.compare(part, 0, part.length, 0, part.length) !== 0) writeAt(fd, part, position + at);
  }
}
