import type { Io } from '../../../shared/sim/actor.js';
import { BYTE, COMM, IMODE, IOPB_BYTES, relocationOf, SECTOR_BYTES, setWord, STAT1 } from '../codes.js';
import type { BoardSpec } from '../options.js';
import type { Backplane } from './backplane.js';
import type { Job } from './job.js';

/** The driver's side of a controller's chain. A unit's jobs keep the order in which it gave them. */

export interface ChainState {
  readonly io: Io;
  readonly spec: BoardSpec;
  readonly backplane: Backplane;
  waiting: Job[];
  chained: Job[];
  /** The key of the size that each Drive Type is known to have. */
  readonly sizes: (string | null)[];
}

function isDone({ backplane }: ChainState, address: number): boolean {
  return (backplane.memory.read(address + BYTE.STAT1, 1)[0] & STAT1.DONE) !== 0;
}

/** A Drive Type has one size at a time, and a unit has one IOPB for setting sizes. */
function sizesConflict({ size: one, area }: Job, job: Job): boolean {
  const other = job.size;
  if (one === null || other === null || one === other) return false;
  return area === job.area || (one.driveType === other.driveType && one.key !== other.key);
}

function countOnUnit(jobs: readonly Job[], { area }: Job): number {
  let count = 0;
  for (const job of jobs) if (job.area === area) count++;
  return count;
}

/** The lowest stretch of its unit's buffer that holds the job's sectors and that no chained job uses, or -1. */
function freeBuffer({ chained }: ChainState, { area, sectors }: Job): number {
  let start = area.buffer;
  for (let i = 0; i < chained.length; i++) {
    const other = chained[i];
    const otherEnd = other.buffer + other.sectors * SECTOR_BYTES;
    if (other.area !== area || otherEnd <= start || other.buffer >= start + sectors * SECTOR_BYTES) continue;
    start = otherEnd;
    i = -1;
  }
  return start + sectors * SECTOR_BYTES <= area.buffer + area.bufferSectors * SECTOR_BYTES ? start : -1;
}

function freeIopb({ chained }: ChainState, { area }: Job): number {
  for (const address of area.iopbs) if (!chained.some((other) => other.address === address)) return address;
  return -1;
}

/** Drives of different sizes may share a Drive Type, but then they take turns, in the order that they asked. */
function isAdmissible(state: ChainState, job: Job): boolean {
  const { chained, waiting } = state;
  for (const other of chained) if (sizesConflict(other, job)) return false;
  for (let i = 0; waiting[i] !== job; i++) {
    if (waiting[i].area === job.area || sizesConflict(waiting[i], job)) return false;
  }
  return countOnUnit(chained, job) < job.area.iopbs.length && freeBuffer(state, job) >= 0;
}

/** The 450 stands still during an attention, so one is asked for only when a unit is down to its last IOPB. */
export function wantsAttention(state: ChainState): boolean {
  if (state.chained.length === 0) return false;
  for (const job of state.waiting) if (countOnUnit(state.chained, job) <= 1 && isAdmissible(state, job)) return true;
  return false;
}

/** Time behind the unit's own jobs is the host's queueing, and not a wait for the path. */
export function addWaiting(state: ChainState, job: Job): void {
  const { io, chained, waiting } = state;
  if (chained.length > 0 && countOnUnit(chained, job) + countOnUnit(waiting, job) === 0) job.queuedNs = io.nowNs;
  waiting.push(job);
}

export function hasClient({ chained, waiting }: ChainState): boolean {
  for (const job of chained) if (!job.isAborted) return true;
  for (const job of waiting) if (!job.isAborted) return true;
  return false;
}

export function withoutAborted(jobs: Job[]): Job[] {
  return jobs.filter((job) => !job.isAborted);
}

function endQueueing({ io }: ChainState, job: Job): void {
  if (job.queuedNs < 0) return;
  io.request = job.request;
  io.observe({ type: 'wait', kind: 'pathWait', durationNs: io.nowNs - job.queuedNs });
  job.queuedNs = -1;
}

