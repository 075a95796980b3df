import { addressOf } from '../../../shared/disk/geometry.js';
import { bytesOf, sectorOf, type SectorValue, ZERO_SECTOR } from '../../../shared/disk/sector.js';
import { applyFlaws, type Conditions, takeFlaws } from '../../common/drive/conditions.js';
import type { Media } from '../../common/drive/media.js';
import { SECTOR_BYTES } from '../codes.js';
import type { Format } from '../options.js';
import { recordedField, reverseBits } from './ecc.js';
import * as track from './format.js';
import { type Layout, layoutOf, type SmdSpec, type Volume, volumesOf, volumeWith } from './layout.js';

/** A slot that has no header. */
export const BLANK = -1;
/** Inverts every check bit, which the code never takes for a short burst. */
const UNREADABLE = 0xffffffff | 0;
const HEAD_NUMBERS = 256;
/** The fixed bytes of the maker's record (2.5.17.3.8). */
const DEFECT_MAP = { SYNC: 0x19, LAST: 0xf0, LAST_AT: 21 };

interface Recorded {
  readonly format: Format;
  readonly headers: number[];
}

/** What is recorded on a drive's surfaces. A track that has not been changed is worked out, and has no table. */
export class Surfaces {
  readonly layout: Layout;
  private readonly volumes: readonly Volume[];
  private readonly places: Uint8Array;
  private readonly changed = new Map<number, Recorded>();
  /** Check bytes that disagree with their data, as the bits that differ, by spot. */
  private readonly checkErrors = new Map<number, number>();

  constructor(
    private readonly spec: SmdSpec,
    private readonly media: Media,
    private readonly conditions: Conditions,
  ) {
    this.layout = layoutOf(spec);
    this.volumes = volumesOf(spec);
    this.places = track.placesOf(spec.geometry.sectorsPerTrack, spec.options.interleave);
  }

  volumeOf(head: number): Volume | undefined {
    for (const volume of this.volumes) {
      if (head >= volume.headOffset && head < volume.headOffset + volume.heads) return volume;
    }
    return undefined;
  }

  spot(cylinder: number, head: number, slot: number): number {
    return (cylinder * HEAD_NUMBERS + head) * this.layout.slots + slot;
  }

  /** -1 for a sector number beyond the drive's own. */
  linearSector(cylinder: number, head: number, sector: number): number {
    const { sectorsPerTrack } = this.spec.geometry;
    const { firstSector, heads, headOffset } = this.volumeOf(head) as Volume;
    return sector < sectorsPerTrack
      ? firstSector + (cylinder * heads + head - headOffset) * sectorsPerTrack + sector
      : -1;
  }

  /** Where a linear sector lies now, under any Drive Type; failing that, where it would have come. */
  locate(linear: number): { cylinder: number; head: number; slot: number; found: boolean } {
    const { firstSector, heads, headOffset } = volumeWith(this.volumes, linear);
    const { cylinders, sectorsPerTrack } = this.spec.geometry;
    const address = addressOf({ cylinders, heads, sectorsPerTrack }, linear - firstSector);
    const [cylinder, head] = [address.cylinder, address.head + headOffset];
    const wanted = track.headerOf(cylinder, head, address.sector, 0);
    const headers = this.changed.get(cylinder * HEAD_NUMBERS + head)?.headers;
    const slot = headers?.findIndex((header) => (header & ~track.HEADER_TYPE_BITS) === wanted) ?? -1;
    if (slot >= 0) return { cylinder, head, slot, found: true };
    return { cylinder, head, slot: this.factorySlot(address.head, address.sector), found: headers === undefined };
  }

  /** The slot of `header` on a track that is as it came, or -1 if the track must be searched. */
  unchangedSlotOf(cylinder: number, head: number, format: Format, header: number): number {
    const { formatted, options } = this.spec;
    if (!formatted || format !== options.format) return -1;
    if (this.changed.size > 0 && this.changed.has(cylinder * HEAD_NUMBERS + head)) return -1;
    const { driveType, headOffset } = this.volumeOf(head) as Volume;
    const sector = track.sectorIn(header);
    const isThere = sector < this.places.length && header === track.headerOf(cylinder, head, sector, driveType);
    return isThere ? this.factorySlot(head - headOffset, sector) : -1;
  }

