import { SECTOR_BYTES } from '../codes.js';
import type { Format } from '../options.js';

/** How the 450 lays a track out (2.6.4, 2.6.5 and 2.8): what the controller writes, and how a drive comes formatted. */

export const HEADER_BYTES = 4;
/** Header, data and check bytes (table 2-7). */
export const HDE_BYTES = HEADER_BYTES + SECTOR_BYTES + 4;
export const DEFECT_MAP_BYTES = 24;
export const SPARE_HEADER = 0xdddddddd;
export const RUNT_HEADER = 0xeeeeeeee;

/**
 * Assumed: how many bytes after the sector pulse the header's sync bits begin and its check bytes end, and likewise the
 * data field. A slot can be caught until its header begins.
 */
export const IN_SLOT = { HEADER: 16, HEADER_END: 40, DATA: 64, DATA_END: 64 + SECTOR_BYTES + 4 };

/** The shortest slot that holds a sector. Table 3-5 gives 600; 630 is assumed, from its 32 sectors in 20,160 bytes. */
export const MIN_SLOT_BYTES: Readonly<Record<Format, number>> = { 440: 630, 450: 600 };
/** A track may have this many slots beyond its data sectors, and a search compares as many more headers (2.4.4.1). */
export const EXTRA_SLOTS = 5;

/** The shortest runt that can be formatted (3.4.2). Assumed: a drive counts as SMD+ from midway between 1.2 and 1.9 MB/s. */
export function minRuntBytes(bytesPerSecond: number): number {
  return bytesPerSecond > 1.55e6 ? 150 : 120;
}

const TRACK_BITS = 0x00ff07ff;
const UNUSED_BITS = 0x00003800;
export const HEADER_TYPE_BITS = 0xc0000000;

/** The four header bytes as a little-endian word. SunOS's xyreg.h has the places, which agree with 2.6.5.2. */
export function headerOf(cylinder: number, head: number, sector: number, driveType: number): number {
  return (cylinder | ((sector & 0xc0) << 8) | (head << 16) | ((sector & 0x3f) << 24) | (driveType << 30)) >>> 0;
}

export function sectorIn(header: number): number {
  return ((header >> 8) & 0xc0) | ((header >> 24) & 0x3f);
}

/** False for the marks of a spare, a bad sector and a bad track. */
export function namesSector(header: number): boolean {
  return (header & UNUSED_BITS) === 0;
}

export function sameTrack(header: number, other: number): boolean {
  return ((header ^ other) & TRACK_BITS) === 0;
}

const placesCache = new Map<number, Uint8Array>();

/** Each data sector's place before any skew: `interleave` places after the last, or the next one free. */
export function placesOf(sectors: number, interleave: number): Uint8Array {
  const key = sectors * 256 + interleave;
  let places = placesCache.get(key);
  if (places) return places;
  placesCache.set(key, (places = new Uint8Array(sectors)));
  const taken = new Set<number>();
  for (let sector = 0, place = 0; sector < sectors; sector++, place = (place + interleave) % sectors) {
    while (taken.has(place)) place = (place + 1) % sectors;
    taken.add((places[sector] = place));
  }
  return places;
}

/** The slot of a sector, or of a spare numbered on from the last. The adaptive format skews by one slot a head. */
export function slotOf(places: Uint8Array, fullSlots: number, format: Format, head: number, sector: number): number {
  return ((sector < places.length ? places[sector] : sector) + (format === 450 ? head : 0)) % fullSlots;
}
