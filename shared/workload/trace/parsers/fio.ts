import { InputError } from '../../../errors.js';
import type { FioWait } from '../formats.js';
import { Misfit, type Instant, type Parsed, type TraceParser } from '../parser.js';
import { deviceName, MICROSECONDS, MILLISECONDS, quoted, wholeNumber, wholeTime } from '../values.js';

const HEADER = /^fio\s+version\s+(\S+)\s+iolog$/i;

const FILE_ACTIONS = ['add', 'open', 'close'];
const IO_ACTIONS = ['read', 'write', 'wait', 'sync', 'datasync', 'syncfs', 'sync_file_range', 'trim'];
/** fio's HOWTO, "Trace file format v2": shorter waits are discarded. */
const MIN_WAIT_US = 100;

/** fio's I/O log. Version 2 keeps time by `wait` lines; version 3 begins each line with it. */
export class FioParser implements TraceParser {
  private version: '2' | '3' | undefined;
  private waitedUs = 0;
  private longestWait = 0;

  constructor(private readonly waitIs: FioWait | undefined) {}

  get timeUnit(): string {
    return (this.waitIs === 'absolute-ms' && this.version !== '3' ? MILLISECONDS : MICROSECONDS).words;
  }

  warning(): string | undefined {
    if (this.waitIs !== undefined && this.version === '3')
      return 'is of version 3, on which the key wait has no effect';
    if (this.waitIs !== undefined || this.longestWait === 0) return undefined;
    return (
      `has waits that last ${this.waitedUs / 1000} ms in all, taken as fio's manual says: microseconds since the last wait. ` +
      `fio itself takes each as milliseconds since the start, and would wait until ${this.longestWait} ms. ` +
      'Choose with wait: relative-us or wait: absolute-ms'
    );
  }

  parse(text: string): Parsed {
    const version = HEADER.exec(text)?.[1];
    if (!this.version) {
      if (version !== '2' && version !== '3') {
        throw new Misfit(`expected "fio version 2 iolog" or "fio version 3 iolog", found ${quoted(text)}`);
      }
      this.version = version;
      return 'ignored';
    }
    if (version) throw new InputError('a second log begins here, on a clock of its own; keep one log in a file');

    const words = text.split(/\s+/);
    const time = this.version === '3' ? wholeTime(words.shift() ?? '', MICROSECONDS) : this.waited();
    // A file's name may hold spaces, so the line is read from its end.
    if (words.length >= 2 && FILE_ACTIONS.includes(words[words.length - 1].toLowerCase())) return 'skipped';
    const [verb, offset, length] = words.splice(-3);
    const action = words.length > 0 ? verb.toLowerCase() : '';
    if (!IO_ACTIONS.includes(action)) {
      const start = this.version === '3' ? 'time file' : 'file';
      const forms = `"${start} ${FILE_ACTIONS.join('|')}" or "${start} ${IO_ACTIONS.join('|')} offset length"`;
      throw new InputError(`expected ${forms}, found ${quoted(text)}`);
    }
    if (action === 'wait') return this.wait(offset);
    if (action !== 'read' && action !== 'write') return 'skipped';
    return {
      time,
      device: deviceName(words.join(' '), 'the file name'),
      offsetBytes: wholeNumber(offset, 'the offset in bytes'),
      lengthBytes: wholeNumber(length, 'the length in bytes'),
      write: action === 'write',
    };
  }

  private waited(): Instant {
    return { seconds: Math.floor(this.waitedUs / 1e6), ns: (this.waitedUs % 1e6) * 1000 };
  }

  private wait(text: string): Parsed {
    if (this.version === '3') throw new InputError('a version 3 log has no "wait"; each line begins with its time');
    const wait = wholeNumber(text, `the wait in ${this.timeUnit}`);
    this.longestWait = Math.max(this.longestWait, wait);
    if (this.waitIs === 'absolute-ms') this.waitedUs = this.longestWait * 1000;
    else if (wait < MIN_WAIT_US) return 'skipped';
    else this.waitedUs += wait;
    if (!Number.isSafeInteger(this.waitedUs)) throw new InputError('the waits add up to 2^53 microseconds or more');
    return 'ignored';
  }
}
