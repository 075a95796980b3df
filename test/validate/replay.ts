import { addressOf, type DiskAddress } from '../../shared/disk/geometry.js';
import { nextPassNs } from '../../shared/disk/rotation.js';
import { seekNs } from '../../shared/disk/seek.js';
import type { Drive } from './drive.js';
import type { Request } from './load.js';

/** Each request's service time on a drive with no cache, issued one at a time with the trace's idle times between. */
export function replay(drive: Drive, requests: readonly Request[]): number[] {
  const mechanism = new Mechanism(drive);
  let issuedNs = 0;
  let afterRead = true;
  return requests.map((request) => {
    const { afterReadNs, afterWriteNs, completionNs } = request.isRead ? drive.read : drive.write;
    const startNs = issuedNs + (afterRead ? afterReadNs : afterWriteNs);
    const movedNs = request.isRead ? mechanism.read(request, startNs) : mechanism.write(request, startNs);
    const serviceNs = movedNs + completionNs - issuedNs;
    issuedNs += serviceNs + request.idleAfterNs;
    afterRead = request.isRead;
    return serviceNs;
  });
}

class Mechanism {
  private cylinder = 0;
  private head = 0;

  constructor(private readonly drive: Drive) {}

  /** When the last sector has crossed the bus. Sectors cross in order, each once it has been read whole. */
  read(request: Request, startNs: number): number {
    let mediaNs = startNs;
    let busNs = startNs;
    for (const track of this.tracksOf(request)) {
      const arrivedNs = mediaNs + this.moveTo(track[0], 0);
      mediaNs = arrivedNs;
      for (const address of track) {
        const readNs = this.passed(address, this.drive.readsOnArrival ? arrivedNs : mediaNs);
        mediaNs = Math.max(mediaNs, readNs);
        busNs = Math.max(busNs, readNs) + this.drive.read.busSectorNs;
      }
    }
    return busNs;
  }

  /** When the last sector is on the disk. The data crosses the bus while the arm moves. */
  write(request: Request, startNs: number): number {
    let mediaNs = startNs;
    let busNs = startNs;
    for (const track of this.tracksOf(request)) {
      mediaNs += this.moveTo(track[0], this.drive.writeSettleNs);
      for (const address of track) {
        busNs += this.drive.write.busSectorNs;
        mediaNs = this.passed(address, Math.max(mediaNs, busNs));
      }
    }
    return mediaNs;
  }

  private tracksOf({ sector, sectors }: Request): DiskAddress[][] {
    const tracks: DiskAddress[][] = [];
    for (let i = 0; i < sectors; i++) {
      const address = addressOf(this.drive.geometry, this.drive.reservedSectors + sector + i);
      if (i === 0 || address.sector === 0) tracks.push([]);
      tracks[tracks.length - 1].push(address);
    }
    return tracks;
  }

  /** The time that it takes. A head switch overlaps a seek. */
  private moveTo({ cylinder, head }: DiskAddress, settleNs: number): number {
    const { seekCurve, headSwitchNs } = this.drive;
    const moveNs = Math.max(seekNs(seekCurve, this.cylinder, cylinder), head === this.head ? 0 : headSwitchNs);
    this.cylinder = cylinder;
    this.head = head;
    return moveNs > 0 ? moveNs + settleNs : 0;
  }

  /** When a sector has next passed whole under the heads, starting at or after `fromNs`. */
  private passed({ cylinder, head, sector }: DiskAddress, fromNs: number): number {
    const { geometry, slotsPerTrack, firstSlot, trackSkew, cylinderSkew, rpm } = this.drive;
    const headSwitches = cylinder * (geometry.heads - 1) + head;
    const slot = firstSlot + headSwitches * trackSkew + cylinder * cylinderSkew + sector;
    const startNs = nextPassNs(rpm, fromNs, (slot % slotsPerTrack) / slotsPerTrack);
    return nextPassNs(rpm, startNs + 1, ((slot + 1) % slotsPerTrack) / slotsPerTrack);
  }
}
