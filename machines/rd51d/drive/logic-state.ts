import { ZERO_SECTOR } from '../../../shared/disk/sector.js';
import type { Io, Mailbox, Port } from '../../../shared/sim/actor.js';
import type { Operation } from '../../../shared/sim/facts.js';
import type { SectorValue } from '../../../shared/sim/sector-value.js';
import { US } from '../../../shared/sim/time.js';
import type { ArmCommand, ArmPosition, ArmReport } from '../../common/drive/arm.js';
import { isCutOff, type ConditionsEvent } from '../../common/drive/conditions.js';
import { observeCutFormat, tearSector } from '../../common/drive/tearing.js';
import { BLOCK_BYTES, TRACK_SECTORS } from '../codes.js';
import type { FromUnit, ToUnit, TrackOperation } from '../links/cable.js';
import { BLANK, formatTrack, headersOn, isSector, NO_SLOT, type Surface } from './surface.js';

/** The context of a Winchester unit, and the routines behind its chart. */

/** Assumed: the manual does not give its width. */
export const INDEX_PULSE_NS = 200 * US;

export type UnitEvent = ToUnit | ArmReport | ConditionsEvent;

export interface Input {
  readonly io: Io;
  readonly cable: Port<FromUnit>;
  readonly arm: Mailbox<ArmCommand>;
  readonly position: ArmPosition;
  readonly surface: Surface;
}

export interface Context extends Input {
  operation: TrackOperation;
  request: number;
  track: number;
  slot: number;
  /** When the operation was asked for, and when its stretch of track begins and ends. */
  askedNs: number;
  beginsNs: number;
  endsNs: number;
  /** What has gone wrong at any moment since the operation was asked for. */
  lostReady: boolean;
  wasProtected: boolean;
  /** Power has come back, and the unit has not been ready since. */
  isSpinningUp: boolean;
}

export function send({ surface, cable }: Context, message: FromUnit): void {
  if (!isCutOff(surface.conditions, 'a')) cable.send(message);
}

export function hasHead({ surface, operation }: Context): boolean {
  return operation.head < surface.spec.geometry.heads;
}

export function blockOf({ track, operation }: Context): number {
  return operation.type === 'format' ? -1 : track * TRACK_SECTORS + operation.sector;
}

export function observePass({ io, askedNs, beginsNs, endsNs }: Context, op: Operation, sector: number): void {
  io.observe({
    type: 'transfer',
    port: 'a',
    op,
    sector,
    rotationNs: beginsNs - askedNs,
    transferNs: endsNs - beginsNs,
  });
}

export function isOnRightCylinder({ operation, position }: Context): boolean {
  return operation.cylinder === position.cylinder;
}

export function isDisturbed({ surface: { conditions } }: Context): boolean {
  return conditions.notReady > 0 || isCutOff(conditions, 'a');
}

/** Whether the operation has a place to write, and nothing has stopped it yet. */
export function isRecording(context: Context): boolean {
  const { operation, lostReady, wasProtected, slot } = context;
  return !lostReady && !wasProtected && (operation.type === 'format' ? hasHead(context) : slot !== NO_SLOT);
}

/** On the wrong cylinder, a format writes headers that no search there will match. */
function newHeaders(context: Context): readonly number[] {
  const { operation } = context;
  return operation.type === 'format' && isOnRightCylinder(context) ? operation.sequence : BLANK;
}

export function record(context: Context): void {
  const { operation, surface, track } = context;
  if (operation.type === 'write') surface.media.write(blockOf(context), operation.data);
  if (operation.type === 'format') formatTrack(surface, track, newHeaders(context), TRACK_SECTORS);
}

/** Records as much of a write or format as has passed. */
export function recordPart(context: Context): void {
  const { operation, surface, track, io, beginsNs, endsNs } = context;
  if (operation.type === 'read' || io.nowNs <= beginsNs) return;
  const share = (io.nowNs - beginsNs) / (endsNs - beginsNs);
  const tear = (sector: number, data: SectorValue, part: number): void =>
    tearSector(io, surface.media, { port: 'a', key: sector, sector, data, bytes: Math.floor(part * BLOCK_BYTES) });
  io.request = context.request;
  if (operation.type === 'write') return tear(blockOf(context), operation.data, share);
  observeCutFormat(io, 'a');
  const slot = Math.min(Math.floor(share * TRACK_SECTORS), TRACK_SECTORS - 1);
  const headers = newHeaders(context);
  const oldSector = headersOn(surface, track)[slot];
  const oldData = isSector(oldSector) ? surface.media.read(track * TRACK_SECTORS + oldSector) : ZERO_SECTOR;
  surface.media.together(() => {
    formatTrack(surface, track, headers, slot + 1);
    if (!isSector(headers[slot])) return;
    const block = track * TRACK_SECTORS + headers[slot];
    surface.media.write(block, oldData);
    tear(block, ZERO_SECTOR, share * TRACK_SECTORS - slot);
  });
}
