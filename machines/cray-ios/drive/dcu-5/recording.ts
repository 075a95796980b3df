import { bytesOf, sectorOf, ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import { wordsOf } from '../../../../shared/disk/words.js';
import { tearSector } from '../../../common/drive/tearing.js';
import { DIA_TRANSFER, WRITE } from '../../codes.js';
import { SECTOR_BYTES } from '../../links/channel.js';
import type { DriveRegisters } from './logic-state.js';
import * as disk from './surface.js';
import { linearSector, reportPass } from './transfers.js';

/** What the write options record, whole or cut short. */

const ID_PARCELS = 8;

function optionOf({ parameter }: DriveRegisters): number {
  return parameter & DIA_TRANSFER.OPTION;
}

export function writeData(drive: DriveRegisters): void {
  const { surface, track, physical } = drive;
  disk.recordData(surface, track, physical, drive.writeData as SectorValue, optionOf(drive) === WRITE.ZERO_ECC);
  drive.transferred = 'write';
  reportPass(drive, 'write', linearSector(drive));
}

export function writeId(drive: DriveRegisters): void {
  const id = optionOf(drive) === WRITE.DEFECTIVE_ID ? null : wordsOf(drive.writeData as SectorValue, ID_PARCELS);
  disk.recordId(drive.surface, drive.track, drive.physical, id);
  drive.transferred = 'write';
  reportPass(drive, 'write', -1);
}

export function writeHeader(drive: DriveRegisters): void {
  disk.recordHeader(drive.surface, drive.track, drive.writeData as SectorValue);
  reportPass(drive, 'write', -1);
}

function tearData(drive: DriveRegisters, data: SectorValue): void {
  const { io, surface, track, physical, port } = drive;
  const bytes = Math.min(Math.floor((io.nowNs - drive.fieldStartNs) / surface.bitNs / 8), SECTOR_BYTES);
  const key = disk.keyOf(surface, track, physical);
  const sector = linearSector(drive);
  surface.media.together(() => {
    // The old data may be a flaw table or a blank field, which the media do not hold.
    disk.recordData(surface, track, physical, disk.dataAt(surface, track, physical) ?? ZERO_SECTOR, false);
    tearSector(io, surface.media, { port, key, sector, data, bytes });
  });
}

/** A track header has no check bits, so it is simply left part new. */
function tearHeader({ io, surface, track, fieldStartNs, endsNs }: DriveRegisters, data: SectorValue): void {
  const header = bytesOf(surface.headers.get(track) ?? ZERO_SECTOR, SECTOR_BYTES);
  const bytes = Math.floor((SECTOR_BYTES * (io.nowNs - fieldStartNs)) / (endsNs - fieldStartNs));
  bytesOf(data, SECTOR_BYTES).copy(header, 0, 0, bytes);
  disk.recordHeader(surface, track, sectorOf(header));
}

/** Ends a write's recording now. A field that has begun is left part written, and one that has not is left alone. */
export function stopWrite(drive: DriveRegisters): void {
  const { writeData: data, writeParityError, io } = drive;
  drive.writeData = null;
  drive.writeParityError = false;
  if (data === null || writeParityError || io.nowNs < drive.fieldStartNs) return;
  io.request = drive.request;
  const option = optionOf(drive);
  if (option === WRITE.TRACK_HEADER) tearHeader(drive, data);
  else if (option === WRITE.ID || option === WRITE.DEFECTIVE_ID)
    disk.recordId(drive.surface, drive.track, drive.physical, null);
  else tearData(drive, data);
}
