import type { DriveBuffer } from './drive.js';

/** Consecutive sectors from `first`, and when each is in the buffer: for those being read ahead, a time to come. */
export interface Segment {
  readonly first: number;
  readonly readyNs: number[];
}

export const endOf = ({ first, readyNs }: Segment): number => first + readyNs.length;

/** What the drive's buffer holds as the replay goes on. */
export class Segments {
  /** The least recently used comes first. */
  private reads: Segment[] = [];
  private written: Segment = { first: 0, readyNs: [] };

  constructor(private readonly buffer: DriveBuffer) {}

  /** A segment that holds `sector` at `nowNs`. It counts as held again only once it is stored. */
  take(sector: number, nowNs: number): Segment | undefined {
    const holds = (held: Segment): boolean =>
      held.first <= sector && sector < endOf(held) && held.readyNs[sector - held.first] <= nowNs;
    const found = this.reads.findLastIndex(holds);
    if (found >= 0) return this.reads.splice(found, 1)[0];
    return holds(this.written) ? structuredClone(this.written) : undefined;
  }

  storeRead(segment: Segment): void {
    this.reads = [...this.reads, this.fitted(segment)].slice(-this.buffer.readSegments);
  }

  storeWrite(first: number, end: number): void {
    const from = first === endOf(this.written) ? this.written.first : first;
    this.written = this.fitted({ first: from, readyNs: new Array<number>(end - from).fill(0) });
    this.reads = this.reads.filter((held) => endOf(held) <= first || end <= held.first);
  }

  /** The heads are wanted elsewhere, so sectors not read by `nowNs` never arrive. */
  stopReadingAhead(nowNs: number): void {
    for (const { readyNs } of this.reads) {
      const unread = readyNs.findIndex((timeNs) => timeNs > nowNs);
      if (unread >= 0) readyNs.length = unread;
    }
  }

  private fitted({ first, readyNs }: Segment): Segment {
    const lost = Math.max(0, readyNs.length - this.buffer.segmentSectors);
    return { first: first + lost, readyNs: readyNs.slice(lost) };
  }
}
