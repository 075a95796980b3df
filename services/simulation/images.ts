import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { imageLayoutOf } from '../../machines/common/drive/media.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { writeImage } from '../../shared/disk/image.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import { InputError } from '../../shared/errors.js';
import type { Output, Outputs } from '../../shared/outputs.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Installation } from './installation.js';
import { claimPacks } from './packs.js';

const SECTORS_PER_PART = 256;

/** Claims each drive's `saveImage`, and checks its `pack`. */
export function addImageOutputs(outputs: Outputs, scenario: Scenario): Map<string, Output> {
  const { drives, source } = scenario;
  claimPacks(outputs, scenario);
  const images = new Map<string, Output>();
  for (const { name, saveImage } of drives) {
    if (saveImage === null) continue;
    const role = `${source.name}: drives.${name}.saveImage`;
    const output = outputs.add(saveImage, role);
    if (!output.isRegularFile) throw new InputError(`${role} cannot write ${saveImage}: it is not a regular file`);
    images.set(name, output);
  }
  return images;
}

/** A drive's sectors a few at a time, so that the caller can heed Ctrl-C between them. There is always one part. */
export function* imageParts(installation: Installation, drive: DriveSpec): Generator<[number, SectorValue][]> {
  for (let from = 0; from < drive.sectors; from += SECTORS_PER_PART)
    yield [...installation.userSectors(drive, from, from + SECTORS_PER_PART)];
}

/** Writes some of a drive's sectors to its image. It may be called again with more. */
export function saveSectors(output: Output, drive: DriveSpec, sectors: Iterable<readonly [number, SectorValue]>): void {
  output.use((fd) => writeImage(fd, imageLayoutOf(drive, DRIVE_TYPES.of(drive)), sectors));
}
