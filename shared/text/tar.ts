import { InputError } from '../errors.js';
import { quoted } from './nearest.js';

/** POSIX's ustar and pax, and GNU's form. The libraries for tar are asynchronous or hold a whole archive in memory. */

const BLOCK_BYTES = 512;
const FIELD = { NAME: [0, 100], SIZE: [124, 136], CHECKSUM: [148, 156] } as const;
const TYPE_AT = 156;
const REGULAR_TYPES = ['0', '\0', '7'];
const [PAX_TYPE, LONG_NAME_TYPE, SPARSE_TYPE] = ['x', 'L', 'S'];
const MAX_EXTENSION_BYTES = 2 ** 20;
/** What macOS adds beside each file. */
const METADATA = /(^|\/)(\._[^/]*|\.DS_Store)$/;

export interface Chunks {
  next(): Uint8Array | undefined;
}

function numberIn(block: Buffer, [start, end]: readonly [number, number]): number {
  const field = block.subarray(start, end);
  // GNU writes a size of 8 GiB or more in base 256.
  if (field[0] === 0x80) return field.subarray(1).reduce((value, byte) => value * 256 + byte, 0);
  return parseInt(field.toString('latin1'), 8);
}

/** Its checksum is the sum of its bytes, with spaces in the checksum's own place. */
export function isTarHeader(block: Buffer): boolean {
  if (block.length < BLOCK_BYTES || block.toString('latin1', 257, 262) !== 'ustar') return false;
  const [start, end] = FIELD.CHECKSUM;
  const sum = block.subarray(0, BLOCK_BYTES).reduce((all, byte, at) => all + (at >= start && at < end ? 32 : byte), 0);
  return sum === numberIn(block, FIELD.CHECKSUM) && numberIn(block, FIELD.SIZE) >= 0;
}

/** The bytes of the one file in a tar archive; anything that is not an archive passes through as it is. */
export class Untar implements Chunks {
  private held: Buffer = Buffer.alloc(0);
  private isArchive: boolean | undefined;
  private member: string | undefined;
  private leftBytes = 0;
  private paddingBytes = 0;

  constructor(
    private readonly source: Chunks,
    private readonly name: string,
  ) {}

  next(): Uint8Array | undefined {
    if (this.isArchive === undefined) {
      this.fill(BLOCK_BYTES);
      this.isArchive = isTarHeader(this.held);
    }
    if (!this.isArchive) return this.held.length > 0 ? this.take(this.held.length) : this.source.next();
    while (this.leftBytes === 0) if (!this.findFile()) return undefined;
    const chunk = this.takeSome(this.leftBytes);
    this.leftBytes -= chunk.length;
    return chunk;
  }

  /** Passes over folders, links and empty files. False at the archive's end. */
  private findFile(): boolean {
    // What extension headers have said of the next file.
    for (let given: { size?: string; path?: string } = {}; ;) {
      for (let left = this.paddingBytes; left > 0;) left -= this.takeSome(left).length;
      const header = this.take(BLOCK_BYTES);
      if (header.every((byte) => byte === 0)) return this.end();
      if (!isTarHeader(header)) throw this.damaged();
      const type = String.fromCharCode(header[TYPE_AT]);
      const size = Number(given.size ?? numberIn(header, FIELD.SIZE));
      const path = given.path ?? header.toString('utf8', ...FIELD.NAME).split('\0')[0];
      given = {};
      this.paddingBytes = Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
      if ((type === PAX_TYPE || type === LONG_NAME_TYPE) && size <= MAX_EXTENSION_BYTES) {
        const text = this.take(size).toString();
        if (type === LONG_NAME_TYPE) given = { path: text.split('\0')[0] };
        else given = { size: /^\d+ size=(\d{1,15})$/m.exec(text)?.[1], path: /^\d+ path=(.*)$/m.exec(text)?.[1] };
        this.paddingBytes -= size;
      }
      if (type === SPARSE_TYPE) throw new InputError(`${this.name}: ${quoted(path)} is a sparse file; unpack it first`);
      if (!REGULAR_TYPES.includes(type) || size === 0 || METADATA.test(path)) continue;
      if (this.member !== undefined) {
        const files = `${quoted(this.member)} and ${quoted(path)}`;
        throw new InputError(`${this.name}: the tar archive holds several files (${files}); unpack the one to read`);
      }
      this.member = path;
      this.leftBytes = size;
      this.paddingBytes -= size;
      return true;
    }
  }

  /** Reads on, so that a gzip's checksum is verified. */
  private end(): false {
    for (let rest: Uint8Array | undefined = this.held; rest; rest = this.source.next()) {
      if (rest.some(Boolean)) throw new InputError(`${this.name}: something follows the tar archive's end; unpack it`);
    }
    this.held = Buffer.alloc(0);
    this.isArchive = false;
    return false;
  }

  private fill(count: number): void {
    while (this.held.length < count) {
      const chunk = this.source.next();
      if (!chunk) return;
      this.held = Buffer.concat([this.held, chunk]);
    }
  }

  private take(count: number): Buffer {
    this.fill(count);
    if (this.held.length < count) throw this.damaged();
    const taken = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return taken;
  }

  private takeSome(most: number): Buffer {
    this.fill(1);
    return this.take(Math.min(most, Math.max(this.held.length, 1)));
  }

  private damaged(): InputError {
    return new InputError(`${this.name}: the tar archive is cut short or damaged`);
  }
}
