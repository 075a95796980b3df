import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { imageLayoutOf } from '../../machines/common/drive/media.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { writeImage } from '../../shared/disk/image.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import { InputError } from '../../shared/errors.js';
import type { Output, Outputs } from '../../shared/outputs.js';
import type { Scenario } from '../scenario/scenario.js';

/** Claims each drive's `saveImage`. */
export function addImageOutputs(outputs: Outputs, { drives, source }: Scenario): Map<string, Output> {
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

/** Writes some of a drive's sectors to its image. It may be called again with more. */
export function saveSectors(output: Output, drive: DriveSpec, sectors: Iterable<readonly [number, SectorValue]>): void {
  output.use((fd) => writeImage(fd, imageLayoutOf(drive, DRIVE_TYPES.of(drive)), sectors));
}
