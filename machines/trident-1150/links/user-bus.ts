import { linkPair, type Link } from '../../../shared/sim/link.js';
import type { SectorValue } from '../../../shared/disk/sector.js';
import type { ControllerSpec } from '../../common/spec.js';

/** What passes between a host adapter and a formatter (section 4). A run of REQ/ACK handshakes is one message. */

export const USER_BUS = 'trident-bus';
/** Assumed: 100 ns of set-up (5.1), and as much again for the cable and receivers. */
export const BUS_LATENCY_NS = 200;
/** One handshake at the bus's limit of two million words a second (4.1). */
export const HANDSHAKE_NS = 500;
/** SYSINT/'s least width (4.2). It outlasts whatever was on its way to the host. */
export const SYSINT_NS = 500;

export interface Words<T extends string> {
  readonly type: T;
  readonly words: number;
  readonly data: SectorValue;
}

export type ToFormatter =
  /** `queuedNs` is not a signal. It tells the statistics how long the driver waited for the formatter. */
  | { readonly type: 'command'; readonly word: number; readonly queuedNs: number }
  | Words<'data-out'>
  | { readonly type: 'acknowledge' }
  | { readonly type: 'sysint' };

/** The same bits mean different things in each. A host knows which it has from its command, or from bits 15 and 14. */
export type StatusKind = 'completion' | 'unit' | 'sector' | 'diagnostic' | 'attention' | 'rps';

export interface StatusMessage {
  readonly type: 'status';
  readonly kind: StatusKind;
  readonly word: number;
}

export type FromFormatter =
  | StatusMessage
  | Words<'data-in'>
  | { readonly type: 'data-wanted'; readonly words: number }
  /** INPUT/ and LSTWD/ go active; an RPS status is taken back; READY rises after BITE. */
  | { readonly type: 'input' | 'last-word' | 'withdrawn' | 'ready' };

export const HOST_PORT = 'host';

/** At the host, a link's port has its formatter's name. */
export function userBusLinks({ name, hosts: [host] }: ControllerSpec): Link[] {
  return linkPair(
    USER_BUS,
    'usbus',
    { actor: host, port: name, latencyNs: BUS_LATENCY_NS },
    { actor: name, port: HOST_PORT, latencyNs: BUS_LATENCY_NS },
  );
}
