import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { WorkloadSpec } from './workload.js';

/** One drive's share of a request: what a stream hands to that drive's queue, and gets back. */
export interface Piece {
  readonly request: number;
  readonly workload: WorkloadSpec;
  readonly stream: Mailbox<PieceEnded>;
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  readonly arrivedNs: number;
  /** What was read or written. A write that comes without data gets fresh stamps. */
  data: SectorValue[] | null;
  /** The queue fills these in. */
  port: PortName;
  queueNs: number;
  portWaitNs: number;
  failure: string | null;
}

export interface PieceEnded {
  readonly type: 'piece-ended';
  readonly piece: Piece;
}

/** Numbers that no other host hands out, so that they are the same in any placement. */
export interface Serials {
  nextRequest: number;
  nextStamp: number;
  /** How many hosts the scenario has. */
  readonly stride: number;
}

export function takeRequestId(serials: Serials): number {
  const id = serials.nextRequest;
  serials.nextRequest += serials.stride;
  return id;
}

export function takeStamps(serials: Serials, count: number): SectorValue[] {
  const stamps: SectorValue[] = [];
  for (let i = 0; i < count; i++, serials.nextStamp += serials.stride) stamps.push(serials.nextStamp);
  return stamps;
}
