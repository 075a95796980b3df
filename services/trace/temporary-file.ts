import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MachineryError, reasonOf } from '../../shared/errors.js';

/** A file that is unlinked as soon as it is made, so that nothing is left however the process ends. */
export class TemporaryFile {
  private fd: number | undefined;
  size = 0;

  append(data: NodeJS.ArrayBufferView): void {
    try {
      fs.writeFileSync((this.fd ??= openUnlinked()), data);
    } catch (error) {
      throw new MachineryError(`Cannot write a temporary file in ${tmpdir()}: ${reasonOf(error)}`);
    }
    this.size += data.byteLength;
  }

  /** Fills `buffer` with what was appended at `position`. */
  read(buffer: NodeJS.ArrayBufferView, position: number): void {
    fs.readSync(this.fd as number, buffer, 0, buffer.byteLength, position);
  }

  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }
}

function openUnlinked(): number {
  const folder = fs.mkdtempSync(join(tmpdir(), 'spindle-'));
  try {
    return fs.openSync(join(folder, 'data'), 'w+');
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
