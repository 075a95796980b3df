import { closeSync, openSync, readSync } from 'node:fs';

/** No more than the first `maxBytes` of whatever the path is: it may be a pipe or a device. */
export function readStart(path: string, maxBytes: number): Buffer {
  const bytes = Buffer.allocUnsafe(maxBytes);
  const fd = openSync(path, 'r');
  let size = 0;
  try {
    for (let read = 1; read > 0 && size < maxBytes; size += read)
      read = readSync(fd, bytes, size, maxBytes - size, null);
  } finally {
    closeSync(fd);
  }
  return bytes.subarray(0, size);
}
