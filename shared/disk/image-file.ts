import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode, InputError, MachineryError, reasonOf } from '../errors.js';
import { ByteReader } from '../text/bytes.js';
import { containerOf, HEAD_BYTES, isGzip, isSimhFooter } from './containers.js';
import { readAt, writeSparsely } from './files.js';

const UNPACKED_KEPT = 64;

/** An open image, without whatever it was wrapped in. */
export interface ImageFile {
  readonly fd: number;
  /** The length of its sector data, without any footer. */
  readonly bytes: number;
  /** Whether unpacking stopped early, since it was already too large. */
  readonly isCutOff: boolean;
  close(): void;
}

interface Unpacked {
  readonly fd: number;
  users: number;
}

/** Checking a scenario, each island and each run of a sweep all open the image, which is unpacked only once. */
const unpacked = new Map<string, Unpacked>();

/** Into a temporary file that has no name, and so cannot be left behind. */
function unpack(path: string, name: string, maxBytes: number): number {
  const reader = new ByteReader(path, name);
  let fd: number | undefined;
  try {
    const temporary = join(tmpdir(), `spindle-${randomBytes(8).toString('hex')}.img`);
    fd = fs.openSync(temporary, 'wx+', 0o600);
    fs.unlinkSync(temporary);
    let size = 0;
    for (let chunk = reader.next(); chunk && size <= maxBytes; chunk = reader.next()) {
      writeSparsely(fd, chunk, size);
      size += chunk.length;
    }
    fs.ftruncateSync(fd, size);
    return fd;
  } catch (error) {
    if (fd !== undefined) fs.closeSync(fd);
    if (errorCode(error) === undefined) throw error;
    throw new MachineryError(`Cannot unpack ${name} in the temporary folder ${tmpdir()}: ${reasonOf(error)}`);
  } finally {
    reader.close();
  }
}

function openUnpacked(path: string, name: string, capacity: number): Pick<ImageFile, 'fd' | 'close'> {
  const { ino, size, mtimeNs, ctimeNs } = fs.statSync(path, { bigint: true });
  const key = [capacity, ino, size, mtimeNs, ctimeNs, path].join(' ');
  for (const [other, { fd, users }] of unpacked) {
    if (unpacked.size < UNPACKED_KEPT || users > 0 || other === key) continue;
    fs.closeSync(fd);
    unpacked.delete(other);
  }
  const file = unpacked.get(key) ?? { fd: unpack(path, name, capacity + HEAD_BYTES), users: 0 };
  unpacked.set(key, file);
  file.users++;
  return { fd: file.fd, close: () => void file.users-- };
}

function sectorBytesIn(fd: number, name: string, capacity: number): number {
  const { size } = fs.fstatSync(fd);
  if (size === capacity) return size;
  const tail = readAt(fd, HEAD_BYTES, Math.max(size - HEAD_BYTES, 0));
  if (size >= HEAD_BYTES && isSimhFooter(tail)) return size - HEAD_BYTES;
  const container = containerOf(readAt(fd, HEAD_BYTES, 0), tail);
  if (container) throw new InputError(`${name} is ${container}`);
  return size;
}

/** Opens a raw image, which may be gzipped and may end in SIMH's footer. One of exactly `capacity` bytes is always raw. */
export function openImage(path: string, capacity: number, name = path): ImageFile {
  const fd = fs.openSync(path, 'r');
  let file = { fd, close: (): void => fs.closeSync(fd) };
  const isPacked = fs.fstatSync(fd).size !== capacity && isGzip(readAt(fd, HEAD_BYTES, 0));
  if (isPacked) {
    file.close();
    file = openUnpacked(path, name, capacity);
  }
  try {
    const bytes = sectorBytesIn(file.fd, isPacked ? `${name}, once unzipped,` : name, capacity);
    const isCutOff = isPacked && bytes > capacity + HEAD_BYTES;
    return { ...file, bytes: isCutOff ? capacity + HEAD_BYTES : bytes, isCutOff };
  } catch (error) {
    file.close();
    throw error;
  }
}