  /** Each slot's header from index, as a controller of that format finds it: the other's sync bits hide it. */
  headers(cylinder: number, head: number, format: Format): number[] {
    const { slots, fullSlots } = this.layout;
    const recorded = this.changed.get(cylinder * HEAD_NUMBERS + head);
    if (recorded?.format === format) return recorded.headers;
    const headers = new Array<number>(slots).fill(BLANK);
    if (recorded || !this.spec.formatted || format !== this.spec.options.format) return headers;
    const { driveType, headOffset } = this.volumeOf(head) as Volume;
    headers.fill(track.SPARE_HEADER).fill(track.RUNT_HEADER, fullSlots);
    for (let sector = 0; sector < this.places.length; sector++) {
      headers[this.factorySlot(head - headOffset, sector)] = track.headerOf(cylinder, head, sector, driveType);
    }
    return headers;
  }

  isBlank(cylinder: number, head: number): boolean {
    return !this.spec.formatted && !this.changed.has(cylinder * HEAD_NUMBERS + head);
  }

  data(cylinder: number, head: number, slot: number): SectorValue {
    const written = this.media.written.get(this.spot(cylinder, head, slot));
    if (written !== undefined || this.spec.image === null) return written ?? ZERO_SECTOR;
    const volumeHead = head - (this.volumeOf(head) as Volume).headOffset;
    const sector = this.places.findIndex((_, each) => this.factorySlot(volumeHead, each) === slot);
    return sector < 0 ? ZERO_SECTOR : this.media.initial(this.linearSector(cylinder, head, sector));
  }

  /** Reads a data field and its check bytes through any flaws. Null if they are sure to agree, unless `always`. */
  readField(cylinder: number, head: number, slot: number, always: boolean): Buffer | null {
    const spot = this.spot(cylinder, head, slot);
    const flaws = takeFlaws(this.conditions, spot);
    const checkErrors = this.checkErrors.size > 0 ? (this.checkErrors.get(spot) ?? 0) : 0;
    if (flaws.length === 0 && checkErrors === 0 && !always) return null;
    const field = recordedField(this.data(cylinder, head, slot), checkErrors);
    applyFlaws(field, flaws);
    return field;
  }

  writeField(spot: number, data: SectorValue, checkErrors = 0): void {
    this.media.written.set(spot, data);
    if (checkErrors !== 0) this.checkErrors.set(spot, checkErrors);
    else if (this.checkErrors.size > 0) this.checkErrors.delete(spot);
  }

  /** Header, data and check bytes, all as given. */
  writeSlot(cylinder: number, head: number, format: Format, slot: number, raw: SectorValue): void {
    const bytes = bytesOf(raw, track.HDE_BYTES);
    const data = sectorOf(bytes.subarray(track.HEADER_BYTES, track.HEADER_BYTES + SECTOR_BYTES));
    const check = bytes.readInt32LE(track.HEADER_BYTES + SECTOR_BYTES);
    this.change(cylinder, head, format)[slot] = bytes.readUInt32LE(0);
    this.writeField(this.spot(cylinder, head, slot), data, check ^ recordedField(data, 0).readInt32LE(SECTOR_BYTES));
  }

  /** Headers alone, which leaves every data field invalid (2.5.4.3.6). */
  writeHeaders(cylinder: number, head: number, format: Format, raw: SectorValue): void {
    const headers = this.change(cylinder, head, format);
    const bytes = bytesOf(raw, headers.length * track.HEADER_BYTES);
    for (let slot = 0; slot < headers.length; slot++) {
      headers[slot] = bytes.readUInt32LE(slot * track.HEADER_BYTES);
      this.writeField(this.spot(cylinder, head, slot), ZERO_SECTOR, UNREADABLE);
    }
  }

  format(cylinder: number, head: number, format: Format, given: readonly (number | null)[]): void {
    const headers = this.change(cylinder, head, format);
    given.forEach((header, slot) => {
      if (header === null) return;
      headers[slot] = header;
      this.writeField(this.spot(cylinder, head, slot), ZERO_SECTOR);
    });
  }

  /** The maker's record at index, which lists no defects, with each byte's bits reversed as the 450 reads them. */
  defectMap(cylinder: number, head: number): SectorValue {
    const bytes = new Uint8Array(track.DEFECT_MAP_BYTES);
    bytes.set([DEFECT_MAP.SYNC, cylinder >> 8, cylinder & 0xff, head]);
    bytes[DEFECT_MAP.LAST_AT] = DEFECT_MAP.LAST;
    return sectorOf(bytes.map((byte) => reverseBits(byte, 8)));
  }

  private factorySlot(volumeHead: number, sector: number): number {
    return track.slotOf(this.places, this.layout.fullSlots, this.spec.options.format, volumeHead, sector);
  }

  private change(cylinder: number, head: number, format: Format): number[] {
    const headers = this.headers(cylinder, head, format);
    this.changed.set(cylinder * HEAD_NUMBERS + head, { format, headers });
    return headers;
  }
}
