import { nextPassNs } from '../../../../shared/disk/rotation.js';
import { ZERO_SECTOR, type SectorValue } from '../../../../shared/disk/sector.js';
import { blockOf } from '../../../../shared/disk/words.js';
import { locateBurst } from '../../../../shared/ecc/index.js';
import type { Operation } from '../../../../shared/sim/facts.js';
import { takeFlaws } from '../../../common/drive/conditions.js';
import { DIA_TRANSFER, PACKET_PARCELS, READ, WRITE } from '../../codes.js';
import { SECTOR_BYTES, SECTOR_PARCELS } from '../../links/channel.js';
import type { DriveFunction } from '../../links/dcu-5-cable.js';
import { deliver, fail } from './answers.js';
import { forgetTransfer, NO_SYNDROMES, type DriveRegisters } from './logic-state.js';
import { CHANNEL_DATA_BITS, CHANNELS } from './model.js';
import * as disk from './surface.js';

/** When the field of each read or write option passes the heads, and what a read delivers. */

export function isLegalTransfer({ spec, model, surface }: DriveRegisters, { type, busOut }: DriveFunction): boolean {
  const option = busOut & DIA_TRANSFER.OPTION;
  const isLegalOption =
    option <= (type === 'read' ? READ.VECTORS : WRITE.ZERO_ECC) ||
    (option === READ.TRACK_HEADER && model.track.headerBits > 0);
  return (
    isLegalOption &&
    (busOut & DIA_TRANSFER.UNUSED) === 0 &&
    (busOut & DIA_TRANSFER.SECTOR) < surface.physicalSectors &&
    (busOut & DIA_TRANSFER.NEXT_HEAD) >> DIA_TRANSFER.HEAD_SHIFT < spec.geometry.heads
  );
}

/** Every read and write works with the head chosen before it, and names the head for the next. */
export function beginTransfer(drive: DriveRegisters, parameter: number): void {
  const { unit } = drive;
  drive.track = disk.trackOf(drive.surface, unit.number, unit.position.cylinder, drive.head);
  drive.physical = parameter & DIA_TRANSFER.SECTOR;
  drive.head = (parameter & DIA_TRANSFER.NEXT_HEAD) >> DIA_TRANSFER.HEAD_SHIFT;
  drive.startedNs = drive.io.nowNs;
  drive.writeData = null;
  drive.writeParityError = false;
  drive.fieldStartNs = Infinity;
  forgetTransfer(drive);
}

/** Waits for a stretch of `lengthBits`, which must be caught by `catchBit` and is over at `endBit`. */
function timePass(drive: DriveRegisters, catchBit: number, endBit: number, lengthBits: number): void {
  const { trackBits, bitNs } = drive.surface;
  const caughtNs = nextPassNs(drive.spec.rpm, drive.startedNs, catchBit / trackBits, drive.spec.phase);
  drive.endsNs = caughtNs + Math.round((endBit - catchBit) * bitNs);
  drive.passingNs = Math.ceil(lengthBits * bitNs);
}

/** The pass ends with a field of `bits`, which is what a write records. */
function timeField(drive: DriveRegisters, bits: number): void {
  drive.fieldStartNs = drive.endsNs - Math.round(bits * drive.surface.bitNs);
}

export function timeDataField(drive: DriveRegisters): void {
  const { sectorBits, idSyncBit, eccEndBit } = drive.model.track;
  const startBit = drive.physical * sectorBits;
  drive.syndromes = NO_SYNDROMES;
  timePass(drive, startBit + idSyncBit, startBit + eccEndBit, sectorBits);
  timeField(drive, 8 * SECTOR_BYTES + CHANNELS.length * drive.model.code.checkBits);
}

/** Finds a logical sector by its ID. A search that fails ends with the last ID that it compares. */
export function findSector(drive: DriveRegisters): void {
  if (disk.hasFactoryIds(drive.surface)) return timeDataField(drive);
  const sector = drive.physical;
  const search = (drive.search = disk.searchIds(drive.surface, drive.track, sector));
  drive.physical += search.length - 1;
  if (search[search.length - 1].mismatched === 0) return timeDataField(drive);
  const { sectorBits, idSyncBit, idEndBit } = drive.model.track;
  timePass(drive, sector * sectorBits + idSyncBit, drive.physical * sectorBits + idEndBit, 0);
  drive.physical = -1;
  drive.syndromes = NO_SYNDROMES;
}

