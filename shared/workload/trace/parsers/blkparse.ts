import { InputError } from '../../../errors.js';
import { Misfit, type Parsed, type TraceParser } from '../parser.js';
import { decimalTime, looksNumeric, quoted, SECONDS, SECTOR_BYTES, wholeNumber } from '../values.js';

const EVENT = /^(\d{1,9},\d{1,9})\s+\d+\s+\d+\s+(\S+)\s+\d+\s+([a-z]{1,2})\s+([a-z]+)(?:\s+(.*))?$/is;
const EXTENT = /^([^\s[]\S*)\s+\+\s+(\S+)(?:$|\s+[[(])/;
/** A flush has only its process; a SCSI command has a byte count and perhaps its bytes. */
const NO_EXTENT = /^(\d+\s+)?(\([^)]*\)\s+)?\[/;
/** What blkparse prints around the events: the files that it opens, and totals by processor, process and device. */
const REPORT = [
  /^Input file /i,
  /^(CPU\d+|Total|Events|Throughput) \(/i,
  /^(PC )?(Reads?|Writes?|IO|Timer) [a-z. ]+:/i,
  /^(Allocation|Dispatch|Completion) wait:/i,
  /^(Skips|Trace started at)\b/i,
  /^(?!\d+,\d+\s).* \(\d+(, \.\.\.)?\)$/,
];

/** blkparse's default output. A request yields several events. One counts: Q, its arrival at the block layer, or D, its issue. */
export class BlkparseParser implements TraceParser {
  readonly timeUnit = SECONDS.words;
  private started = false;

  constructor(private readonly event: 'Q' | 'D' = 'Q') {}

  warning(): string | undefined {
    if (this.event === 'Q') return undefined;
    return 'has no Q events, so its D events are replayed: requests as they went to the device, after merging and queueing';
  }

  parse(text: string): Parsed {
    const event = EVENT.exec(text);
    if (!event) {
      const isHeading = !this.started && !text.split(/[\s,;]+/).some(looksNumeric);
      if (isHeading || REPORT.some((pattern) => pattern.test(text))) return 'ignored';
      throw new Misfit(`expected major,minor, CPU, sequence, time, pid, action and flags, found ${quoted(text)}`);
    }
    this.started = true;
    const [, device, seconds, action, flags, rest = ''] = event;
    const time = decimalTime(seconds, SECONDS);
    if (action.toUpperCase() !== this.event) return 'skipped';
    // Among the flags, D is a discard, and N moves no data.
    if (/[dn]/i.test(flags) || /^f+s?$/i.test(flags)) return 'skipped';
    const write = /w/i.test(flags);
    if (write === /r/i.test(flags)) throw new InputError(`expected flags with R, W, D or N, found ${quoted(flags)}`);
    const extent = EXTENT.exec(rest);
    if (!extent) {
      if (NO_EXTENT.test(rest)) return 'skipped';
      throw new InputError(`expected "sector + count [process]" after the flags, found ${quoted(rest)}`);
    }
    const lengthBytes = wholeNumber(extent[2], 'the sector count') * SECTOR_BYTES;
    // An empty flush may give its sector as 2^64 - 1.
    if (lengthBytes === 0) return 'skipped';
    return { time, device, offsetBytes: wholeNumber(extent[1], 'the start sector') * SECTOR_BYTES, lengthBytes, write };
  }
}
