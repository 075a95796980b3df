import type { ImageLayout, ImageReader } from '../../../shared/disk/image.js';
import type { Pack, PackDrive } from '../../../shared/disk/pack/pack.js';
import { SectorStore } from '../../../shared/disk/sector-store.js';
import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../shared/disk/sector.js';
import type { DriveType } from '../family.js';
import type { DriveSpec } from '../spec.js';

const TORN = 'torn sectors';
const EXTRA_FIELDS = 'spare and CE sectors';

export function imageLayoutOf(spec: DriveSpec, type: DriveType): ImageLayout {
  return { sectors: spec.sectors, sectorBytes: spec.sectorBytes, swapped: type.swapsImageBytes?.(spec) ?? false };
}

function asFormatted(spec: DriveSpec, type: DriveType, sector: number): SectorValue {
  return spec.formatted && type.formattedSector ? type.formattedSector(spec, sector) : ZERO_SECTOR;
}

export function packDriveOf(spec: DriveSpec, type: DriveType): PackDrive {
  const { geometry, sectors, sectorBytes, formatted } = spec;
  const layout = imageLayoutOf(spec, type);
  const format = Object.entries(spec.options).filter(([key]) => type.formatKeys?.includes(key));
  const drive = { type: spec.type, ...geometry, sectorBytes, swapped: layout.swapped, ...Object.fromEntries(format) };
  return {
    layout,
    label: { drive, formatted },
    *sectors() {
      if (!formatted || !type.formattedSector) return;
      for (let sector = 0; sector < sectors; sector++) yield [sector, asFormatted(spec, type, sector)];
    },
  };
}

/** Something recorded on a drive that is not its sectors' data. Values survive JSON, and are never changed in place. */
export interface MediaTable<T> extends Iterable<[number, T]> {
  readonly size: number;
  get(key: number): T | undefined;
  has(key: number): boolean;
  set(key: number, value: T): void;
  delete(key: number): void;
}

class PackTable<T> implements MediaTable<T> {
  private readonly entries: ReadonlyMap<number, T>;

  constructor(
    private readonly pack: Pack,
    private readonly name: string,
  ) {
    this.entries = pack.table(name) as ReadonlyMap<number, T>;
  }

  get size(): number {
    return this.entries.size;
  }

  get(key: number): T | undefined {
    return this.entries.get(key);
  }

  has(key: number): boolean {
    return this.entries.has(key);
  }

  set(key: number, value: T): void {
    this.pack.record(this.name, key, value);
  }

  delete(key: number): void {
    this.pack.record(this.name, key);
  }

  [Symbol.iterator](): Iterator<[number, T]> {
    return this.entries[Symbol.iterator]();
  }
}

/**
 * All that is recorded on a drive: what has been written, over what it came with. A data field's key is the linear
 * sector that its header names, or else `extraKey` of its spot.
 */
export class Media {
  private readonly written = new SectorStore();
  private tables: Map<string, Map<number, unknown>> | undefined;
  private torn: MediaTable<true> | undefined;

  constructor(
    private readonly spec: DriveSpec,
    private readonly type: DriveType,
    private readonly images: ImageReader,
    private readonly pack?: Pack,
  ) {
    if (pack) this.torn = this.table(TORN);
  }

  /** The key of a data field that no linear sector names: a spare, one mapped out, one on a CE cylinder. */
  extraKey(spot: number): number {
    return this.spec.sectors + spot;
  }

  /** What a linear sector held at time 0. */
  initial(sector: number): SectorValue {
    const { spec, type } = this;
    if (sector >= spec.sectors) return ZERO_SECTOR;
    if (spec.image !== null) return this.images.read(spec.image, imageLayoutOf(spec, type), sector);
    return asFormatted(spec, type, sector);
  }

  read(key: number): SectorValue {
    const { pack, spec } = this;
    if (!pack) return this.written.get(key) ?? this.initial(key);
    return key < spec.sectors ? pack.read(key) : (this.table<SectorValue>(EXTRA_FIELDS).get(key) ?? ZERO_SECTOR);
  }

  /** Whether it holds anything but what the format left. */
  isWritten(key: number): boolean {
    if (this.pack)
      return key < this.spec.sectors ? this.read(key) !== this.initial(key) : this.table(EXTRA_FIELDS).has(key);
    return this.written.get(key) !== undefined || (this.spec.image !== null && key < this.spec.sectors);
  }

  write(key: number, value: SectorValue): void {
    const { pack } = this;
    if (pack) return pack.together(() => this.writeToPack(pack, key, value));
    this.written.set(key, value);
    this.torn?.delete(key);
    if (key >= this.spec.sectors) this.table<SectorValue>(EXTRA_FIELDS).set(key, value);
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
    if (this.pack) return new PackTable(this.pack, name);
    const tables = (this.tables ??= new Map<string, Map<number, unknown>>());
    if (!tables.has(name)) tables.set(name, new Map());
    return tables.get(name) as Map<number, T>;
  }

  /** A pack gets all of these changes or none, however the process ends. */
  together(change: () => void): void {
    if (this.pack) this.pack.together(change);
    else change();
  }

  /** What the drive has that a raw image cannot hold, in words. */
  beyondImage(): string[] {
    const tables = [...(this.pack?.tables ?? this.tables ?? [])];
    const held = tables.filter(([name, table]) =>
      name === EXTRA_FIELDS ? [...table.values()].some((value) => value !== ZERO_SECTOR) : table.size > 0,
    );
    return [...held.map(([name]) => name).sort(), ...(this.spec.formatted ? [] : ['unformatted tracks'])];
  }

  private writeToPack(pack: Pack, key: number, value: SectorValue): void {
    if (key < this.spec.sectors) pack.write(key, value);
    else pack.record(EXTRA_FIELDS, key, pack.asBytes(value));
    this.torn?.delete(key);
  }

  private put(key: number, value: SectorValue, isTorn: boolean): void {
    this.write(key, value);
    if (isTorn) (this.torn ??= this.table(TORN)).set(key, true);
  }
}
