import { InputError } from '../../errors.js';
import { LineReader, type Line } from '../../text/lines.js';
import type { TraceFormat } from './formats.js';
import type { Dialect, Entry, Instant, Parsed, TraceParser } from './parser.js';
import { createParser } from './parsers/index.js';
import { NS_PER_SECOND } from './values.js';

const MAX_LINE_BYTES = 65536;
/** A first cell that a spreadsheet has spoilt begins with # too, and its request must not vanish as a comment. */
const SPREADSHEET_ERROR = /^#(DIV\/0!|N\/A\b|NAME\?|NULL!|NUM!|REF!|VALUE!|#{2,}[,;\t])/;

/** The lines of a trace that say something, trimmed. */
export class TraceLines {
  private readonly reader: LineReader;

  constructor(
    path: string,
    private readonly name: string,
  ) {
    this.reader = new LineReader(path, name, MAX_LINE_BYTES);
  }

  next(): Line | undefined {
    for (let line = this.reader.next(); line; line = this.reader.next()) {
      if (line.tooLong) {
        throw new InputError(`${this.name}:${line.number}: expected a line of at most ${MAX_LINE_BYTES} bytes`);
      }
      line.text = line.text.trim();
      if (line.text !== '' && (line.text[0] !== '#' || SPREADSHEET_ERROR.test(line.text))) return line;
    }
    return undefined;
  }

  close(): void {
    this.reader.close();
  }
}

/** A trace's requests in the order of the file, which the scan and the replay both read. */
export class RequestSource {
  /** The line of the request last returned. */
  line = 0;
  /** Its time after the file's first request; negative if it is earlier. */
  sinceFirstNs = 0;
  skipped = 0;
  readonly parser: TraceParser;
  private readonly lines: TraceLines;
  private first: Instant | undefined;

  constructor(
    path: string,
    private readonly format: TraceFormat,
    private readonly name: string,
    dialect?: Dialect,
  ) {
    this.parser = createParser(format, dialect);
    this.lines = new TraceLines(path, name);
  }

  next(): Entry | undefined {
    for (let line = this.lines.next(); line; line = this.lines.next()) {
      this.line = line.number;
      const entry = this.parse(line.text);
      if (entry === 'ignored') continue;
      if (entry === 'skipped' || entry.lengthBytes === 0) {
        this.skipped++;
        continue;
      }
      if (!Number.isSafeInteger(entry.offsetBytes + entry.lengthBytes)) {
        throw this.fault('expected a request that ends below byte 2^53');
      }
      this.first ??= entry.time;
      this.sinceFirstNs = (entry.time.seconds - this.first.seconds) * NS_PER_SECOND + (entry.time.ns - this.first.ns);
      return entry;
    }
    return undefined;
  }

  /** An error about the current line. */
  fault(message: string): InputError {
    return new InputError(`${this.name}:${this.line}: ${message} (format ${this.format})`);
  }

  close(): void {
    this.lines.close();
  }

  private parse(text: string): Parsed {
    try {
      return this.parser.parse(text);
    } catch (error) {
      throw error instanceof InputError ? this.fault(error.message) : error;
    }
  }
}
