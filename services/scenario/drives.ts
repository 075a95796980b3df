import * as z from 'zod';
import type { DriveType } from '../../machines/common/family.js';
import { flag, oneOf, text, whole } from '../../machines/common/keys.js';
import type { Cabling, DriveSpec } from '../../machines/common/spec.js';
import { sectorCount, type Geometry } from '../../shared/disk/geometry.js';
import { openImage, type ImageFile } from '../../shared/disk/image-file.js';
import { isPack } from '../../shared/disk/pack/pack.js';
import { InputError } from '../../shared/errors.js';
import type { KeyPath } from './document.js';
import type { Entry } from './groups.js';
import { randomPhase } from './phase.js';
import type { Reader } from './reader.js';
import { SEEK, seekOf } from './seek.js';

const MAX_RPM = 30_000;
export const DIMENSIONS = ['cylinders', 'heads', 'sectorsPerTrack'] as const;

const PHASE = 'random, or a share of a turn from 0 up to 1';
const PORT = 'CONTROLLER or CONTROLLER/SLOT';

/** The keys that a named model may have too. */
export const MODEL_KEYS = {
  formatted: flag().default(true).describe('False gives a blank drive'),
  cylinders: whole(1).optional().describe("Overrides the model's number of cylinders"),
  heads: whole(1).optional().describe("Overrides the model's number of heads"),
  sectorsPerTrack: whole(1).optional().describe("Overrides the model's number of sectors on a track"),
  rpm: whole(1, MAX_RPM).optional().describe('Revolutions a minute'),
  seek: SEEK.optional().describe('Seek times: min, average and max, or a measured table'),
  phase: z
    .union([z.number().min(0, { error: PHASE }).lt(1, { error: PHASE }), oneOf(['random'])], { error: PHASE })
    .optional()
    .describe('Its angle at time 0, as a share of a turn. By default random with workloads and several drives, else 0'),
};

export const DRIVE_KEYS = {
  a: text(PORT).optional().describe(`Where port a is cabled: ${PORT}`),
  b: text(PORT).optional().describe(`Where port b is cabled: ${PORT}`),
  ...MODEL_KEYS,
  image: text("a file's path").optional().describe('A raw file of its user data, which is read and never changed'),
  saveImage: text("a file's path").optional().describe('Where to write its user data at the end'),
  pack: text("a file's path")
    .optional()
    .describe('A disk that lasts: a raw image that is made if absent, and read and written in place'),
};

export interface PhaseDefault {
  readonly seed: number;
  readonly isRandom: boolean;
}

export type DriveEntry = Entry<DriveType, z.output<z.ZodObject<typeof DRIVE_KEYS>>>;

function geometryOf(reader: Reader, { path, keys, type, typeName }: DriveEntry): Geometry {
  const [cylinders, heads, sectorsPerTrack] = DIMENSIONS.map((key) => {
    const max = type.maxGeometry[key];
    const value = keys[key] ?? type.geometry?.[key];
    if (value === undefined) reader.report([...path, key], `is missing; a ${typeName} needs it, from 1 to ${max}`);
    else if (value <= max) return value;
    else reader.report([...path, key], `${value} is more than its controller can address; use 1 to ${max}`);
    return 0;
  });
  if (cylinders * heads * sectorsPerTrack === 0) reader.abandon();
  return { cylinders, heads, sectorsPerTrack };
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
  if (isPack(image as string))
    reader.warn(path, `${written} is a pack, whose headers and torn sectors an image leaves out; name it as pack`);
}

/** Checks a drive entry, and gives what makes the spec of each of its members. */
export function driveSpecOf(
  reader: Reader,
  entry: DriveEntry,
  { seed, isRandom }: PhaseDefault,
): (name: string, cables: readonly Cabling[]) => DriveSpec {
  const { path, keys, type, typeName, options } = entry;
  const refuse = (key: string, message: string): never => reader.refuse([...path, key], message);
  for (const key of ['saveImage', 'pack'] as const) {
    if (keys[key] !== undefined && keys.count !== undefined)
      reader.report([...path, key], 'cannot be used in a group, whose members would share one file');
  }
  if (keys.pack !== undefined && keys.image !== undefined)
    reader.report(
      [...path, 'pack'],
      'cannot be used with image; to start from a raw image, copy it and name the copy as the pack',
    );
  if (keys.image !== undefined && !keys.formatted)
    reader.report([...path, 'image'], 'needs a formatted drive; remove it, or formatted: false');
  if (keys.saveImage !== undefined && isPack(reader.resolvePath(keys.saveImage)))
    reader.report(
      [...path, 'saveImage'],
      `${keys.saveImage} is a pack, whose side file would not fit a new image; choose another file`,
    );
  const image = reader.attempt(() => (keys.image ? reader.inputFile([...path, 'image'], keys.image) : undefined));
  const geometry = geometryOf(reader, entry);
  const seek = reader.attempt(() => seekOf(reader, [...path, 'seek'], keys.seek ?? {}, type.seek, geometry.cylinders));
  const phase = keys.phase ?? (isRandom ? 'random' : 0);
  const shared = {
    entry: path[1],
    type: typeName,
    options,
    geometry,
    sectorBytes: type.sectorBytes,
    sectors: sectorCount(geometry),
    rpm: keys.rpm ?? type.rpm,
    seek: seek ?? type.seek,
    phaseSeed: phase === 'random' ? seed : null,
    disabledPorts: [],
    formatted: keys.formatted,
    image: image?.absolute ?? null,
    pack: keys.pack === undefined ? null : reader.resolvePath(keys.pack),
    saveImage: keys.saveImage === undefined ? null : reader.resolvePath(keys.saveImage),
  };
  let isFirst = true;
  return (name, cables) => {
    const draft: DriveSpec = { name, cables, ...shared, phase: phase === 'random' ? randomPhase(seed, name) : phase };
    const figures = type.configure?.(draft, keys, refuse);
    // Not a spread, which would give each member a hidden class of its own and slow the models that read it.
    const spec: DriveSpec = Object.assign({}, draft, { sectors: sectorCount(figures?.geometry ?? geometry) }, figures);
    if (isFirst && image && keys.image) checkImage(reader, [...path, 'image'], keys.image, spec);
    isFirst = false;
    return spec;
  };
}
