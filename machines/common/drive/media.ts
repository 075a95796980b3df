import type { ImageLayout, ImageReader } from '../../../shared/disk/image.js';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { DriveType } from '../family.js';
import type { DriveSpec } from '../spec.js';

export function imageLayoutOf(spec: DriveSpec, type: DriveType): ImageLayout {
  return { sectors: spec.sectors, sectorBytes: spec.sectorBytes, swapped: type.swapsImageBytes?.(spec) ?? false };
}

/** A drive's data: what has been written, over what it came with. */
export class Media {
  /** A drive whose sectors can move keys this by physical spot, and falls back on `initial` itself. */
  readonly written = new SectorStore();

  constructor(
    private readonly spec: DriveSpec,
    private readonly type: DriveType,
    private readonly images: ImageReader,
  ) {}

  /** What a linear sector held at time 0. */
  initial(sector: number): SectorValue {
    const { spec, type } = this;
    if (spec.image !== null)
      return this.images.read(spec.image, sector, spec.sectorBytes, imageLayoutOf(spec, type).swapped);
    return spec.formatted && type.formattedSector ? type.formattedSector(spec, sector) : ZERO_SECTOR;
  }

  read(sector: number): SectorValue {
    return this.written.get(sector) ?? this.initial(sector);
  }

  write(sector: number, value: SectorValue): void {
    this.written.set(sector, value);
  }
}
