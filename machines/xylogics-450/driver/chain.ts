import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Io, Mailbox } from '../../../shared/sim/actor.js';
import type { DriverLine } from '../../common/host/driver.js';
import { BYTE, COMM, IMODE, IOPB_BYTES, SECTOR_BYTES, setWord, STAT1 } from '../codes.js';
import type { Backplane } from './backplane.js';
import type { Area } from './memory-map.js';

/** The driver's side of a controller's chain: one job for each unit, at most. */

/** What a Drive Type must be set to. `key` is equal for equal sizes. */
export interface Size {
  readonly driveType: number;
  readonly key: string;
  readonly iopb: readonly number[];
}

export interface JobDone {
  readonly type: 'iopb-done';
  readonly iopb: Uint8Array;
}

export interface Job {
  readonly client: Mailbox<JobDone>;
  readonly line: DriverLine;
  readonly request: number;
  readonly area: Area;
  readonly iopb: readonly number[];
  /** Null for a command that needs no Drive Type. */
  readonly size: Size | null;
  /** The sectors to write. They go in the buffer when the job is chained, as an earlier one may still be using it. */
  readonly data: readonly SectorValue[];
  /** The longest that sound hardware could keep the sequencer for it. */
  readonly longestNs: number;
  /** Since when it has waited for the controller to finish with other jobs, or -1. */
  queuedNs: number;
  /** Its client has been aborted, and wants no answer. The 450 may still run it. */
  isAborted: boolean;
  /** A Set Drive Size goes ahead of it. */
  setsSize: boolean;
}

export interface ChainState {
  readonly io: Io;
  readonly backplane: Backplane;
  waiting: Job[];
  chained: Job[];
  /** The key of the size that each Drive Type is known to have. */
  readonly sizes: (string | null)[];
}

function isDone({ backplane }: ChainState, address: number): boolean {
  return (backplane.memory.read(address + BYTE.STAT1, 1)[0] & STAT1.DONE) !== 0;
}

function conflictsWith(first: Job, job: Job): boolean {
  if (first.area === job.area) return true;
  const [one, other] = [first.size, job.size];
  return one !== null && other !== null && one.driveType === other.driveType && one.key !== other.key;
}

/** Drives of different sizes may share a Drive Type, but then they take turns, in the order that they asked. */
function isAdmissible({ chained, waiting }: ChainState, job: Job): boolean {
  for (const other of chained) if (conflictsWith(other, job)) return false;
  for (let i = 0; i < waiting.length && waiting[i] !== job; i++) if (conflictsWith(waiting[i], job)) return false;
  return true;
}

export function hasAdmissible(state: ChainState): boolean {
  for (const job of state.waiting) if (isAdmissible(state, job)) return true;
  return false;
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
    const iopb = backplane.memory.read(job.area.iopb, IOPB_BYTES);
    if (isNextInTurn) endQueueing(state, job);
    isNextInTurn = (iopb[BYTE.STAT1] & STAT1.DONE) !== 0;
    if (!isNextInTurn) return true;
    if (job.size !== null && job.setsSize) state.sizes[job.size.driveType] = job.size.key;
    io.request = job.request;
    if (!job.isAborted) job.client.post({ type: 'iopb-done', iopb });
    return false;
  });
}

function admit(state: ChainState, job: Job): void {
  const { io, backplane } = state;
  const { area, data } = job;
  state.chained.push(job);
  backplane.memory.write(area.iopb, job.iopb);
  backplane.iopbRequests.set(area.iopb, job.request);
  for (let i = 0; i < data.length; i++)
    backplane.memory.putBlock(area.buffer + i * SECTOR_BYTES, SECTOR_BYTES, data[i]);
  // Without EEF, the 450 does not look at an IOPB until those before it are complete.
  if (job.iopb[BYTE.IMODE] & IMODE.EEF || state.chained.length === 1) endQueueing(state, job);
  else if (job.queuedNs < 0) job.queuedNs = io.nowNs;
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
    const { area, iopb, size, setsSize } = state.chained[i];
    link(state, area.iopb, iopb[BYTE.COMM], next);
    next = area.iopb;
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
