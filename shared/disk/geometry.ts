/** The user sectors of a drive: no spares and no maintenance cylinders. */
export interface Geometry {
  readonly cylinders: number;
  readonly heads: number;
  readonly sectorsPerTrack: number;
}

export interface DiskAddress {
  cylinder: number;
  head: number;
  sector: number;
}

export function sectorCount({ cylinders, heads, sectorsPerTrack }: Geometry): number {
  return cylinders * heads * sectorsPerTrack;
}

export function linearSector(geometry: Geometry, cylinder: number, head: number, sector: number): number {
  return (cylinder * geometry.heads + head) * geometry.sectorsPerTrack + sector;
}

export function addressOf({ heads, sectorsPerTrack }: Geometry, linear: number): DiskAddress {
  const track = Math.floor(linear / sectorsPerTrack);
  const cylinder = Math.floor(track / heads);
  return { cylinder, head: track - cylinder * heads, sector: linear - track * sectorsPerTrack };
}
