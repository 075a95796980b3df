import type { SectorValue } from '../../../shared/disk/sector.js';
import { type Link, linkPair } from '../../../shared/sim/link.js';
import { MS } from '../../../shared/sim/time.js';
import type { ControllerSpec } from '../../common/spec.js';

/** What passes between a Multibus host and a 450: I/O cycles and the interrupt on one link, DMA on another. */

export const IO_KIND = 'multibus-io';
export const DMA_KIND = 'multibus-dma';

/** 2.3.3: a register is read or written in about 400 ns. */
export const ACCESS_NS = 400;

/** The 450's timer allows 10 ms for each 128 DMA cycles (2.4.4.1, code 0E). */
export function dmaTimeoutNs(cycles: number): number {
  return 10 * MS * Math.ceil(cycles / 128);
}

export interface RegisterAccess {
  readonly register: number;
  /** What to write, or null to read. */
  readonly value: number | null;
}

export type ToBoard =
  /** Made back to back, and answered when the last is. */
  | { readonly type: 'io'; readonly accesses: readonly RegisterAccess[] }
  /** The bus's INIT/ line. */
  | { readonly type: 'init' };

/** GBSY is no bus line, but it lights the board's activity lamp, and the console's `wait` watches that. */
export interface Lines {
  busy: boolean;
  irq: boolean;
}

export type FromBoard =
  | ({ readonly type: 'lines' } & Readonly<Lines>)
  /** XACK for the last access of a list, with what it read or wrote. */
  | ({ readonly type: 'xack'; readonly value: number } & Readonly<Lines>);

export interface Cycles {
  readonly address: number;
  readonly bytes: number;
  /** The most cycles in a burst. */
  readonly throttle: number;
}

/** Data goes by words or bytes; everything else by bytes (2.1). */
export type DmaRequest =
  | ({ readonly type: 'fetch-iopb' } & Cycles)
  | ({ readonly type: 'store-bytes'; readonly values: readonly number[] } & Cycles)
  | ({ readonly type: 'fetch-data'; readonly words: boolean } & Cycles)
  /** `leadNs` is how long the data took to enter the FIFO: bursts could have begun that long ago. */
  | ({
      readonly type: 'store-data';
      readonly words: boolean;
      readonly leadNs: number;
      readonly data: SectorValue;
    } & Cycles);

/** One chart transition for every kind of DMA request. */
export function onEachBlock<T>(transition: T): Record<DmaRequest['type'], T> {
  return { 'fetch-iopb': transition, 'store-bytes': transition, 'fetch-data': transition, 'store-data': transition };
}

export type ToMemory = DmaRequest | { readonly type: 'dma-cancel' };

export type FromMemory =
  | { readonly type: 'iopb'; readonly values: readonly number[] }
  | { readonly type: 'fetched'; readonly data: SectorValue }
  | { readonly type: 'stored' }
  /** The 10 ms timer ran out, with the 450 as bus master or still waiting to be (2.4.4.1, code 0E). */
  | { readonly type: 'dma-timeout'; readonly master: boolean };

/** The names of the links' ports, at the host and at the board alike. */
export function ioPort(board: string): string {
  return `${board}/io`;
}

export function dmaPort(board: string): string {
  return `${board}/dma`;
}

export function boardLinks({ name, hosts: [host] }: ControllerSpec): Link[] {
  const pair = (kind: string, label: string, port: string): Link[] =>
    linkPair(
      kind,
      label,
      { actor: host, port, latencyNs: ACCESS_NS / 2 },
      { actor: name, port, latencyNs: ACCESS_NS / 2 },
    );
  return [...pair(IO_KIND, 'registers', ioPort(name)), ...pair(DMA_KIND, 'memory', dmaPort(name))];
}
