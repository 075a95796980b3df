import { addressOf } from '../../../shared/disk/geometry.js';
import type { Media, MediaTable } from '../../common/drive/media.js';
import type { Format } from '../options.js';
import * as track from './format.js';
import { type Layout, layoutOf, type SmdSpec, type Volume, volumesOf, volumeWith } from './layout.js';

/** In place of a header: nothing was ever written in the slot, or its header was cut short and fails its ECC. */
export const BLANK = -1;
export const TORN_HEADER = -2;

export function isReadable(header: number): boolean {
  return header !== BLANK && header !== TORN_HEADER;
}

const HEAD_NUMBERS = 256;

export interface TrackAddress {
  readonly cylinder: number;
  readonly head: number;
}

export interface SlotAddress extends TrackAddress {
  readonly slot: number;
}

/** Part of a pack's format. */
interface Recorded {
  readonly format: Format;
  readonly headers: readonly number[];
}

function trackNumber({ cylinder, head }: TrackAddress): number {
  return cylinder * HEAD_NUMBERS + head;
}

/**
 * The headers on a drive's surfaces, and so where each sector lies. A standard track, one laid out as the scenario's
 * keys say, is worked out and needs no list of headers.
 */
export class Surfaces {
  readonly layout: Layout;
  private readonly volumes: readonly Volume[];
  private readonly places: Uint8Array;
  /** The tracks that are neither standard nor blank. */
  private readonly recorded: MediaTable<Recorded>;
  /** The standard tracks of a drive that came blank. */
  private readonly formatted: MediaTable<true>;

  constructor(
    private readonly spec: SmdSpec,
    private readonly media: Media,
  ) {
    this.layout = layoutOf(spec);
    this.volumes = volumesOf(spec);
    this.places = track.placesOf(spec.geometry.sectorsPerTrack, spec.options.interleave);
    this.recorded = media.table('sector headers');
    this.formatted = media.table('track formats');
  }

  volumeOf(head: number): Volume | undefined {
    for (const volume of this.volumes) {
      if (head >= volume.headOffset && head < volume.headOffset + volume.heads) return volume;
    }
    return undefined;
  }

  /** Numbers a physical place, whatever header it has. */
  spot(where: TrackAddress, slot: number): number {
    return trackNumber(where) * this.layout.slots + slot;
  }

  /** The spot where a linear sector lies now, under any Drive Type; failing that, where it would on a standard track. */
  spotOf(linear: number): number {
    const { firstSector, heads, headOffset } = volumeWith(this.volumes, linear);
    const { cylinder, head, sector } = addressOf({ ...this.spec.geometry, heads }, linear - firstSector);
    const where = { cylinder, head: head + headOffset };
    const slot = this.keys(where).indexOf(linear);
    return this.spot(where, slot >= 0 ? slot : this.standardSlot(where.head, sector));
  }

  /** The linear sector that a key of `Media` stands for, or -1. */
  sectorWithKey(key: number): number {
    return key < this.spec.sectors ? key : -1;
  }

  /** The key in `Media` of a slot's data field. */
  keyOf(where: SlotAddress): number {
    const recorded = this.recordedOn(where);
    return recorded ? this.recordedKey(where, recorded.headers, where.slot) : this.standardKey(where, where.slot);
  }

  /** The slot of `header` on a standard track, or -1 if the track must be searched. */
  standardSlotOf(where: TrackAddress, format: Format, header: number): number {
    if (format !== this.spec.options.format || !this.isStandard(where)) return -1;
    const { cylinder, head } = where;
    const { driveType } = this.volumeOf(head) as Volume;
    const sector = track.sectorIn(header);
    const isThere = sector < this.places.length && header === track.headerOf(cylinder, head, sector, driveType);
    return isThere ? this.standardSlot(head, sector) : -1;
  }

  /** Each slot's header from index, as a controller of that format finds it: the other's sync bits hide it. */
  headers(where: TrackAddress, format: Format): readonly number[] {
    const recorded = this.recordedOn(where);
    if (recorded?.format === format) return recorded.headers;
    if (format === this.spec.options.format && this.isStandard(where)) return this.standardHeaders(where);
    return new Array<number>(this.layout.slots).fill(BLANK);
  }

  isBlank(where: TrackAddress): boolean {
    return this.recordedOn(where) === undefined && !this.isStandard(where);
  }

  /** The data fields stay in their slots, so they take the keys of their new headers. */
  setHeaders(where: TrackAddress, format: Format, headers: readonly number[]): void {
    const { media, recorded, formatted, spec } = this;
    const number = trackNumber(where);
    const oldKeys = this.keys(where);
    const isStandard =
      format === spec.options.format && this.standardHeaders(where).every((header, slot) => header === headers[slot]);
    media.together(() => {
      if (!isStandard) recorded.set(number, { format, headers });
      else if (recorded.has(number)) recorded.delete(number);
      if (isStandard && !spec.formatted) formatted.set(number, true);
      const moves = this.keys(where).map((key, slot) => [oldKeys[slot], key] as const);
      media.rekey(moves.filter((keys) => keys.some((key) => media.isWritten(key))));
    });
  }

  private recordedOn(where: TrackAddress): Recorded | undefined {
    return this.recorded.size > 0 ? this.recorded.get(trackNumber(where)) : undefined;
  }

  private isStandard(where: TrackAddress): boolean {
    return this.recordedOn(where) === undefined && (this.spec.formatted || this.formatted.has(trackNumber(where)));
  }

  private standardSlot(head: number, sector: number): number {
    const volumeHead = head - (this.volumeOf(head) as Volume).headOffset;
    return track.slotOf(this.places, this.layout.fullSlots, this.spec.options.format, volumeHead, sector);
  }

  private standardHeaders({ cylinder, head }: TrackAddress): number[] {
    const { slots, fullSlots } = this.layout;
    const { driveType } = this.volumeOf(head) as Volume;
    const headers = new Array<number>(slots).fill(track.SPARE_HEADER).fill(track.RUNT_HEADER, fullSlots);
    for (let sector = 0; sector < this.places.length; sector++) {
      headers[this.standardSlot(head, sector)] = track.headerOf(cylinder, head, sector, driveType);
    }
    return headers;
  }

  private keys({ cylinder, head }: TrackAddress): number[] {
    return Array.from({ length: this.layout.fullSlots }, (_, slot) => this.keyOf({ cylinder, head, slot }));
  }

  private standardKey(where: TrackAddress, slot: number): number {
    const { places, layout } = this;
    const place = (slot - this.standardSlot(where.head, 0) + layout.fullSlots) % layout.fullSlots;
    return this.keyFor(where, slot, places[place] === place ? place : places.indexOf(place));
  }

  /** If several slots' headers name one sector, only the first from index gets that sector's key. */
  private recordedKey(where: TrackAddress, headers: readonly number[], slot: number): number {
    const sector = track.sectorIn(headers[slot]);
    const own = track.headerOf(where.cylinder, where.head, sector, 0);
    const first = headers.findIndex((header) => (header & ~track.HEADER_TYPE_BITS) === own);
    return this.keyFor(where, slot, first === slot ? sector : -1);
  }

  private keyFor(where: TrackAddress, slot: number, sector: number): number {
    const sectorsPerTrack = this.places.length;
    if (sector < 0 || sector >= sectorsPerTrack) return this.media.extraKey(this.spot(where, slot));
    const { firstSector, heads, headOffset } = this.volumeOf(where.head) as Volume;
    return firstSector + (where.cylinder * heads + where.head - headOffset) * sectorsPerTrack + sector;
  }
}
