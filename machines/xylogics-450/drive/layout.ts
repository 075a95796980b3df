import type { DriveSpec } from '../../common/spec.js';
import type { Sectoring } from '../links/cable.js';
import type { Format } from '../options.js';
import { MIN_SLOT_BYTES } from './format.js';
import { SMD_MODELS } from './models.js';

/** A drive's track layout and volumes, from its model and its scenario keys. */

export interface SmdOptions {
  readonly byteSwap: boolean;
  readonly driveType: number;
  /** Null leaves it to the model and the format. */
  readonly spares: number | null;
  readonly interleave: number;
  readonly format: Format;
  readonly runtBytes: number;
}

export type SmdSpec = DriveSpec<SmdOptions>;

export interface Layout extends Sectoring {
  /** The slots that can hold a sector: all but the runt. */
  readonly fullSlots: number;
  readonly trackBytes: number;
}

/** A track with more slots than the model's could hold is taken to be recorded more densely. */
export function layoutOf({ type, geometry, options, rpm }: SmdSpec): Layout {
  const model = SMD_MODELS[type];
  const { format, runtBytes } = options;
  const fullSlots = geometry.sectorsPerTrack + (options.spares ?? (format === 440 ? 0 : model.spares));
  const slotBytes = Math.max(((model.dividedBytes ?? 0) - runtBytes) / fullSlots, MIN_SLOT_BYTES[format]);
  const trackBytes = Math.round(fullSlots * slotBytes + runtBytes);
  const slots = fullSlots + (runtBytes > 0 ? 1 : 0);
  return { slots, slotBytes, runtBytes, bytesPerSecond: Math.round((trackBytes * rpm) / 60), fullSlots, trackBytes };
}

/** Heads that are addressed as one Drive Type (2.6.4.2). */
export interface Volume {
  readonly driveType: number;
  readonly headOffset: number;
  readonly heads: number;
  readonly firstSector: number;
  readonly sectors: number;
}

/** A drive's geometry is that of its fixed volume. A cartridge comes before it, and takes the Drive Type before. */
export function volumesOf({ type, geometry, options: { driveType } }: SmdSpec): Volume[] {
  const { cartridge } = SMD_MODELS[type];
  const { heads } = geometry;
  const surface = geometry.cylinders * geometry.sectorsPerTrack;
  if (!cartridge) return [{ driveType, headOffset: 0, heads, firstSector: 0, sectors: heads * surface }];
  const sectors = cartridge.heads * surface;
  return [
    { driveType, headOffset: 0, heads: cartridge.heads, firstSector: 0, sectors },
    {
      driveType: (driveType + 1) % 4,
      headOffset: cartridge.fixedHeadOffset,
      heads,
      firstSector: sectors,
      sectors: heads * surface,
    },
  ];
}

export function volumeWith(volumes: readonly Volume[], sector: number): Volume {
  return sector < volumes[0].sectors ? volumes[0] : volumes[1];
}
