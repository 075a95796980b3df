import { closeSync, openSync, readSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { Gunzip } from 'fflate';
import { InputError, reasonOf } from '../errors.js';

/** Deflate expands at most 1,032 times, so one chunk never unpacks to more than 17 MB. */
const READ_BYTES = 16384;
const GZIP_TRAILER_BYTES = 8;
/** At two to a chunk, enough to reach past a member's header, whose extra field may take 64 KiB, to the trailer before. */
const RECENT_PIECES = 16;

function lengthWithoutZeros(bytes: Uint8Array): number {
  return bytes.findLastIndex(Boolean) + 1;
}

/** Unpacks gzip. fflate checks neither a member's CRC-32 and length nor that its trailer is there, so this does. */
class CheckedGunzip {
  private readonly gunzip = new Gunzip((data) => this.accept(data));
  private readonly recent: Uint8Array[] = [];
  private output: Uint8Array[] = [];
  private packedBytes = 0;
  private memberCrc = 0;
  private memberBytes = 0;
  /** How many more zeros can be gzip's own. Tapes, and tar on a pipe, pad a file with others. */
  private zerosLeft = Infinity;

  constructor() {
    this.gunzip.onmember = (offset) => this.checkTrailerBefore(offset);
  }

  push(chunk: Uint8Array, last: boolean): Uint8Array[] {
    this.output = [];
    const end = lengthWithoutZeros(chunk);
    if (end > 0) {
      this.feed(chunk.subarray(0, end), false);
      this.zerosLeft = this.zerosLeftInTrailer();
    }
    const zeros = Math.min(chunk.length - end, this.zerosLeft);
    this.zerosLeft -= zeros;
    if (zeros > 0 || last) this.feed(chunk.subarray(end, end + zeros), last);
    if (last) this.checkTrailerBefore(this.packedBytes);
    return this.output;
  }

  private feed(piece: Uint8Array, last: boolean): void {
    if (this.recent.push(piece) > RECENT_PIECES) this.recent.shift();
    this.packedBytes += piece.length;
    this.gunzip.push(piece, last);
  }

  private trailer(): Buffer {
    const trailer = Buffer.alloc(GZIP_TRAILER_BYTES);
    trailer.writeUInt32LE(this.memberCrc);
    trailer.writeUInt32LE(this.memberBytes % 2 ** 32, 4);
    return trailer;
  }

  /** Infinity, unless what has been fed ends in all of the member's trailer but its last zeros. */
  private zerosLeftInTrailer(): number {
    const trailer = this.trailer();
    const length = lengthWithoutZeros(trailer);
    const fed = Buffer.concat(this.recent.map((piece) => piece.subarray(-length)));
    return length > 0 && fed.subarray(-length).equals(trailer.subarray(0, length)) ? trailer.length - length : Infinity;
  }

  private accept(data: Uint8Array): void {
    if (data.length === 0) return;
    this.memberCrc = crc32(data, this.memberCrc);
    this.memberBytes += data.length;
    for (let at = 0; at < data.length; at += READ_BYTES) this.output.push(data.subarray(at, at + READ_BYTES));
  }

  private checkTrailerBefore(offset: number): void {
    const recent = Buffer.concat(this.recent);
    const at = recent.length - (this.packedBytes - offset) - GZIP_TRAILER_BYTES;
    const holds =
      at >= 0 &&
      // No member is shorter than its header and trailer, and a header's own zeros could pass for an empty one's trailer.
      offset >= 20 &&
      recent.subarray(at, at + GZIP_TRAILER_BYTES).equals(this.trailer());
    if (!holds) throw new Error('its checksum is missing or wrong');
    this.memberCrc = 0;
    this.memberBytes = 0;
  }
}

/** Reads a file or a pipe in small chunks, unpacking it if it begins as gzip does. */
export class ByteReader {
  private descriptor: number | undefined;
  private gunzip: CheckedGunzip | undefined;
  private started = false;
  private ready: Uint8Array[] = [];

  constructor(
    path: string,
    private readonly name: string,
  ) {
    try {
      this.descriptor = openSync(path, 'r');
    } catch (error) {
      throw this.unreadable(error);
    }
  }

  next(): Uint8Array | undefined {
    while (this.ready.length === 0 && this.descriptor !== undefined) {
      const chunk = this.read(this.descriptor);
      const last = chunk.length < READ_BYTES;
      if (last) this.close();
      if (!this.started && chunk[0] === 0x1f && chunk[1] === 0x8b) this.gunzip = new CheckedGunzip();
      this.started = true;
      try {
        this.ready = this.gunzip?.push(chunk, last) ?? [chunk];
      } catch (error) {
        throw new InputError(`${this.name}: the gzip data is cut short or damaged (${reasonOf(error)})`);
      }
    }
    return this.ready.shift();
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.ready = [];
  }

  /** A full chunk, or a short one at the end. Each is new, since fflate keeps what it is given. */
  private read(descriptor: number): Uint8Array {
    const chunk = new Uint8Array(READ_BYTES);
    let filled = 0;
    try {
      for (let count = -1; count !== 0 && filled < READ_BYTES; filled += count) {
        count = readSync(descriptor, chunk, filled, READ_BYTES - filled, null);
      }
    } catch (error) {
      throw this.unreadable(error);
    }
    return chunk.subarray(0, filled);
  }

  private unreadable(error: unknown): InputError {
    return new InputError(`${this.name}: cannot be read: ${reasonOf(error)}`);
  }
}