/** Takes completed jobs off the chain, and hands each its IOPB. */
export function takeCompleted(state: ChainState): void {
  const { io, backplane } = state;
  let isNextInTurn = false;
  state.chained = state.chained.filter((job) => {
    const iopb = backplane.memory.read(job.address, IOPB_BYTES);
    if (isNextInTurn) endQueueing(state, job);
    isNextInTurn = (iopb[BYTE.STAT1] & STAT1.DONE) !== 0;
    if (!isNextInTurn) return true;
    if (job.size !== null && job.setsSize) state.sizes[job.size.driveType] = job.size.key;
    io.request = job.request;
    if (!job.isAborted) job.client.post({ type: 'iopb-done', job, iopb });
    return false;
  });
}

function admit(state: ChainState, job: Job): void {
  const { io, spec, backplane, chained } = state;
  const { iopb, data } = job;
  const isFirstOnUnit = countOnUnit(chained, job) === 0;
  job.address = freeIopb(state, job);
  job.buffer = freeBuffer(state, job);
  chained.push(job);
  setWord(iopb, BYTE.DATA, job.buffer);
  setWord(iopb, BYTE.DATAR, relocationOf(spec.options.addressing, job.buffer));
  backplane.memory.write(job.address, iopb);
  backplane.iopbRequests.set(job.address, job.request);
  for (let i = 0; i < data.length; i++) backplane.memory.putBlock(job.buffer + i * SECTOR_BYTES, SECTOR_BYTES, data[i]);
  // Without EEF, the 450 does not look at an IOPB until those before it are complete.
  if (iopb[BYTE.IMODE] & IMODE.EEF || chained.length === 1) endQueueing(state, job);
  else if (job.queuedNs < 0 && isFirstOnUnit) job.queuedNs = io.nowNs;
}

/** The first job of a Drive Type sets its size for all. Each Set Drive Size holds up the seeks behind it. */
function provideSize({ backplane, chained, sizes }: ChainState, job: Job): void {
  const { area, size } = job;
  if (size === null || sizes[size.driveType] === size.key) return;
  for (const other of chained) if (other.setsSize && other.size?.driveType === size.driveType) return;
  job.setsSize = true;
  sizes[size.driveType] = null;
  backplane.memory.write(area.sizeIopb, size.iopb);
  backplane.iopbRequests.set(area.sizeIopb, job.request);
}

function link({ backplane: { memory } }: ChainState, address: number, comm: number, next: number): void {
  const pointer = [0, 0];
  setWord(pointer, 0, Math.max(next, 0));
  memory.write(address + BYTE.COMM, [next < 0 ? comm : comm | COMM.CHEN]);
  memory.write(address + BYTE.NIOP, pointer);
}

/** Adds the jobs that may go now, links all that are not complete, and gives the address of the first. */
export function relink(state: ChainState): number {
  for (let i = 0; i < state.waiting.length; i++) {
    if (isAdmissible(state, state.waiting[i])) admit(state, state.waiting.splice(i--, 1)[0]);
  }
  for (const job of state.chained) provideSize(state, job);
  let next = -1;
  for (let i = state.chained.length - 1; i >= 0; i--) {
    const { area, address, iopb, size, setsSize } = state.chained[i];
    link(state, address, iopb[BYTE.COMM], next);
    next = address;
    if (size === null || !setsSize || isDone(state, area.sizeIopb)) continue;
    link(state, area.sizeIopb, size.iopb[BYTE.COMM], next);
    next = area.sizeIopb;
  }
  return next;
}

/** Nothing is heard from the 450 until an IOPB ends, and each may have to wait for all the others. */
export function extendDeadlines({ io, chained, waiting }: ChainState): void {
  let untilNs = io.nowNs;
  for (const job of chained) untilNs += job.longestNs;
  for (const job of chained) if (!job.isAborted) job.line.silentFromNs = untilNs;
  for (const job of waiting) if (!job.isAborted) job.line.silentFromNs = untilNs;
}