export function timeIdField(drive: DriveRegisters): void {
  const { sectorBits, idSyncBit, idEndBit } = drive.model.track;
  const startBit = drive.physical * sectorBits;
  timePass(drive, startBit, startBit + idEndBit, idEndBit);
  timeField(drive, idEndBit - idSyncBit);
}

export function timeTrackHeader(drive: DriveRegisters): void {
  const { trackBits } = drive.surface;
  const { headerBits } = drive.model.track;
  timePass(drive, trackBits - headerBits, trackBits, headerBits);
  timeField(drive, headerBits);
}

export function reportPass({ io, port, startedNs, passingNs }: DriveRegisters, op: Operation, sector: number): void {
  const elapsedNs = io.nowNs - startedNs;
  const transferNs = Math.min(elapsedNs, passingNs);
  io.observe({ type: 'transfer', port, op, sector, rotationNs: elapsedNs - transferNs, transferNs });
}

export function linearSector({ surface, track, parameter }: DriveRegisters): number {
  return disk.linearOf(surface, track, parameter & DIA_TRANSFER.SECTOR);
}

function noteErrors(drive: DriveRegisters, errors: number): number {
  // The search was skipped as certain to succeed, but status words show it after an error.
  if (drive.search.length === 0 && (drive.parameter & DIA_TRANSFER.OPTION) === READ.DATA) {
    drive.search = disk.searchIds(drive.surface, drive.track, drive.parameter & DIA_TRANSFER.SECTOR);
  }
  return (drive.transferErrors = errors);
}

/** Ends a read or write that recorded and delivered nothing. */
export function failTransfer(drive: DriveRegisters, errors: number): void {
  reportPass(drive, drive.lastFunction === 'write' ? 'write' : 'read', -1);
  fail(drive, noteErrors(drive, errors));
}

export function readData(drive: DriveRegisters): void {
  const { surface, model, track, physical } = drive;
  const key = disk.keyOf(surface, track, physical);
  const data = disk.dataAt(surface, track, physical, key);
  if (data === undefined) return failTransfer(drive, model.errors.syncTimeOut);
  const spot = disk.spotOf(surface, track, physical);
  const flaws = takeFlaws(surface.conditions, spot);
  drive.transferred = 'read';
  reportPass(drive, 'read', linearSector(drive));
  const isTorn = surface.media.isTorn(key);
  if (flaws.length === 0 && !isTorn && (surface.zeroEcc.size === 0 || !surface.zeroEcc.has(spot))) {
    return deliver(drive, SECTOR_PARCELS, data, 0);
  }
  const read = disk.readThroughEcc(surface, spot, data, flaws, isTorn);
  const channels = read.syndromes.reduce((bits, syndrome, channel) => bits | (Number(syndrome !== 0) << channel), 0);
  drive.syndromes = read.syndromes;
  deliver(drive, SECTOR_PARCELS, read.data, noteErrors(drive, channels << model.errors.eccShift));
}

export function readId(drive: DriveRegisters): void {
  const id = disk.readId(drive.surface, drive.track, drive.physical);
  if (id === null) return failTransfer(drive, drive.model.errors.syncTimeOut);
  drive.transferred = 'read';
  reportPass(drive, 'read', -1);
  deliver(drive, PACKET_PARCELS, blockOf(id, PACKET_PARCELS), 0);
}

export function readHeader(drive: DriveRegisters): void {
  reportPass(drive, 'read', -1);
  deliver(drive, SECTOR_PARCELS, drive.surface.headers.get(drive.track) ?? ZERO_SECTOR, 0);
}

export function syndromePacket({ model, syndromes }: DriveRegisters): SectorValue {
  return blockOf(model.packets.syndromes(syndromes), PACKET_PARCELS);
}

export function vectorPacket({ model, syndromes }: DriveRegisters): SectorValue {
  const diagnoses = syndromes.map((syndrome) => locateBurst(model.code, BigInt(syndrome), CHANNEL_DATA_BITS));
  return blockOf(model.packets.vectors(diagnoses), PACKET_PARCELS);
}
