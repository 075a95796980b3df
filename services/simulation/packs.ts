import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DRIVE_TYPES } from '../../machines/catalogue.js';
import { packDriveOf } from '../../machines/common/drive/media.js';
import type { DriveSpec } from '../../machines/common/spec.js';
import { checkPack, copyPack, Pack, packFiles } from '../../shared/disk/pack/pack.js';
import { errorCode, InputError, MachineryError, reasonOf } from '../../shared/errors.js';
import type { Outputs } from '../../shared/outputs.js';
import type { Scenario } from '../scenario/scenario.js';

export function openPack(drive: DriveSpec): Pack | undefined {
  return drive.pack ? Pack.open(drive.pack, packDriveOf(drive, DRIVE_TYPES.of(drive))) : undefined;
}

/** Refuses, before any is made or written, a pack that cannot be opened or that is also another input or output. */
export function claimPacks(outputs: Outputs, { drives, source }: Scenario): void {
  for (const drive of drives) {
    if (!drive.pack) continue;
    const role = `${source.name}: drives.${drive.name}.pack`;
    if (!outputs.claim(drive.pack, role).isRegularFile)
      throw new InputError(`${role} cannot write ${drive.pack}: it is not a regular file`);
    outputs.claim(packFiles(drive.pack)[1], role);
    checkPack(drive.pack, packDriveOf(drive, DRIVE_TYPES.of(drive)));
  }
}

/** Gives `work` the scenario on copies of its packs as they are now, so that a run can be made again from its start. */
export async function withPackCopies<T>(scenario: Scenario, work: (copy: Scenario) => Promise<T>): Promise<T> {
  if (!scenario.drives.some(({ pack }) => pack)) return work(scenario);
  let folder: string | undefined;
  const remove = (): void => void (folder && rmSync(folder, { recursive: true, force: true }));
  const copyOf = (drive: DriveSpec): DriveSpec => {
    if (!drive.pack) return drive;
    try {
      const pack = join((folder ??= mkdtempSync(join(tmpdir(), 'spindle-packs-'))), drive.name);
      copyPack(drive.pack, pack);
      return { ...drive, pack };
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      throw new MachineryError(`Cannot copy ${drive.pack} to the temporary folder ${tmpdir()}: ${reasonOf(error)}`);
    }
  };
  process.on('exit', remove);
  try {
    return await work({ ...scenario, drives: scenario.drives.map(copyOf) });
  } finally {
    process.off('exit', remove);
    remove();
  }
}
