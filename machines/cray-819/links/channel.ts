import { linkPair, type Link } from '../../../shared/sim/link.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import { US } from '../../../shared/sim/time.js';
import type { ControllerSpec } from '../../common/spec.js';

/** What passes between a computer and an 819 controller, on one input channel and one output channel. */

export const CHANNEL_KIND = 'cray819-channel';
export const CHANNEL_NS = 50;
export const PARCEL_BYTES = 2;

export interface Computer {
  /** Assumed: how long its channel takes to move 16 bits. */
  readonly parcelNs: number;
  /** The parcels in a function or a response. */
  readonly wordParcels: number;
}

/** Their places among a controller's `hosts`. */
export const MAINFRAME = 0;
export const STATION = 1;

export const COMPUTERS: readonly [cray: Computer, station: Computer] = [
  { parcelNs: 100, wordParcels: 4 },
  { parcelNs: 1 * US, wordParcels: 1 },
];

/** A request lapses at `untilNs`, or `timeoutNs` after it was sent, and one that could not be met by then is not begun. */
export interface FunctionMessage {
  readonly type: 'function';
  readonly word: number;
  /** Comes back in `accepted`. */
  readonly serial: number;
  readonly untilNs: number;
  /** For the statistics alone: how long the driver waited for another unit's transfer. */
  readonly queuedNs: number;
}

export type ToController =
  | FunctionMessage
  | { readonly type: 'input-request'; readonly timeoutNs: number }
  | { readonly type: 'output'; readonly data: SectorValue; readonly timeoutNs: number }
  /** The computer has lost power, and its requests with it. */
  | { readonly type: 'withdrawn' };

export type Input =
  | { readonly type: 'response'; readonly values: readonly number[] }
  /** `overflow` is the extra parcel that takes the place of the disconnect. */
  | { readonly type: 'block'; readonly parcels: number; readonly data: SectorValue; readonly overflow: boolean };

export type FromController =
  | Input
  | { readonly type: 'accepted'; readonly serial: number }
  | { readonly type: 'buffered' }
  /** The last block has begun to stream to the disk, so the controller will take another. */
  | { readonly type: 'output-ready' }
  /** To the station: the controller has been without power, and has forgotten its functions. Assumed. */
  | { readonly type: 'master-clear' };

/** A computer's end bears the controller's name. */
export function channelLinks({ name, hosts }: ControllerSpec): Link[] {
  return hosts.flatMap((host, index) =>
    linkPair(
      CHANNEL_KIND,
      index === MAINFRAME ? 'mainframe' : 'station',
      { actor: host, port: name, latencyNs: CHANNEL_NS },
      { actor: name, port: computerPort(index), latencyNs: CHANNEL_NS },
    ),
  );
}

export function computerPort(index: number): string {
  return `computer${index}`;
}

/** How long a computer may leave its channels idle before the other's function is taken. Assumed. */
export const IDLE_NS = 1000 * US;
