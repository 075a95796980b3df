import { statSync } from 'node:fs';
import { InputError, reasonOf } from '../../errors.js';
import { detectFormat } from './detect.js';
import type { FioWait, TraceFormat } from './formats.js';
import type { Dialect, Entry } from './parser.js';
import { DisorderGauge, MAX_REORDER_WINDOW } from './reorder.js';
import { RequestSource } from './source.js';
import { NS_PER_SECOND } from './values.js';

const MAX_SPAN_DAYS = 100;
const MAX_SPAN_NS = MAX_SPAN_DAYS * 86400 * NS_PER_SECOND;
const MAX_DEVICES = 100_000;

export interface TraceDevice {
  name: string;
  /** The highest byte address that a request touches, and the first line that does. */
  highestByte: number;
  highestByteLine: number;
}

/** What a trace holds. Plain JSON, and free of the file's path, so that it can travel to a worker. */
export interface TraceScan {
  format: TraceFormat;
  /** In words, such as `milliseconds`. */
  timeUnit: string;
  reads: number;
  writes: number;
  bytes: number;
  /** Records that are no read or write of non-zero length. Blank lines, comments and headings are not counted. */
  skipped: number;
  /** The latest request's time minus the earliest's. */
  spanMs: number;
  /** By name, with numbers in order of value. */
  devices: TraceDevice[];
  longest: { lengthBytes: number; line: number };
  /** The `atNs` of the file's first request, which is not 0 where a later line is earlier. */
  firstAtNs: number;
  /** The furthest that the file steps back, in requests; 0 where it is in order. */
  reorderWindow: number;
  dialect?: Dialect;
  /** What the user should know of how it was read, to follow the file's name. */
  warning?: string;
}

function requireRegularFile(path: string, name: string): void {
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw new InputError(`${name}: cannot be read: ${reasonOf(error)}`);
  }
  if (stats.isDirectory()) throw new InputError(`${name}: cannot be read: it is a folder`);
  if (!stats.isFile())
    throw new InputError(`${name}: a trace is read twice, so it must be a file, not a pipe or device`);
}

/** Sorts as `localeCompare` does with `numeric`, but the same under any locale and version of Node. */
function byName(devices: Iterable<TraceDevice>): TraceDevice[] {
  const keyOf = (name: string): string => `${name.replace(/\d+/g, (digits) => digits.padStart(16, '0'))}\0${name}`;
  return Array.from(devices, (device) => ({ device, key: keyOf(device.name) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ device }) => device);
}

function noteAddress(devices: Map<string, TraceDevice>, entry: Entry, source: RequestSource): void {
  const highestByte = entry.offsetBytes + entry.lengthBytes - 1;
  const device = devices.get(entry.device);
  if (!device) {
    if (devices.size === MAX_DEVICES) throw source.fault(`expected at most ${MAX_DEVICES} devices in a trace`);
    // A copy, because a slice of a string keeps its whole chunk of the file in memory.
    const name = Buffer.from(entry.device).toString();
    devices.set(name, { name, highestByte, highestByteLine: source.line });
  } else if (highestByte > device.highestByte) {
    device.highestByte = highestByte;
    device.highestByteLine = source.line;
  }
}

function tally(source: RequestSource): Omit<TraceScan, 'format' | 'timeUnit'> {
  const devices = new Map<string, TraceDevice>();
  const disorder = new DisorderGauge();
  const totals = { reads: 0, writes: 0, bytes: 0 };
  let longest = { lengthBytes: 0, line: 0 };
  const earliest = { ns: 0, line: 0 };
  const latest = { ns: 0, line: 0 };
  for (let entry = source.next(); entry; entry = source.next()) {
    const { line, sinceFirstNs } = source;
    if (entry.write) totals.writes++;
    else totals.reads++;
    totals.bytes += entry.lengthBytes;
    if (!Number.isSafeInteger(totals.bytes)) throw source.fault('the requests add up to 2^53 bytes or more');
    if (entry.lengthBytes > longest.lengthBytes) longest = { lengthBytes: entry.lengthBytes, line };
    noteAddress(devices, entry, source);

    if (sinceFirstNs <= earliest.ns) [earliest.ns, earliest.line] = [sinceFirstNs, line];
    if (sinceFirstNs >= latest.ns) [latest.ns, latest.line] = [sinceFirstNs, line];
    if (latest.ns - earliest.ns > MAX_SPAN_NS) {
      const other = line === latest.line ? earliest.line : latest.line;
      throw source.fault(
        `this request is more than ${MAX_SPAN_DAYS} days from the one on line ${other}, ` +
          `with times in ${source.parser.timeUnit}; check both lines and the format`,
      );
    }
    disorder.add(sinceFirstNs);
    if (disorder.window > MAX_REORDER_WINDOW) {
      throw source.fault(`time steps back over more than ${MAX_REORDER_WINDOW} requests; sort the file by time`);
    }
  }
  return {
    ...totals,
    skipped: source.skipped,
    spanMs: (latest.ns - earliest.ns) / 1e6,
    devices: byName(devices.values()),
    longest,
    firstAtNs: Math.abs(earliest.ns),
    reorderWindow: disorder.window,
  };
}

function scanAs(path: string, format: TraceFormat, name: string, dialect: Dialect): TraceScan | undefined {
  const source = new RequestSource(path, format, name, dialect);
  try {
    const totals = tally(source);
    if (totals.reads + totals.writes === 0) return undefined;
    const warning = source.parser.warning?.();
    return {
      format,
      timeUnit: source.parser.timeUnit,
      ...totals,
      ...(Object.keys(dialect).length > 0 && { dialect }),
      ...(warning !== undefined && { warning }),
    };
  } finally {
    source.close();
  }
}

/** Checks every line of a trace, in constant memory. `name` stands for the file in messages. */
export function scanTrace(path: string, format?: TraceFormat, name: string = path, wait?: FioWait): TraceScan {
  requireRegularFile(path, name);
  format ??= detectFormat(path, name);
  const scan =
    scanAs(path, format, name, wait ? { wait } : {}) ??
    (format === 'blkparse' ? scanAs(path, format, name, { event: 'D' }) : undefined);
  if (scan) return scan;
  const wanted = format === 'blkparse' ? 'Q or D event that reads or writes' : 'read or write of non-zero length';
  throw new InputError(`${name}: holds no requests; expected at least one ${wanted} (format ${format})`);
}
