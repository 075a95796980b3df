import { TextDecoder } from 'node:util';
import { InputError } from '../errors.js';
import { ByteReader } from './bytes.js';
import { encodingOf, NUL_BYTES } from './encoding.js';
import { Untar } from './tar.js';

export interface Line {
  /** Counted from 1. */
  number: number;
  /** Without its line end; empty where `tooLong`. Bytes that are not valid text read as U+FFFD. */
  text: string;
  tooLong: boolean;
}

const LINE_END = /\r\n?|\n/;
const LF = 0x0a;
const CR = 0x0d;
const DEFAULT_MAX_LINE_BYTES = 2 ** 20;

/**
 * Cuts UTF-8 or UTF-16 into lines as it arrives. A line's length is measured in UTF-8, whatever the encoding.
 * It throws only where the input begins as something other than text, such as a zip archive.
 */
export class LineSplitter {
  private decoder: TextDecoder | undefined;
  private head: Uint8Array = new Uint8Array(0);
  /** Characters still to come from the decoder that were acted on before the encoding was known. */
  private charactersTaken = 0;
  private afterCr = false;
  /** Within a line that has already been given as too long. */
  private isSkipping = false;
  private partial = '';
  private partialBytes = 0;
  private count = 0;

  constructor(
    private readonly name: string,
    private readonly maxLineBytes: number,
  ) {}

  /** The lines that this chunk completes, and one that it makes too long. */
  push(chunk: Uint8Array): Line[] {
    if (chunk.length === 0) return [];
    if (this.decoder) return this.split(this.decoder.decode(chunk, { stream: true }));
    this.head = Buffer.concat([this.head, chunk]);
    if (this.head.length > 1) return this.split(this.start().decode(this.head, { stream: true }));
    // One byte does not tell the encoding, but a line end is one in both that could begin with it.
    if (chunk[0] !== LF && chunk[0] !== CR) return [];
    const lines = this.split(String.fromCharCode(chunk[0]));
    this.charactersTaken = 1;
    return lines;
  }

  /** The last line, if it had no line end. */
  end(): Line[] {
    const lines = this.split(this.decoder ? this.decoder.decode() : this.start().decode(this.head));
    if (this.partialBytes > 0) lines.push(this.complete(''));
    return lines;
  }

  private start(): TextDecoder {
    this.decoder = new TextDecoder(encodingOf(this.head, this.name));
    return this.decoder;
  }

  private split(decoded: string): Line[] {
    let text = decoded.slice(this.charactersTaken);
    if (decoded !== '') this.charactersTaken = 0;
    if (text === '') return [];
    if (this.afterCr && text.charCodeAt(0) === LF) text = text.slice(1);
    this.afterCr = text.endsWith('\r');
    const pieces = text.includes('\r') ? text.split(LINE_END) : text.split('\n');
    if (this.isSkipping) pieces.shift();
    if (pieces.length === 0) return [];
    this.isSkipping = false;
    const rest = pieces.pop() ?? '';
    const lines = pieces.map((piece) => this.complete(piece));
    this.partialBytes += Buffer.byteLength(rest);
    this.partial += rest;
    if (this.partialBytes <= this.maxLineBytes) return lines;
    // Its end may never come.
    this.isSkipping = true;
    return [...lines, this.complete('')];
  }

  private complete(tail: string): Line {
    const room = this.maxLineBytes - this.partialBytes;
    // A code unit takes at most three bytes, so most lines need no measuring.
    const tooLong = tail.length * 3 > room && Buffer.byteLength(tail) > room;
    const text = tooLong ? '' : this.partial + tail;
    this.partial = '';
    this.partialBytes = 0;
    return { number: ++this.count, text, tooLong };
  }
}

/** Pulls the lines of a text file, plain, gzipped or in a tar archive, in constant memory. It closes itself at the end and on an error. */
export class LineReader {
  private readonly bytes: ByteReader;
  private readonly chunks: Untar;
  private readonly splitter: LineSplitter;
  private lines: Line[] = [];
  private index = 0;
  private ended = false;

  /** `name` stands for the file in messages. */
  constructor(
    path: string,
    private readonly name: string = path,
    maxLineBytes: number = DEFAULT_MAX_LINE_BYTES,
  ) {
    this.splitter = new LineSplitter(name, maxLineBytes);
    this.bytes = new ByteReader(path, name);
    this.chunks = new Untar(this.bytes, name);
  }

  next(): Line | undefined {
    try {
      while (this.index === this.lines.length) {
        if (this.ended) return undefined;
        const chunk = this.chunks.next();
        this.ended = chunk === undefined;
        this.lines = chunk ? this.splitter.push(chunk) : this.splitter.end();
        this.index = 0;
      }
      const line = this.lines[this.index++];
      if (line.text.includes('\0')) throw new InputError(`${this.name}:${line.number}: ${NUL_BYTES}`);
      return line;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.bytes.close();
    this.lines = [];
    this.index = 0;
    this.ended = true;
  }
}
