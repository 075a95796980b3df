import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { imageLayoutOf } from '../../machines/common/drive/media.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { writeImage } from '../../shared/disk/image.js';
import { packFiles } from '../../shared/disk/pack/pack.js';
import type { SectorValue } from '../../shared/disk/sector.js';
import { InputError } from '../../shared/errors.js';
import { Outputs, type Output } from '../../shared/outputs.js';
import { inputsOf, type Scenario } from '../scenario/scenario.js';
import type { Installation } from './installation.js';
import { claimPacks } from './packs.js';

const SECTORS_PER_PART = 256;

/** Claims each drive's `saveImage`, and checks its `pack`. */
export function addImageOutputs(outputs: Outputs, scenario: Scenario): Map<string, Output> {
  claimPacks(outputs, scenario);
  return addImages(outputs, scenario);
}

function addImages(outputs: Outputs, { drives, source }: Scenario): Map<string, Output> {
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

/** Writes every `saveImage` of a simulation that goes on. If `checkpoint` throws, or a file fails, none is replaced. */
export function saveImages(scenario: Scenario, installation: Installation, checkpoint: () => void): void {
  const packs = scenario.drives.flatMap(({ pack }) => (pack ? packFiles(pack) : []));
  const images = addImages(new Outputs([...inputsOf(scenario), ...packs]), scenario);
  try {
    for (const drive of scenario.drives) {
      const image = images.get(drive.name);
      if (!image) continue;
      for (const part of imageParts(installation, drive)) {
        saveSectors(image, drive, part);
        checkpoint();
      }
      image.finish();
    }
    for (const image of images.values()) image.commit();
  } finally {
    for (const image of images.values()) image.discard();
  }
}
