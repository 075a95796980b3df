import { bytesOf, sectorOf } from '../../../../shared/disk/sector.js';
import { wordsOf } from '../../../../shared/disk/words.js';
import { applyChannelBurst, NIBBLE_EACH } from '../../../../shared/ecc/index.js';
import { MS, SECOND } from '../../../../shared/sim/time.js';
import { PACKET_PARCELS } from '../../codes.js';
import { ALL_CHANNELS, CHANNELS, type Vector } from '../../drive/dcu-5/model.js';
import { PARCEL_BYTES, SECTOR_BYTES } from '../../links/channel.js';
import { bufferOf, report, type DriverState } from './driver-state.js';

/** The counters and algorithms of HR-0077 appendices B and C. */

/** Tables B-1 and C-1: the retries that each kind of error is allowed, and what a request that runs out reports. */
const ERRORS = {
  notReady: { limit: 15, reason: 'drive not ready' },
  functionLost: { limit: 15, reason: 'function lost' },
  invalid: { limit: 15, reason: 'the drive refused the function; is it write-protected?' },
  driveFault: { limit: 15, reason: 'drive fault; is it write-protected?' },
  seek: { limit: 15, reason: 'seek error' },
  underrun: { limit: 30, reason: 'data underrun' },
  read: { limit: 45, reason: 'uncorrectable ECC error' },
  write: { limit: 3, reason: 'ID not found' },
  unexplained: { limit: Infinity, reason: 'drive error' },
};
const TOTAL_RETRIES = 63;
/** Algorithm A: a read is retried this often on track, then toward the spindle, then away from it. */
const RETRIES_PER_POSITION = 15;

/** Fifteen Not Ready retries in 30 seconds. Assumed: during each, the driver tests Ready every 10 ms. */
export const READY_POLL_NS = 10 * MS;
export const POLLS_PER_RETRY = (30 * SECOND) / ERRORS.notReady.limit / READY_POLL_NS;

export type ErrorKind = keyof typeof ERRORS;

export interface Recovery {
  readonly counts: Partial<Record<ErrorKind, number>>;
  total: number;
  /** The latest error. */
  kind: ErrorKind;
  needsReturnToZero: boolean;
  /** The offset bits of DIA:5 for the next try. */
  offset: number;
  /** Those of the last retry whose errors were all correctable. */
  vectors: readonly Vector[] | null;
  polls: number;
}

export function recoveryOf(driver: DriverState): Recovery {
  const fresh = { counts: {}, total: 0, needsReturnToZero: false, offset: 0, vectors: null, polls: 0 };
  return (driver.recovery ??= { ...fresh, kind: 'unexplained' });
}

export function eccChannelsOf({ model, status1 }: DriverState): number {
  return (status1 >> model.errors.eccShift) & ALL_CHANNELS;
}

function kindOf(driver: DriverState): ErrorKind {
  const { status1, model, access, goal } = driver;
  const { errors } = model;
  if (goal !== 'transfer') return 'functionLost';
  if (status1 & errors.seekError) return 'seek';
  if (status1 & errors.driveFault) return 'driveFault';
  if (status1 & errors.functionLost) return 'functionLost';
  if (status1 & (errors.invalidArgument | errors.invalidCommand | errors.functionParity | errors.busOutParity)) {
    return 'invalid';
  }
  if (status1 & errors.underrun) return 'underrun';
  if (status1 & (errors.idNotFound | errors.syncTimeOut) || eccChannelsOf(driver) !== 0) return access.op;
  return 'unexplained';
}

/** Works out from general status what went wrong, and how the next try is to differ (algorithm A). */
export function planRetry(driver: DriverState): void {
  const recovery = recoveryOf(driver);
  const kind = (recovery.kind = kindOf(driver));
  const retries = recovery.counts[kind] ?? 0;
  const isIdError = (driver.status1 & driver.model.errors.idNotFound) !== 0;
  const seekRecoveryAt = kind === 'write' ? ERRORS.write.limit - 1 : RETRIES_PER_POSITION;
  recovery.needsReturnToZero = kind === 'seek' || (isIdError && retries === seekRecoveryAt);
  if (kind === 'read' && (retries === RETRIES_PER_POSITION || retries === 2 * RETRIES_PER_POSITION)) {
    const channels = eccChannelsOf(driver) || ALL_CHANNELS;
    recovery.offset = driver.model.seek.offsetFor(channels, retries === RETRIES_PER_POSITION);
  }
}

export function mayRetry(driver: DriverState): boolean {
  const { counts, kind, total } = recoveryOf(driver);
  return total < TOTAL_RETRIES && (counts[kind] ?? 0) < ERRORS[kind].limit;
}

export function countRetry(driver: DriverState): void {
  const recovery = recoveryOf(driver);
  recovery.counts[recovery.kind] = (recovery.counts[recovery.kind] ?? 0) + 1;
  recovery.total++;
  report(driver, 'retried');
}

function reasonOf(driver: DriverState): string {
  const { kind } = recoveryOf(driver);
  if (kind !== 'read' || eccChannelsOf(driver) !== 0) return ERRORS[kind].reason;
  return driver.status1 & driver.model.errors.idNotFound ? ERRORS.write.reason : 'sync time-out';
}

export function giveUp(driver: DriverState): void {
  const unreadable = recoveryOf(driver).kind === 'read' && eccChannelsOf(driver) !== 0;
  driver.failure = { reason: reasonOf(driver), unreadable };
  driver.recovery = null;
}

/** The vectors go to the buffer that the sector did not. */
export function vectorBufferOf(driver: DriverState): number {
  return bufferOf(driver, driver.finished + 1);
}

function fetchedVectors(driver: DriverState): Vector[] {
  const packet = driver.memory.getBlock(vectorBufferOf(driver) * PARCEL_BYTES, PACKET_PARCELS * PARCEL_BYTES);
  const parcels = wordsOf(packet, PACKET_PARCELS);
  return CHANNELS.map((channel) => driver.model.packets.readVector(parcels, channel));
}

function isCorrectable(vectors: readonly Vector[]): boolean {
  return !vectors.includes('uncorrectable') && vectors.some((vector) => vector !== 'clean');
}

/** Algorithm B: on every channel, the error lies within a parcel of where it did on an earlier retry. */
export function areVectorsConsistent(driver: DriverState): boolean {
  const [earlier, latest] = [recoveryOf(driver).vectors, fetchedVectors(driver)];
  if (earlier === null) return false;
  return latest.every((vector, channel) => {
    const other = earlier[channel];
    if (typeof vector === 'string' || typeof other === 'string') return vector === other;
    return Math.abs((vector.firstBit >> 2) - (other.firstBit >> 2)) <= 1;
  });
}

export function saveVectors(driver: DriverState): void {
  const vectors = fetchedVectors(driver);
  if (isCorrectable(vectors)) recoveryOf(driver).vectors = vectors;
}

/** Applies to the sector in its buffer as much of each mask as lies within the data field. */
export function correct(driver: DriverState): void {
  const address = bufferOf(driver, driver.finished) * PARCEL_BYTES;
  const field = bytesOf(driver.memory.getBlock(address, SECTOR_BYTES), SECTOR_BYTES);
  fetchedVectors(driver).forEach((vector, channel) => {
    if (typeof vector !== 'string') applyChannelBurst(NIBBLE_EACH, field, channel, vector);
  });
  driver.memory.putBlock(address, SECTOR_BYTES, sectorOf(field));
}
