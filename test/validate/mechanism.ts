import { addressOf, type DiskAddress } from '../../shared/disk/geometry.js';
import { nextPassNs } from '../../shared/disk/rotation.js';
import { seekNs } from '../../shared/disk/seek.js';
import type { Drive } from './drive.js';

/** The arm and the platters, timed by the simulator's own geometry, seek and rotation code. */
export class Mechanism {
  private cylinder = 0;
  private head = 0;
  private settledNs = 0;

  constructor(private readonly drive: Drive) {}

  /** When each of the sectors from `first` up to `end` has been read. */
  read(first: number, end: number, startNs: number, onArrival: boolean): number[] {
    let mediaNs = startNs;
    return this.tracksOf(first, end).flatMap((track) => {
      const arrivedNs = this.moveTo(track[0], mediaNs, 0);
      mediaNs = arrivedNs;
      return track.map((address) => {
        const readNs = this.passed(address, onArrival ? arrivedNs : mediaNs);
        mediaNs = Math.max(mediaNs, readNs);
        return readNs;
      });
    });
  }

  /** When the last sector is on the disk. The data crosses the bus while the arm moves. */
  write(first: number, end: number, startNs: number): number {
    let mediaNs = startNs;
    let busNs = startNs;
    for (const track of this.tracksOf(first, end)) {
      mediaNs = this.moveTo(track[0], mediaNs, this.drive.writeSettleNs);
      for (const address of track) {
        busNs += this.drive.write.busSectorNs;
        mediaNs = this.passed(address, Math.max(mediaNs, busNs));
      }
    }
    return mediaNs;
  }

  private tracksOf(first: number, end: number): DiskAddress[][] {
    const tracks: DiskAddress[][] = [];
    for (let sector = first; sector < end; sector++) {
      const address = addressOf(this.drive.geometry, this.drive.reservedSectors + sector);
      if (sector === first || address.sector === 0) tracks.push([]);
      tracks[tracks.length - 1].push(address);
    }
    return tracks;
  }

  /** When the heads are on the track. A head switch overlaps a seek, and a seek once begun is finished. */
  private moveTo({ cylinder, head }: DiskAddress, fromNs: number, settleNs: number): number {
    const { seekCurve, headSwitchNs } = this.drive;
    const moveNs = Math.max(seekNs(seekCurve, this.cylinder, cylinder), head === this.head ? 0 : headSwitchNs);
    this.cylinder = cylinder;
    this.head = head;
    this.settledNs = Math.max(this.settledNs, fromNs) + (moveNs > 0 ? moveNs + settleNs : 0);
    return this.settledNs;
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
