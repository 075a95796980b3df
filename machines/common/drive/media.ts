import type { ImageLayout, ImageReader } from '../../../shared/disk/image.js';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { DriveType } from '../family.js';
import type { DriveSpec } from '../spec.js';

export function imageLayoutOf(spec: DriveSpec, type: DriveType): ImageLayout {
  return { sectors: spec.sectors, sectorBytes: spec.sectorBytes, swapped: type.swapsImageBytes?.(spec) ?? false };
}

/** Something recorded on a drive that is not its sectors' data. Values survive JSON, and are never changed in place. */
export interface MediaTable<T> extends Iterable<[number, T]> {
  readonly size: number;
  get(key: number): T | undefined;
  has(key: number): boolean;
  set(key: number, value: T): void;
  delete(key: number): void;
}

/**
 * All that is recorded on a drive: what has been written, over what it came with. A data field's key is the linear
 * sector that its header names, or else `extraKey` of its spot.
 */
export class Media {
  readonly written = new SectorStore();
  private tables: Map<string, Map<number, unknown>> | undefined;
  private torn: MediaTable<true> | undefined;

  constructor(
    private readonly spec: DriveSpec,
    private readonly type: DriveType,
    private readonly images: ImageReader,
  ) {}

  /** The key of a data field that no linear sector names: a spare, one mapped out, one on a CE cylinder. */
  extraKey(spot: number): number {
    return this.spec.sectors + spot;
  }

  /** What a linear sector held at time 0. */
  initial(sector: number): SectorValue {
    const { spec, type } = this;
    if (sector >= spec.sectors) return ZERO_SECTOR;
    if (spec.image !== null)
      return this.images.read(spec.image, sector, spec.sectorBytes, imageLayoutOf(spec, type).swapped);
    return spec.formatted && type.formattedSector ? type.formattedSector(spec, sector) : ZERO_SECTOR;
  }

  read(key: number): SectorValue {
    return this.written.get(key) ?? this.initial(key);
  }

  /** Whether it holds anything but what the format left. */
  isWritten(key: number): boolean {
    return this.written.get(key) !== undefined || (this.spec.image !== null && key < this.spec.sectors);
  }

  write(key: number, value: SectorValue): void {
    this.written.set(key, value);
    this.torn?.delete(key);
  }

  /** A write that stopped after `bytes` of the field. Its check bits do not fit until it is written again. */
  tear(key: number, value: SectorValue, bytes: number): void {
    const mixed = bytesOf(this.read(key), this.spec.sectorBytes);
    bytesOf(value, mixed.length).copy(mixed, 0, 0, Math.max(0, Math.floor(bytes)));
    this.together(() => this.put(key, sectorOf(mixed), true));
  }

  isTorn(key: number): boolean {
    return this.torn !== undefined && this.torn.has(key);
  }

  /** Gives data fields other keys, all at once, when their headers change. A key left with no field reads as zeros. */
  rekey(moves: readonly (readonly [from: number, to: number])[]): void {
    const real = moves.filter(([from, to]) => from !== to);
    const fields = real.map(([from, to]) => ({ to, value: this.read(from), isTorn: this.isTorn(from) }));
    const taken = new Set(moves.map(([, to]) => to));
    this.together(() => {
      for (const [from] of real) if (!taken.has(from)) this.write(from, ZERO_SECTOR);
      for (const { to, value, isTorn } of fields) this.put(to, value, isTorn);
    });
  }

  /** `name` is part of a pack's format, and tells users what a raw image lacks: `sector headers`. */
  table<T>(name: string): MediaTable<T> {
    const tables = (this.tables ??= new Map<string, Map<number, unknown>>());
    if (!tables.has(name)) tables.set(name, new Map());
    return tables.get(name) as Map<number, T>;
  }

  /** A pack gets all of these changes or none, however the process ends. */
  together(change: () => void): void {
    change();
  }

  private put(key: number, value: SectorValue, isTorn: boolean): void {
    this.write(key, value);
    if (isTorn) (this.torn ??= this.table('torn sectors')).set(key, true);
  }
}
