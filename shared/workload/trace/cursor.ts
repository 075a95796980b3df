import { InputError } from '../../errors.js';
import { RecordHeap, type TraceRecord } from './reorder.js';
import type { TraceScan } from './scan.js';
import { RequestSource } from './source.js';

export type { TraceRecord };

/**
 * Gives the requests of a scanned trace in order of time, and of line where times are equal.
 * It closes its file at the end and on an error; call `close` to leave sooner.
 */
export class TraceCursor {
  private readonly source: RequestSource;
  private readonly deviceIndex: Map<string, number>;
  private readonly held: RecordHeap;
  private unread: number;
  private lastAtNs = 0;

  /** `name` stands for the file in messages. */
  constructor(
    path: string,
    private readonly scan: TraceScan,
    private readonly name: string = path,
  ) {
    this.deviceIndex = new Map(scan.devices.map((device, index) => [device.name, index]));
    this.held = new RecordHeap(scan.reorderWindow + 1);
    this.unread = scan.reads + scan.writes;
    this.source = new RequestSource(path, scan.format, name, scan.dialect);
  }

  next(): TraceRecord | undefined {
    try {
      while (this.unread > 0 && this.held.size < this.held.capacity) this.held.push(this.read());
      const record = this.held.pop();
      if (record && record.atNs < this.lastAtNs) throw this.changed();
      if (record) this.lastAtNs = record.atNs;
      return record;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.source.close();
    this.unread = 0;
    this.held.size = 0;
  }

  /** Holds each record to the scan, on whose figures the caller has relied. */
  private read(): TraceRecord {
    const { source, scan } = this;
    const entry = source.next();
    const device = entry && this.deviceIndex.get(entry.device);
    if (!entry || device === undefined) throw this.changed();
    const { offsetBytes, lengthBytes, write } = entry;
    const atNs = source.sinceFirstNs + scan.firstAtNs;
    const withinScan =
      offsetBytes + lengthBytes - 1 <= scan.devices[device].highestByte &&
      lengthBytes <= scan.longest.lengthBytes &&
      atNs / 1e6 <= scan.spanMs;
    if (!withinScan) throw this.changed();
    if (--this.unread === 0) source.close();
    return { atNs, device, offsetBytes, lengthBytes, write, line: source.line };
  }

  private changed(): InputError {
    return new InputError(`${this.name}: the file has changed since it was checked; leave it alone during a run`);
  }
}
