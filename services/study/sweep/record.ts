import * as fs from 'node:fs';
import { InputError, MachineryError, reasonOf } from '../../../shared/errors.js';
import type { Output } from '../../../shared/outputs.js';
import { packageVersion } from '../../../shared/package.js';
import { LineReader } from '../../../shared/text/lines.js';
import type { Result } from '../../observer/result.js';
import { isRecord } from '../../scenario/document.js';
import type { Point } from './plan.js';

/** A line of an `--out` file. */
interface RecordLine {
  readonly version: 1;
  readonly spindle: string;
  readonly key: string;
  readonly point: Point;
  readonly seed: number;
  readonly result: Result;
}

const LINE_START = '{"version":1,"spindle":';
const MAX_LINE_BYTES = 2 ** 28;
const LF = 0x0a;

function isRecordLine(value: unknown): value is RecordLine {
  if (!isRecord(value) || !isRecord(value.result)) return false;
  const { version, key, seed, result } = value;
  const isResult = typeof result.digest === 'string' && isRecord(result.total) && Array.isArray(result.violations);
  return version === 1 && typeof key === 'string' && typeof seed === 'number' && isResult && isRecord(result.workloads);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The `--out` file: a line for each finished run, only ever added to. */
export class SweepRecord {
  private readonly counts = { used: 0, unused: 0, older: 0 };
  private readonly spindle = packageVersion();
  private readonly path: string;
  private fd: number | undefined;

  /** `output` has been checked, and is used only to repair the file. */
  constructor(private readonly output: Output) {
    const { path } = output;
    this.path = path;
    if (!output.isRegularFile || path.endsWith('.gz'))
      throw new InputError(`--out cannot write ${path}: it must be a plain file, to be added to and read again`);
  }

  /** Calls `take` once for each recorded run; it returns whether it used the run. No result is kept here. */
  load(take: (key: string, seed: number, result: Result) => boolean): void {
    if (!fs.existsSync(this.path) || fs.statSync(this.path).size === 0) return;
    const [seen, { counts }] = [new Set<string>(), this];
    const isWhole = this.read(({ key, seed, result, spindle }) => {
      if (seen.has(`${key} ${seed}`)) return;
      seen.add(`${key} ${seed}`);
      const isUsed = take(key, seed, result);
      counts[isUsed ? 'used' : 'unused']++;
      if (isUsed && spindle !== this.spindle) counts.older++;
    });
    if (!isWhole || !this.isAppendable()) this.rewrite();
  }

  /** What the user should know of what was loaded. */
  warnings(): string[] {
    const [{ path }, { used, unused, older }] = [this, this.counts];
    return [
      used > 0 && `${path}: ${used} of its runs are used again`,
      unused > 0 &&
        `${path}: ${unused} of its runs are of another scenario, point or seed; they are kept, and not used`,
      older > 0 &&
        `${path}: ${older} of the runs used were made by another version of Spindle, whose figures may differ`,
    ].filter((warning) => warning !== false);
  }

  add(key: string, point: Point, seed: number, result: Result): void {
    const line: RecordLine = { version: 1, spindle: this.spindle, key, point, seed, result };
    let size: number | undefined;
    try {
      this.fd ??= fs.openSync(this.path, 'a');
      size = fs.fstatSync(this.fd).size;
      fs.writeFileSync(this.fd, `${JSON.stringify(line)}\n`);
    } catch (error) {
      if (this.fd !== undefined && size !== undefined) fs.ftruncateSync(this.fd, size);
      throw new MachineryError(`Cannot write ${this.path}: ${reasonOf(error)}`);
    }
  }

  close(): void {
    if (this.fd !== undefined) fs.closeSync(this.fd);
    this.fd = undefined;
  }

  /** False if the last line was cut short. */
  private read(onLine: (line: RecordLine, text: string) => void): boolean {
    const reader = new LineReader(this.path, this.path, MAX_LINE_BYTES);
    let cutShortLine: number | undefined;
    for (let line = reader.next(); line; line = reader.next()) {
      const text = line.text.trim();
      if (text === '' && !line.tooLong) continue;
      const value = parsed(text);
      const isCutShort = value === undefined && text !== '' && LINE_START.startsWith(text.slice(0, LINE_START.length));
      if (cutShortLine !== undefined || !(isCutShort || isRecordLine(value))) {
        reader.close();
        const isLater = isRecord(value) && typeof value.spindle === 'string' && Number(value.version) > 1;
        throw new InputError(
          `${this.path}:${cutShortLine ?? line.number}: this is ${isLater ? 'a record of a later Spindle' : 'not a line of a sweep record'}; ` +
            'the file is left as it was, so name another with --out',
        );
      }
      if (isRecordLine(value)) onLine(value, text);
      else cutShortLine = line.number;
    }
    return cutShortLine === undefined;
  }

  /** Plain UTF-8 that ends with a whole line. */
  private isAppendable(): boolean {
    const fd = fs.openSync(this.path, 'r');
    const [head, tail] = [Buffer.alloc(2), Buffer.alloc(1)];
    fs.readSync(fd, head, 0, head.length, 0);
    fs.readSync(fd, tail, 0, 1, fs.fstatSync(fd).size - 1);
    fs.closeSync(fd);
    return head.toString() === '{"' && tail[0] === LF;
  }

  /** For a file that a crash cut short, or that an editor saved in another encoding. */
  private rewrite(): void {
    this.read((_line, text) => {
      this.output.write(`${text}\n`);
      this.output.drain();
    });
    this.output.finish();
    this.output.commit();
  }
}
