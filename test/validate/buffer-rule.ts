import { type Drive, readAheadEnd } from './drive.js';
import type { Request } from './load.js';

/** Sectors from `first` up to, but not including, `end`. */
interface Extent {
  readonly first: number;
  readonly end: number;
}

/**
 * For each request, whether it is a read of which the drive's buffer could have held any sector. Only addresses count.
 *
 * A read leaves its sectors, and those after it to the end of the track, in a read segment: the one where it found
 * data, or else the one least recently used. A write leaves its sectors in the write segment, after those of a write
 * that it continues. A segment keeps the last sectors that fit.
 */
export function couldBeBuffered(drive: Drive, requests: readonly Request[]): boolean[] {
  const { readSegments, segmentSectors } = drive.buffer;
  const fitted = (first: number, end: number): Extent => ({ first: Math.max(first, end - segmentSectors), end });
  const recentReads: Extent[] = [];
  let written: Extent = { first: 0, end: 0 };

  return requests.map(({ isRead, sector, sectors }) => {
    const end = sector + sectors;
    if (!isRead) {
      written = fitted(sector === written.end ? written.first : sector, end);
      return false;
    }
    const overlaps = (held: Extent): boolean => held.first < end && sector < held.end;
    const found = recentReads.findLastIndex(overlaps);
    const [reused] = found >= 0 ? recentReads.splice(found, 1) : [];
    recentReads.push(fitted(Math.min(sector, reused?.first ?? sector), readAheadEnd(drive, end)));
    if (recentReads.length > readSegments) recentReads.shift();
    return found >= 0 || overlaps(written);
  });
}
