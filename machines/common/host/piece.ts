import type { SectorValue } from '../../../shared/disk/sector.js';
import type { Mailbox } from '../../../shared/sim/actor.js';
import type { Operation, PortName } from '../../../shared/sim/facts.js';
import type { Extent, ReservePolicy, WorkloadSpec } from './workload.js';

/** A drive as one stream sees it. */
export interface Target extends Extent {
  readonly sectorBytes: number;
  readonly reserve: ReservePolicy;
  readonly queue: Mailbox<QueueRequest>;
  readonly stream: Mailbox<PieceEnded>;
}

/** A request that lies on several drives. Its sector is counted over the whole stripe set. */
export interface Striped {
  readonly sector: number;
  readonly sectors: number;
  bytes: number;
  piecesLeft: number;
  failure: string | null;
}

/** One drive's share of a request: what a stream hands to that drive's queue, and gets back. A million may wait. */
export interface Piece {
  readonly request: number;
  readonly workload: WorkloadSpec;
  readonly target: Target;
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  readonly arrivedNs: number;
  whole: Striped | null;
  /** For the write of an update or copy, its read. */
  follows: Piece | null;
  /** What was read or written. A write that comes without data gets fresh stamps. */
  data: SectorValue[] | null;
}

/** What a stream tells a queue. */
export type QueueRequest =
  { readonly type: 'enqueue'; readonly piece: Piece } | { readonly type: 'transaction-ended'; readonly read: Piece };

/** What a host's streams and queues are told of it. */
export interface PowerEvent {
  readonly type: 'crash' | 'restart';
}

export interface PieceEnded {
  readonly type: 'piece-ended';
  readonly piece: Piece;
  readonly port: PortName;
  readonly queueNs: number;
  readonly portWaitNs: number;
  readonly failure: string | null;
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
