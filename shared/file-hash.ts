import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { InputError, reasonOf } from './errors.js';

/** The SHA-256 of a file's content, in hex. */
export async function fileHash(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk as Buffer);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}`);
  }
  return hash.digest('hex');
}
