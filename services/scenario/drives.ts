import type * as z from 'zod';
import type { DriveType } from '../../machines/common/family.js';
import { duration, fields, flag, text, whole } from '../../machines/common/keys.js';
import type { Cabling, DriveSpec } from '../../machines/common/spec.js';
import { sectorCount, type Geometry } from '../../shared/disk/geometry.js';
import { openImage, type ImageFile } from '../../shared/disk/image-file.js';
import type { SeekTimes } from '../../shared/disk/seek.js';
import { InputError } from '../../shared/errors.js';
import { formatDuration, SECOND } from '../../shared/sim/time.js';
import type { KeyPath } from './document.js';
import type { Entry } from './groups.js';
import type { Reader } from './reader.js';

const MAX_RPM = 30_000;
const MAX_SEEK_NS = 60 * SECOND;
const DIMENSIONS = ['cylinders', 'heads', 'sectorsPerTrack'] as const;

export const DRIVE_KEYS = {
  a: text('CONTROLLER or CONTROLLER/SLOT').optional(),
  b: text('CONTROLLER or CONTROLLER/SLOT').optional(),
  formatted: flag().default(true),
  cylinders: whole(1).optional(),
  heads: whole(1).optional(),
  sectorsPerTrack: whole(1).optional(),
  rpm: whole(1, MAX_RPM).optional(),
  seek: fields({
    min: duration(1).optional(),
    average: duration(1).optional(),
    max: duration(1).optional(),
  }).optional(),
  image: text("a file's path").optional(),
  pack: text("a file's path")
    .optional()
    .describe('A disk that lasts: a raw image that is made if absent, and read and written in place'),
  saveImage: text("a file's path").optional(),
};

export type DriveEntry = Entry<DriveType, z.output<z.ZodObject<typeof DRIVE_KEYS>>>;

function geometryOf(reader: Reader, { path, keys, type, typeName }: DriveEntry): Geometry {
  const [cylinders, heads, sectorsPerTrack] = DIMENSIONS.map((key) => {
    const max = type.maxGeometry[key];
    const value =
      keys[key] ??
      type.geometry?.[key] ??
      reader.refuse([...path, key], `is missing; a ${typeName} needs it, from 1 to ${max}`);
    return value <= max
      ? value
      : reader.refuse([...path, key], `${value} is more than its controller can address; use 1 to ${max}`);
  });
  return { cylinders, heads, sectorsPerTrack };
}

function seekOf(reader: Reader, { path, keys, type }: DriveEntry): SeekTimes {
  const {
    min: minNs = type.seek.minNs,
    average: averageNs = type.seek.averageNs,
    max: maxNs = type.seek.maxNs,
  } = keys.seek ?? {};
  if (minNs > averageNs || averageNs > maxNs) {
    reader.refuse(
      [...path, 'seek'],
      `min, average and max must be in rising order, not ${[minNs, averageNs, maxNs].map(formatDuration).join(', ')}`,
    );
  }
  if (maxNs > MAX_SEEK_NS) reader.refuse([...path, 'seek', 'max'], 'must be at most 60s');
  return { minNs, averageNs, maxNs };
}

function checkImage(reader: Reader, path: KeyPath, written: string, { image, sectors, sectorBytes }: DriveSpec): void {
  const capacity = sectors * sectorBytes;
  let file: ImageFile;
  try {
    file = openImage(image as string, capacity, written);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return reader.refuse(path, error.message);
  }
  file.close();
  const sizes = `${written} has ${file.isCutOff ? 'over ' : ''}${file.bytes} bytes, and the drive holds ${capacity}`;
  if (file.bytes > capacity) reader.refuse(path, `${sizes}; use a larger drive or a shorter image`);
  if (file.bytes < capacity) reader.warn(path, `${sizes}; the short image is padded with zeros`);
}

/** Checks a drive entry, and gives what makes the spec of each of its members. */
export function driveSpecOf(
  reader: Reader,
  entry: DriveEntry,
): (name: string, cables: readonly Cabling[]) => DriveSpec {
  const { path, keys, type, typeName, options } = entry;
  const refuse = (key: string, message: string): never => reader.refuse([...path, key], message);
  for (const key of ['saveImage', 'pack'] as const) {
    if (keys[key] !== undefined && keys.count !== undefined)
      refuse(key, 'cannot be used in a group, whose members would share one file');
  }
  if (keys.pack !== undefined && keys.image !== undefined)
    refuse('pack', 'cannot be used with image; to start from a raw image, copy it and name the copy as the pack');
  if (keys.image !== undefined && !keys.formatted)
    refuse('image', 'needs a formatted drive; remove it, or formatted: false');
  const geometry = geometryOf(reader, entry);
  const image = keys.image === undefined ? undefined : reader.inputFile([...path, 'image'], keys.image);
  const shared = {
    entry: path[1],
    type: typeName,
    options,
    geometry,
    sectorBytes: type.sectorBytes,
    sectors: sectorCount(geometry),
    rpm: keys.rpm ?? type.rpm,
    seek: seekOf(reader, entry),
    disabledPorts: [],
    formatted: keys.formatted,
    image: image?.absolute ?? null,
    pack: keys.pack === undefined ? null : reader.resolvePath(keys.pack),
    saveImage: keys.saveImage === undefined ? null : reader.resolvePath(keys.saveImage),
  };
  let isFirst = true;
  return (name, cables) => {
    const draft: DriveSpec = { name, cables, ...shared };
    const figures = type.configure?.(draft, keys, refuse);
    // Not a spread, which would give each member a hidden class of its own and slow the models that read it.
    const spec: DriveSpec = Object.assign({}, draft, { sectors: sectorCount(figures?.geometry ?? geometry) }, figures);
    if (isFirst && keys.image !== undefined) checkImage(reader, [...path, 'image'], keys.image, spec);
    isFirst = false;
    return spec;
  };
}
