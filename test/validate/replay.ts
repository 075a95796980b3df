import { type Drive, type Overheads, readAheadEnd } from './drive.js';
import type { Request } from './load.js';
import { Mechanism } from './mechanism.js';
import { endOf, Segments } from './segments.js';

/**
 * Each request's service time, when they are issued one at a time with the trace's idle times between. Only the reads
 * marked in `mayUseBuffer` look in the buffer. They are timed so that the request after each finds the arm and the
 * platters where the real drive left them.
 */
export function replay(drive: Drive, requests: readonly Request[], mayUseBuffer: readonly boolean[]): number[] {
  const mechanism = new Mechanism(drive);
  const segments = new Segments(drive.buffer);
  let issuedNs = 0;
  let afterRead = true;
  const startOf = ({ afterReadNs, afterWriteNs }: Overheads): number =>
    issuedNs + (afterRead ? afterReadNs : afterWriteNs);

  function write(first: number, end: number): number {
    const startNs = startOf(drive.write);
    segments.stopReadingAhead(startNs);
    segments.storeWrite(first, end);
    return mechanism.write(first, end, startNs) + drive.write.completionNs;
  }

  function read(first: number, end: number, looksInBuffer: boolean): number {
    const hit = looksInBuffer ? segments.take(first, issuedNs) : undefined;
    const startNs = startOf(hit ? drive.readHit : drive.read);
    const segment = hit ?? { first, readyNs: [] };
    const fillTo = (limit: number, onArrival: boolean): void => {
      if (endOf(segment) >= limit) return;
      segments.stopReadingAhead(startNs);
      const fromNs = Math.max(startNs, segment.readyNs.at(-1) ?? 0);
      for (const timeNs of mechanism.read(endOf(segment), limit, fromNs, onArrival)) segment.readyNs.push(timeNs);
    };
    fillTo(end, drive.readsOnArrival);
    fillTo(readAheadEnd(drive, end), false);
    segments.storeRead(segment);
    // Sectors cross the bus in order, each once it has been read whole.
    const wanted = segment.readyNs.slice(first - segment.first, end - segment.first);
    const sentNs = wanted.reduce((busNs, readyNs) => Math.max(busNs, readyNs) + drive.read.busSectorNs, startNs);
    return sentNs + drive.read.completionNs;
  }

  return requests.map(({ isRead, sector, sectors, idleAfterNs }, i) => {
    const doneNs = isRead ? read(sector, sector + sectors, mayUseBuffer[i]) : write(sector, sector + sectors);
    const serviceNs = doneNs - issuedNs;
    issuedNs = doneNs + idleAfterNs;
    afterRead = isRead;
    return serviceNs;
  });
}
