import type { SectorValue } from './sector-value.js';

/** What actors tell observers. Facts never reach another actor, and are not part of the digest. All survive JSON. */

export type PortName = 'a' | 'b';
export type Operation = 'read' | 'write';

/** From a drive, when an arm starts to move. */
export interface SeekFact {
  readonly type: 'seek';
  /** Which arm, in a cabinet that has several. */
  readonly arm: number;
  readonly fromCylinder: number;
  readonly toCylinder: number;
  readonly durationNs: number;
}

/** From a drive, when a return to zero or a loss of power cuts short the seek of the current request. */
export interface SeekStoppedFact {
  readonly type: 'seek-stopped';
  readonly arm: number;
  readonly beganNs: number;
  /** Where the arm had got to. */
  readonly cylinder: number;
  /** How much of its `durationNs` was still to come. */
  readonly leftNs: number;
}

/** As much of a seek as was made. */
export function seekUntil(seek: SeekFact, { cylinder, leftNs }: SeekStoppedFact): SeekFact {
  return { ...seek, toCylinder: cylinder, durationNs: seek.durationNs - leftNs };
}

/** From a drive, when a sector, or another stretch of track, has passed under the heads. */
export interface TransferFact {
  readonly type: 'transfer';
  readonly port: PortName;
  readonly op: Operation;
  /** The linear sector, or -1 for anything else: an ID, a format, a search that found nothing. */
  readonly sector: number;
  /** The wait for it to come round, which ended when the transfer began. */
  readonly rotationNs: number;
  readonly transferNs: number;
}

/** From a drive, when a write or a format stops part of the way through a sector. */
export interface TornFact {
  readonly type: 'torn';
  readonly port: PortName;
  /** The linear sector, or -1. */
  readonly sector: number;
  /** How much of it is new. */
  readonly bytes: number;
}

/** From a drive, when its reservation changes hands. */
export interface ReservationFact {
  readonly type: 'reservation';
  readonly owner: PortName | null;
}

/** From a drive, when a fault that can keep a port waiting begins or ends. */
export interface DriveOutageFact {
  readonly type: 'drive-outage';
  readonly fault: 'cable-cut' | 'power-loss' | 'not-ready';
  /** Of the cable that is cut. */
  readonly port: PortName | null;
  readonly began: boolean;
}

/** From a drive, when it turns a port away because the other holds it. */
export interface RejectionFact {
  readonly type: 'rejection';
  readonly port: PortName;
}

/** From the owner of a shared bus or data path, for one use of it. It was busy until `endsInNs` from now. */
export interface ResourceFact {
  readonly type: 'resource';
  /** The result lists it as `ACTOR.name`. */
  readonly name: string;
  readonly waitNs: number;
  readonly busyNs: number;
  readonly endsInNs: number;
}

/** From whoever held the current request up for a path or a port, so that the delay is not put down to overhead. */
export interface WaitFact {
  readonly type: 'wait';
  readonly kind: 'pathWait' | 'portWait';
  readonly durationNs: number;
}

/** From a host, when a stream issues a request. */
export interface ArrivalFact {
  readonly type: 'arrival';
  readonly workload: string;
  /** A striped request names the first drive of its set. */
  readonly drive: string;
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
}

/** From a host, when its driver starts on one drive's share of a request. */
export interface AccessBeganFact {
  readonly type: 'access-began';
  readonly drive: string;
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  /** What is to be written; empty for a read. */
  readonly data: readonly SectorValue[];
}

/** From a host, when its driver has moved part of that access. Several may be under way on one drive. */
export interface AccessProgressFact {
  readonly type: 'access-progress';
  readonly drive: string;
  /** So far. */
  readonly sectors: number;
}

/** From a host, when that access is over. */
export interface AccessEndedFact {
  readonly type: 'access-ended';
  readonly drive: string;
  readonly port: PortName;
  readonly ok: boolean;
  /** What a good read delivered; otherwise empty. */
  readonly data: readonly SectorValue[];
}

/** From a host, when some of the current request's data for that drive is over the last of its uplinks. */
export interface CrossingFact {
  readonly type: 'crossing';
  readonly drive: string;
  readonly bytes: number;
  readonly durationNs: number;
}

export type Counter = 'busyRejections' | 'steals' | 'failovers' | 'retries' | 'corrected';

/** From a host, for each thing that a workload's result counts. */
export interface CountFact {
  readonly type: 'count';
  readonly workload: string;
  readonly drive: string;
  readonly counter: Counter;
}

/** From a host, when a request ends, well or not. A striped one names the drive and port of its last piece. */
export interface RequestFact {
  readonly type: 'request';
  readonly workload: string;
  /** Numbers the streams of this host. */
  readonly stream: number;
  readonly drive: string;
  readonly port: PortName;
  readonly op: Operation;
  readonly sector: number;
  readonly sectors: number;
  readonly bytes: number;
  readonly arrivedNs: number;
  /** Why it failed, or null. */
  readonly failure: string | null;
  readonly queueNs: number;
  readonly portWaitNs: number;
  /** How long the driver had it before the last of the path's other accesses ended. */
  readonly behindNs: number;
}

/** From a host, when the current request is first turned away, and means to ask again. */
export interface PortWaitFact {
  readonly type: 'port-wait';
  readonly workload: string;
  readonly drive: string;
  readonly port: PortName;
}

/** From a host, when it stops asking: it has the drive, or has given up. */
export interface PortWaitEndedFact {
  readonly type: 'port-wait-ended';
  readonly drive: string;
}

/** From a host that will not release one drive before the current request, which is for another, has ended. */
export interface KeepingFact {
  readonly type: 'keeping';
  readonly drive: string;
  readonly port: PortName;
  readonly wanted: string;
}

/** From a host, when the current request has read what an update will write back. */
export interface UpdateReadFact {
  readonly type: 'update-read';
  readonly workload: string;
  readonly drive: string;
  readonly sector: number;
  readonly sectors: number;
}

/** From a host, when that update is over. If it was `written`, the current request wrote it. */
export interface UpdateEndedFact {
  readonly type: 'update-ended';
  readonly drive: string;
  /** The request that read. */
  readonly read: number;
  readonly written: boolean;
}

export type HostState = 'running' | 'paused' | 'crashed' | 'unpowered';

/** From a host, when it stops or goes on. */
export interface HostFact {
  readonly type: 'host';
  /** False while it is crashed or unpowered. */
  readonly up: boolean;
  readonly state: HostState;
}

/** From a host, when a program that kept drives for the current request no longer waits for it. */
export interface KeepingEndedFact {
  readonly type: 'keeping-ended';
}

/** From a host, for a program's `io.note`. Alone among facts, it is part of the digest. */
export interface NoteFact {
  readonly type: 'note';
  readonly workload: string;
  /** The program's own type for it. */
  readonly name: string;
  readonly value?: unknown;
}

/** From a host, when its program starts, and when it stops other than by a crash. */
export interface ProgramFact {
  readonly type: 'program';
  readonly workload: string;
  readonly state: 'started' | 'ended' | 'stuck' | 'failed';
  /** Why it is stuck, or has failed. */
  readonly message?: string;
}

export type Fact =
  | SeekFact
  | SeekStoppedFact
  | TransferFact
  | TornFact
  | ReservationFact
  | DriveOutageFact
  | RejectionFact
  | ResourceFact
  | WaitFact
  | ArrivalFact
  | AccessBeganFact
  | AccessProgressFact
  | AccessEndedFact
  | CrossingFact
  | CountFact
  | RequestFact
  | PortWaitFact
  | PortWaitEndedFact
  | KeepingFact
  | KeepingEndedFact
  | NoteFact
  | ProgramFact
  | UpdateReadFact
  | UpdateEndedFact
  | HostFact;

/** What the mechanism did. These also ride on the drive's next message, so that a trace alone can show them. */
export type NotedFact = SeekFact | TransferFact | ReservationFact;
export type Note = NotedFact & { readonly t: number; readonly request: number | null };

export function isNoted(fact: Fact): fact is NotedFact {
  return fact.type === 'seek' || fact.type === 'transfer' || fact.type === 'reservation';
}
